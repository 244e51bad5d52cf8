"""Dates and times as coordinates, which count days, and back to text.

Each coordinate has a kind: "" for plain numbers, "date", "datetime", or "time" for times of day and
durations. Days count from 1970, or for a time from midnight. In double precision, that places a
date only to within a microsecond. So a series with finer steps counts from an origin of its own,
which its kind states in whole seconds, as in "datetime from 1714564800".
"""

import re
from typing import NamedTuple

import numpy as np

from rbfcore.toolkit.arrays import Array

DAY = 86_400
_KIND = re.compile(r"date|(datetime|time)( from -?\d{1,12})?", re.ASCII)
_NANOSECONDS = 10**9
# Beyond this many days from 1970, a year has more than four digits.
_MAX_DAYS = 3e6


class Moments(NamedTuple):
    """Exact times, in two parts. The first is NaN where there is no time."""

    seconds: Array
    fractions: Array

    @classmethod
    def of(cls, stamps: Array) -> "Moments":
        """Convert an array of NumPy's datetime64."""
        whole = stamps.astype("M8[s]")
        seconds = np.where(np.isnat(whole), np.nan, whole.astype(np.int64))
        if np.datetime_data(stamps.dtype)[0] not in ("ms", "us", "ns"):
            return cls(seconds, np.zeros(len(stamps)))
        return cls(seconds, (stamps - whole) / np.timedelta64(1, "s"))

    def days(self, kind: str = "") -> Array:
        """The days since the origin of this kind of coordinate."""
        return (self.seconds - origin_of(kind) + self.fractions) / DAY

    def plus(self, other: "Moments") -> "Moments":
        return Moments(self.seconds + other.seconds, self.fractions + other.fractions)


def is_kind(kind: object) -> bool:
    return isinstance(kind, str) and bool(_KIND.fullmatch(kind))


def origin_of(kind: str) -> int:
    """The moment from which a coordinate counts, in seconds since 1970."""
    return int(kind.partition(" from ")[2] or 0)


def with_origin(kind: str, origin: int) -> str:
    """The same kind of coordinate, counted from this moment."""
    if not origin:
        return kind
    return f"{'time' if kind.startswith('time') else 'datetime'} from {origin}"


def choose_origin(moments: Moments) -> int:
    """An origin near the first moment if days since 1970 would blur the steps, and otherwise 0."""
    known = np.isfinite(moments.seconds)
    if not known.any():
        return 0
    first = moments.seconds[known].min()
    elapsed = np.unique(moments.seconds[known] - first + moments.fractions[known])
    span, has_fine_steps = elapsed[-1], (np.diff(elapsed) < 0.999).any()
    if not (span < 60 or (has_fine_steps and span < 30 * DAY)):
        return 0
    # A round origin keeps the ticks of an axis at round times.
    unit = next((unit for unit in (DAY, 3600, 60) if unit <= 3 * span), 1)
    return int(first // unit * unit)


def as_text(days: Array, kind: str) -> list[str]:
    """Write dates in ISO 8601, all to the same unit: the coarsest that loses nothing."""
    known = np.abs(days) < _MAX_DAYS
    seconds, nanoseconds = _split(np.where(known, days, 0))
    seconds += origin_of(kind)
    decimals = next(k for k in (0, 3, 6, 9) if not (nanoseconds % 10 ** (9 - k)).any())
    pairs = zip(seconds.tolist(), nanoseconds.tolist(), strict=True)
    if kind.startswith("time"):
        texts = [duration_text(whole * _NANOSECONDS + part, decimals) for whole, part in pairs]
    elif kind == "date" and not (decimals or (seconds % DAY).any()):
        texts = np.datetime_as_string(seconds.astype("M8[s]"), "D").tolist()
    else:
        texts = np.datetime_as_string(seconds.astype("M8[s]")).tolist()
        if decimals:
            parts = nanoseconds.tolist()
            texts = [a + _fraction(b, decimals) for a, b in zip(texts, parts, strict=True)]
    return [text if is_known else "" for text, is_known in zip(texts, known.tolist(), strict=True)]


def duration_text(nanoseconds: int, decimals: int) -> str:
    """Write hours, minutes and seconds, such as 26:30:00. The hours may pass 24."""
    seconds, part = divmod(abs(nanoseconds), _NANOSECONDS)
    sign = "-" if nanoseconds < 0 else ""
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return sign + clock + _fraction(part, decimals)


def _fraction(nanoseconds: int, decimals: int) -> str:
    return f".{nanoseconds:09}"[: decimals + 1] if decimals else ""


def _split(days: Array) -> tuple[Array, Array]:
    """The whole seconds and the nanoseconds, rounded to what double precision holds of them."""
    blur = np.spacing(np.abs(days).max(initial=0)) * DAY * _NANOSECONDS
    step = next((step for step in (1, 1000) if step > blur), 10**6)
    whole = np.floor(days)
    ticks = np.round((days - whole) * (DAY * _NANOSECONDS // step)).astype(np.int64)
    seconds, nanoseconds = np.divmod(ticks * step, _NANOSECONDS)
    return whole.astype(np.int64) * DAY + seconds, nanoseconds
