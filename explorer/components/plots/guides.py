"""Axes and colour bars: their ticks, type and hover values."""

from typing import Any

from bokeh import models

from explorer.components.plots.colours import GREY, INK
from explorer.runtime import static

# This level has a canvas of its own, which is left alone when only the data change.
LEVEL = "overlay"
_NOTATION = static.read(__file__, "notation.js")

FONT = 'Roboto, "Segoe UI", "Helvetica Neue", Arial, sans-serif'
_MUTED = "#5b6675"


def scale_options() -> dict[str, Any]:
    return {"formatter": models.CustomJSTickFormatter(), "ticker": models.CustomJSTicker()}


def set_scale(guide: Any, log: bool, count: float = 4) -> None:
    """Tick an axis or a colour bar for plain values, or for values that are base-10 logarithms.

    A colour bar ignores a new ticker or formatter, so their code is what changes.
    """
    label, places = ("power(tick)", "logTicks") if log else ("plain(tick, 12)", "ticks")
    guide.name = "log" if log else "linear"
    guide.formatter.code = f"{_NOTATION}\nreturn {label}"
    guide.ticker.major_code = f"{_NOTATION}\nreturn {places}(cb_data.start, cb_data.end, {count})"


def set_date_scale(guide: Any, kind: str) -> None:
    """Tick an axis of days since 1970."""
    guide.name = kind
    # Within the block, our function `ticks` hides Bokeh's list.
    label = f"{_NOTATION}\nreturn dateLabel(tick, all, {kind!r})"
    guide.formatter.code = f"const all = ticks\n{{\n{label}\n}}"
    guide.ticker.major_code = f"{_NOTATION}\nreturn dateTicks(cb_data.start, cb_data.end)"


def hover_format(log: bool, place: bool = False, dates: str = "") -> Any:
    """A place on a map needs all its whole digits."""
    digits = "Math.abs(value) < 100 ? 3 : Math.abs(value) < 1e7 ? 8 : 12" if place else "4"
    function = "fromLog(value)" if log else f"plain(value, {digits})"
    function = f"dateLabel(value, [], {dates!r})" if dates else function
    return models.CustomJSHover(code=f"{_NOTATION}\nreturn {function}")


def text_style(prefix: str, scale: float) -> dict[str, Any]:
    """Text properties. A dark page overrides the colours."""
    size, colour = (12.5, INK) if prefix == "axis_label_" else (11.5, _MUTED)
    look = {"font": FONT, "font_size": f"{size * scale:g}px", "font_style": "normal"}
    return {f"{prefix}text_{key}": each for key, each in {**look, "color": colour}.items()}


def make_axis() -> Any:
    lines = {f"{part}_line_color": GREY for part in ("axis", "major_tick")}
    axis = models.LinearAxis(
        level=LEVEL,
        major_tick_out=3,
        major_tick_in=0,
        major_label_standoff=3,
        axis_label_standoff=2,
        minor_tick_line_color=None,
        **lines,
        **text_style("major_label_", 1),
        **text_style("axis_label_", 1),
        **scale_options(),
    )
    set_scale(axis, log=False)
    return axis
