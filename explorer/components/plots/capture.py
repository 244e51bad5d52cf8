"""Reading a `Drawing` off whatever a card presents."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh import models

from explorer.components.plots.colours import palette
from explorer.components.plots.fields import CROWDED, node_size
from explorer.components.plots.glyphs import annotation_layers, colour, glyph_layers, value
from explorer.data.values import dates
from explorer.model.results import Field
from explorer.printing.drawing import (
    INK,
    Axis,
    Camera,
    Colours,
    Drawing,
    Layer,
    LegendItem,
    Relief,
    Style,
    message,
)
from rbfcore.arrays import Array


def drawing_of(plot: Any, camera: Mapping[str, float] | None = None) -> Drawing:
    """A plot as it is zoomed, a surface as `camera` sees it, or a table."""
    if hasattr(plot, "figure"):
        return _figure_drawing(plot)
    if hasattr(plot, "drawn"):
        return replace_camera(surface_drawing(*plot.drawn), camera)
    content = plot.pane.content
    if not content["rows"]:
        return message(content["empty"], aspect=5)
    return Drawing(
        table=tuple(tuple(map(str, row)) for row in (content["header"], *content["rows"]))
    )


def replace_camera(drawing: Drawing, given: Any) -> Drawing:
    """What the browser says is held to the limits of its own controls."""
    if not drawing.relief or not isinstance(given, Mapping):
        return drawing
    limits = {"azimuth": (-1e6, 1e6), "elevation": (0.02, 1.55), "zoom": (0.4, 6)}
    angles = {
        name: float(np.clip(given[name], *ends))
        for name, ends in limits.items()
        if isinstance(given.get(name), int | float) and np.isfinite(given[name])
    }
    return replace(drawing, relief=replace(drawing.relief, camera=Camera(**angles)))


def surface_drawing(
    height: Field, data: Array, shade: Field, label: str, colours: str, name: str
) -> Drawing:
    """From the arguments of `SurfacePlot.draw`."""
    grid, info = height.grid, height.axes_info
    low, high = grid.domain.bounds
    half_cell = (high - low) / (grid.side - 1) / 2
    edges = np.column_stack([low - half_cell, high + half_cell])
    tones = in_doubles(height, grid.resampled(shade.grid, shade.values))
    outline = f"{INK}ff" if len(data) <= CROWDED else None
    dots = Style(outline, "#ffffffff", 0.8, size=node_size(len(data)))
    columns = [in_doubles(height, each) for each in (*grid.points.T, height.values)]
    z = Axis(name, float(data.min(initial=height.low)), float(data.max(initial=height.high)))
    return Drawing(
        (
            Layer("image", "image", edges[0], edges[1], image=tones),
            Layer("dots", "nodes", height.nodes[:, 0], height.nodes[:, 1], dots),
        ),
        _dated(Axis(info.axes[0], float(low[0]), float(high[0])), info.dates[0]),
        _dated(Axis(info.axes[1], float(low[1]), float(high[1])), info.dates[1]),
        Colours(Axis(label, shade.low, shade.high, shade.style == "log"), tuple(palette(colours))),
        aspect=info.aspect,
        relief=Relief(z, np.stack(columns, axis=-1), np.column_stack([height.nodes, data])),
    )


def in_doubles(field: Field, values: Array) -> Array:
    """Values at the points of a field's grid as an image, with the digits that the page drops."""
    full = np.full(len(field.grid.used), np.nan)
    full[field.grid.used] = values
    return full.reshape(field.grid.side, -1).T


def _figure_drawing(plot: Any) -> Drawing:
    figure = plot.figure
    x, y = _axis(figure.xaxis, figure.x_range), _axis(figure.yaxis, figure.y_range)
    around = [*figure.center, *figure.above, *figure.below, *figure.left, *figure.right]
    bars = [each for each in around if isinstance(each, models.ColorBar)]
    bar = next((each for each in bars if each.visible), bars[0] if bars else None)
    shared = bar and plot.renderers["image"].glyph.color_mapper
    layers: list[Layer] = []
    for renderer in filter(lambda each: each.visible, figure.renderers):
        mapper = getattr(renderer.glyph, "color_mapper", None)
        own = _colours(mapper) if mapper and mapper is not shared else None
        try:
            layers += [replace(layer, colours=own) for layer in glyph_layers(renderer)]
        except NotImplementedError as error:
            logging.getLogger("explorer").warning("A picture lacks its %s", error)
    layers += [layer for each in around if each.visible for layer in annotation_layers(each, x, y)]
    colours = None
    if bar:
        colours = _colours(shared)
        label = plot.quantity
        axis = replace(colours.axis, label=label, **_guide(bar))
        colours = replace(colours, axis=axis)
    return Drawing(
        tuple(layer for each in layers if (layer := _in_view(each, x, y)).x.size),
        x,
        y,
        colours,
        tuple(item for each in around if isinstance(each, models.Legend) for item in _items(each)),
        plot.aspect,
    )


def _axis(guides: Any, span: Any) -> Axis:
    axis = Axis("", float(span.start), float(span.end), visible=False)
    if not guides:
        return axis
    label = (guides[0].axis_label or "").replace("\u200b", "")
    return _dated(replace(axis, label=label, **_guide(guides[0])), guides[0].name)


def _dated(axis: Axis, kind: str) -> Axis:
    """An axis of days since 1970 is labelled at three round times."""
    if kind not in ("date", "datetime", "time"):
        return axis
    span = abs(axis.end - axis.start)
    unit = next((1 / each for each in (1, 24, 1440) if span * each > 10), 1 / 86400)
    days = np.round((min(axis.start, axis.end) + span * np.array([0.12, 0.5, 0.88])) / unit) * unit
    if span > 200:
        period = "M8[Y]" if span > 2000 else "M8[M]"
        days = (
            (days + span / 20)
            .astype(int)
            .astype("M8[D]")
            .astype(period)
            .astype("M8[D]")
            .astype(float)
        )
    labels = dates.as_text(days, "time" if kind == "time" else "date")
    return replace(axis, ticks=tuple(zip(days.tolist(), labels, strict=True)))


def _guide(guide: Any) -> dict[str, Any]:
    ticks = tuple((at, str(label)) for at, label in guide.major_label_overrides.items())
    return {"log": guide.name == "log", "visible": guide.visible, "ticks": ticks}


def _colours(mapper: Any) -> Colours:
    axis = Axis("", float(mapper.low), float(mapper.high), visible=False)
    colours = tuple(colour(each) or "#00000000" for each in mapper.palette)
    return Colours(axis, colours, colour(mapper.nan_color) or "#00000000")


def _in_view(layer: Layer, x: Axis, y: Axis) -> Layer:
    """Words are not clipped to the frame on paper."""
    if layer.kind != "text":
        return layer
    kept = (abs(x.share(layer.x) - 0.5) < 0.501) & (abs(y.share(layer.y) - 0.5) < 0.501)
    text = tuple(each for each, keep in zip(layer.text, kept, strict=True) if keep)
    return replace(layer, x=layer.x[kept], y=layer.y[kept], text=text)


def _items(legend: Any) -> Iterator[LegendItem]:
    items = [item for item in legend.items if item.visible and value(item, "label")]
    # A hidden legend is one that a neighbour shows, and on paper there is no neighbour.
    for item in items if legend.visible or len(items) > 1 else ():
        samples = [next(glyph_layers(each, sample=True), None) for each in item.renderers]
        yield LegendItem(str(value(item, "label")), tuple(filter(None, samples)))
