"""How a drawing's elements look in HoloViews' Bokeh backend."""

import math
from functools import partial, singledispatch
from typing import Any

import holoviews.plotting.bokeh  # noqa: F401
import numpy as np
from bokeh import models

from explorer.drawing.axis import Axis
from explorer.drawing.description import Drawing
from explorer.drawing.marks import Area, Dots, Image, Layer, Line, Mark, Text
from explorer.printing.paper import listed_keys, paint
from explorer.printing.text import as_title, for_bokeh, wrapped
from explorer.printing.ticks import round_logs

_HEIGHT = 340


def table_options(drawing: Drawing) -> dict[str, Any]:
    return {"title": _title(drawing), "width": 600}


def frame_options(drawing: Drawing) -> dict[str, Any]:
    aspect = drawing.aspect or 1.5
    height = round(_HEIGHT * min(1, 1.6 / aspect))
    options = {
        "title": _title(drawing),
        "frame_width": round(height * aspect),
        "frame_height": height,
        # Or every axis named x would stretch to hold all the others.
        "shared_axes": False,
        "show_grid": drawing.x.visible and not drawing.has_image,
        "hooks": [partial(_add_words, drawing)],
    }
    for name, axis in (("x", drawing.x), ("y", drawing.y)):
        options |= {
            f"{name}label": for_bokeh(axis.label),
            f"{name}lim": axis.plain_limits,
            f"log{name}": axis.log,
            f"invert_{name}axis": axis.start > axis.end,
        }
        if formatter := _formatter(axis):
            options[f"{name}formatter"] = formatter
        if axis.log and np.ptp(axis.limits) < 2.4:
            options[f"{name}ticks"] = [10**at for at in round_logs(*axis.limits, 5)]
        if not axis.visible:
            options[f"{name}axis"] = None
    return options


def layer_options(layer: Layer, drawing: Drawing) -> dict[str, Any]:
    options = _options(layer.mark, drawing)
    if isinstance(layer.mark, Line | Dots | Area):
        options["show_legend"] = False
    return options


@singledispatch
def _options(mark: Mark, drawing: Drawing) -> dict[str, Any]:
    raise TypeError(f"Bokeh cannot draw {type(mark).__name__}.")


@_options.register
def _line(mark: Line, drawing: Drawing) -> dict[str, Any]:
    return {
        "line_color": paint(mark.colour, mark.alpha),
        "line_width": mark.width,
        "line_dash": list(mark.dash) or "solid",
    }


@_options.register
def _dots(mark: Dots, drawing: Drawing) -> dict[str, Any]:
    return {
        "fill_color": paint(mark.fill, mark.alpha),
        "line_color": paint(mark.edge, mark.edge_alpha),
        "line_width": mark.width,
        "marker": mark.marker,
        "size": mark.size,
    }


@_options.register
def _area(mark: Area, drawing: Drawing) -> dict[str, Any]:
    options = {"fill_color": paint(mark.fill, mark.alpha), "line_color": mark.edge}
    if mark.hatch:
        options |= {"hatch_pattern": "/", "hatch_color": paint(mark.hatch, mark.hatch_alpha)}
    return options


@_options.register
def _text(mark: Text, drawing: Drawing) -> dict[str, Any]:
    return {
        "text_color": mark.colour,
        "text_font_size": f"{mark.size:g}px",
        "angle": math.degrees(mark.angle),
        "text_align": mark.align,
        "text_baseline": mark.baseline,
        "hooks": [partial(_set_words, mark)],
    }


@_options.register
def _image(mark: Image, drawing: Drawing) -> dict[str, Any]:
    colours = drawing.colours
    assert colours
    first = next(each.mark for each in drawing.layers if isinstance(each.mark, Image))
    return {
        "cmap": list(colours.palette),
        "clim": colours.axis.plain_limits,
        "logz": colours.axis.log,
        "clipping_colors": {"NaN": colours.blank},
        "colorbar": mark == first and colours.axis.visible,
        "clabel": for_bokeh(colours.axis.label),
        "colorbar_opts": {"width": 12, "formatter": _formatter(colours.axis) or "auto"},
        "tools": ["hover"],
    }


def _set_words(mark: Text, plot: Any, element: Any) -> None:
    right, up = mark.offset
    backing = paint(mark.backing, mark.backing_alpha)
    plot.handles["glyph"].update(x_offset=right, y_offset=-up, background_fill_color=backing)


def _formatter(axis: Axis) -> Any:
    """Map coordinates keep their digits, which Bokeh would write as 5.4e+6."""
    plain = not axis.log and 1e4 < np.abs(axis.limits).max() < 1e8
    return models.BasicTickFormatter(use_scientific=False) if plain else None


def _title(drawing: Drawing) -> str:
    return as_title(for_bokeh(drawing.title))


def _add_words(drawing: Drawing, plot: Any, element: Any) -> None:
    """Add the legend and the caption."""
    figure = plot.state
    if figure.select(name="caption"):
        return
    # HoloViews sets "fixed", which Bokeh warns of when only the frame has a size.
    figure.sizing_mode = None
    items = []
    for key in listed_keys(drawing):
        samples = [_sample(figure, mark, drawing) for mark in key.samples]
        items.append(models.LegendItem(label={"value": key.label}, renderers=samples))
    if items:
        # It is grey, so that white marks show.
        legend = models.Legend(items=items, ncols=2, background_fill_color="#dde1e6")
        figure.add_layout(legend, "below")
    for text, colour in ((drawing.caption, "#444444"), (drawing.warning, "#b3261e")):
        words = models.Title(
            text=for_bokeh(wrapped(text, 60)),
            name="caption",
            text_color=colour,
            text_font_size="12px",
            text_font_style="normal",
            visible=bool(text),
        )
        figure.add_layout(words, "below")


def _sample(figure: Any, mark: Mark, drawing: Drawing) -> Any:
    methods = {Line: figure.line, Dots: figure.scatter, Area: figure.patch}
    draw = next(method for kind, method in methods.items() if isinstance(mark, kind))
    return draw([], [], **_options(mark, drawing))
