"""A plot of an image, with its colour bar."""

from collections.abc import Sequence

from bokeh import models

from explorer.components.plots.colours import GREY, palette
from explorer.components.plots.guides import (
    LEVEL,
    hover_format,
    scale_options,
    set_scale,
    text_style,
)
from explorer.components.plots.plotting import RIGHT, Layer, Plot
from explorer.printing.text import for_bokeh


class ImagePlot(Plot):
    """A square frame whose layer "image" has a colour bar and hover values."""

    aspect: float | None = 1.0

    def __init__(self, layers: dict[str, Layer], xlabel: str, ylabel: str) -> None:
        super().__init__(layers, xlabel, ylabel)
        self._mapper = self.renderers["image"].glyph.color_mapper
        self._bar = models.ColorBar(
            # With the image's own mapper, it would be drawn anew for each image.
            color_mapper=models.LinearColorMapper(palette=[GREY], low=0, high=1),
            level=LEVEL,
            width=9,
            padding=4,
            margin=0,
            label_standoff=4,
            background_fill_color=None,
            major_tick_line_color=None,
            **text_style("major_label_", 1),
            **scale_options(),
        )
        set_scale(self._bar, log=False)
        self._name = models.Title(level=LEVEL, align="center", standoff=0, **text_style("", 1))
        self._bar.on_change("visible", lambda attr, old, new: self._name.update(visible=new))
        self.figure.right = [self._bar, self._name]
        self.figure.min_border_right = RIGHT
        self._hover = self.add_hover("image")
        self._style: tuple[str, str, bool] | None = None
        self.quantity, self._dates = "", tuple[str, ...]()
        self.hover_places(["", ""])

    def hover_places(self, dates: Sequence[str]) -> None:
        if self._dates != (dates := tuple(dates)):
            self._dates = dates
            places = {
                f"${k}": hover_format(False, True, d) for k, d in zip("xy", dates, strict=True)
            }
            self._hover.formatters = {**self._hover.formatters, **places}

    def use_palette(self, colours: list[str]) -> None:
        self._mapper.palette = self._bar.color_mapper.palette = colours

    def colour(self, label: str, colours: str, low: float, high: float, log: bool) -> None:
        if self._style != (label, colours, log):
            self._style, self.quantity = (label, colours, log), label
            self._name.text = for_bokeh(label)
            self.use_palette(palette(colours))
            set_scale(self._bar, log, 5)
            self._hover.update(
                tooltips=[(label, "@image{custom}"), ("at", "$x{custom}, $y{custom}")],
                formatters={**self._hover.formatters, "@image": hover_format(log)},
            )
        if (low, high) != (self._mapper.low, self._mapper.high):
            for mapper in (self._mapper, self._bar.color_mapper):
                mapper.update(low=float(low), high=float(high))
