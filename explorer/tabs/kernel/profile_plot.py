"""Profiles, or their Fourier transforms, of a few kernels."""

import numpy as np

from explorer.components.plots import plotting
from explorer.components.plots.colours import BLUE, GREEN, ORANGE, PURPLE, RED, SERIES
from explorer.components.plots.guides import set_scale
from explorer.components.plots.legend import Legend, rename
from explorer.components.plots.plotting import Plot, line
from rbfcore.arrays import Array

_COLOURS = {"profile": BLUE, "second": ORANGE, "third": GREEN, "fourth": PURPLE, "fifth": SERIES[5]}


class ProfilePlot(Plot):
    """With `log`, it draws magnitudes, and those of negative values in red."""

    def __init__(self, xlabel: str, ylabel: str, log: bool = False) -> None:
        layers = {name: line(color=colour, line_width=2.5) for name, colour in _COLOURS.items()}
        super().__init__({**layers, "negative": line(color=RED, line_width=3.5)}, xlabel, ylabel)
        self._log, self._legend = log, Legend(self, compact=True)
        self._items = [self._legend.add("", name) for name in _COLOURS]
        self._legend.add("negative", "negative")
        self.hover_values("profile", ylabel, log)
        if log:
            set_scale(self.figure.yaxis[0], log=True)

    def draw(self, x: Array, curves: dict[str, Array]) -> None:
        table = np.array(list(curves.values()))
        shown = np.log10(np.abs(table)) if self._log else table
        for k, (layer, item) in enumerate(zip(_COLOURS, self._items, strict=True)):
            self.put(layer, *((x, shown[k]) if k < len(table) else ()))
            rename(item, [*curves, *[""] * len(_COLOURS)][k])
        negative = np.pad(
            np.where(table < 0, shown, np.nan), [(0, 0), (0, 1)], constant_values=np.nan
        )
        self.put(
            "negative",
            *((np.tile(np.append(x, np.nan), len(table)), negative.ravel()) if self._log else ()),
        )
        self.frame_axis("x", 0, x[-1])
        self.frame_axis("y", *plotting.extent(shown), pad=0.06)
        self._legend.refresh()
        self._legend.model.visible = self._log or len(table) > 1
