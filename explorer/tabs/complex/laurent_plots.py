"""Plots of a Laurent series."""

from collections.abc import Callable, Sequence

import numpy as np

from explorer.components.plots import plotting
from explorer.components.plots.plotting import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    SERIES,
    ImagePlot,
    Plot,
    dots,
    image,
    labels,
    line,
)
from explorer.model.results import Field
from explorer.notation import subscript
from explorer.tabs.complex.compute.laurent import SHOWN_POWERS, Laurent
from rbfcore.arrays import Array

Probe = tuple[float, ...]


def _labels(functions: Sequence[Field]) -> list[str]:
    pairs = zip(SHOWN_POWERS, functions, strict=True)
    return [f"d{subscript(power)} {field.caption}" for power, field in pairs]


class DecayPlot(Plot):
    def __init__(self) -> None:
        layers = {
            "noise": line(color=GREY, line_dash="dashed", line_width=1.5),
            "terms": dots(color=BLUE, size=4),
        }
        super().__init__(layers, "power k of ε", "")
        plotting.set_scale(self.figure.yaxis[0], log=True)
        self.hover_values("terms", "size", log=True)

    def draw(self, series: Laurent) -> None:
        floor = np.log10(series.noise or 1e-17)
        sizes = np.log10(np.maximum(series.sizes, 10 ** (floor - 2)))
        above = np.append(series.powers[sizes > floor], 0)
        ends = min(above.min() - 12, -20), max(above.max() + 12, 20)
        self.put("terms", series.powers, sizes)
        self.put("noise", series.powers[[0, -1]], [floor, floor])
        self.frame_axis("x", *ends)
        self.frame_axis("y", floor - 2, max(sizes.max(), floor + 1), pad=0.05)


class CoefficientMaps(ImagePlot):
    """Six maps as tiles of one image, each divided by its own scale."""

    _GAP, _HEADING = 0.08, 0.2

    def __init__(self, on_probe: Callable[[Probe], None]) -> None:
        layers = {
            "image": image(),
            "probe": dots(fill_color=ORANGE, line_color=INK, size=8),
            "labels": labels(text_baseline="bottom", text_color=GREY, text_font_size="11px"),
        }
        super().__init__(layers, "", "")
        width, height = 3 + 2 * self._GAP, 2 + 2 * self._HEADING
        self.aspect = width / height
        self.figure.axis.visible = False
        self.figure.update(min_border_left=4, min_border_bottom=6, outline_line_color=None)
        self.frame_axis("x", 0, width)
        self.frame_axis("y", 0, height)
        self._corners = np.array(
            [[k % 3 * (1 + self._GAP), (1 - k // 3) * (1 + self._HEADING)] for k in range(6)]
        )
        self._on_probe = on_probe
        self._field: Field | None = None
        self.on_tap(self._tapped)

    def draw(self, functions: Sequence[Field]) -> None:
        self._field = functions[0]
        tiles = [
            f.grid.spread(np.where(f.grid.shown, f.values, np.nan)).T.copy() for f in functions
        ]
        self.renderers["image"].data_source.data = {
            "image": [tile / np.float32(f.high) for tile, f in zip(tiles, functions, strict=True)],
            "x": self._corners[:, 0],
            "y": self._corners[:, 1],
            "dw": np.ones(6),
            "dh": np.ones(6),
        }
        self.colour("share of the scale", "signed", -1, 1, log=False)
        self._hover.tooltips = self._hover.tooltips[:1]
        self.put("labels", *(self._corners + np.array([0, 1.02])).T, text=_labels(functions))

    def mark(self, probe: Probe) -> None:
        if self._field:
            low, high = self._field.grid.domain.bounds
            self.put("probe", *(self._corners + (probe - low) / (high - low)).T)

    def _tapped(self, x: float, y: float) -> None:
        unit: Array = [x, y] - self._corners
        unit = unit[((unit >= 0) & (unit <= 1)).all(axis=1)]
        if self._field and len(unit):
            low, high = self._field.grid.domain.bounds
            self._on_probe(tuple((low + unit[0] * (high - low)).round(3).tolist()))


class CoefficientCurves(Plot):
    def __init__(self, on_probe: Callable[[Probe], None]) -> None:
        layers = {f"d{k}": line(color=SERIES[k], line_width=2) for k in range(6)}
        super().__init__(
            {**layers, "probe": line(color=GREY, line_dash="dashed")}, "x", "share of the scale"
        )
        self._legend = self.add_legend(dict.fromkeys(layers, ""), nrows=2)
        self.frame_axis("y", -1, 1, pad=0.05)
        self.on_tap(lambda x, _: on_probe((round(x, 3),)))

    def draw(self, functions: Sequence[Field]) -> None:
        x = functions[0].grid.points[:, 0]
        for k, (field, label) in enumerate(zip(functions, _labels(functions), strict=True)):
            self.put(f"d{k}", x, field.values / field.high)
            self._legend.items[k].label = {"value": label}
        self.frame_axis("x", x[0], x[-1], pad=0.02)

    def mark(self, probe: Probe) -> None:
        self.put("probe", probe * 2, [-2, 2])
