"""A legend above a plot, which wraps to the plot's width and lists only what is drawn."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.properties import value

from explorer.components.plots.glyphs import Renderer
from explorer.components.plots.guides import FONT
from explorer.drawing.description import Drawing, Key, Legend
from explorer.drawing.marks import Mark

# Bokeh's grid has a fixed number of columns, and keeps within the frame's width.
_CSS = """
:host {{ left: 0 !important; transform: none !important; flex: none; background: none !important;
    margin-left: calc(-{left}px * var(--type, 1)); border: none !important;
    padding: 0 0 {below}px !important;
    width: calc(100% + {both}px * var(--type, 1)); max-width: none; }}
.bk-grid {{ display: flex !important; flex-wrap: wrap; justify-content: center;
    width: auto !important; gap: 0 calc({gap}px * var(--type, 1)) !important; }}
.bk-item.bk-hidden {{ display: none; }}
.bk-item .bk-label {{ font-size: calc({size}px * var(--type, 1)) !important; line-height: 1.25;
    color: var(--muted, #5b6675) !important; }}
.bk-item {{ gap: 3px !important; }}
.bk-glyph {{ border-radius: 3px; width: calc(15px * var(--type, 1)) !important;
    object-fit: contain;
    height: calc(14px * var(--type, 1)) !important; }}"""
_ROWS = """
:host {{ height: calc({height}px * var(--type, 1)); align-content: safe end; }}"""
# Bokeh lays out the plot for the legend's height before it wrapped anew.
_MEASURE = """
requestAnimationFrame(() => {
  const view = cb_context.index.find_one(legend)
  view?.update_position?.()
  view?.request_layout?.()
})"""


class LegendView:
    """Its style is that of the first legend that it is given."""

    def __init__(self, figure: Any, legend: Legend) -> None:
        self._figure = figure
        self._model = models.Legend(
            orientation="horizontal",
            location="top_left",
            margin=1,
            padding=0,
            glyph_width=15,
            glyph_height=14,
            label_width=0,
            label_height=0,
            label_standoff=3,
            label_text_font=FONT,
            stylesheets=[_stylesheet(legend)],
        )
        self._backdrop = legend.backdrop
        self._samples: dict[Mark, Any] = {}
        self._items: dict[object, Any] = {}
        self._look: object = None
        figure.add_layout(self._model, "above")
        measure = models.CustomJS(args={"legend": self._model}, code=_MEASURE)
        figure.js_on_change("inner_width", measure)

    def show(self, drawing: Drawing, renderers: Mapping[str, Renderer]) -> None:
        keys = drawing.legend.keys if drawing.legend else ()
        listed = [drawing.lists(key) for key in keys]
        if (keys, listed) == self._look:
            return
        self._look = keys, listed
        items = [self._item(key, renderers) for key in keys]
        for item, key, visible in zip(items, keys, listed, strict=True):
            item.update(label=value(key.label), visible=visible)
        self._model.update(items=items, visible=any(listed))

    def _item(self, key: Key, renderers: Mapping[str, Renderer]) -> Any:
        """An item is made once, and then only renamed, shown or hidden."""
        identity = key.layers, key.samples
        if identity not in self._items:
            own = [self._sample(mark) for mark in (*self._backdrop, *key.samples)]
            if not key.samples:
                own += [renderers[name].model for name in key.layers]
            self._items[identity] = models.LegendItem(renderers=own)
        return self._items[identity]

    def _sample(self, mark: Mark) -> Any:
        """Make a renderer that shows only in the legend, which leaves out those without data."""
        if mark not in self._samples:
            layer = mark.at([np.nan], [np.nan])
            renderer = Renderer(layer, 1)
            renderer.show(layer, 1)
            renderer.set_visible(False)
            self._samples[mark] = renderer.model
            self._figure.renderers.append(renderer.model)
        return self._samples[mark]


def _stylesheet(legend: Legend) -> str:
    size, gap = (11, 9) if legend.compact else (12, 13)
    sizes = {"left": legend.overhang[0], "both": sum(legend.overhang), "size": size, "gap": gap}
    if legend.rows:
        return _CSS.format(**sizes, below=0) + _ROWS.format(height=14 * legend.rows)
    # The top tick's label reaches above the frame.
    return _CSS.format(**sizes, below=4)
