"""A legend above a plot, which wraps to the plot's width and lists only what is drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.properties import value

from explorer.components.plots.guides import FONT
from explorer.components.plots.plotting import Layer, Plot, line

TEXT = "#7d889a"
"""For words within a frame: legible on both themes."""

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


class Legend:
    """`overhang` is how far it may reach into the left and right borders.

    A `backing` colour goes behind each mark, for marks that are made to be seen on a picture.
    A plot of fixed aspect gives the `rows` that it has room for.
    """

    def __init__(
        self,
        plot: Plot,
        overhang: tuple[int, int] = (48, 8),
        compact: bool = False,
        backing: str | None = None,
        rows: int = 0,
    ) -> None:
        self._plot, self._layers = plot, list[tuple[str, ...]]()
        size, gap = (11, 9) if compact else (12, 13)
        # The top tick's label reaches above the frame.
        below = 0 if rows else 4
        css = _CSS.format(left=overhang[0], both=sum(overhang), size=size, gap=gap, below=below)
        css += _ROWS.format(height=14 * rows) if rows else ""
        self.model = models.Legend(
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
            stylesheets=[css],
        )
        self._backing = [plot.add_sample(line(color=backing, line_width=13))] if backing else []
        plot.figure.add_layout(self.model, "above")
        measure = models.CustomJS(args={"legend": self.model}, code=_MEASURE)
        plot.figure.js_on_change("inner_width", measure)

    def add(self, label: str, *layers: str, samples: Sequence[Layer] = ()) -> Any:
        """An item for these layers, which looks like them all at once, or else like `samples`."""
        own = [*map(self._plot.add_sample, samples)] or [self._plot.renderers[k] for k in layers]
        item = models.LegendItem(label=value(label), renderers=[*self._backing, *own])
        self.model.items.append(item)
        self._layers.append(layers)
        return item

    def refresh(self) -> None:
        """Call this after drawing."""
        for item, layers in zip(self.model.items, self._layers, strict=True):
            item.visible = not layers or any(map(self._is_drawn, layers))

    def _is_drawn(self, layer: str) -> bool:
        return bool(np.isfinite(self._plot.renderers[layer].data_source.data["y"]).any())


def rename(item: Any, label: str) -> None:
    if item.label.value != label:
        item.label = value(label)
