"""What changes when a drawing goes from the screen onto white paper."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from explorer.drawing.axis import Axis
from explorer.drawing.colours import INK, WHITE
from explorer.drawing.description import Drawing, Key
from explorer.drawing.marks import Dots, Layer, Text
from explorer.printing.text import printable

MAX_LOG = 140
"""An axis of larger logarithms shows those themselves, since their powers would overflow."""
_MAX_LABEL = 48
_STYLE_COLUMNS = ("fill", "edge", "size")


def for_paper(drawing: Drawing) -> Drawing:
    """Shorten long labels, darken pale words, and keep words inside the frame."""
    colours, relief = drawing.colours, drawing.relief
    return replace(
        drawing,
        layers=tuple(_legible(layer, drawing) for layer in drawing.layers),
        x=_drawable(drawing.x),
        y=_drawable(drawing.y),
        colours=colours and replace(colours, axis=_drawable(colours.axis)),
        relief=relief and replace(relief, z=_drawable(relief.z)),
        table=tuple(tuple(printable(cell, _MAX_LABEL) for cell in row) for row in drawing.table),
        title=printable(drawing.title, 80),
    )


def listed_keys(drawing: Drawing) -> list[Key]:
    """List the keys of what is drawn, each with the marks that stand for it."""
    if not drawing.legend:
        return []
    listed = []
    for key in filter(drawing.lists, drawing.legend.keys):
        samples = key.samples or tuple(drawing[name].mark for name in key.layers)
        listed.append(replace(key, samples=(*drawing.legend.backdrop, *samples)))
    return listed


def uniform_parts(layer: Layer) -> Iterator[Layer]:
    """Split dots that each have their own style into layers of one style."""
    varying = [name for name in _STYLE_COLUMNS if name in layer.columns]
    if not isinstance(layer.mark, Dots) or not varying:
        yield layer
        return
    rows: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for row, style in enumerate(zip(*(layer.columns[name] for name in varying), strict=True)):
        rows[style].append(row)
    for style, own in rows.items():
        mark = replace(layer.mark, **dict(zip(varying, style, strict=True)))
        yield mark.at(layer.x[own], layer.y[own])


def paint(colour: str | None, alpha: float = 1.0) -> str | None:
    """Write a colour with its opacity, as #rrggbbaa."""
    return colour and f"{colour}{round(255 * alpha):02x}"


def _drawable(axis: Axis) -> Axis:
    label = printable(axis.label, _MAX_LABEL)
    if axis.log and np.abs(axis.limits).max() > MAX_LOG:
        return replace(axis, label=f"log₁₀ {label}".strip(), log=False)
    return replace(axis, label=label)


def _legible(layer: Layer, drawing: Drawing) -> Layer:
    if not isinstance(layer.mark, Text) or not layer.x.size:
        return layer
    # The page's grey suits both of its themes, and is pale on paper.
    mark = layer.mark if layer.mark.colour == WHITE else replace(layer.mark, colour=INK)
    # matplotlib does not cut words off at the frame.
    kept = drawing.in_sight(layer)
    return mark.at(layer.x[kept], layer.y[kept], text=list(compress(layer.columns["text"], kept)))
