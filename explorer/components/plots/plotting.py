"""A drawing on the screen. The figure is built once, and then updated through its sources."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn
from bokeh import models

from explorer.components.plots import colour_bar
from explorer.components.plots.glyphs import ColourMapper, Renderer
from explorer.components.plots.guides import make_axis, set_ticks, steps_across, text_style
from explorer.components.plots.hover import HoverTools
from explorer.components.plots.legend import LegendView
from explorer.drawing.axis import Axis
from explorer.drawing.colours import GREY
from explorer.drawing.description import Drawing
from explorer.printing.text import for_bokeh

_SIDES = [f"min_border_{side}" for side in ("left", "right", "top", "bottom")]
# A double-click also fires a tap, which must not count.
_TAP = """
clearTimeout(taps.timer)
const tapped = () => (taps.tags = [cb_obj.x, cb_obj.y, Date.now()])
if (cb_obj.event_name === "tap") taps.timer = setTimeout(tapped, 300)
"""


class Plot:
    """Shows one drawing after another, and sends the browser only what differs between them."""

    def __init__(self) -> None:
        self._pan, zoom = models.PanTool(), models.WheelZoomTool(zoom_on_axis=False)
        self._guides = {"x": make_axis(), "y": make_axis()}
        tools = models.Toolbar(tools=[self._pan, zoom], active_drag=self._pan, active_scroll=zoom)
        self.frame = self.figure = figure = models.Plot(
            below=[self._guides["x"]],
            left=[self._guides["y"]],
            toolbar=tools,
            toolbar_location=None,
            sizing_mode="stretch_both",
            x_range=models.Range1d(),
            y_range=models.Range1d(),
            min_width=0,
            min_height=0,
            title=None,
            background_fill_color=None,
            border_fill_color=None,
            outline_line_color=None,
            lod_threshold=None,
        )
        reset = "plot.x_range.reset(); plot.y_range.reset()"
        figure.js_on_event("doubletap", models.CustomJS(args={"plot": figure}, code=reset))
        self.pane = pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=0)
        self.type_scale = 1.0
        self._spans = {"x": figure.x_range, "y": figure.y_range}
        self._drawing: Drawing | None = None
        self._renderers: dict[str, Renderer] = {}
        self._hovers = HoverTools(figure)
        self._mapper: ColourMapper | None = None
        self._bar: colour_bar.ColourBar | None = None
        self._legend: LegendView | None = None
        self._looks: dict[str, object] = {}
        self._borders = 0, 0, 0, 0

    def show(self, drawing: Drawing, keep_zoom: bool = False) -> None:
        """Show this drawing. The visitor's zoom stays until an axis has new ends.

        With `keep_zoom` it stays even then, and the new ends are what a double-click returns to.
        """
        if self._drawing is None and not drawing.has_image:
            self._add_grid()
        self._drawing = drawing
        self._paint(drawing)
        for name, axis in (("x", drawing.x), ("y", drawing.y)):
            span = self._spans[name]
            if (span.reset_start, span.reset_end) != (axis.start, axis.end):
                ends = {} if keep_zoom else {"start": axis.start, "end": axis.end}
                span.update(**ends, reset_start=axis.start, reset_end=axis.end)

    def drawing(self) -> Drawing:
        """Give what was last shown, as the visitor has zoomed it."""
        assert self._drawing
        across, up = self._spans["x"], self._spans["y"]
        return replace(
            self._drawing,
            x=self._drawing.x.between(across.start, across.end),
            y=self._drawing.y.between(up.start, up.end),
        )

    def zoomed(self, name: str, axis: Axis) -> Axis:
        """Give the part of a drawing's "x" or "y" axis that is in view once it is shown."""
        span = self._spans[name]
        if (span.reset_start, span.reset_end) != (axis.start, axis.end):
            return axis
        return axis.between(span.start, span.end)

    @property
    def border(self) -> tuple[float, ...]:
        """The borders across and up, and the frame's aspect, if that is fixed."""
        left, right, top, bottom = self._borders
        aspect = self._drawing and self._drawing.aspect
        return (left + right, top + bottom, aspect) if aspect else ()

    def set_type_scale(self, scale: float) -> None:
        """Scale the type, and thicken the lines, for a projector."""
        if scale != self.type_scale:
            self.type_scale = scale
            if self._drawing:
                self._paint(self._drawing)

    def share_range(self, other: "Plot", axes: str) -> None:
        for name in axes:
            self._spans[name] = other._spans[name]
            setattr(self.figure, f"{name}_range", self._spans[name])

    def limit_zoom(self, narrowest: float, widest: float) -> None:
        for name in "xy":
            self._spans[name].update(min_interval=narrowest, max_interval=widest)

    def allow_pan(self, allowed: bool) -> None:
        self.figure.toolbar.active_drag = self._pan if allowed else None

    def on_view(self, callback: Callable[[tuple[float, ...] | None], None]) -> None:
        """Call back after a pan or zoom with the ends of both axes, or after a reset with None."""
        spans = self.figure.x_range, self.figure.y_range

        def moved(event: Any) -> None:
            ends = np.array([event.x0, event.x1, event.y0, event.y1], float)
            least = 1e-12 * np.abs(ends).max() + 1e-30
            if (np.abs(ends) < 1e30).all() and (ends[1::2] - ends[::2] > least).all():
                whole = [end for span in spans for end in (span.reset_start, span.reset_end)]
                callback(None if ends.tolist() == whole else tuple(ends.tolist()))

        self.figure.on_event("rangesupdate", moved)
        self.figure.on_event("doubletap", lambda _: callback(None))

    def on_tap(self, callback: Callable[[float, float], None]) -> None:
        """Call back on a single click. The browser waits to see that no second one follows."""

        def handle(attr: str, old: Any, new: list[Any]) -> None:
            if None not in new:
                callback(*new[:2])

        taps = models.CustomJS(code="")
        taps.on_change("tags", handle)
        script = models.CustomJS(args={"taps": taps}, code=_TAP)
        for name in ("tap", "doubletap"):
            self.figure.js_on_event(name, script)

    def _add_grid(self) -> None:
        for k, guide in enumerate(self._guides.values()):
            grid = models.Grid(axis=guide, dimension=k, grid_line_color=GREY, grid_line_alpha=0.2)
            self.figure.center.append(grid)

    def _paint(self, drawing: Drawing) -> None:
        """Bring all but the ranges up to the drawing."""
        if drawing.colours:
            self._mapper = self._mapper or ColourMapper()
            self._mapper.show(drawing.colours)
        if drawing.colours and drawing.colours.axis.label:
            self._bar = self._bar or colour_bar.ColourBar(self.figure)
            self._bar.show(drawing.colours, self.type_scale)
        self._paint_layers(drawing)
        if drawing.legend and not self._legend:
            self._legend = LegendView(self.figure, drawing.legend)
        if self._legend:
            self._legend.show(drawing, self._renderers)
        self._hovers.show(drawing, self._renderers)
        self._paint_axis("x", drawing.x, steps_across(drawing.x))
        self._paint_axis("y", drawing.y, drawing.y.steps)
        if (borders := _borders(drawing, self.type_scale)) != self._borders:
            self._borders = borders
            self.figure.update(**dict(zip(_SIDES, borders, strict=True)))

    def _paint_layers(self, drawing: Drawing) -> None:
        names = [layer.mark.name for layer in drawing.layers]
        for name, layer in zip(names, drawing.layers, strict=True):
            if name not in self._renderers:
                self._renderers[name] = Renderer(layer, self.type_scale, self._mapper)
            self._renderers[name].show(layer, self.type_scale, drawing.colours)
        if names == self._looks.get("layers"):
            return
        self._looks["layers"] = names
        for name in self._renderers.keys() - names:
            self._renderers[name].set_visible(False)
        # The hidden ones stay in the figure, to be used again.
        own = [self._renderers[name].model for name in names]
        self.figure.renderers = own + [each for each in self.figure.renderers if each not in own]

    def _paint_axis(self, name: str, axis: Axis, steps: float) -> None:
        look = axis.label, axis.visible, axis.log, axis.dates, steps, self.type_scale
        if look == self._looks.get(name):
            return
        self._looks[name], guide = look, self._guides[name]
        set_ticks(guide, axis.log, steps, axis.dates)
        guide.update(
            axis_label=for_bokeh(axis.label),
            visible=axis.visible,
            **text_style("major_label_", self.type_scale),
            **text_style("axis_label_", self.type_scale),
        )


def _borders(drawing: Drawing, scale: float) -> tuple[int, int, int, int]:
    """Fix the borders, so that a card can work out the size at which the frame has its aspect."""
    left = drawing.left_room if drawing.y.visible else 4
    right = colour_bar.ROOM if drawing.colours and drawing.colours.axis.label else 14
    bottom = 38 if drawing.x.visible else 8
    top = 8
    if drawing.legend and drawing.legend.rows:
        top = round((8 + 12 * drawing.legend.rows) * scale)
    return round(left * scale), round(right * scale), top, round(bottom * scale)
