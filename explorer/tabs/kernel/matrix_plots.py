"""The matrix's sparsity pattern and its eigenvalues."""

import numpy as np

from explorer.components.plots import plotting
from explorer.components.plots.colours import BLUE, GREY, RED
from explorer.components.plots.guides import set_scale
from explorer.components.plots.legend import Legend, rename
from explorer.components.plots.plotting import Plot, dots, image, line
from explorer.tabs.kernel.compute import Matrix

_ZERO = "#e3e8ef"


def put_matrix(plot: Plot, matrix: Matrix) -> None:
    plot.put_image("image", matrix.image, np.full(2, -0.5), np.full(2, matrix.n - 0.5))
    plot.frame_axis("x", -0.5, matrix.n - 0.5)
    plot.frame_axis("y", matrix.n - 0.5, -0.5)


class PatternPlot(Plot):
    aspect: float | None = 1.0

    def __init__(self) -> None:
        super().__init__({"image": image()}, "column, reordered", "row, reordered")
        self.renderers["image"].glyph.color_mapper.update(palette=[_ZERO, BLUE], low=0, high=1)
        legend = Legend(self, rows=1)
        self._nonzero = legend.add("nonzero", samples=[dots(marker="square", color=BLUE)])
        legend.add("zero", samples=[dots(marker="square", fill_color=_ZERO, line_color=GREY)])
        self.set_type_scale(1)

    def set_type_scale(self, scale: float) -> None:
        super().set_type_scale(scale)
        self.figure.min_border_top = round(20 * scale)

    def draw(self, matrix: Matrix) -> None:
        put_matrix(self, matrix)
        rename(self._nonzero, "nonzero" if len(matrix.image) == matrix.n else "has a nonzero")


class SpectrumPlot(Plot):
    def __init__(self) -> None:
        layers = {
            "noise": line(color=GREY, line_dash="dashed"),
            "positive": dots(color=BLUE, size=4),
            "negative": dots(color=RED, size=4),
            "lost": dots(color=GREY, size=4, alpha=0.5),
        }
        super().__init__(layers, "index", "|λ|")
        set_scale(self.figure.yaxis[0], log=True)
        self._legend = Legend(self, compact=True)
        for layer in ("positive", "negative"):
            self.hover_values(layer, "magnitude", log=True)
            self._legend.add(layer, layer)
        self._legend.add("rounding level", "noise")
        self._legend.add("lost", "lost")

    def draw(self, matrix: Matrix) -> None:
        values, noise = matrix.eigenvalues, matrix.noise
        index, logs = np.arange(1, len(values) + 1), np.log10(np.maximum(np.abs(values), noise))
        groups = {
            "positive": values > noise,
            "negative": values < -noise,
            "lost": abs(values) <= noise,
        }
        for layer, members in groups.items():
            self.put(layer, index[members], logs[members])
        (low, high), level = plotting.extent(logs), np.log10(noise)
        # Far below the eigenvalues the line is out of sight, and needs no key.
        near = level > low - 0.06 * (high - low)
        self.put("noise", *(([0, len(values) + 1], [level, level]) if near else ()))
        self.frame_axis("x", 0, len(values) + 1)
        self.frame_axis("y", low, high, pad=0.06)
        self._legend.refresh()
