"""A `DataMap` as a picture: with contours, and sites in the colours of their values."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, compress

import numpy as np

from explorer.drawing.colours import INK, WHITE, palette
from explorer.drawing.description import Drawing, Hover, hover_image
from explorer.drawing.fields import curve_drawing, map_drawing
from explorer.drawing.marks import Dots, Layer, Line, Text
from explorer.model.measurements.data_map import DataMap
from explorer.notation import number
from rbfcore.toolkit.arrays import Array

# Paper draws the sites of each shade separately, so there are only so many shades.
_SHADES = 52
# Past this many sites, their outlines would hide the map.
_CROWDED = 1200

_ON_DARK = Line("low_contours", WHITE, 0.8, alpha=0.6)
_ON_LIGHT = Line("contours", INK, 0.8, alpha=0.6)
_LEVELS = Text("levels", INK, 11, align="center", baseline="middle", backing=WHITE)
_SITES = Dots("sites", width=0.8, note="Dots: the sites, coloured by their values.")


def data_drawing(found: DataMap) -> Drawing:
    """Draw a map in 2D, and a curve in 1D."""
    if found.field.grid.dim == 1:
        return curve_drawing(found.field, found.label, found.values)
    plain = map_drawing(found.field, found.label, found.colours, found.region)
    image, *marks = plain.layers
    if found.values is not None:
        marks = [each.mark.at() if each.name == "nodes" else each for each in marks]
    dark = _is_dark(found, _shades(found, np.array(list(found.contours))))
    labels = list(_labels(found))
    places = np.reshape([place for place, _ in labels], (-1, 2))
    layers = (
        image,
        _ON_DARK.along(chain(*compress(found.contours.values(), dark))),
        _ON_LIGHT.along(chain(*compress(found.contours.values(), ~dark))),
        *marks,
        _sites(found),
        _LEVELS.saying(places, [text for _, text in labels]),
    )
    name = found.label if found.colours == "signed" else "measured"
    on_site = Hover((_SITES.name,), (("row", "row"), (name, "value")), side="above")
    return replace(plain, layers=layers, hovers=(hover_image(found.label, "below"), on_site))


def _sites(found: DataMap) -> Layer:
    nodes, values = found.field.nodes, found.values
    if values is None:
        nodes, values = nodes[:0], np.zeros(0)
    shades, colours = _shades(found, values), palette(found.colours)
    size = round(float(np.clip(110 / np.sqrt(len(values) + 1), 3.5, 9)), 1)
    mark = replace(_SITES, size=size, edge_alpha=1 if len(values) <= _CROWDED else 0.25)
    return mark.at_points(
        nodes,
        fill=[colours[round(shade * (len(colours) - 1))] for shade in shades],
        edge=np.where(_is_dark(found, shades), WHITE, INK).tolist(),
        value=values,
        row=found.rows[: len(values)],
    )


def _shades(found: DataMap, values: Array) -> Array:
    """Place the values from 0 to 1 along the colour bar."""
    field = found.field
    shares = (np.log10(values) if field.style == "log" else values) - field.low
    return np.round(np.clip(shares / (field.high - field.low), 0, 1) * _SHADES) / _SHADES


def _is_dark(found: DataMap, shades: Array) -> Array:
    return (shades < 0.5) & (found.colours != "signed")


def _labels(found: DataMap) -> Iterator[tuple[Array, str]]:
    """Label each level where it is farthest from the other labels, the sites and the frame."""
    low, high = found.field.grid.domain.bounds
    taken, sites = [np.full(2, np.inf)], (found.field.nodes[:300] - low) / (high - low)
    for level, paths in found.contours.items():
        path = max(paths, key=len)
        path = path[:: len(path) // 40 + 1]
        unit = (path - low) / (high - low)
        if np.ptp(unit, axis=0).max() < 0.08:
            continue
        room = np.minimum(unit, 1 - unit).min(axis=1) * 1.5
        room = np.minimum(room, np.linalg.norm(unit[:, None] - taken, axis=2).min(axis=1))
        clear = np.linalg.norm(unit[:, None] - sites, axis=2).min(axis=1, initial=0.04)
        best = np.argmax(np.minimum(room, 0.15) + 2 * clear)
        if room[best] > 0.06:
            taken.append(unit[best])
            yield path[best], number(level, 8) if abs(level) < 1e4 else f"{level:.8g}"
