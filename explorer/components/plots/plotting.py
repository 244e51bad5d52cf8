"""Plots are built once, and then updated through their Bokeh sources."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import colorcet
import numpy as np
import panel as pn
from bokeh import models, palettes
from bokeh.core.properties import value

from explorer.runtime import static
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
    "height": "Viridis256",
    "error": "Inferno256",
    "power": "gouldian",
    "signed": "coolwarm",
    "condition": "Viridis256",
    "slope": "Plasma256",
    "phase": "CET_C2",
}
# Fixed borders let a card work out the size at which the frame is square.
LEFT, RIGHT, TOP, BOTTOM = 46, 74, 8, 38
# This level has a canvas of its own, which is left alone when only the data change.
_GUIDES = "overlay"
_SIDES = [f"min_border_{side}" for side in ("left", "right", "top", "bottom")]
_NOTATION = static.read(__file__, "notation.js")

FONT = 'Roboto, "Segoe UI", "Helvetica Neue", Arial, sans-serif'
_MUTED = "#5b6675"
# A double-click also fires a tap, which must not count.
_TAP = """
clearTimeout(taps.timer)
const tapped = () => (taps.tags = [cb_obj.x, cb_obj.y, Date.now()])
if (cb_obj.event_name === "tap") taps.timer = setTimeout(tapped, 300)
"""


@cache
def palette(name: str) -> list[str]:
    colours = _PALETTES[name]
    return list(getattr(palettes, colours, None) or colorcet.palette[colours])


def _scale_options() -> dict[str, Any]:
    return {"formatter": models.CustomJSTickFormatter(), "ticker": models.CustomJSTicker()}


def set_scale(guide: Any, log: bool, count: float = 4) -> None:
    """Tick an axis or a colour bar for plain values, or for values that are base-10 logarithms.

    A colour bar ignores a new ticker or formatter, so their code is what changes.
    """
    label, places = ("power(tick)", "logTicks") if log else ("plain(tick, 12)", "ticks")
    guide.name = "log" if log else "linear"
    guide.formatter.code = f"{_NOTATION}\nreturn {label}"
    guide.ticker.major_code = f"{_NOTATION}\nreturn {places}(cb_data.start, cb_data.end, {count})"


def set_date_scale(guide: Any, kind: str) -> None:
    """Tick an axis of days since 1970."""
    guide.name = kind
    # Within the block, our function `ticks` hides Bokeh's list.
    label = f"{_NOTATION}\nreturn dateLabel(tick, all, {kind!r})"
    guide.formatter.code = f"const all = ticks\n{{\n{label}\n}}"
    guide.ticker.major_code = f"{_NOTATION}\nreturn dateTicks(cb_data.start, cb_data.end)"


def hover_format(log: bool, place: bool = False, dates: str = "") -> Any:
    """A place on a map needs all its whole digits."""
    digits = "Math.abs(value) < 100 ? 3 : Math.abs(value) < 1e7 ? 8 : 12" if place else "4"
    function = "fromLog(value)" if log else f"plain(value, {digits})"
    function = f"dateLabel(value, [], {dates!r})" if dates else function
    return models.CustomJSHover(code=f"{_NOTATION}\nreturn {function}")


def extent(values: Array) -> tuple[float, float]:
    """A range, never empty, that holds the finite values."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0, 1)
    return (low, high) if high - low > 1e-9 * abs(high) else (low - 0.5, high + 0.5)


def _as_text(label: str) -> str:
    """Bokeh would typeset whatever in a column's name looks like LaTeX."""
    return re.sub(r"([$\\])", "\\1\u200b", label)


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


def _type(prefix: str, scale: float) -> dict[str, Any]:
    """Text properties. A dark page overrides the colours."""
    size, colour = (12.5, INK) if prefix == "axis_label_" else (11.5, _MUTED)
    look = {"font": FONT, "font_size": f"{size * scale:g}px", "font_style": "normal"}
    return {f"{prefix}text_{key}": each for key, each in {**look, "color": colour}.items()}


def _axis() -> Any:
    lines = {f"{part}_line_color": GREY for part in ("axis", "major_tick")}
    axis = models.LinearAxis(
        level=_GUIDES,
        major_tick_out=3,
        major_tick_in=0,
        major_label_standoff=3,
        axis_label_standoff=2,
        minor_tick_line_color=None,
        **lines,
        **_type("major_label_", 1),
        **_type("axis_label_", 1),
        **_scale_options(),
    )
    set_scale(axis, log=False)
    return axis


class Plot:
    """A figure of named layers, drawn in the order given."""

    aspect: float | None = None
    """The frame's width over its height, if that is fixed."""

    def __init__(self, layers: dict[str, Layer], xlabel: str, ylabel: str) -> None:
        self.renderers = {name: _renderer(name, *layer) for name, layer in layers.items()}
        pan, zoom = models.PanTool(), models.WheelZoomTool(zoom_on_axis=False)
        axes = _axis(), _axis()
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
            axis.update(**_type("major_label_", scale), **_type("axis_label_", scale))
        for part in figure.right:
            if isinstance(part, models.ColorBar | models.Title):
                part.update(
                    **_type("" if isinstance(part, models.Title) else "major_label_", scale)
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
        (self.figure.below if axis == "x" else self.figure.left)[0].axis_label = _as_text(label)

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


class ImagePlot(Plot):
    """A square frame whose layer "image" has a colour bar and hover values."""

    aspect: float | None = 1.0

    def __init__(self, layers: dict[str, Layer], xlabel: str, ylabel: str) -> None:
        super().__init__(layers, xlabel, ylabel)
        self._mapper = self.renderers["image"].glyph.color_mapper
        self._bar = models.ColorBar(
            # With the image's own mapper, it would be drawn anew for each image.
            color_mapper=models.LinearColorMapper(palette=[GREY], low=0, high=1),
            level=_GUIDES,
            width=9,
            padding=4,
            margin=0,
            label_standoff=4,
            background_fill_color=None,
            major_tick_line_color=None,
            **_type("major_label_", 1),
            **_scale_options(),
        )
        set_scale(self._bar, log=False)
        self._name = models.Title(level=_GUIDES, align="center", standoff=0, **_type("", 1))
        self._bar.on_change("visible", lambda attr, old, new: self._name.update(visible=new))
        self.figure.right = [self._bar, self._name]
        self.figure.min_border_right = RIGHT
        self._hover = self.add_hover("image")
        self._style: tuple[str, str, bool] | None = None
        self.quantity, self._dates = "", tuple[str, ...]()
        self.hover_places(["", ""])

    def hover_places(self, dates: Sequence[str]) -> None:
        if self._dates != (dates := tuple(dates)):
            self._dates = dates
            places = {
                f"${k}": hover_format(False, True, d) for k, d in zip("xy", dates, strict=True)
            }
            self._hover.formatters = {**self._hover.formatters, **places}

    def use_palette(self, colours: list[str]) -> None:
        self._mapper.palette = self._bar.color_mapper.palette = colours

    def colour(self, label: str, colours: str, low: float, high: float, log: bool) -> None:
        if self._style != (label, colours, log):
            self._style, self.quantity = (label, colours, log), label
            self._name.text = _as_text(label)
            self.use_palette(palette(colours))
            set_scale(self._bar, log, 5)
            self._hover.update(
                tooltips=[(label, "@image{custom}"), ("at", "$x{custom}, $y{custom}")],
                formatters={**self._hover.formatters, "@image": hover_format(log)},
            )
        if (low, high) != (self._mapper.low, self._mapper.high):
            for mapper in (self._mapper, self._bar.color_mapper):
                mapper.update(low=float(low), high=float(high))
