"""Conversions between a field's value and its text in a link."""

import math
import re
from collections.abc import Callable
from typing import Any

from explorer.errors import FieldError

Reader = Callable[[str], Any]

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)


def real(text: str) -> float:
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise FieldError("It must be a number.")
    return float(text)


def integer(text: str) -> int:
    if not real(text).is_integer():
        raise FieldError("It must be a whole number.")
    return int(real(text))


def flag(text: str) -> bool:
    if text not in ("0", "1"):
        raise FieldError("It must be 0 or 1.")
    return text == "1"


def optional(read: Reader) -> Reader:
    return lambda text: None if text == "auto" else read(text)


def each(read: Reader, separator: str = ",") -> Reader:
    return lambda text: tuple(read(part) for part in text.split(separator) if text)


BY_TYPE: dict[type, Reader] = {float: real, int: integer, bool: flag, str: str}


def to_text(value: Any) -> str:
    if isinstance(value, tuple):
        return (";" if value and isinstance(value[0], tuple) else ",").join(map(to_text, value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0").replace("e+", "e")
    return "auto" if value is None else str(int(value) if isinstance(value, bool) else value)
