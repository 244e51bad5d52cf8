"""A function on the domain: a map in 2D, a curve in 1D."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.components.plots import plotting
from explorer.components.plots.colours import BLUE, CYAN, GREEN, GREY, INK, ORANGE, PURPLE
from explorer.components.plots.guides import hover_format, set_date_scale, set_scale
from explorer.components.plots.image_plot import ImagePlot
from explorer.components.plots.plotting import Layer, Plot, area, dots, image, line
from explorer.model.grid import outline
from explorer.model.results import Field
from rbfcore.arrays import Array
from rbfcore.domains import Domain

CROWDED = 600
"""Past this many nodes, their outlines would hide the picture."""


class MapPlot(ImagePlot):
    def __init__(
        self, under: dict[str, Layer] | None = None, over: dict[str, Layer] | None = None
    ) -> None:
        """Further layers lie `under` the marks, or `over` them."""
        layers = {
            "image": image(),
            **(under or {}),
            "beyond": area(
                fill_color="white",
                fill_alpha=0.35,
                line_color=None,
                hatch_pattern="/",
                hatch_color=INK,
                hatch_alpha=0.45,
                hatch_scale=7,
            ),
            "outline": line(color=GREY, line_width=1.5),
            "fault": line(color=CYAN, line_width=2, line_dash="dashed"),
            "path": line(color=CYAN, line_width=2.5),
            "centres": dots(
                marker="square", fill_color=CYAN, line_color=INK, line_width=0.6, size=6
            ),
            "nodes": dots(fill_color="white", line_color=INK, line_width=0.8),
            "marked": dots(fill_color=ORANGE, line_color=INK, size=11),
            **(over or {}),
        }
        super().__init__(layers, "x", "y")
        self._marked_for: object = None

    def draw(self, field: Field, label: str, colours: str, whole: Domain | None = None) -> None:
        """`whole` is what to frame, if the field covers only the part that is in view."""
        grid, whole = field.grid, whole or field.grid.domain
        low, high = grid.domain.bounds
        half_cell = (high - low) / (grid.side - 1) / 2
        values = grid.spread(np.where(grid.shown, field.values, np.nan))
        self.put_image("image", values.T, low - half_cell, high + half_cell)
        self.colour(label, colours, field.low, field.high, field.style == "log")
        for axis, a, b in zip("xy", *whole.bounds, strict=True):
            self.frame_axis(axis, a, b, pad=0.02)
        # In a drag of ε, only the image changes.
        marks = field.nodes, field.fault, field.centres, field.path, field.axes_info.hull
        info = field.axes_info
        setting = whole, field.marked, info.axes, info.dates, info.aspect, self._scale
        key = setting, [None if each is None else each.tobytes() for each in marks]
        if key != self._marked_for:
            self._marked_for = key
            self._draw_marks(field, whole)

    def _draw_marks(self, field: Field, whole: Domain) -> None:
        edge, axes_info = outline(whole), field.axes_info
        self.put("outline", *edge.T)
        if axes_info.hull is None:
            self.put("beyond")
        else:
            # Running round the hull the other way cuts it out.
            self.put("beyond", *np.vstack([edge, axes_info.hull[:1], axes_info.hull[::-1]]).T)
        self.aspect = axes_info.aspect
        self.label_axes(*axes_info.axes)
        self.hover_places(axes_info.dates)
        # Map coordinates need room.
        long = np.abs(whole.bounds[:, 1]).max() >= 1e3
        self.figure.min_border_left = round(
            (plotting.LEFT + 30 * (long or any(axes_info.dates))) * self._scale
        )
        for guide in zip(self.figure.axis, whole.bounds.T, axes_info.dates, strict=True):
            set_ticks(*guide, upright=guide[0] in self.figure.left)
        for layer, points in (
            ("fault", field.fault),
            ("centres", field.centres),
            ("path", field.path),
        ):
            self.put(layer, *(() if points is None else points.T))
        self.put("nodes", *field.nodes.T)
        count = len(field.nodes)
        self.renderers["nodes"].glyph.update(
            size=node_size(count),
            line_alpha=float(count <= CROWDED),
            fill_alpha=1 if count <= CROWDED else 0.6,
        )
        self.put("marked", *field.nodes[[] if field.marked is None else [field.marked]].T)


class CurvePlot(Plot):
    def __init__(self) -> None:
        layers = {
            "truth": line(color=GREY, line_width=2, line_dash="dashed"),
            "fault": line(color=GREEN, line_width=1.5, line_dash="dashed"),
            "path": line(color=ORANGE, line_width=2, line_dash="dotted"),
            "others": line(color=PURPLE, line_width=1.2, alpha=0.8),
            "crowd": dots(fill_color=GREY, line_color=None, size=4),
            "curve": line(color=BLUE, line_width=2.5),
            "nodes": dots(fill_color="white", line_color=INK, line_width=1),
            "marked": dots(fill_color=ORANGE, line_color=INK, size=11),
        }
        super().__init__(layers, "x", "")
        self.figure.min_border_left = 66
        self._hover = self.add_hover("curve", mode="vline")
        self._style: tuple[str, bool, str] | None = None

    def draw(
        self, field: Field, label: str, data: Array | None = None, truth: Array | None = None
    ) -> None:
        """The nodes sit at `data`, or else along the bottom."""
        x, log = field.grid.points[:, 0], field.style == "log"
        dates = field.axes_info.dates[0]
        if self._style != (label, log, dates):
            self._style = label, log, dates
            self.label_axis("y", label)
            set_scale(self.figure.yaxis[0], log)
            self._hover.update(
                tooltips=[(label, "@y{custom}"), ("at", "@x{custom}")],
                formatters={
                    "@y": hover_format(log),
                    "@x": hover_format(False, dates=dates),
                },
            )
        self.label_axis("x", field.axes_info.axes[0])
        set_ticks(self.figure.xaxis[0], x, field.axes_info.dates[0])
        scale = [field.low, field.high] if field.style == "plain" else None
        others = np.zeros((0, len(x))) if field.others is None else field.others
        parts = field.values, data, truth, scale, others.ravel()
        heights = np.concatenate([v for v in parts if v is not None])
        low, high = (field.low, field.high) if log else plotting.extent(heights)
        at = np.full(len(field.nodes), low) if data is None else data
        marked = [] if field.marked is None else [field.marked]
        self.put("curve", x, field.values)
        self.put("truth", *(() if truth is None else (x, truth)))
        span = [2 * low - high, 2 * high - low]
        for layer, place in (("fault", field.fault), ("path", field.path)):
            self.put(layer, *(() if place is None else ([place.item()] * 2, span)))
        gaps = np.pad(others, [(0, 0), (0, 1)], constant_values=np.nan)
        self.put("others", np.tile(np.append(x, np.nan), len(others)), gaps.ravel())
        aspect = 1.04 * np.ptp(x) / (1.12 * (high - low))
        self.aspect = aspect if field.to_scale and 0.5 < aspect < 4 else None
        # Side by side, nodes would hide the curve: they shrink, and then go behind it.
        for layer, used in (("nodes", len(at) <= 80), ("crowd", len(at) > 80)):
            self.put(layer, *((field.nodes[:, 0], at) if used else ()))
        # A curve drawn to scale is there to show how its nodes are spaced.
        room = 160 * (self._scale + 2 * field.to_scale)
        self.renderers["nodes"].glyph.size = round(float(np.clip(room / len(at), 2, 7)), 1)
        self.put("marked", field.nodes[marked, 0], at[marked])
        self.frame_axis("x", x[0], x[-1], pad=0.02)
        self.frame_axis("y", low, high, pad=0.06)


class Linked:
    """Makes plots that pan and zoom together, and tells `adopt` of each."""

    def __init__(self, adopt: Callable[[Plot], None] = lambda plot: None) -> None:
        self._adopt = adopt
        self._first: dict[type, Plot] = {}

    def link(self, plot: Plot) -> None:
        first = self._first.setdefault(type(plot), plot)
        plot.share_range(first, "xy" if isinstance(plot, MapPlot) else "x")
        self._adopt(plot)


class FieldPlots:
    """A map and a curve, each built when it is first needed."""

    def __init__(
        self, linked: Linked, on_tap: Callable[[float, float], None] | None = None
    ) -> None:
        self._linked, self._on_tap = linked, on_tap
        self._plots: dict[int, MapPlot | CurvePlot] = {}

    def draw(
        self,
        field: Field,
        label: str,
        colours: str,
        data: Array | None = None,
        truth: Array | None = None,
    ) -> Plot:
        dim = field.grid.dim
        if dim not in self._plots:
            self._plots[dim] = MapPlot() if dim == 2 else CurvePlot()
            self._linked.link(self._plots[dim])
            if self._on_tap:
                self._plots[dim].on_tap(self._on_tap)
        plot = self._plots[dim]
        if isinstance(plot, MapPlot):
            plot.draw(field, label, colours)
        else:
            plot.draw(field, label, data, truth)
        return plot


def set_ticks(axis: Any, values: Array, dates: str, upright: bool = False) -> None:
    """Long numbers side by side get fewer ticks."""
    if dates:
        set_date_scale(axis, dates)
        return
    size = np.abs(values).max()
    set_scale(axis, False, 4 if size < 1e4 or upright else 2.5 if size < 1e8 else 1.7)


def node_size(n: int) -> float:
    return round(float(np.clip(42 / np.sqrt(max(n, 1)), 1.5, 6)), 1)
