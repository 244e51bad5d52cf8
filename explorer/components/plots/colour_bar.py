"""The colour bar beside a plot, with its label."""

from typing import Any

from bokeh import models

from explorer.components.plots.glyphs import ColourMapper
from explorer.components.plots.guides import LEVEL, set_ticks, text_style, tick_options
from explorer.drawing.axis import Colours
from explorer.printing.text import for_bokeh

ROOM = 74
"""The bar and its label take this many pixels."""


class ColourBar:
    def __init__(self, figure: Any) -> None:
        # With the image's own mapper, the bar would be drawn anew for each image.
        self._mapper = ColourMapper()
        self._bar = models.ColorBar(
            color_mapper=self._mapper.model,
            level=LEVEL,
            width=9,
            padding=4,
            margin=0,
            label_standoff=4,
            background_fill_color=None,
            major_tick_line_color=None,
            **tick_options(),
        )
        self._label = models.Title(level=LEVEL, align="center", standoff=0)
        figure.right = [self._bar, self._label]
        self._look: object = None

    def show(self, colours: Colours, scale: float) -> None:
        axis = colours.axis
        self._mapper.show(colours)
        look = axis.label, axis.log, axis.visible, scale
        if look != self._look:
            self._look = look
            set_ticks(self._bar, axis.log, 5)
            self._bar.update(visible=axis.visible, **text_style("major_label_", scale))
            words = for_bokeh(axis.label)
            self._label.update(text=words, visible=axis.visible, **text_style("", scale))
