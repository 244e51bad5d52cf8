"""Measured against predicted values."""

from dataclasses import replace

import numpy as np

from explorer.drawing.axis import Axis, extent
from explorer.drawing.colours import BLUE, GREY
from explorer.drawing.description import Drawing, Hover, Legend, key
from explorer.drawing.marks import DASHED, Dots, Line
from explorer.tabs.data.compute import HeldOut

_EQUAL, _HELD = Line("equal", GREY, 1.5, DASHED), Dots("held", BLUE, size=6, alpha=0.7)
# Past this many sites, the dots are smaller and paler.
_MANY = 300


def check_drawing(found: HeldOut) -> Drawing:
    ends = extent(np.append(found.measured, found.predicted))
    dots = replace(_HELD, size=3, alpha=0.45) if len(found.measured) > _MANY else _HELD
    return Drawing(
        (_EQUAL.at(ends, ends), dots.at(found.predicted, found.measured)),
        Axis("predicted").between(*ends, pad=0.04),
        Axis("measured").between(*ends, pad=0.04),
        legend=Legend((key("held-out site", dots), key("no error", _EQUAL))),
        hovers=(Hover((dots.name,), (("measured", "y"), ("predicted", "x"))),),
        left_room=60,
    )
