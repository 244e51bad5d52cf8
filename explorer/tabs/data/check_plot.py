"""Measured against predicted values."""

import numpy as np

from explorer.components.plots.colours import BLUE, GREY
from explorer.components.plots.fields import set_ticks
from explorer.components.plots.guides import hover_format
from explorer.components.plots.legend import Legend
from explorer.components.plots.plotting import Plot, dots, extent, line
from explorer.tabs.data.compute import HeldOut


class CheckPlot(Plot):
    def __init__(self) -> None:
        layers = {
            "equal": line(color=GREY, line_width=1.5, line_dash="dashed"),
            "held": dots(fill_color=BLUE, line_color=None, size=6),
        }
        super().__init__(layers, "predicted", "measured")
        self.figure.min_border_left = 60
        legend = Legend(self, compact=True)
        legend.add("held-out site", "held")
        legend.add("no error", "equal")
        self.add_hover(
            "held",
            tooltips=[("measured", "@y{custom}"), ("predicted", "@x{custom}")],
            formatters={"@x": hover_format(False), "@y": hover_format(False)},
        )

    def draw(self, found: HeldOut) -> None:
        ends = extent(np.append(found.measured, found.predicted))
        set_ticks(self.figure.xaxis[0], np.array(ends), "")
        self.put("equal", ends, ends)
        self.put("held", found.predicted, found.measured)
        many = len(found.measured) > 300
        self.renderers["held"].glyph.update(size=3 if many else 6, fill_alpha=0.45 if many else 0.7)
        for axis in "xy":
            self.frame_axis(axis, *ends, pad=0.04)
