"""Numbers that stand for "no value"."""

import re
from collections.abc import Sequence

import numpy as np

from explorer.errors import DataError
from rbfcore.toolkit.arrays import Array

# The marks of GSLIB, netCDF, GDAL and Surfer. Others as large must be far from every measurement.
_HUGE = (1e20, 1e21, 1e30, 1e31, 9.96921e36, 1e37, 1e38, 1.70141e38, 3.40282e38, 1e99)
_COMMON = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.25, -9999.0, -99999.0, -32768.0, 9999.0)
_GAP = 1e9


def marked(column: Array, marks: Sequence[float] = (), is_coordinate: bool = False) -> Array:
    """Tell where a column has one of these marks, or a number too large to be a measurement."""
    found = np.zeros(len(column), bool)
    for mark in marks:
        # A huge mark is often rounded to single precision.
        own = np.isclose(column, mark, rtol=1e-7 if abs(mark) > 1e15 else 0, atol=0)
        # A mark such as 0 may well be a coordinate.
        if not is_coordinate or _stand_apart(column, own):
            found |= own
    sizes = np.abs(column)
    if not (huge := sizes >= 0.99e20).any():
        return found
    values, rest = np.unique(sizes[huge]), sizes[~huge & np.isfinite(column)].max(initial=0)
    usual = np.isclose(values[:, None][:3], _HUGE, rtol=1e-5).any(axis=1).all()
    is_mark = len(values) <= 2 and rest < values[0] / _GAP and (rest or usual)
    return found | huge if is_mark else found


def suspected(values: Array) -> Array:
    """Tell where values that could be measurements are more likely to be marks."""
    found = np.isin(values, _COMMON)
    return found if _stand_apart(values, found) else np.zeros(len(values), bool)


def parse_marks(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(word) for word in re.split(r"[,;\s]+", text.replace("−", "-")) if word)
    except ValueError:
        raise DataError(f"A no-data mark is a number such as -9999, not {text[:30]!r}.") from None


def _stand_apart(column: Array, found: Array) -> bool:
    """Whether the numbers that were found are far from all others of the column."""
    rest = column[~found & np.isfinite(column)]
    if not (found.any() and len(rest)):
        return False
    with np.errstate(over="ignore"):
        return bool(np.abs(column[found] - np.median(rest)).max() > 3 * np.ptp(rest))
