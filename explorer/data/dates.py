"""Dates and times as people write them. They are counted in days since 1970."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from explorer.errors import DataError
from rbfcore.arrays import Array

Kind = Literal["date", "datetime", "time"]

_EPOCH, _DAY = datetime(1970, 1, 1, tzinfo=UTC), timedelta(days=1)
# In English, German, French, Spanish, Italian and Dutch. Their first three letters or more will do.
_MONTHS = [
    "january januar jänner janvier enero gennaio januari",
    "february februar février fevrier febrero febbraio februari",
    "march märz maerz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre dicembre",
]
_TIME = re.compile(
    r"(?:^|,? +|(?<=\d)t)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap])?(?:\.?m\.?)?"
    r" ?(z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$",
    re.ASCII,
)
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.ASCII)
_MONTH = re.compile(r"([12]\d{3})[-/m](\d\d)|(\d\d?)/([12]\d{3})", re.ASCII)
_COMPACT = re.compile(r"([12]\d{3})(\d\d)(\d\d)(?:t(\d\d)(\d\d)(\d\d)?z?)?", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?Z?)?", re.ASCII)
_WORDS = re.compile(r"[0-9]+|[^\W\d_]+")


class AmbiguousDatesError(DataError):
    """Day and month cannot be told apart."""


class Dates(NamedTuple):
    days: Array
    kind: Kind
    first: str
    remark: str


def is_date(cell: str) -> bool:
    return 4 <= len(cell) <= 60 and any(parse(cell, first) for first in ("day", "month"))


def parse(cell: str, first: str) -> datetime | None:
    """`first` is "day" or "month". A time of day alone falls on 1 January 1970."""
    text = " ".join(cell.lower().split()).removeprefix("'")
    clock = _TIME.search(text) if ":" in text else None
    with suppress(ValueError, OverflowError):
        day = _day(text[: clock.start()] if clock else text, first) if text else None
        if not (day and clock):
            return day
        hours, minutes, seconds, half, _, sign, *shift = clock.groups("")
        hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
        if hour > 24 or int(minutes) > 59:
            return None
        offset = timedelta(hours=int(shift[0] or 0), minutes=int(shift[1] or 0))
        day = day.replace(tzinfo=timezone(-offset if sign == "-" else offset))
        second = float(seconds.replace(",", ".") or 0)
        return day + timedelta(hours=hour, minutes=int(minutes), seconds=second)
    return None


@lru_cache(maxsize=4096)
def _day(text: str, first: str) -> datetime | None:
    if not text:
        return _EPOCH
    if found := _NUMERIC.fullmatch(text):
        a, _, b, c = found.groups()
        if len(a) == 4:
            return _date(a, b, c)
        return _date(c, b, a) if first == "day" else _date(c, a, b)
    if found := _MONTH.fullmatch(text):
        return _date(found[1] or found[4], found[2] or found[3], "1")
    if found := _COMPACT.fullmatch(text):
        return datetime(*map(int, found.groups("0")), tzinfo=UTC)  # type: ignore[arg-type,misc]
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of)\b", "", _WEEKDAY.sub("", text, 1))
    words = _WORDS.findall(text)
    names, numbers = [w for w in words if not w.isdigit()], [w for w in words if w.isdigit()]
    if len(names) != 1 or len(names[0]) < 3 or len(numbers) not in (1, 2):
        return None
    months = [k for k, each in enumerate(_MONTHS, 1) if f" {names[0]}" in f" {each}"]
    if len(months) != 1:
        return None
    if len(numbers) == 1:
        return _date(numbers[0], months[0], "1") if len(numbers[0]) == 4 else None
    day, year = numbers[:: -1 if len(numbers[0]) == 4 else 1]
    return _date(year, months[0], day)


def _date(year: str, month: str | int, day: str) -> datetime | None:
    if len(year) not in (2, 4):
        return None
    # As POSIX reads a year of two digits.
    whole = int(year) + (len(year) == 2) * (1900 if int(year) >= 69 else 2000)
    return datetime(whole, int(month), int(day), tzinfo=UTC)


def column_dates(cells: list[str], rows: Array, first: str = "") -> Dates:
    """NaN where a cell is no date. Unless `first` is given, the cells must show the order."""
    if (plain := _all_iso(cells)) is not None:
        return Dates(plain, "datetime" if (plain % 1).any() else "date", "", "")
    distinct = dict(zip(cells[::-1], rows[::-1].tolist(), strict=True))
    numeric = {
        c: found for c in distinct if (found := re.match(r"\s*'?(\d\d?)([-/.]) ?(\d\d?)\2", c))
    }
    remarks = []
    if numeric:
        first, remark = _order(numeric, distinct, first)
        remarks += [remark] * bool(remark)
    parsed = {cell: parse(cell, first or "day") for cell in distinct}
    valid = {cell: each for cell, each in parsed.items() if each}
    if any(each.utcoffset() for each in valid.values()):
        remarks.append("times with a zone were turned into UTC.")
    example = min(valid, key=distinct.__getitem__, default="")
    if example and ":" not in example[:3] and not re.search(r"\d{4}", example):
        remarks.append(f"{example.strip()} was read as {valid[example].date()}.")
    days = {cell: (each - _EPOCH) / _DAY for cell, each in valid.items()}
    kind: Kind = "datetime" if any(each % 1 for each in days.values()) else "date"
    kind = "time" if all(_TIME.match(cell.strip().lower()) for cell in valid) else kind
    values = np.array([days.get(cell, math.nan) for cell in cells])
    return Dates(values, kind, first * bool(numeric), " Also, ".join(remarks))


def _all_iso(cells: list[str]) -> Array | None:
    """NumPy reads the plainest form, which long series have, far more quickly."""
    if not all(map(_ISO.fullmatch, cells)):
        return None
    with suppress(ValueError):
        return np.array([cell.rstrip("Z") for cell in cells], "M8[us]").astype(np.int64) / 864e8
    return None


def _order(numeric: dict[str, re.Match[str]], rows: dict[str, int], first: str) -> tuple[str, str]:
    """Which comes first, and a remark if that is only the custom."""

    def example(test: Callable[[int, int], bool]) -> str:
        cells = [cell for cell, found in numeric.items() if test(int(found[1]), int(found[3]))]
        cell = min(cells, key=rows.__getitem__, default="")
        return cell and f"{cell.strip()} in row {rows[cell]}"

    shown = {"day": example(lambda a, b: a > 12 >= b), "month": example(lambda a, b: b > 12 >= a)}
    if all(shown.values()):
        raise DataError(f"has both {shown['day']} and {shown['month']}. Write all dates one way.")
    if proven := next((order for order, cell in shown.items() if cell), ""):
        return proven, ""
    either = example(lambda a, b: a != b)
    if first or not either:
        return first, ""
    if all(found[2] == "." for found in numeric.values()):
        return "day", f"the day was taken to come first, as in {either}."
    raise AmbiguousDatesError(
        f"has dates such as {either}, whose day and month cannot be told apart. Write them as "
        "2020-02-01, or say which comes first (--first day or --first month)."
    )


def as_text(days: Array, kind: str) -> list[str]:
    """In ISO 8601, all to the same unit: the coarsest that loses nothing."""
    known = np.abs(days) < 3e6
    # Doubles hold a date to about a microsecond.
    ticks = np.round(np.where(known, days, 0) * 864_000_000).astype(np.int64) * 100
    units = {"D": 86_400_000_000, "s": 10**6, "ms": 1000, "us": 1}
    coarse = (u for u, size in units.items() if not (ticks % size).any())
    unit = next(u for u in coarse if u != "D" or kind == "date")
    texts = np.datetime_as_string(ticks.astype("M8[us]"), unit).tolist()  # type: ignore[call-overload]
    texts = [text[11:] if kind == "time" else text for text in texts]
    return [text if ok else "" for text, ok in zip(texts, known.tolist(), strict=True)]
