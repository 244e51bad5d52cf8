"""Reading dates and times as people write them."""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from explorer.data.values.times import DAY, Moments, as_text
from explorer.errors import DataError
from rbfcore.toolkit.arrays import Array

__all__ = ["as_days", "as_text", "column_dates", "is_date"]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# A workbook stores a duration as a date, which is this many seconds after 1970 for a duration of 0.
_WORKBOOK_ZERO = datetime(1899, 12, 31, tzinfo=UTC).timestamp()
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
_ZONE = r" ?(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?"
_CLOCK = re.compile(
    r"(?:^|,? +|(?<=\d)t)(?P<hours>\d{1,2}):(?P<minutes>\d\d)"
    r"(?::(?P<seconds>\d\d)(?:[.,](?P<fraction>\d+))?)? ?(?P<half>[ap])?(?:\.?m\.?)?"
    rf"{_ZONE}$",
    re.ASCII,
)
# ISO 8601 allows an hour without minutes, and a time without colons.
_SHORT_CLOCK = re.compile(
    r"(?<=\d)t(?P<hours>\d\d)(?P<minutes>\d\d)?(?:(?P<seconds>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    rf"{_ZONE}$",
    re.ASCII,
)
_DURATION = re.compile(
    r"(?:(-)|(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?", re.ASCII
)
_WEEKDAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.ASCII)
_MONTH = re.compile(r"([12]\d{3})[-/m](\d\d)|(\d\d?)/([12]\d{3})", re.ASCII)
_COMPACT = re.compile(r"([12]\d{3})(\d\d)(\d\d)", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?Z?)?", re.ASCII)
_DAY_AND_MONTH = re.compile(r"\s*'?(\d\d?)([-/.／．－]) ?(\d\d?)\2")
_WORDS = re.compile(r"[0-9]+|[^\W\d_]+")


class AmbiguousDatesError(DataError):
    """Day and month cannot be told apart."""


class Dates(NamedTuple):
    """A column of dates, as it was read."""

    moments: Moments
    kind: str
    """One of "date", "datetime" and "time". A duration counts as a time."""
    first: str
    """Which of "day" and "month" came first, or "" if the question did not arise."""
    remark: str


class _Moment(NamedTuple):
    seconds: float
    """The whole seconds since 1970 in UTC, or without a date since midnight."""
    fraction: float
    has_date: bool = True
    has_zone: bool = False


def is_date(cell: str) -> bool:
    """Whether a cell holds a date, a time of day or a duration."""
    return 4 <= len(cell) <= 60 and any(_parse(cell, first) for first in ("day", "month"))


def as_days(text: str, kind: str, first: str = "") -> float | None:
    """A typed date, as a coordinate of this kind. None if it is no date, or an ambiguous one."""
    found = {_parse(text, order) for order in ([first] if first else ["day", "month"])}
    moments = [moment for moment in found if moment]
    if len(moments) != 1 or moments[0].has_date == kind.startswith("time"):
        return None
    return float(Moments(np.array(moments[0].seconds), np.array(moments[0].fraction)).days(kind))


def _parse(cell: str, first: str) -> _Moment | None:
    """Read one cell. `first` is "day" or "month"."""
    # NFKC turns full-width digits into plain ones.
    text = " ".join(unicodedata.normalize("NFKC", cell).lower().split()).removeprefix("'")
    if not text:
        return None
    if duration := _DURATION.fullmatch(text):
        days, hours, minutes, seconds = (int(part or 0) for part in duration.groups()[1:5])
        whole = DAY * days + 3600 * hours + 60 * minutes + seconds
        sign = -1 if duration[1] else 1
        return _Moment(sign * whole, sign * float(f"0.{duration[6] or 0}"), has_date=False)
    clock = _SHORT_CLOCK.search(text)
    if not clock and ":" in text:
        clock = _CLOCK.search(text)
    date = text[: clock.start()] if clock else text
    try:
        day = _day(date, first)
    except (ValueError, OverflowError):
        return None
    if not day:
        return None
    midnight = _Moment((day - _EPOCH).total_seconds(), 0.0, has_date=bool(date))
    return _at_time_of_day(midnight, clock.groupdict("")) if clock else midnight


def _at_time_of_day(midnight: _Moment, clock: dict[str, str]) -> _Moment | None:
    hours, minutes, seconds, zone_hours, zone_minutes = (
        int(clock[key] or 0)
        for key in ("hours", "minutes", "seconds", "zone_hours", "zone_minutes")
    )
    if half := clock.get("half"):
        hours = hours % 12 + (12 if half == "p" else 0)
    if hours > 24 or minutes > 59 or zone_hours > 23:
        return None
    offset = 3600 * zone_hours + 60 * zone_minutes
    if clock["sign"] == "-":
        offset = -offset
    whole = midnight.seconds + 3600 * hours + 60 * minutes + seconds - offset
    return _Moment(whole, float(f"0.{clock['fraction']}"), midnight.has_date, offset != 0)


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
        return _date(*found.groups())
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
    whole = int(year)
    if len(year) == 2:  # POSIX reads a year of two digits in this way.
        whole += 1900 if whole >= 69 else 2000
    return datetime(whole, int(month), int(day), tzinfo=UTC)


def column_dates(cells: list[str], rows: Array, first: str = "") -> Dates:
    """Read a column, with NaN where a cell is no date.

    Unless `first` is given, the cells must show whether the day or the month comes first.
    """
    if (plain := _all_iso(cells)) is not None:
        return Dates(plain, _kind_of(plain), "", "")
    first_rows = dict(zip(cells[::-1], rows[::-1].tolist(), strict=True))
    numeric = {cell: found for cell in first_rows if (found := _DAY_AND_MONTH.match(cell))}
    first, remark = _order(numeric, first_rows, first) if numeric else ("", "")
    remarks = [remark] if remark else []
    valid = {cell: moment for cell in first_rows if (moment := _parse(cell, first or "day"))}
    valid = _of_one_kind(valid)
    if any(moment.has_zone for moment in valid.values()):
        remarks.append("times with a zone were turned into UTC.")
    example = min(valid, key=first_rows.__getitem__, default="")
    has_dates = bool(example) and valid[example].has_date
    if has_dates and not re.search(r"\d{4}", example):
        (day,) = as_text(np.array([valid[example].seconds // DAY]), "date")
        remarks.append(f"{example.strip()} was read as {day}.")
    missing = _Moment(math.nan, 0.0)
    moments = Moments(*np.array([valid.get(cell, missing)[:2] for cell in cells]).T)
    kind = _kind_of(moments) if has_dates else "time"
    return Dates(moments, kind, first, " Also, ".join(remarks))


def _kind_of(moments: Moments) -> str:
    return "datetime" if (moments.days() % 1 > 0).any() else "date"


def _of_one_kind(moments: dict[str, _Moment]) -> dict[str, _Moment]:
    """Keep the cells with a date or those without one, whichever are more."""
    dated = {cell: moment for cell, moment in moments.items() if moment.has_date}
    times = {cell: moment for cell, moment in moments.items() if not moment.has_date}
    if times and all(0 < each.seconds - _WORKBOOK_ZERO < 60 * DAY for each in dated.values()):
        # Under a format without brackets, a workbook gives 26 hours as 1 January 1900, 02:00.
        return times | {
            cell: _Moment(moment.seconds - _WORKBOOK_ZERO, moment.fraction, has_date=False)
            for cell, moment in dated.items()
        }
    return dated if len(dated) >= len(times) else times


def _all_iso(cells: list[str]) -> Moments | None:
    """Let NumPy read the plainest form, which long series have. That is far quicker."""
    if not all(map(_ISO.fullmatch, cells)):
        return None
    with suppress(ValueError):
        return Moments.of(np.array([cell.rstrip("Z") for cell in cells], "M8[us]"))
    return None


def _order(numeric: dict[str, re.Match[str]], rows: dict[str, int], first: str) -> tuple[str, str]:
    """Find which of day and month comes first, with a remark if only custom says so."""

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
