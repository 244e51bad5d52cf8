"""The five basic marks as Bokeh's glyphs. Only what has changed is sent to the browser."""

from collections.abc import Collection, Mapping
from functools import singledispatch
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.properties import field, value

from explorer.components.plots.guides import FONT
from explorer.drawing.axis import Colours
from explorer.drawing.colours import GREY
from explorer.drawing.marks import Area, Dots, Image, Layer, Line, Mark, Text
from rbfcore.toolkit.arrays import Array

Glyph = tuple[type, dict[str, Any]]
"""A class of Bokeh's, and its properties."""


@singledispatch
def glyph(mark: Mark, columns: Collection[str], scale: float) -> Glyph:
    """Translate a mark whose layer has these columns, for type that is `scale` times as large."""
    raise TypeError(f"The screen cannot draw {type(mark).__name__}. Derive it from a basic mark.")


@glyph.register
def _line(mark: Line, columns: Collection[str], scale: float) -> Glyph:
    return models.Line, {
        "line_color": mark.colour,
        "line_alpha": mark.alpha,
        # A projector needs lines to grow by more than the type does.
        "line_width": mark.width * scale**2,
        "line_dash": list(mark.dash),
    }


@glyph.register
def _dots(mark: Dots, columns: Collection[str], scale: float) -> Glyph:
    size = mark.size * scale if mark.grows else mark.size
    return models.Scatter, {
        "marker": mark.marker,
        "size": field("size") if "size" in columns else size,
        "fill_color": field("fill") if "fill" in columns else mark.fill,
        "fill_alpha": mark.alpha,
        "line_color": field("edge") if "edge" in columns else mark.edge,
        "line_alpha": mark.edge_alpha,
        "line_width": mark.width,
    }


@glyph.register
def _area(mark: Area, columns: Collection[str], scale: float) -> Glyph:
    return models.Patch, {
        "fill_color": mark.fill,
        "fill_alpha": mark.alpha,
        "line_color": mark.edge,
        "hatch_pattern": "/" if mark.hatch else None,
        "hatch_color": mark.hatch,
        "hatch_alpha": mark.hatch_alpha,
        "hatch_scale": 7,
    }


@glyph.register
def _text(mark: Text, columns: Collection[str], scale: float) -> Glyph:
    return models.Text, {
        "text": field("text"),
        "text_font": value(FONT),
        "text_font_size": f"{mark.size * scale:g}px",
        "text_color": mark.colour,
        "text_align": mark.align,
        "text_baseline": mark.baseline,
        "angle": mark.angle,
        "x_offset": mark.offset[0],
        "y_offset": -mark.offset[1],
        "background_fill_color": mark.backing,
        "background_fill_alpha": mark.backing_alpha,
        "padding": 1 if mark.backing else 0,
        "border_radius": 3,
    }


@glyph.register
def _image(mark: Image, columns: Collection[str], scale: float) -> Glyph:
    return models.Image, {"image": field("image"), "dw": field("dw"), "dh": field("dh")}


class ColourMapper:
    """Keeps a Bokeh colour mapper in step with a drawing's colours."""

    def __init__(self) -> None:
        self.model = models.LinearColorMapper(palette=[GREY], low=0, high=1)
        self._colours: Colours | None = None

    def show(self, colours: Colours) -> None:
        old, self._colours = self._colours, colours
        if not old or (old.palette, old.blank) != (colours.palette, colours.blank):
            self.model.update(palette=list(colours.palette), nan_color=colours.blank)
        if not old or old.axis.limits != colours.axis.limits:
            self.model.update(low=colours.axis.start, high=colours.axis.end)


class Renderer:
    """Keeps one Bokeh renderer in step with the layers of one name.

    A figure's own methods would make five glyphs for each layer, and take ten times as long.
    """

    def __init__(self, layer: Layer, scale: float, mapper: ColourMapper | None = None) -> None:
        kind, self._properties = glyph(layer.mark, layer.columns, scale)
        colouring = {}
        if isinstance(layer.mark, Image):
            assert mapper, "A drawing with an image needs colours."
            colouring["color_mapper"] = mapper.model
        self._source = models.ColumnDataSource(name=layer.name)
        self.model = models.GlyphRenderer(
            data_source=self._source,
            glyph=kind(x="x", y="y", **self._properties, **colouring),
            selection_glyph=None,
            nonselection_glyph=None,
        )
        self._look = layer.mark, layer.columns.keys(), scale
        self._points: tuple[bytes, bytes] | None = None
        self._columns: Mapping[str, Any] = {}
        self._visible = True

    def show(self, layer: Layer, scale: float, colours: Colours | None = None) -> None:
        if (look := (layer.mark, layer.columns.keys(), scale)) != self._look:
            self._look, old = look, self._properties
            self._properties = glyph(layer.mark, layer.columns, scale)[1]
            self.model.glyph.update(**{k: v for k, v in self._properties.items() if v != old[k]})
        # Comparing bytes is faster than `array_equal`, and NaN equals NaN.
        points = layer.x.tobytes(), layer.y.tobytes()
        if points != self._points or not _same_columns(layer.columns, self._columns):
            self._source.data = _columns(layer, colours)
        self._points, self._columns = points, layer.columns
        # Even an empty layer takes time to paint.
        self.set_visible(len(layer.x) > 0)

    def set_visible(self, visible: bool) -> None:
        if visible != self._visible:
            self._visible = self.model.visible = visible


def _same_columns(a: Mapping[str, Any], b: Mapping[str, Any]) -> bool:
    if a is b or not (a or b):
        return True
    return a.keys() == b.keys() and all(_same(a[name], b[name]) for name in a)


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return a is b or (a.shape == b.shape and a.tobytes() == b.tobytes())
    return list(a) == list(b)


def _columns(layer: Layer, colours: Colours | None) -> dict[str, Any]:
    if isinstance(layer.mark, Text):
        return {"x": layer.x, "y": layer.y, "text": [], **layer.columns}
    if not isinstance(layer.mark, Image):
        return {"x": layer.x, "y": layer.y, **layer.columns}
    assert colours
    return {
        "image": [_for_sending(layer.columns["image"], colours)] if layer.columns else [],
        "x": layer.x[:1].tolist(),
        "y": layer.y[:1].tolist(),
        "dw": (layer.x[1:] - layer.x[:1]).tolist(),
        "dh": (layer.y[1:] - layer.y[:1]).tolist(),
    }


def _for_sending(image: Array, colours: Colours) -> Array:
    """Halve an image's size with single precision, if that still tells its colours apart."""
    low, high = colours.axis.limits
    size = max(abs(low), abs(high))
    if 1e-30 < size < 1e30 and high - low > 1e-4 * size:
        return np.ascontiguousarray(image.clip(-1e37, 1e37), np.float32)
    return np.ascontiguousarray(image)
