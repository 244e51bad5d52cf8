"""The errors of Contour-Padé and of the direct method, against ε."""

import numpy as np

from explorer.components.plots import plotting
from explorer.components.plots.colours import BLUE, GREY
from explorer.components.plots.guides import set_scale
from explorer.components.plots.legend import Legend
from explorer.components.plots.plotting import Plot, line
from explorer.tabs.complex.compute.pade import Pade


class PadePlot(Plot):
    def __init__(self) -> None:
        layers = {
            "direct": line(color=GREY, line_width=1.5),
            "estimate": line(color=BLUE, line_width=1.5, line_dash="dashed"),
            "pade": line(color=BLUE, line_width=2.5),
        }
        super().__init__(layers, "ε", "error")
        set_scale(self.figure.yaxis[0], log=True)
        legend = Legend(self, compact=True)
        for layer, label in {"pade": "Padé", "estimate": "estimate", "direct": "direct"}.items():
            legend.add(label, layer)
        self.hover_values("pade", "error", log=True)

    def draw(self, pade: Pade) -> None:
        for name, errors in pade.errors.items():
            self.put(name, pade.epsilon, errors)
        self.label_axis("x", f"ε ({pade.samples} samples)")
        self.frame_axis("x", 0, pade.epsilon[0] + pade.epsilon[-1])
        self.frame_axis("y", *plotting.extent(np.hstack(list(pade.errors.values()))), pad=0.05)
