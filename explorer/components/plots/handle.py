"""A dot on a plot that the visitor can drag, one step for each frame."""

from collections.abc import Callable
from typing import Any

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
    moves, taps = _channel(on_move), _channel(on_tap)
    arguments = {"plot": plot.figure, "layer": layer, "moves": moves, "taps": taps}
    # The width is first set when the browser has laid the plot out.
    plot.figure.js_on_change("inner_width", models.CustomJS(args=arguments, code=_SCRIPT))


def _channel(callback: Callable[..., None]) -> Any:
    """Make a model whose tags carry a call's arguments, and then the time, from the browser."""

    def receive(attr: str, old: Any, new: list[Any]) -> None:
        if None not in new:
            callback(*new[:-1])

    channel = models.CustomJS(code="")
    channel.on_change("tags", receive)
    return channel
