"""Plots of a Laurent series."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.components.plots.colours import BLUE, GREY, INK, ORANGE, SERIES, palette
from explorer.components.plots.guides import set_scale
from explorer.components.plots.image_plot import ImagePlot
from explorer.components.plots.legend import TEXT, Legend, rename
from explorer.components.plots.plotting import Plot, dots, image, labels, line
from explorer.model.grid import Grid
from explorer.notation import number, subscript
from explorer.tabs.complex.compute.laurent import Coefficient, Laurent
from rbfcore.arrays import Array

Probe = tuple[float, ...]
_SHARE = "dₖ / max |dₖ|"


def _label(function: Coefficient) -> str:
    name = f"d{subscript(function.power)}"
    if function.hidden:
        return f"|{name}| < {number(function.size, 1)}"
    return f"{name}, max {number(function.size, 2)}"


def _why_hidden(series: Laurent) -> str:
    return "zero within rounding" if series.resolved else "lost in the noise"


def _stretched(colours: list[str]) -> list[str]:
    """By a root, so that a spike in one corner does not leave the rest of a map blank."""
    share = np.linspace(-1, 1, 2001)
    places = (1 + np.sign(share) * np.abs(share) ** 0.4) / 2
    return [colours[round(place * (len(colours) - 1))] for place in places]


class DecayPlot(Plot):
    def __init__(self) -> None:
        layers = {
            "noise": line(color=GREY, line_dash="dashed", line_width=1.5),
            "terms": dots(color=BLUE),
        }
        super().__init__(layers, "power k of ε", "max |dₖεᵏ|")
        legend = Legend(self)
        legend.add("terms", "terms")
        legend.add("noise level", "noise")
        set_scale(self.figure.yaxis[0], log=True)
        self.hover_values("terms", "size", log=True)

    def draw(self, series: Laurent) -> None:
        floor = np.log10(series.noise or 1e-17)
        sizes = np.log10(np.maximum(series.sizes, 10 ** (floor - 2)))
        above = np.append(series.powers[sizes > floor], 0)
        ends = min(above.min() - 12, -20), max(above.max() + 12, 20)
        self.put("terms", series.powers, sizes)
        self.renderers["terms"].glyph.size = 4 if ends[1] - ends[0] < 150 else 2
        self.put("noise", series.powers[[0, -1]], [floor, floor])
        self.frame_axis("x", *ends)
        self.frame_axis("y", floor - 2, max(sizes.max(), floor + 1), pad=0.05)


class CoefficientMaps(ImagePlot):
    """Six maps as tiles of one image, each divided by its own scale."""

    _GAP, _HEADING, _MARGIN = 0.18, 0.2, 0.16

    def __init__(self, on_probe: Callable[[Probe], None]) -> None:
        layers = {
            "image": image(),
            "probe": dots(fill_color=ORANGE, line_color=INK, size=8),
            "labels": labels(text_baseline="bottom", text_color=TEXT),
            "name": labels(text_baseline="middle", text_color=INK, x_offset=7),
            "notes": labels(text_baseline="middle", text_align="center", text_color=TEXT),
        }
        super().__init__(layers, "", "")
        width, height = 3 + 2.5 * self._GAP, 2 + 2 * self._HEADING
        self.aspect = (width + self._MARGIN) / (height + self._MARGIN)
        self.figure.axis.visible = False
        self.figure.update(min_border_left=4, min_border_bottom=8, outline_line_color=None)
        self.frame_axis("x", -self._MARGIN, width)
        self.frame_axis("y", -self._MARGIN, height)
        self.colour(_SHARE, "signed", -1, 1, log=False)
        self.use_palette(_stretched(palette("signed")))
        self._hover.tooltips = self._hover.tooltips[:1]
        self._resized("inner_width", 0, 350)
        self.figure.on_change("inner_width", self._resized)
        self._corners = np.array(
            [[k % 3 * (1 + self._GAP), (1 - k // 3) * (1 + self._HEADING)] for k in range(6)]
        )
        self._on_probe = on_probe
        self._grid: Grid | None = None
        self.on_tap(self._tapped)

    def draw(self, series: Laurent) -> None:
        self._grid = grid = series.grid
        shares = (f.values * 0 if f.hidden else f.values / f.size for f in series.functions)
        self.renderers["image"].data_source.data = {
            "image": [grid.spread(np.where(grid.shown, s, np.nan)).T.copy() for s in shares],
            "x": self._corners[:, 0],
            "y": self._corners[:, 1],
            "dw": np.ones(6),
            "dh": np.ones(6),
        }
        headings = [_label(function) for function in series.functions]
        self.put("labels", *(self._corners + np.array([0, 1.02])).T, text=headings)
        hidden = self._corners[[function.hidden for function in series.functions]]
        why = "\n".join(_why_hidden(series).rsplit(" ", 1))
        axes = [[0.5, -self._MARGIN / 2], [-self._MARGIN / 2, 0.5]]
        places = np.vstack([axes, hidden + np.array([0.5, 0.68])])
        self.put("notes", *places.T, text=["x", "y", *[why] * len(hidden)])

    def mark(self, probe: Probe) -> None:
        if self._grid:
            low, high = self._grid.domain.bounds
            places = self._corners + (probe - low) / (high - low)
            self.put("probe", *places.T)
            self.put("name", *places[1:2].T, text=["x₀"])

    def _resized(self, attr: str, old: Any, width: Any) -> None:
        """The longest heading is as wide as its map."""
        for layer in ("labels", "name", "notes"):
            self.renderers[layer].glyph.text_font_size = f"{np.clip(width / 27, 10, 16):.0f}px"

    def _tapped(self, x: float, y: float) -> None:
        unit: Array = [x, y] - self._corners
        unit = unit[((unit >= 0) & (unit <= 1)).all(axis=1)]
        if self._grid and len(unit):
            low, high = self._grid.domain.bounds
            self._on_probe(tuple((low + unit[0] * (high - low)).round(3).tolist()))


class CoefficientCurves(Plot):
    def __init__(self, on_probe: Callable[[Probe], None]) -> None:
        layers = {f"d{k}": line(color=SERIES[k], line_width=2) for k in range(6)}
        probe = {"probe": line(color=GREY, line_dash="dashed")}
        super().__init__(layers | probe, "x (each max is taken between the nodes)", _SHARE)
        legend = Legend(self)
        self._items = [legend.add("", layer) for layer in layers]
        legend.add("probe x₀", "probe")
        self.frame_axis("y", -1, 1, pad=0.05)
        self.on_tap(lambda x, _: on_probe((round(x, 3),)))

    def draw(self, series: Laurent) -> None:
        x = series.grid.points[:, 0]
        for k, f in enumerate(series.functions):
            self.put(f"d{k}", x, f.values * 0 if f.hidden else f.values / f.size)
            rename(self._items[k], _label(f) + f": {_why_hidden(series)}" * f.hidden)
        self.frame_axis("x", x[0], x[-1], pad=0.02)

    def mark(self, probe: Probe) -> None:
        self.put("probe", probe * 2, [-2, 2])
