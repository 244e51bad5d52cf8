"""Numbers and dates as a visitor types them into a box.

A comma may group thousands, mark decimals or separate the entries of a list. Text that the box
could take in two of these ways is refused, so that no number is guessed.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

import numpy as np

from explorer.data.values import dates, numerals
from explorer.errors import FieldError
from explorer.state.readers import to_text
from rbfcore.errors import RefusalError

Numbers = tuple[float, ...]

_EXPONENT = re.compile(r"(×|(?<![\d.,]))10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)")
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_EXAMPLES = {"date": "2020-01-31", "datetime": "2020-01-31T12:00", "time": "12:00"}


def read_number(text: str, integer: bool = False) -> float:
    """Read one number, such as 0.25, 0,25, 1,000 or 5×10⁻³."""
    found = [value for mark in ".," if (value := _number(text, mark)) is not None]
    if integer:
        whole = [int(value) for value in found if value.is_integer()]
        if not whole:
            raise FieldError("Type a whole number, such as 40.")
        # Nobody writes the whole number 2 as 2.000.
        return max(whole, key=abs)
    if not found:
        raise FieldError("Type a number, such as 0.25.")
    if "," not in text:
        return found[0]
    return _only([(value,) for value in found])[0]


def read_date(text: str, kind: str, first: str = "") -> float:
    """Read a date as a coordinate. `first` says whether the day or the month comes first."""
    if (days := dates.as_days(text, kind, first)) is None:
        noun = "time" if kind.startswith("time") else "date"
        raise FieldError(f"Type a {noun}, such as {_EXAMPLES[kind.split()[0]]}.")
    return days


def read_list(
    text: str,
    check: Callable[[Numbers], object] = lambda numbers: None,
    kinds: Sequence[str] = (),
    first: str = "",
) -> Numbers:
    """Read a list in the one way that `check` does not refuse.

    `kinds` has the kind of date of each entry, or "" where the entry is a plain number.
    """
    accepted, refusals = [], []
    for words, mark in _splittings(text):
        try:
            if (numbers := _entries(words, mark, kinds, first)) is not None:
                check(numbers)
                accepted.append(numbers)
        except RefusalError as error:
            refusals.append(error)
    if accepted:
        return _only(accepted)
    if refusals:
        raise refusals[0]
    raise FieldError("Type numbers, with commas between them.")


def list_text(numbers: Sequence[float], kinds: Sequence[str] = ()) -> str:
    """Write a list so that `read_list` reads it back."""
    words = []
    for value, kind in zip_longest(numbers, kinds[: len(numbers)]):
        date = dates.as_text(np.array([value]), kind)[0] if kind else ""
        words.append(date or to_text(value))
    return ", ".join(words)


def _splittings(text: str) -> Iterator[tuple[list[str], str]]:
    """Yield each way to split a list into words, with the decimal mark of those words."""
    text = (
        re.sub(r"(?<=\d) (?=\d\d?:\d\d)", "T", text)
        if re.search(r"\d[-/.]\d+[-/.]", text)
        else text
    )
    spaced = re.sub(r"[\s;]+|,(?!\d)|\bto\b", " ", text)
    # A group of digits with a leading zero, as in 1,000 or 2,05, is no number of its own.
    if not re.search(r",0\d+(?![\d:/-])", spaced):
        yield spaced.replace(",", " ").split(), "."
    if "," in spaced:
        yield spaced.split(), "."
        yield spaced.split(), ","


def _entries(words: list[str], mark: str, kinds: Sequence[str], first: str) -> Numbers | None:
    """Return the words' values, or None if a word is no number with this decimal mark."""
    values = []
    for word, kind in zip_longest(words, kinds[: len(words)]):
        value = read_date(word, kind, first) if kind else _number(word, mark)
        if value is None:
            return None
        values.append(value)
    return tuple(values)


def _number(text: str, mark: str) -> float | None:
    text = _EXPONENT.sub(_as_exponent, text.strip())
    # Nobody writes the number 1 as 1,000.
    if mark == "," and re.fullmatch(r"[+−-]?[1-9]\d{0,2},000", text):
        return None
    value = numerals.parse(text, mark)
    return value if math.isfinite(value) else None


def _as_exponent(power: re.Match[str]) -> str:
    exponent = power[2].translate(_SUPERSCRIPTS)
    return f"e{exponent}" if power[1] else f"1e{exponent}"


def _only(readings: list[Numbers]) -> Numbers:
    first, *others = dict.fromkeys(readings)
    if others:
        choices = " or ".join(f"“{list_text(each)}”" for each in (first, *others))
        raise FieldError(f"That may mean {choices}. Type one of these.")
    return first
