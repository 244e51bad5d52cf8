"""What computations hand to views."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from explorer.model.grid import Grid
from rbfcore.errors import RefusalError
from rbfcore.toolkit.arrays import Array, duration


@dataclass(frozen=True, eq=False)
class Result:
    provisional: bool = field(default=False, kw_only=True)
    """A better result will follow."""


@dataclass(frozen=True, eq=False)
class Notice(Result):
    """The reason why there is no picture, and the change to the scenario that would give one."""

    message: str
    offer: str = ""
    changes: dict[str, Any] = field(default_factory=dict)
    cause: type[RefusalError] | None = None
    """By this type of refusal, `offers` finds a way out if the given one does not apply."""


@dataclass(frozen=True, eq=False)
class Setting(Result):
    """A value that needs no computing, but must keep step with the other views."""

    value: Any


@dataclass(frozen=True)
class Progress:
    """How far one stage of a long computation has got."""

    stage: str
    share: float
    seconds_left: float

    @property
    def done(self) -> str:
        return f"{self.stage} {math.floor(100 * self.share)} %"

    @property
    def left(self) -> str:
        return f"{duration(self.seconds_left)} left"


class NotApplicableError(RefusalError):
    """A refusal that ends a computation with a `Notice`."""

    def __init__(
        self, message: str, offer: str = "", cause: type[RefusalError] | None = None, **changes: Any
    ) -> None:
        super().__init__(message)
        self.notice = Notice(message, offer, changes, cause)


def notice_of(refusal: RefusalError) -> Notice:
    if isinstance(refusal, NotApplicableError):
        return refusal.notice
    return Notice(str(refusal), cause=type(refusal))


def waiting(message: str) -> Notice:
    return Notice(message, provisional=True)


Style = Literal["plain", "signed", "log"]


@dataclass(frozen=True, eq=False)
class AxesInfo:
    """How the domain is labelled and framed."""

    axes: tuple[str, ...] = ("x", "y")
    value: str = "s"
    aspect: float = 1.0
    hull: Array | None = None
    """These are the corners of the data's hull, beyond which a fit extrapolates."""
    dates: tuple[str, ...] = ("", "")
    """For each axis that counts days since 1970, its `dates.Kind`."""


@dataclass(frozen=True, eq=False)
class Field(Result):
    """A function on the domain, ready to draw."""

    grid: Grid
    values: Array
    """These are the values at `grid.points`, or their log₁₀ if the style is "log"."""
    style: Style
    low: float
    high: float
    """`low` and `high` are the ends of the colour scale."""
    nodes: Array
    caption: str = ""
    draft: bool = False
    """It has fewer points, while a slider moves."""
    doubtful: bool = False
    """Rounding may have spoiled it, as the caption says."""
    offer: Notice | None = None
    """It says what more digits would cost, where they are needed but past the budget."""
    marked: int | None = None
    """The node with this index is highlighted."""
    fault: Array | None = None
    strip: Array | None = None
    """These are the edges of the strip about the fault in which the side is unknown."""
    centres: Array | None = None
    path: Array | None = None
    """The caption explains this mark, which is lines in 2D or a place in 1D."""
    others: Array | None = None
    """In 1D, each row is a further curve."""
    heights: Array | None = None
    """These are the nodes' heights, if they come with the field."""
    to_scale: bool = False
    """In 1D, both axes have the same unit."""
    axes_info: AxesInfo = field(default_factory=AxesInfo)


def make_field(grid: Grid, values: Array, style: Style, nodes: Array, **rest: Any) -> Field:
    """Make a field with a colour scale that suits its values. NaN is left blank.

    The scale ends on round numbers, so that it holds still during a drag.
    """
    finite = values[np.isfinite(values)]
    if style == "log":
        logs = np.log10(finite[finite > 0]) if (finite > 0).any() else np.array([-16.0])
        high = math.ceil(2 * logs.max()) / 2
        # A function dips to zero at the nodes; those dips should not use up the colours.
        low = min(round(2 * np.quantile(logs, 0.03)) / 2, high - 1)
        with np.errstate(divide="ignore"):
            values = np.maximum(np.log10(values), min(logs.min(), low))
    elif style == "signed":
        high = round_up(float(np.abs(finite).max(initial=0)) or 1.0)
        low = -high
    else:
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
        if high - low <= 1e-6 * abs(high):
            low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
        step = round_up((high - low) / 12)
        low, high = step * math.floor(low / step + 0.02), step * math.ceil(high / step - 0.02)
    return Field(grid, values, style, low, high, nodes, **rest)


def round_up(size: float) -> float:
    decade = 10.0 ** math.floor(math.log10(size))
    return next(m * decade for m in (1, 1.5, 2, 3, 5, 7, 10) if m * decade >= 0.98 * size)
