"""A drawing's hover tips as Bokeh's tools."""

from collections.abc import Mapping
from typing import Any

from bokeh import models

from explorer.components.plots.glyphs import Renderer
from explorer.components.plots.guides import NOTATION
from explorer.drawing.axis import Axis
from explorer.drawing.description import Drawing, Hover


class HoverTools:
    def __init__(self, figure: Any) -> None:
        self._figure, self._tools = figure, list[Any]()
        self._look: object = None

    def show(self, drawing: Drawing, renderers: Mapping[str, Renderer]) -> None:
        axes = {"x": drawing.x, "y": drawing.y}
        if drawing.colours:
            axes["image"] = drawing.colours.axis
        look = drawing.hovers, [(axis.log, axis.dates) for axis in axes.values()]
        if look == self._look:
            return
        self._look = look
        while len(self._tools) < len(drawing.hovers):
            self._tools.append(models.HoverTool(renderers=[]))
            self._figure.add_tools(self._tools[-1])
        for tool, hover in zip(self._tools, drawing.hovers, strict=False):
            own = [renderers[name].model for name in hover.layers]
            tool.update(renderers=own, **_options(hover, axes))
        for spare in self._tools[len(drawing.hovers) :]:
            spare.renderers = []


def _options(hover: Hover, axes: Mapping[str, Axis]) -> dict[str, Any]:
    tooltips, formatters = [], dict[str, Any]()
    for label, column in hover.rows:
        if column == "pointer":
            tooltips.append((label, "$x{custom}, $y{custom}"))
            formatters |= {f"${name}": _format(axes[name], is_place=True) for name in "xy"}
        elif column == "row":
            tooltips.append((label, "@row"))
        else:
            tooltips.append((label, f"@{column}{{custom}}"))
            formatters[f"@{column}"] = _format(axes.get(column, Axis()))
    return {
        "tooltips": tooltips,
        "formatters": formatters,
        "mode": "vline" if hover.anywhere_above else "mouse",
        "attachment": hover.side,
    }


def _format(axis: Axis, is_place: bool = False) -> Any:
    if axis.dates:
        text = f"dateLabel(value, [], {axis.dates!r})"
    elif axis.log:
        text = "fromLog(value)"
    elif is_place:
        # A place on a map needs all its whole digits.
        text = "plain(value, Math.abs(value) < 100 ? 3 : Math.abs(value) < 1e7 ? 8 : 12)"
    else:
        text = "plain(value, 4)"
    return models.CustomJSHover(code=f"{NOTATION}\nreturn {text}")
