"""How the native norm splits between the fit and its error."""

import numpy as np

from explorer.drawing.axis import Axis
from explorer.drawing.colours import BLUE, ORANGE, RED
from explorer.drawing.description import Drawing, Legend, key
from explorer.drawing.marks import Area, Rule
from explorer.tabs.overview.compute.norm import Split

_FIT, _ERROR = Area("fit", BLUE, 0.55, edge=BLUE), Area("error", RED, 0.3)
_PRESENT = Rule("present", ORANGE, 2)
_LEGEND = Legend((key("‖s‖²", _FIT), key("‖f − s‖²", _ERROR), key("present N", _PRESENT)))


def norm_drawing(split: Split) -> Drawing:
    # Both areas follow the curve, and come back along the bottom or the top.
    counts = np.append(split.counts, split.counts[[-1, 0]])
    x, y = Axis("number of nodes").between(counts[0], counts.max()), Axis("share of ‖f‖²", 0, 1)
    layers = (
        _FIT.at(counts, np.append(split.shares, [0, 0])),
        _ERROR.at(counts, np.append(split.shares, [1, 1])),
        _PRESENT.across(y, split.n),
    )
    return Drawing(layers, x, y, legend=_LEGEND)
