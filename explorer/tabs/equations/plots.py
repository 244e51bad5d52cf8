"""A node's stencil, and the eigenvalues."""

import numpy as np

from explorer.components.plots import plotting
from explorer.components.plots.colours import BLUE, GREY, INK, ORANGE, RED
from explorer.components.plots.guides import hover_format
from explorer.components.plots.legend import TEXT, Legend, rename
from explorer.components.plots.plotting import Plot, dots, labels, line
from explorer.model.equations.spectrum import Discretisation
from explorer.model.grid import outline
from explorer.notation import number
from rbfcore.arrays import Array
from rbfcore.domains import Domain

# More labels would overprint.
_LABELLED = 9
_PLAIN, _SHIFTED = ("decays", "grows", "limit of stability"), ("below k²", "above k²", "k²")


class StencilPlot(Plot):
    """Discs whose areas go as the weights. On a line, their heights do too."""

    def __init__(self) -> None:
        disc = {"size": "size", "line_color": INK, "line_width": 0.5}
        layers = {
            "edge": line(color=GREY, line_width=1.2),
            "unused": dots(color=GREY, size=3),
            "positive": dots(fill_color=RED, **disc),
            "negative": dots(fill_color=BLUE, **disc),
            "marked": dots(fill_color=None, line_color=ORANGE, line_width=2, size=21),
            "weights": labels(
                text_color=TEXT, text_align="center", y_offset=-15, text_font_size="12px"
            ),
        }
        super().__init__(layers, "x", "y")
        self.legend = Legend(self, overhang=(40, 8), compact=True, rows=1)
        self.legend.add("positive", "positive", samples=[dots(color=RED, size=9)])
        self.legend.add("negative", "negative", samples=[dots(color=BLUE, size=9)])
        tips = [("weight × h²", "@weight{custom}")]
        self.add_hover(
            "positive", "negative", tooltips=tips, formatters={"@weight": hover_format(False)}
        )

    def set_type_scale(self, scale: float) -> None:
        super().set_type_scale(scale)
        self.renderers["weights"].glyph.text_font_size = f"{12 * scale:g}px"

    def draw(self, discrete: Discretisation, focus: int | None, domain: Domain, large: bool) -> str:
        """It returns the caption. A small plot has room for fewer labels."""
        x, (node, row, gap) = discrete.nodes.points, discrete.stencil(focus)
        weights, used = row * gap**2, np.flatnonzero(row)
        at = x if domain.dim == 2 else np.column_stack([x, weights])
        sizes = 4 + 11 * np.sqrt(np.abs(weights) / (np.abs(weights).max() or 1))
        for layer, own in (("positive", row > 0), ("negative", row < 0)):
            self.put(layer, *at[own].T, size=sizes[own], weight=weights[own])
        self.put("unused", *at[row == 0].T)
        self.put("marked", *at[[node]].T)
        self.put("edge", *(outline(domain).T if domain.dim == 2 else (domain.bounds[:, 0], [0, 0])))
        low, high = domain.bounds
        if len(used) < len(x):
            low, high = x[used].min(axis=0), x[used].max(axis=0)
        # Neighbours are left in sight, to be clicked.
        middle, half = (
            (low + high) / 2,
            np.ptp([low, high], axis=0).max() * (0.56 if len(used) == len(x) else 0.8),
        )
        self.aspect = 1.0 if domain.dim == 2 else None
        self.label_axis("y", "y" if domain.dim == 2 else "weight × h²")
        for axis, centre in zip("xy", middle, strict=False):
            self.frame_axis(axis, centre - half, centre + half)
        if domain.dim == 1:
            self.frame_axis("y", *plotting.extent(weights), pad=0.15)
        spans = np.array([2 * half, 2 * half if domain.dim == 2 else 1.3 * np.ptp(weights)])
        named = _apart(
            at / spans * (1 if large else 0.6), used[np.argsort(-np.abs(row[used]))][:_LABELLED]
        )
        largest = np.abs(weights).max()
        texts = [number(w * (abs(w) > 1e-9 * largest) + 0) for w in weights[named]]
        self.put("weights", *at[named].T, text=texts)
        self.legend.refresh()
        return f"weights × h², h = {number(gap, 2)}; click a node"


def _apart(places: Array, wanted: Array) -> list[int]:
    kept: list[int] = []
    for k in wanted.tolist():
        if (np.abs(places[kept] - places[k]) > [0.17, 0.075]).any(axis=1).all():
            kept.append(k)
    return kept


class EigenvaluePlot(Plot):
    def __init__(self) -> None:
        layers = {
            "axis": line(color=GREY, line_width=1.5, line_dash="dashed"),
            "decaying": dots(color=BLUE, size=5, alpha=0.8),
            "growing": dots(color=RED, size=9, marker="diamond"),
        }
        super().__init__(layers, "Re λ", "Im λ")
        self.figure.min_border_left = 58
        self.legend = Legend(self, compact=True)
        self._items = [self.legend.add("", name) for name in ("decaying", "growing", "axis")]
        tips = [("Re λ", "@x{custom}"), ("Im λ", "@y{custom}")]
        formats = {axis: hover_format(False) for axis in ("@x", "@y")}
        self.add_hover("decaying", "growing", tooltips=tips, formatters=formats)

    def draw(self, discrete: Discretisation) -> str:
        """It returns the caption."""
        values, wrong = discrete.eigenvalues, discrete.unstable
        assert values is not None
        for layer, own in (("decaying", ~wrong), ("growing", wrong)):
            self.put(layer, values[own].real, values[own].imag)
        for item, label in zip(self._items, _SHIFTED if discrete.shift else _PLAIN, strict=True):
            rename(item, label)
        low, high = plotting.extent(np.append(values.real, discrete.shift))
        reach = max(np.abs(values.imag).max(), 0.05 * (high - low))
        self.put("axis", [discrete.shift] * 2, [-3 * reach, 3 * reach])
        self.frame_axis("x", low, high, pad=0.06)
        self.frame_axis("y", -reach, reach, pad=0.08)
        self.legend.refresh()
        count = int(wrong.sum())
        return f"{count or 'none'} of {len(values)} on the wrong side"
