"""A drawing as a HoloViews object, with options for Bokeh and for matplotlib."""

from collections.abc import Sequence
from functools import singledispatch
from importlib import import_module
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # The first backend to load becomes the default.
import numpy as np

from explorer.drawing.axis import Axis
from explorer.drawing.description import Drawing
from explorer.drawing.marks import Area, Dots, Image, Layer, Line, Mark, Text
from explorer.printing.paper import MAX_LOG, for_paper, uniform_parts
from rbfcore.toolkit.arrays import Array

_OPTIONS = {"bokeh": "bokeh_options", "matplotlib": "matplotlib_options"}


def to_holoviews(drawing: Drawing, backends: Sequence[str] = tuple(_OPTIONS)) -> Any:
    """Make an overlay, or a table. Its values are plain ones, also along logarithmic axes.

    A surface is a map, which matplotlib shows in relief. The frame's options are on the first
    element, so that they outlast overlaying something else.
    """
    drawing = for_paper(drawing)
    modules = {name: import_module(f"{__package__}.{_OPTIONS[name]}") for name in backends}
    if drawing.table:
        header, *rows = drawing.table
        table = hv.Table(rows, [(f"column{k}", name or " ") for k, name in enumerate(header)])
        for name, module in modules.items():
            table = table.opts(backend=name, **module.table_options(drawing))
        return table
    parts = [part for layer in drawing.layers if layer.x.size for part in uniform_parts(layer)]
    elements: list[Any] = []
    for layer in parts or [Dots("").at()]:
        element = _element(layer.mark, layer, drawing)
        if layer.name.isidentifier():
            element = element.relabel(group=layer.name.capitalize())
        for name, module in modules.items():
            options = module.layer_options(layer, drawing)
            if not elements:
                frame = module.frame_options(drawing)
                options |= frame | {"hooks": [*options.get("hooks", ()), *frame["hooks"]]}
            element = element.opts(backend=name, **options)
        elements.append(element)
    return hv.Overlay(elements)


@singledispatch
def _element(mark: Mark, layer: Layer, drawing: Drawing) -> Any:
    raise TypeError(f"Paper cannot draw {type(mark).__name__}. Derive it from a basic mark.")


@_element.register
def _line(mark: Line, layer: Layer, drawing: Drawing) -> Any:
    x, y = _dimensions(drawing)
    return hv.Curve(_points(layer, drawing), [x], [y])


@_element.register
def _dots(mark: Dots, layer: Layer, drawing: Drawing) -> Any:
    return hv.Points(_points(layer, drawing), _dimensions(drawing))


@_element.register
def _area(mark: Area, layer: Layer, drawing: Drawing) -> Any:
    return hv.Polygons([np.column_stack(_points(layer, drawing))], _dimensions(drawing))


@_element.register
def _text(mark: Text, layer: Layer, drawing: Drawing) -> Any:
    columns = *_points(layer, drawing), layer.columns["text"]
    return hv.Labels(columns, _dimensions(drawing), "text")


@_element.register
def _image(mark: Image, layer: Layer, drawing: Drawing) -> Any:
    assert drawing.colours
    (x, y), scale = _points(layer, drawing), drawing.colours.axis
    rows, columns = layer.columns["image"].shape
    return hv.Image(
        _plain(layer.columns["image"], scale)[::-1],
        _dimensions(drawing),
        [("value", scale.label or "value")],
        bounds=(x[0], y[0], x[1], y[1]),
        xdensity=columns / (x[1] - x[0]),
        ydensity=rows / (y[1] - y[0]),
    )


def _dimensions(drawing: Drawing) -> list[tuple[str, str]]:
    return [("x", drawing.x.label or "x"), ("y", drawing.y.label or "y")]


def _points(layer: Layer, drawing: Drawing) -> tuple[Array, Array]:
    return _plain(layer.x, drawing.x), _plain(layer.y, drawing.y)


def _plain(values: Array, axis: Axis) -> Array:
    values = np.asarray(values, float)
    return 10 ** np.clip(values, -2 * MAX_LOG, 2 * MAX_LOG) if axis.log else values
