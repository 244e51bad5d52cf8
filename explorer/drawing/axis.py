"""The axes of a picture, and its colour scale."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from explorer.drawing.colours import CLEAR
from rbfcore.toolkit.arrays import Array


@dataclass(frozen=True)
class Axis:
    """A labelled range. It is reversed if `start` is above `end`."""

    label: str = ""
    start: float = 0.0
    end: float = 1.0
    log: bool = False
    """Its ends, and all values along it, are base-10 logarithms."""
    visible: bool = True
    dates: str = ""
    """If the axis counts days, this is their `dates.Kind`."""
    steps: float = 4
    """The screen has at most about this many steps between ticks."""

    def between(self, start: float, end: float, pad: float = 0.0) -> Self:
        """Give the axis these ends, each moved outwards by the share `pad` of its length."""
        margin = pad * (end - start)
        return replace(self, start=float(start - margin), end=float(end + margin))

    def around(self, values: Array, pad: float = 0.0) -> Self:
        """Give the axis ends that hold the finite values."""
        return self.between(*extent(values), pad)

    @property
    def limits(self) -> tuple[float, float]:
        return min(self.start, self.end), max(self.start, self.end)

    @property
    def plain_limits(self) -> tuple[float, float]:
        low, high = self.limits
        return (10**low, 10**high) if self.log else (low, high)

    def share(self, values: Array) -> Array:
        """Scale the values, so that the start is 0 and the end is 1."""
        return (values - self.start) / (self.end - self.start)

    def at_share(self, shares: Array) -> Array:
        """Undo `share`."""
        return self.start + shares * (self.end - self.start)


@dataclass(frozen=True)
class Colours:
    """The colour scale of a picture's images. It has a bar if its axis is visible."""

    axis: Axis
    palette: tuple[str, ...]
    blank: str = CLEAR
    """NaN has this colour."""


def extent(values: Array) -> tuple[float, float]:
    """Find a range, never empty, that holds the finite values."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0, 1)
    return (low, high) if high - low > 1e-9 * abs(high) else (low - 0.5, high + 0.5)
