"""A drawing as a HoloViews object, with options for Bokeh and for matplotlib."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # The first backend to load becomes the default.
import numpy as np

from explorer.printing.drawing import INK, Axis, Drawing, Layer
from explorer.printing.text import printable
from rbfcore.arrays import Array

_OPTIONS = {"bokeh": "bokeh_options", "matplotlib": "matplotlib_options"}
_MAX_LOG = 140
_MAX_LABEL = 48


def to_holoviews(drawing: Drawing, backends: Sequence[str] = tuple(_OPTIONS)) -> Any:
    """An overlay, or a table. Values are plain ones, also along logarithmic axes.

    A surface is a map, which matplotlib shows in relief. The frame's options are on the first
    element, so that they outlast overlaying something else.
    """
    drawing = _for_paper(drawing)
    modules = {name: import_module(f"{__package__}.{_OPTIONS[name]}") for name in backends}
    if drawing.table:
        header, *rows = drawing.table
        table = hv.Table(rows, [(f"column{k}", name or " ") for k, name in enumerate(header)])
        for name, module in modules.items():
            table = table.opts(backend=name, **module.table_options(drawing))
        return table
    elements = []
    for layer in drawing.layers:
        element = _element(layer, drawing)
        for name, module in modules.items():
            options = module.layer_options(layer, drawing)
            if layer is drawing.layers[0]:
                frame = module.frame_options(drawing)
                options |= frame | {"hooks": [*options.get("hooks", ()), *frame["hooks"]]}
            element = element.opts(backend=name, **options)
        elements.append(element)
    return hv.Overlay(elements)


def _element(layer: Layer, drawing: Drawing) -> Any:
    x, y = _plain(layer.x, drawing.x), _plain(layer.y, drawing.y)
    axes = [("x", drawing.x.label or "x"), ("y", drawing.y.label or "y")]
    names = {"group": layer.name.capitalize()} if layer.name.isidentifier() else {}
    if layer.kind == "image":
        colours = layer.colours or drawing.colours
        assert colours
        rows, columns = layer.image.shape
        return hv.Image(
            _plain(layer.image, colours.axis)[::-1],
            axes,
            [("value", colours.axis.label or "value")],
            bounds=(x[0], y[0], x[1], y[1]),
            xdensity=columns / (x[1] - x[0]),
            ydensity=rows / (y[1] - y[0]),
            **names,
        )
    if layer.kind == "line":
        return hv.Curve((x, y), axes[:1], axes[1:], **names)
    if layer.kind == "text":
        return hv.Labels((x, y, list(layer.text)), axes, "text", **names)
    if layer.kind == "area":
        return hv.Polygons([np.column_stack([x, y])], axes, **names)
    return hv.Points((x, y), axes, **names)


def _plain(values: Array, axis: Axis) -> Array:
    values = np.asarray(values, float)
    return 10 ** np.clip(values, -2 * _MAX_LOG, 2 * _MAX_LOG) if axis.log else values


def _for_paper(drawing: Drawing) -> Drawing:
    colours, relief = drawing.colours, drawing.relief
    nothing = Layer("dots", "", np.zeros(0), np.zeros(0))
    return replace(
        drawing,
        layers=tuple(_visible(layer, drawing) for layer in drawing.layers) or (nothing,),
        x=_drawable(drawing.x),
        y=_drawable(drawing.y),
        colours=colours and replace(colours, axis=_drawable(colours.axis)),
        relief=relief and replace(relief, z=_drawable(relief.z)),
        table=tuple(tuple(printable(cell, _MAX_LABEL) for cell in row) for row in drawing.table),
        title=printable(drawing.title, 80),
    )


def _drawable(axis: Axis) -> Axis:
    """Past the range of doubles, the logarithms themselves are shown."""
    label = printable(axis.label, _MAX_LABEL)
    if axis.log and np.abs(axis.limits).max() > _MAX_LOG:
        return replace(axis, label=f"log₁₀ {label}".strip(), log=False)
    return replace(axis, label=label)


def _visible(layer: Layer, drawing: Drawing) -> Layer:
    """On white paper, which the page's white marks and grey words are too pale for."""
    style = layer.style
    if layer.kind == "text" and not is_white(style.fill):
        return replace(layer, style=replace(style, fill=f"{INK}ff"))
    if not drawing.has_image and is_white(style.line or style.fill):
        paint = {"fill" if layer.kind == "text" else "line": f"{INK}ff"}
        return replace(layer, style=replace(style, **paint))  # type: ignore[arg-type]
    return layer


def is_white(colour: str | None) -> bool:
    return bool(colour and colour.startswith("#ffffff"))
