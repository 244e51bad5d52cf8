"""A `DataMap` on the screen: with contours, and sites in the colours of their values."""

from collections.abc import Iterator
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
            {"contours": line(color=INK, line_width=0.8, alpha=0.6)},
            {
                "sites": dots(fill_color="colour", line_color=INK, line_width=0.7),
                "levels": labels(color=INK, border_radius=3, **words),
            },
        )
        self.renderers["sites"].data_source.data = {"x": [], "y": [], "colour": []}
        self._site_hover = self.add_hover("sites", formatters={"@value": hover_format(False)})
        self._site_hover.attachment, self._hover.attachment = "above", "below"

    def show(self, found: DataMap) -> None:
        field = found.field
        self.draw(field, found.label, found.colours, found.region)
        paths = [path for each in found.contours.values() for path in each]
        parts = [part for path in paths for part in (path, [[np.nan, np.nan]])]
        self.put("contours", *(np.vstack(parts).T if parts else ()))
        marks = list(_labels(found))
        places = np.reshape([place for place, _ in marks], (-1, 2))
        self.put("levels", *places.T, text=[text for _, text in marks])
        nodes, values = field.nodes, found.values
        self.put("nodes", *(nodes.T if values is None else ()))
        if values is None:
            nodes, values = nodes[:0], np.zeros(0)
        rows = found.rows[: len(values)]
        self.put("sites", *nodes.T, colour=_colours(found, values), value=values, row=rows)
        size = float(np.clip(110 / np.sqrt(len(values) + 1), 3.5, 9))
        outlined = len(values) <= _OUTLINED
        self.renderers["sites"].glyph.update(
            size=round(size, 1), line_alpha=1 if outlined else 0.25
        )
        name = found.label if found.colours == "signed" else "measured"
        self._site_hover.tooltips = [("row", "@row"), (name, "@value{custom}")]


def _colours(found: DataMap, values: Array) -> list[str]:
    field, colours = found.field, palette(found.colours)
    shares = (np.log10(values) if field.style == "log" else values) - field.low
    shades = np.round(np.clip(shares / (field.high - field.low), 0, 1) * (_SHADES - 1))
    return [colours[k] for k in (shades * (len(colours) - 1) / (_SHADES - 1)).astype(int)]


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

    def __init__(self) -> None:
        self.map: DataPlot | None = None
        self._curve: CurvePlot | None = None

    def draw(self, found: DataMap) -> Plot:
        if found.field.grid.dim == 2:
            self.map = self.map or DataPlot()
            self.map.show(found)
            return self.map
        self._curve = self._curve or CurvePlot()
        self._curve.draw(found.field, found.label, found.values)
        return self._curve
