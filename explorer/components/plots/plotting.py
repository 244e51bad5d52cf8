"""Plots are built once, and then updated through their Bokeh sources."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh import models
from bokeh.core.properties import value

from explorer.components.plots.colours import GREY
from explorer.components.plots.guides import (
    FONT,
    hover_format,
    make_axis,
    text_style,
)
from explorer.printing.text import for_bokeh
from rbfcore.arrays import Array

# Fixed borders let a card work out the size at which the frame is square.
LEFT, RIGHT, TOP, BOTTOM = 46, 74, 8, 38
_SIDES = [f"min_border_{side}" for side in ("left", "right", "top", "bottom")]
# A double-click also fires a tap, which must not count.
_TAP = """
clearTimeout(taps.timer)
const tapped = () => (taps.tags = [cb_obj.x, cb_obj.y, Date.now()])
if (cb_obj.event_name === "tap") taps.timer = setTimeout(tapped, 300)
"""


def extent(values: Array) -> tuple[float, float]:
    """A range, never empty, that holds the finite values."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0, 1)
    return (low, high) if high - low > 1e-9 * abs(high) else (low - 0.5, high + 0.5)


def _same(a: Any, b: Any) -> bool:
    return np.array_equal(a, b, equal_nan=isinstance(a, np.ndarray))


Layer = tuple[str, dict[str, Any]]
"""The name of a Bokeh glyph, and its style."""


def dots(**style: Any) -> Layer:
    return "Scatter", style


def line(**style: Any) -> Layer:
    return "Line", style


def area(**style: Any) -> Layer:
    return "Patch", style


def labels(**style: Any) -> Layer:
    return "Text", {"text": "text", "text_font": value(FONT), **style}


def image(blank: str = "#00000000") -> Layer:
    return "Image", {"image": "image", "dw": "dw", "dh": "dh", "blank": blank}


def _renderer(name: str, kind: str, style: dict[str, Any]) -> Any:
    """A figure's own methods make five glyphs for each layer, and take ten times as long."""
    style, columns = dict(style), ["text"] * (kind == "Text")
    for short in ("color", "alpha"):
        if short in style:
            parts = {"Line": ["line"], "Text": ["text"]}.get(kind, ["line", "fill"])
            style = dict.fromkeys((f"{part}_{short}" for part in parts), style.pop(short)) | style
    if kind == "Image":
        columns = ["image", "dw", "dh"]
        style["color_mapper"] = models.LinearColorMapper(
            palette=[GREY], low=0, high=1, nan_color=style.pop("blank")
        )
    source = models.ColumnDataSource({each: [] for each in ("x", "y", *columns)}, name=name)
    glyph = getattr(models, kind)(x="x", y="y", **style)
    return models.GlyphRenderer(
        data_source=source, glyph=glyph, selection_glyph=None, nonselection_glyph=None
    )


class Plot:
    """A figure of named layers, drawn in the order given."""

    aspect: float | None = None
    """The frame's width over its height, if that is fixed."""

    def __init__(self, layers: dict[str, Layer], xlabel: str, ylabel: str) -> None:
        self.renderers = {name: _renderer(name, *layer) for name, layer in layers.items()}
        pan, zoom = models.PanTool(), models.WheelZoomTool(zoom_on_axis=False)
        axes = make_axis(), make_axis()
        grids = [
            models.Grid(axis=axis, dimension=k, grid_line_color=GREY, grid_line_alpha=0.2)
            for k, axis in enumerate(axes)
            if "image" not in layers
        ]
        self.figure = figure = models.Plot(
            renderers=list(self.renderers.values()),
            below=[axes[0]],
            left=[axes[1]],
            center=grids,
            toolbar=models.Toolbar(tools=[pan, zoom], active_drag=pan, active_scroll=zoom),
            toolbar_location=None,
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
            background_fill_color=None,
            border_fill_color=None,
            outline_line_color=None,
            lod_threshold=None,
        )
        figure.js_on_event(
            "doubletap",
            models.CustomJS(
                args={"plot": figure}, code="plot.x_range.reset(); plot.y_range.reset()"
            ),
        )
        self.label_axes(xlabel, ylabel)
        self.pane = pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=0)
        self.frame = figure
        self._pan, self._scale = pan, 1.0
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
        for axis in figure.axis:
            axis.update(**text_style("major_label_", scale), **text_style("axis_label_", scale))
        for part in figure.right:
            if isinstance(part, models.ColorBar | models.Title):
                part.update(
                    **text_style("" if isinstance(part, models.Title) else "major_label_", scale)
                )
        sides = [side for side in _SIDES if side != "min_border_top"]
        figure.update(**{side: round(getattr(figure, side) * factor) for side in sides})
        for renderer in self.renderers.values():
            if isinstance(renderer.glyph, models.Line):
                renderer.glyph.line_width *= factor**2

    def label_axes(self, xlabel: str, ylabel: str) -> None:
        self.label_axis("x", xlabel)
        self.label_axis("y", ylabel)

    def label_axis(self, axis: str, label: str) -> None:
        (self.figure.below if axis == "x" else self.figure.left)[0].axis_label = for_bokeh(label)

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
        low, high = float(low - pad * (high - low)), float(high + pad * (high - low))
        span = getattr(self.figure, f"{axis}_range")
        if (span.reset_start, span.reset_end) != (low, high):
            span.update(start=low, end=high, reset_start=low, reset_end=high)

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

    def add_sample(self, layer: Layer) -> Any:
        """A renderer that shows only in a legend, which leaves out those without data."""
        renderer = _renderer("sample", *layer)
        renderer.visible, renderer.data_source.data = False, {"x": [np.nan], "y": [np.nan]}
        self.figure.renderers.append(renderer)
        return renderer

    def allow_pan(self, allowed: bool) -> None:
        self.figure.toolbar.active_drag = self._pan if allowed else None

    def on_view(self, callback: Callable[[tuple[float, ...] | None], None]) -> None:
        """After a pan or zoom, with the ends of both axes; with None once they are reset."""
        spans = self.figure.x_range, self.figure.y_range

        def moved(event: Any) -> None:
            ends = np.array([event.x0, event.x1, event.y0, event.y1], float)
            least = 1e-12 * np.abs(ends).max() + 1e-30
            if (np.abs(ends) < 1e30).all() and (ends[1::2] - ends[::2] > least).all():
                whole = [end for span in spans for end in (span.reset_start, span.reset_end)]
                callback(None if ends.tolist() == whole else tuple(ends.tolist()))

        self.figure.on_event("rangesupdate", moved)
        self.figure.on_event("doubletap", lambda _: callback(None))

    def on_tap(self, callback: Callable[[float, float], None]) -> None:
        """For a single click. The browser waits to see that no second one follows."""

        def handle(attr: str, old: Any, new: list[Any]) -> None:
            if None not in new:
                callback(*new[:2])

        taps = models.CustomJS(code="")
        taps.on_change("tags", handle)
        script = models.CustomJS(args={"taps": taps}, code=_TAP)
        for name in ("tap", "doubletap"):
            self.figure.js_on_event(name, script)
