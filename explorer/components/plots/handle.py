"""A dot on a plot that the visitor can drag, one step for each frame."""

from collections.abc import Callable

from bokeh import models

from explorer.components.plots.plotting import Plot
from explorer.runtime import static

_SCRIPT = static.read(__file__, "../widgets/throttle.js", "handle.js")


def add_handle(
    plot: Plot,
    layer: str,
    on_move: Callable[[float, float, bool], None],
    on_tap: Callable[[float, float], None],
) -> None:
    """Make the dot of this layer draggable. `on_move` takes x, y, and whether it is still held."""
    moves, taps = models.CustomJS(code=""), models.CustomJS(code="")
    moves.on_change("tags", lambda attr, old, new: None in new or on_move(*new[:3]))
    taps.on_change("tags", lambda attr, old, new: None in new or on_tap(*new[:2]))
    arguments = {"plot": plot.figure, "layer": layer, "moves": moves, "taps": taps}
    # The width is first set when the browser has laid the plot out.
    plot.figure.js_on_change("inner_width", models.CustomJS(args=arguments, code=_SCRIPT))
