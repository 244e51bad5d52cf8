"""Bokeh's glyphs and annotations as the layers of a `Drawing`."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from bokeh import models
from bokeh.colors import named

from explorer.printing.drawing import Axis, Kind, Layer, Style

_DASHES = {"dashed": (6,), "dotted": (2, 4), "dotdash": (2, 4, 6, 4), "dashdot": (6, 4, 2, 4)}
_KINDS: dict[str, Kind] = {"Line": "line", "Patch": "area", "Scatter": "dots", "Text": "text"}


def glyph_layers(renderer: Any, sample: bool = False) -> Iterator[Layer]:
    """One for each image or shape, or for each style among points. A `sample` has no points."""
    glyph, data = renderer.glyph, renderer.data_source.data
    name, kind = renderer.data_source.name or "", type(glyph).__name__

    def column(field: str) -> Any:
        return value(glyph, field, data)

    if kind == "Image":
        for k, image in enumerate(() if sample else column("image")):
            left, bottom, dw, dh = (float(_at(column(each), k)) for each in ("x", "y", "dw", "dh"))
            edges = np.array([left, left + dw]), np.array([bottom, bottom + dh])
            yield Layer("image", name, *edges, image=np.array(image))
    elif sample:
        shape = _KINDS.get(kind, "area" if hasattr(glyph, "fill_color") else "line")
        yield Layer(shape, name, np.zeros(0), np.zeros(0), _style(glyph, data, 0))
    elif kind in _KINDS:
        x, y = (np.array(each, float) for each in np.broadcast_arrays(column("x"), column("y")))
        for style, rows in _by_style(glyph, data, x.size).items():
            text = tuple(str(_at(column("text"), k)) for k in rows) if kind == "Text" else ()
            yield Layer(_KINDS[kind], name, x.ravel()[rows], y.ravel()[rows], style, text)
    elif kind in ("MultiLine", "Patches"):
        for k, (x, y) in enumerate(zip(column("xs"), column("ys"), strict=True)):
            shape = "area" if kind == "Patches" else "line"
            yield Layer(shape, name, np.array(x, float), np.array(y, float), _style(glyph, data, k))
    elif kind == "VArea":
        x, low, high = np.broadcast_arrays(column("x"), column("y1"), column("y2"))
        yield Layer("area", name, np.r_[x, x[::-1]], np.r_[low, high[::-1]], _style(glyph, data, 0))
    else:
        raise NotImplementedError(f"{kind} glyphs")


def annotation_layers(model: Any, x: Axis, y: Axis) -> Iterator[Layer]:
    """Of a span or a label that is placed in the data's units."""
    if isinstance(model, models.Span) and model.location is not None:
        at, upright = np.full(2, float(model.location)), model.dimension == "height"
        across, up = (at, np.array(y.limits)) if upright else (np.array(x.limits), at)
        yield Layer("line", model.name or "", across, up, _style(model, {}, 0))
    elif isinstance(model, models.Label) and model.x_units == model.y_units == "data":
        place = np.array([model.x], float), np.array([model.y], float)
        yield Layer("text", model.name or "", *place, _style(model, {}, 0), (str(model.text),))


def value(model: Any, name: str, data: Mapping[str, Any] | None = None) -> Any:
    """A property's value or column; None if the model has no such property."""
    if not hasattr(model, name):
        return None
    spec = model.lookup(name).get_value(model)
    if hasattr(spec, "field"):
        return (data or {}).get(spec.field)
    return getattr(spec, "value", spec)


def colour(given: Any, alpha: float = 1.0) -> str | None:
    """A CSS colour as #rrggbbaa; None if it does not show."""
    if not isinstance(given, str) or given == "transparent":
        return None
    if given.startswith("rgb"):
        red, green, blue, *rest = map(float, re.findall(r"[\d.]+", given))
        given, alpha = f"#{int(red):02x}{int(green):02x}{int(blue):02x}", alpha * [*rest, 1][0]
    digits = (given if given.startswith("#") else getattr(named, given).to_hex())[1:].lower()
    if len(digits) < 6:
        digits = "".join(2 * each for each in digits)
    opacity = round(alpha * int(digits[6:] or "ff", 16))
    return f"#{digits[:6]}{opacity:02x}" if opacity else None


def _at(values: Any, row: int) -> Any:
    if isinstance(values, list | tuple | np.ndarray):
        return values[row] if len(values) else None
    return values


def _by_style(glyph: Any, data: Mapping[str, Any], count: int) -> dict[Style, list[int]]:
    names = glyph.dataspecs().keys() - {"x", "y", "text"}
    if not any(hasattr(glyph.lookup(name).get_value(glyph), "field") for name in names):
        return {_style(glyph, data, 0): list(range(count))}
    groups = defaultdict(list)
    for row in range(count):
        groups[_style(glyph, data, row)].append(row)
    return groups


def _style(model: Any, data: Mapping[str, Any], row: int) -> Style:
    def read(name: str) -> Any:
        return _at(value(model, name, data), row)

    def paint(part: str) -> str | None:
        alpha = read(f"{part}_alpha")
        return colour(read(f"{part}_color"), 1 if alpha is None else alpha)

    if hasattr(model, "text_color"):
        size = re.search(r"[\d.]+(?=px)", read("text_font_size"))
        place = {"align": read("text_align"), "baseline": read("text_baseline")}
        place |= {"angle": read("angle"), "backing": paint("background_fill")}
        return Style(fill=paint("text"), size=float(size[0]) if size else 12, **place)
    dash = value(model, "line_dash") or ()
    return Style(
        paint("line"),
        paint("fill"),
        read("line_width") or 1,
        _DASHES.get(dash, ()) if isinstance(dash, str) else tuple(dash),
        read("marker") or "circle",
        read("size") or 6,
        paint("hatch") if read("hatch_pattern") else None,
    )
