"""Ticks for matplotlib's axes and colour bars."""

import math
from typing import Any

import numpy as np
from matplotlib.ticker import Formatter, Locator, NullLocator

from explorer.data.values import dates
from explorer.drawing.axis import Axis
from explorer.printing import ticks

_INCHES_A_DIGIT = 0.085


def set_ticks(guide: Any, axis: Axis, inches: float, across: bool = False) -> None:
    guide.set_major_locator(_RoundNumbers(axis, inches, across))
    guide.set_major_formatter(_Labels(axis))
    guide.set_minor_locator(NullLocator())


def places(axis: Axis, low: float, high: float, inches: float, across: bool) -> list[float]:
    """Place ticks between two plain values. Labels that stand side by side get their room."""
    if axis.dates:
        return ticks.round_days(low, high)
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
    if axis.dates:
        return _date_labels(np.array(values), axis.dates)
    # The whole axis has one notation.
    sizes = [abs(value) for value in values if value] or [1]
    power = min(sizes) < 0.99e-3 or max(sizes) >= (1e4 if axis.log else 1e8)
    return [ticks.label(value, power and value not in (0, 1)) for value in values]


def _date_labels(days: Any, kind: str) -> list[str]:
    """Write no time of day if all ticks are at midnight, and a day only once."""
    texts = dates.as_text(days, "date" if kind == "datetime" else kind)
    labels = []
    for text, before in zip(texts, ["", *texts], strict=False):
        day, _, time = text.partition("T")
        if not time:
            labels.append(text)
        else:
            labels.append(time if before.startswith(day) else f"{time}\n{day}")
    return labels


class _RoundNumbers(Locator):
    """The ticks follow the limits, which a user may change."""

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
