"""The errors of Contour-Padé and of the direct method, against ε."""

import numpy as np

from explorer.drawing.axis import Axis
from explorer.drawing.colours import BLUE, GREY
from explorer.drawing.description import Drawing, Legend, hover_values, key
from explorer.drawing.marks import DASHED, Line
from explorer.tabs.complex.compute.pade import Pade

_PADE, _ESTIMATE = Line("pade", BLUE, 2.5), Line("estimate", BLUE, 1.5, DASHED)
_DIRECT = Line("direct", GREY, 1.5)
_LEGEND = Legend((key("Padé", _PADE), key("estimate", _ESTIMATE), key("direct", _DIRECT)))


def pade_drawing(pade: Pade) -> Drawing:
    return Drawing(
        tuple(
            line.at(pade.epsilon, pade.errors[line.name]) for line in (_DIRECT, _ESTIMATE, _PADE)
        ),
        Axis(f"ε ({pade.samples} samples)").between(0, pade.epsilon[0] + pade.epsilon[-1]),
        Axis("error", log=True).around(np.hstack(list(pade.errors.values())), pad=0.05),
        legend=_LEGEND,
        hovers=(hover_values("error", _PADE),),
    )
