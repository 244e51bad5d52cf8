"""How the native norm splits between the fit and its error."""

import numpy as np

from explorer.components.plots.colours import BLUE, ORANGE, RED
from explorer.components.plots.legend import Legend
from explorer.components.plots.plotting import Plot, area, line
from explorer.tabs.overview.compute.norm import Split


class NormPlot(Plot):
    def __init__(self) -> None:
        layers = {
            "fit": area(fill_color=BLUE, fill_alpha=0.55, line_color=BLUE),
            "error": area(fill_color=RED, fill_alpha=0.3, line_color=None),
            "present": line(color=ORANGE, line_width=2),
        }
        super().__init__(layers, "number of nodes", "share of ‖f‖²")
        legend = Legend(self, compact=True)
        for layer, label in {"fit": "‖s‖²", "error": "‖f − s‖²", "present": "present N"}.items():
            legend.add(label, layer)

    def draw(self, split: Split) -> None:
        x = np.append(split.counts, split.counts[[-1, 0]])
        for layer, edge in (("fit", 0), ("error", 1)):
            self.put(layer, x, np.append(split.shares, [edge, edge]))
        self.put("present", [split.n] * 2, [0, 1])
        self.frame_axis("x", x[0], x.max())
        self.frame_axis("y", 0, 1)
