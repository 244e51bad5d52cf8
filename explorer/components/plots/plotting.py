"""Plots are built once in HoloViews, and then updated through their Bokeh sources."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import panel as pn
from bokeh import models
from holoviews.plotting.util import process_cmap

from explorer.runtime import static
from explorer.runtime.panel_patches import pin
from rbfcore.arrays import Array

BLUE, ORANGE, GREEN, RED, GREY, INK = (
    "#2b8ce0",
    "#f08c1a",
    "#25a877",
    "#e5484d",
    "#8a94a3",
    "#1b2430",
)

CYAN, PURPLE = "#4fe3ff", "#a070e0"
SERIES = [BLUE, ORANGE, GREEN, RED, PURPLE, "#b08a50", "#e06fb4", "#3ec1cf"]

_PALETTES = {
    "height": ("Viridis", "bokeh"),
    "error": ("Inferno", "bokeh"),
    "power": ("gouldian", "colorcet"),
    "signed": ("coolwarm", "colorcet"),
    "condition": ("Viridis", "bokeh"),
    "slope": ("Plasma", "bokeh"),
    "pattern": ("Blues", "bokeh"),
    "phase": ("CET_C2", "colorcet"),
}
# Fixed borders let a card work out the size at which the frame is square.
LEFT, RIGHT, TOP, BOTTOM = 56, 68, 8, 50
# The page's theme overrides a legend's own font size.
_LEGEND = ".bk-label { font-size: calc(12px * var(--type, 1)) !important; }"
_SIDES = [f"min_border_{side}" for side in ("left", "right", "top", "bottom")]
_NOTATION = static.read(__file__, "notation.js")

hv.renderer("bokeh").webgl = False


@cache
def palette(name: str) -> list[str]:
    colours, provider = _PALETTES[name]
    return list(process_cmap(colours, 256, provider=provider))


def _scale_options() -> dict[str, Any]:
    return {"formatter": models.CustomJSTickFormatter(), "ticker": models.CustomJSTicker()}


def set_scale(guide: Any, log: bool, count: float = 4) -> None:
    """Tick an axis or a colour bar for plain values, or for values that are base-10 logarithms.

    A colour bar ignores a new ticker or formatter, so their code is what changes.
    """
    label, places = ("power(tick)", "logTicks") if log else ("plain(tick, 12)", "ticks")
    guide.formatter.code = f"{_NOTATION}\nreturn {label}"
    guide.ticker.major_code = f"{_NOTATION}\nreturn {places}(cb_data.start, cb_data.end, {count})"


def hover_format(log: bool, place: bool = False) -> Any:
    """A place on a map needs all its whole digits."""
    digits = "Math.abs(value) < 100 ? 3 : Math.abs(value) < 1e7 ? 8 : 12" if place else "4"
    function = "fromLog(value)" if log else f"plain(value, {digits})"
    return models.CustomJSHover(code=f"{_NOTATION}\nreturn {function}")


def extent(values: Array) -> tuple[float, float]:
    """A range, never empty, that holds the finite values."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0, 1)
    return (low, high) if high - low > 1e-9 * abs(high) else (low - 0.5, high + 0.5)


def _same(a: Any, b: Any) -> bool:
    return np.array_equal(a, b, equal_nan=isinstance(a, np.ndarray))


Layer = tuple[str, dict[str, Any]]
"""A glyph method of a Bokeh figure, and its style."""


def dots(**style: Any) -> Layer:
    return "scatter", style


def line(**style: Any) -> Layer:
    return "line", style


def area(**style: Any) -> Layer:
    return "patch", style


def labels(**style: Any) -> Layer:
    return "text", {"text": "text", **style}


def image(blank: str = "#00000000") -> Layer:
    return "image", {"clim": (0, 1), "clipping_colors": {"NaN": blank}}


def _rendered(element: Any) -> Any:
    renderer = hv.renderer("bokeh")
    plot = renderer.get_plot(element)
    # Both are global, and would keep the plot and its visitor's whole page alive.
    plot.document = renderer.last_plot = None
    return plot.state


class Plot:
    """A figure of named layers, drawn in the order given."""

    aspect: float | None = None
    """The frame's width over its height, if that is fixed."""

    def __init__(self, layers: dict[str, Layer], xlabel: str, ylabel: str) -> None:
        (first, (kind, style)), *rest = layers.items()
        element = hv.Image(np.zeros((2, 2), np.float32)) if kind == "image" else hv.Curve([])
        self.figure = figure = _rendered(element.opts(responsive=True, toolbar=None, **style))
        self.renderers = {first: figure.renderers[0]}
        # HoloViews takes a tenth of a second for each layer of an overlay, and Bokeh a hundredth.
        for name, (kind, style) in rest:
            source = models.ColumnDataSource({"x": [], "y": [], "text": []})
            self.renderers[name] = getattr(figure, kind)("x", "y", source=source, **style)
        for name, renderer in self.renderers.items():
            renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
            renderer.data_source.name = name
        pan, zoom = models.PanTool(), models.WheelZoomTool(zoom_on_axis=False)
        figure.toolbar = models.Toolbar(tools=[pan, zoom], active_drag=pan, active_scroll=zoom)
        figure.update(
            sizing_mode="stretch_both",
            x_range=models.Range1d(),
            y_range=models.Range1d(),
            min_border_left=LEFT,
            min_border_right=14,
            min_border_top=TOP,
            min_border_bottom=BOTTOM,
            min_width=0,
            min_height=0,
            title=None,
        )
        figure.js_on_event(
            "doubletap",
            models.CustomJS(
                args={"plot": figure}, code="plot.x_range.reset(); plot.y_range.reset()"
            ),
        )
        for axis in figure.axis:
            axis.update(major_tick_out=3, major_label_standoff=3, **_scale_options())
            set_scale(axis, log=False)
        for grid in figure.grid:
            grid.update(visible=first != "image", grid_line_color=GREY)
        self.label_axes(xlabel, ylabel)
        self.pane = pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=0)
        self.frame = figure
        self._pan, self._scale = pan, 1.0
        self._ranges: dict[str, tuple[float, float]] = {}
        self._sent: dict[str, dict[str, Any]] = {}

    @property
    def border(self) -> tuple[float, ...]:
        """The borders across and up, and the frame's aspect, if that is fixed."""
        left, right, top, bottom = (getattr(self.figure, side) for side in _SIDES)
        return (left + right, top + bottom, self.aspect) if self.aspect else ()

    def set_type_scale(self, scale: float) -> None:
        """Scale the type, and thicken the lines by more, for a projector."""
        factor, self._scale, figure = scale / self._scale, scale, self.figure
        if factor == 1:
            return
        ticks = {"major_label_text_font_size": f"{12 * scale:g}px"}
        label = {"axis_label_text_font_size": f"{13 * scale:g}px"}
        for axis in figure.axis:
            pin(axis, **ticks, **label, axis_label_standoff=12 if scale == 1 else 2)
        for bar in figure.select(models.ColorBar):
            pin(bar, **ticks)
        figure.update(**{side: round(getattr(figure, side) * factor) for side in _SIDES[:2]})
        for renderer in self.renderers.values():
            if isinstance(renderer.glyph, models.Line):
                renderer.glyph.line_width *= factor**2

    def label_axes(self, xlabel: str, ylabel: str) -> None:
        self.label_axis("x", xlabel)
        self.label_axis("y", ylabel)

    def label_axis(self, axis: str, label: str) -> None:
        # Bokeh would typeset whatever in a column's name looks like LaTeX.
        guide = getattr(self.figure, f"{axis}axis")[0]
        guide.axis_label = re.sub(r"([$\\])", "\\1\u200b", label)

    def put(self, layer: str, x: Any = (), y: Any = (), **columns: Any) -> None:
        """Set a layer's points, unless it has them already."""
        data = {"x": np.asarray(x, float), "y": np.asarray(y, float), **columns}
        sent = self._sent.get(layer, {})
        if data.keys() != sent.keys() or not all(_same(data[k], sent[k]) for k in data):
            self._sent[layer] = self.renderers[layer].data_source.data = data
            # Even an empty layer takes time to paint.
            self.renderers[layer].visible = len(data["x"]) > 0

    def put_image(self, layer: str, values: Array, low: Array, high: Array) -> None:
        """Set an image whose rows run along y, between two corners."""
        self.renderers[layer].data_source.data = {
            "image": [np.ascontiguousarray(values)],
            "x": [low[0]],
            "y": [low[1]],
            "dw": [high[0] - low[0]],
            "dh": [high[1] - low[1]],
        }

    def frame_axis(self, axis: str, low: float, high: float, pad: float = 0.0) -> None:
        """Set an axis's range if that is new. Otherwise the visitor's zoom stays."""
        if self._ranges.get(axis) != (low, high):
            self._ranges[axis] = low, high
            low, high = float(low - pad * (high - low)), float(high + pad * (high - low))
            getattr(self.figure, f"{axis}_range").update(
                start=low, end=high, reset_start=low, reset_end=high
            )

    def share_range(self, other: "Plot", axes: str) -> None:
        for axis in axes:
            setattr(self.figure, f"{axis}_range", getattr(other.figure, f"{axis}_range"))

    def add_hover(self, *layers: str, **options: Any) -> Any:
        tool = models.HoverTool(renderers=[self.renderers[each] for each in layers], **options)
        self.figure.add_tools(tool)
        return tool

    def hover_values(self, layer: str, label: str, log: bool = False, log_x: bool = False) -> None:
        self.add_hover(
            layer,
            tooltips=[(label, "@y{custom}"), ("at", "@x{custom}")],
            formatters={"@y": hover_format(log), "@x": hover_format(log_x)},
        )

    def add_legend(self, names: dict[str, str], **options: Any) -> Any:
        items = [
            models.LegendItem(label=label, renderers=[self.renderers[layer]])
            for layer, label in names.items()
        ]
        options = {"orientation": "horizontal", "margin": 0, "padding": 2, **options}
        legend = models.Legend(items=items, stylesheets=[_LEGEND], **options)
        self.figure.add_layout(legend, "above")
        return legend

    def allow_pan(self, allowed: bool) -> None:
        self.figure.toolbar.active_drag = self._pan if allowed else None

    def on_tap(self, callback: Callable[[float, float], None]) -> None:
        def handle(event: Any) -> None:
            if event.x is not None and event.y is not None:
                callback(event.x, event.y)

        self.figure.on_event("tap", handle)


class ImagePlot(Plot):
    """A square frame whose layer "image" has a colour bar and hover values."""

    aspect: float | None = 1.0

    def __init__(self, layers: dict[str, Layer], xlabel: str, ylabel: str) -> None:
        super().__init__(layers, xlabel, ylabel)
        self._mapper = self.renderers["image"].glyph.color_mapper
        self._bar = models.ColorBar(
            color_mapper=self._mapper,
            width=9,
            padding=4,
            margin=0,
            label_standoff=4,
            **_scale_options(),
        )
        set_scale(self._bar, log=False)
        self.figure.add_layout(self._bar, "right")
        self.figure.min_border_right = RIGHT
        self._hover = self.add_hover("image")
        self._style: tuple[str, str, bool] | None = None

    def colour(self, label: str, colours: str, low: float, high: float, log: bool) -> None:
        if self._style != (label, colours, log):
            self._style = label, colours, log
            self._mapper.palette = palette(colours)
            set_scale(self._bar, log, 5)
            self._hover.update(
                tooltips=[(label, "@image{custom}"), ("at", "$x{custom}, $y{custom}")],
                formatters={
                    "@image": hover_format(log),
                    "$x": hover_format(False, place=True),
                    "$y": hover_format(False, place=True),
                },
            )
        self._mapper.update(low=float(low), high=float(high))
