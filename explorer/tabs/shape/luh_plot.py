"""Luh's MN curve as a picture."""

import numpy as np

from explorer.drawing.axis import Axis, extent
from explorer.drawing.colours import BLUE, INK, ORANGE, SERIES, WHITE
from explorer.drawing.description import Drawing, Legend, hover_values, key
from explorer.drawing.marks import Dots, Line, Rule
from explorer.notation import number
from explorer.tabs.shape.compute.luh import MnCurve

_CURVE, _PRESENT = Line("curve", BLUE, 2.5), Rule("present", ORANGE, 2)
_BEST = Dots("best", WHITE, INK, 7)


def luh_drawing(curve: MnCurve, delta: float) -> Drawing:
    """Draw the curve for this δ, and any for finer ones, each with its minimum."""
    others = list(curve.others.values())
    finer = [Line(f"finer{k}", SERIES[2 + k], 2) for k in range(len(others))]
    best_c, least = curve.best
    minima = [(np.log10(best_c), least)]
    minima += [(curve.log_c[each.argmin()], each.min()) for each in others]
    present = float(np.log10(curve.present)) if curve.present else None
    places = curve.log_c if present is None else np.append(curve.log_c, present)
    low, high = extent(curve.log_mn)
    low = min([low, *(each.min() for each in others)])
    y = Axis("MN(c)", log=True).between(low, high, pad=0.06)
    layers = (
        _CURVE.at(curve.log_c, curve.log_mn),
        *(line.at(curve.log_c, values) for line, values in zip(finer, others, strict=True)),
        _PRESENT.across(y, present),
        _BEST.at_points(np.array(minima)),
    )
    keys = (
        key(f"δ = {number(delta, 2)}, l = {curve.degree}" if others else "MN", _CURVE),
        key("minimum", _BEST),
        key("present c", _PRESENT),
        *(key(label, line) for label, line in zip(curve.others, finer, strict=True)),
    )
    return Drawing(
        layers,
        Axis("c = 1/ε", log=True).around(places, pad=0.03),
        y,
        legend=Legend(keys, compact=False),
        hovers=(hover_values("MN", _CURVE),),
    )
