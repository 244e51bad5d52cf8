"""Axes and colour bars on the screen: their ticks and their type."""

from typing import Any

from bokeh import models

from explorer.drawing.axis import Axis
from explorer.drawing.colours import GREY, INK
from explorer.runtime import static

# This level has a canvas of its own, which is left alone when only the data change.
LEVEL = "overlay"
NOTATION = static.read(__file__, "notation.js")

FONT = 'Roboto, "Segoe UI", "Helvetica Neue", Arial, sans-serif'
_MUTED = "#5b6675"


def tick_options() -> dict[str, Any]:
    return {"formatter": models.CustomJSTickFormatter(), "ticker": models.CustomJSTicker()}


def set_ticks(guide: Any, log: bool, steps: float, dates: str = "") -> None:
    """Tick an axis or a colour bar for plain values, base-10 logarithms, or counts of days.

    A colour bar ignores a new ticker or formatter, so their code is what changes.
    """
    ends = "cb_data.start, cb_data.end"
    if dates:
        label, places = f"dateLabel(tick, all, {dates!r})", f"dateTicks({ends})"
    elif log:
        label, places = "power(tick)", f"logTicks({ends}, {steps})"
    else:
        label, places = "plain(tick, 12)", f"ticks({ends}, {steps})"
    # Within the block, our function `ticks` hides Bokeh's list.
    guide.formatter.code = f"const all = ticks\n{{\n{NOTATION}\nreturn {label}\n}}"
    guide.ticker.major_code = f"{NOTATION}\nreturn {places}"


def steps_across(axis: Axis) -> float:
    """Give long numbers, which stand side by side on an x axis, fewer ticks."""
    size = max(abs(axis.start), abs(axis.end))
    if axis.log or size < 1e4:
        return axis.steps
    return 2.5 if size < 1e8 else 1.7


def text_style(prefix: str, scale: float) -> dict[str, Any]:
    """Make the text properties of a guide. A dark page overrides the colours."""
    size, colour = (12.5, INK) if prefix == "axis_label_" else (11.5, _MUTED)
    look = {"font": FONT, "font_size": f"{size * scale:g}px", "font_style": "normal"}
    return {f"{prefix}text_{key}": each for key, each in {**look, "color": colour}.items()}


def make_axis() -> Any:
    lines = {f"{part}_line_color": GREY for part in ("axis", "major_tick")}
    return models.LinearAxis(
        level=LEVEL,
        major_tick_out=3,
        major_tick_in=0,
        major_label_standoff=3,
        axis_label_standoff=2,
        minor_tick_line_color=None,
        **lines,
        **text_style("major_label_", 1),
        **text_style("axis_label_", 1),
        **tick_options(),
    )
