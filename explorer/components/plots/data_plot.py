"""A `DataMap` on the screen: with contours, and sites in the colours of their values."""

from collections.abc import Callable, Iterator
from itertools import chain, compress
from typing import Any

import numpy as np

from explorer.components.plots.colours import INK, palette
from explorer.components.plots.fields import CurvePlot, MapPlot
from explorer.components.plots.guides import hover_format
from explorer.components.plots.plotting import Plot, dots, labels, line
from explorer.model.data_map import DataMap
from explorer.notation import number
from rbfcore.arrays import Array

# On paper, each shade is a layer.
_SHADES = 52
_OUTLINED = 1200


class DataPlot(MapPlot):
    def __init__(self) -> None:
        words: dict[str, Any] = {
            "text_font_size": "11px",
            "text_align": "center",
            "text_baseline": "middle",
        }
        words |= {"background_fill_color": "white", "background_fill_alpha": 0.75, "padding": 1}
        super().__init__(
            {
                "low_contours": line(color="white", line_width=0.8, alpha=0.6),
                "contours": line(color=INK, line_width=0.8, alpha=0.6),
            },
            {
                "sites": dots(fill_color="colour", line_color="edge", line_width=0.8),
                "levels": labels(color=INK, border_radius=3, **words),
            },
        )
        self.renderers["sites"].data_source.data = {"x": [], "y": [], "colour": [], "edge": []}
        self._site_hover = self.add_hover("sites", formatters={"@value": hover_format(False)})
        self._site_hover.attachment, self._hover.attachment = "above", "below"

    def show(self, found: DataMap) -> None:
        field = found.field
        self.draw(field, found.label, found.colours, found.region)
        dark = _is_dark(found, _shades(found, np.array(list(found.contours))))
        for layer, own in (("low_contours", dark), ("contours", ~dark)):
            paths = chain(*compress(found.contours.values(), own))
            parts = [part for path in paths for part in (path, [[np.nan, np.nan]])]
            self.put(layer, *(np.vstack(parts).T if parts else ()))
        marks = list(_labels(found))
        places = np.reshape([place for place, _ in marks], (-1, 2))
        self.put("levels", *places.T, text=[text for _, text in marks])
        nodes, values = field.nodes, found.values
        self.put("nodes", *(nodes.T if values is None else ()))
        if values is None:
            nodes, values = nodes[:0], np.zeros(0)
        shades, colours = _shades(found, values), palette(found.colours)
        self.put(
            "sites",
            *nodes.T,
            colour=[colours[round(shade * (len(colours) - 1))] for shade in shades],
            edge=np.where(_is_dark(found, shades), "white", INK).tolist(),
            value=values,
            row=found.rows[: len(values)],
        )
        size = float(np.clip(110 / np.sqrt(len(values) + 1), 3.5, 9))
        outlined = len(values) <= _OUTLINED
        self.renderers["sites"].glyph.update(
            size=round(size, 1), line_alpha=1 if outlined else 0.25
        )
        name = found.label if found.colours == "signed" else "measured"
        self._site_hover.tooltips = [("row", "@row"), (name, "@value{custom}")]


def _shades(found: DataMap, values: Array) -> Array:
    """From 0 to 1 along the colour bar."""
    field = found.field
    shares = (np.log10(values) if field.style == "log" else values) - field.low
    return np.round(np.clip(shares / (field.high - field.low), 0, 1) * _SHADES) / _SHADES


def _is_dark(found: DataMap, shades: Array) -> Array:
    return (shades < 0.5) & (found.colours != "signed")


def _labels(found: DataMap) -> Iterator[tuple[Array, str]]:
    """One for each level, where it is farthest from the other labels, the sites and the frame."""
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


class DataPlots:
    """A map and a curve, each built when it is first needed."""

    def __init__(self, on_view: Callable[[tuple[float, ...] | None], None] | None = None) -> None:
        self._on_view = on_view
        self._map: DataPlot | None = None
        self._curve: CurvePlot | None = None

    def draw(self, found: DataMap) -> Plot:
        if found.field.grid.dim == 2:
            if not self._map:
                self._map = DataPlot()
                if self._on_view:
                    self._map.on_view(self._on_view)
            self._map.show(found)
            return self._map
        self._curve = self._curve or CurvePlot()
        self._curve.draw(found.field, found.label, found.values)
        return self._curve
