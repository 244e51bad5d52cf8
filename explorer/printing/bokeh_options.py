"""How a drawing's elements look in HoloViews' Bokeh backend."""

import math
from functools import partial
from typing import Any

import holoviews.plotting.bokeh  # noqa: F401
import numpy as np
from bokeh import models

from explorer.printing.drawing import Axis, Drawing, Layer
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
    style = layer.style
    if layer.kind == "image":
        colours = layer.colours or drawing.colours
        assert colours
        first = next(each for each in drawing.layers if each.kind == "image")
        return {
            "cmap": list(colours.palette),
            "clim": colours.axis.plain_limits,
            "logz": colours.axis.log,
            "clipping_colors": {"NaN": colours.blank},
            "colorbar": layer is first and colours.axis.visible,
            "clabel": for_bokeh(colours.axis.label),
            "colorbar_opts": {"width": 12, "formatter": _formatter(colours.axis) or "auto"},
            "tools": ["hover"],
        }
    if layer.kind == "text":
        return {
            "text_color": style.fill,
            "text_font_size": f"{style.size:g}px",
            "angle": math.degrees(style.angle),
            "text_align": style.align,
            "text_baseline": style.baseline,
        }
    options = _paint(layer)
    return options | {"show_legend": False}


def _paint(layer: Layer) -> dict[str, Any]:
    style = layer.style
    options = {"line_color": style.line, "line_width": style.width}
    if layer.kind == "line":
        return options | {"line_dash": [round(each) for each in style.dash] or "solid"}
    options["fill_color"] = style.fill
    if layer.kind == "dots":
        return options | {"marker": style.marker, "size": style.size}
    return options | ({"hatch_pattern": "/", "hatch_color": style.hatch} if style.hatch else {})


def _formatter(axis: Axis) -> Any:
    """Map coordinates keep their digits, which Bokeh would write as 5.4e+6."""
    plain = not axis.log and 1e4 < np.abs(axis.limits).max() < 1e8
    return models.BasicTickFormatter(use_scientific=False) if plain else None


def _title(drawing: Drawing) -> str:
    return as_title(for_bokeh(drawing.title))


def _add_words(drawing: Drawing, plot: Any, element: Any) -> None:
    """The legend and the caption."""
    figure = plot.state
    if figure.select(name="caption"):
        return
    # HoloViews sets "fixed", which Bokeh warns of when only the frame has a size.
    figure.sizing_mode = None
    items = []
    for item in drawing.legend:
        methods = {"line": figure.line, "dots": figure.scatter, "area": figure.patch}
        samples = [
            methods[layer.kind]([], [], **_paint(layer))
            for layer in item.layers
            if layer.kind in methods
        ]
        items.append(models.LegendItem(label={"value": item.label}, renderers=samples))
    if items:
        # Grey, for the sake of white marks.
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
