"""Ticks for matplotlib's axes and colour bars."""

import math
from typing import Any

from matplotlib.ticker import Formatter, Locator, NullLocator

from explorer.printing import ticks
from explorer.printing.drawing import Axis
from explorer.printing.text import for_matplotlib

_INCHES_A_DIGIT = 0.085


def set_ticks(guide: Any, axis: Axis, inches: float, across: bool = False) -> None:
    guide.set_major_locator(_RoundNumbers(axis, inches, across))
    guide.set_major_formatter(_Labels(axis))
    guide.set_minor_locator(NullLocator())


def places(axis: Axis, low: float, high: float, inches: float, across: bool) -> list[float]:
    """Of ticks between plain values. Labels that stand side by side get the room they need."""
    if axis.ticks:
        return [10**at if axis.log else at for at, _ in axis.ticks]
    count = 5.0 if inches < 3 else 7.0
    while True:
        if axis.log:
            found = [10**at for at in ticks.round_logs(math.log10(low), math.log10(high), count)]
        else:
            found = ticks.round_numbers(low, high, count)
        longest = max((len(ticks.label(at)) for at in found), default=0)
        if not across or len(found) < 3 or (longest + 2) * _INCHES_A_DIGIT * len(found) < inches:
            return found
        count *= 0.8


def labels(axis: Axis, values: Any) -> list[str]:
    if axis.ticks:
        return [for_matplotlib(label) for _, label in axis.ticks]
    # One notation for the whole axis.
    sizes = [abs(value) for value in values if value] or [1]
    power = min(sizes) < 0.99e-3 or max(sizes) >= (1e4 if axis.log else 1e8)
    return [ticks.label(value, power and value not in (0, 1)) for value in values]


class _RoundNumbers(Locator):
    """They follow the limits, which a user may change."""

    def __init__(self, axis: Axis, inches: float, across: bool) -> None:
        self._axis, self._inches, self._across = axis, inches, across

    def __call__(self) -> list[float]:
        assert self.axis
        low, high = sorted(self.axis.get_view_interval())
        if self._axis.log and low <= 0:
            return ticks.round_numbers(low, high, 5)
        return places(self._axis, low, high, self._inches, self._across)


class _Labels(Formatter):
    def __init__(self, axis: Axis) -> None:
        self._axis = axis

    def __call__(self, x: float, pos: int | None = None) -> str:
        return ticks.label(x)

    def format_ticks(self, values: Any) -> list[str]:
        return labels(self._axis, values)
