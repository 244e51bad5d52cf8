"""A fast way through files that hold nothing but plain numbers below their header."""

import io
import warnings

import numpy as np

from explorer.data import limits
from explorer.data.table import Sheet
from rbfcore.toolkit.arrays import Array

_PLAIN = b"0123456789.+-eE \t\nNnAa"


def plain_numbers(sheet: Sheet, first_row: int, width: int) -> Array | None:
    """Read the rows from `first_row` on, or give None if any needs a closer look."""
    text, start = sheet.text, 0
    if not text or sheet.delimiter is None:
        return None
    for _ in range(first_row - 1):
        start = text.index("\n", start) + 1
    body = text[start:].rstrip().encode(errors="replace")
    if body.translate(None, _PLAIN + sheet.delimiter.encode()):
        return None
    # Single spaces between wider gaps group a number's digits.
    if sheet.delimiter == "  ":
        return None
    count = body.count(b"\n") + 1
    if count > limits.MAX_ROWS:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            delimiter = None if sheet.aligned else sheet.delimiter
            numbers = np.loadtxt(io.BytesIO(body), delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    # A blank row would shift the rows' numbers.
    if numbers.shape != (count, width) or (np.isfinite(numbers).mean(axis=0) < 0.5).any():
        return None
    return np.where(np.isfinite(numbers), numbers, np.nan)
