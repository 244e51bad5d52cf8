"""Numbers as people write them: with a decimal point or comma, and perhaps grouped thousands."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from explorer.errors import DataError
from rbfcore.toolkit.arrays import Array

MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nil", "-", "--", "–", "—", ".", "?"]
)
CENSORED = re.compile(r"(?i)[<>≤≥]=? ?[\d.,]+(e-?\d+)?|<? ?(lod|loq|mdl|b?dl|n\.?d\.?)")
"""A cell whose value is beyond what an instrument can measure."""
ACCOUNTING = re.compile(r"\(([\d.,' \xa0]+)\)|([\d.,' \xa0]+)[-−]")
_PLAIN = str.maketrans("−–Dd’\xa0\u202f\u2009０１２３４５６７８９．", "--ee'   0123456789.")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{group}' ]\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_UNGROUPED = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}


def parse(cell: str, mark: str) -> float:
    """The number that a cell holds if `mark` is the decimal mark, or else NaN."""
    text = cell.strip().translate(_PLAIN).removeprefix("'")
    if text.endswith((")", "-")) and (negative := ACCOUNTING.fullmatch(text)):
        text = "-" + (negative[1] or negative[2]).strip()
    return float(text.translate(_UNGROUPED[mark])) if _PATTERNS[mark].fullmatch(text) else math.nan


def marks(cell: str) -> str:
    """Give the decimal marks with which a cell is a number, or "" if it is no number."""
    return "".join(mark for mark in ".," if not math.isnan(parse(cell, mark)))


def is_missing(cell: str) -> bool:
    """Whether a cell stands for no value, as NA, inf and a spreadsheet's #DIV/0! do."""
    text = cell.strip().lower()
    return text in MISSING or bool(re.fullmatch(r"[+-]?inf(inity)?|#[a-z/0]+[!?]?", text))


def column_values(cells: Array, mark: str) -> Array:
    """Read a column of numbers, with NaN where a cell holds no finite number."""
    values = np.empty(len(cells))
    for start in range(0, len(cells), 512):
        values[start : start + 512] = _block_values(cells[start : start + 512].tolist(), mark)
    return np.where(np.isfinite(values), values, np.nan)


def _block_values(cells: list[str], mark: str) -> Sequence[float]:
    joined = "".join(cells)
    if "_" not in joined and (mark == "." or "." not in joined):
        with suppress(ValueError):
            return list(map(float, cells if mark == "." else (c.replace(",", ".") for c in cells)))
    return [parse(cell, mark) for cell in cells]


class Evidence:
    """What a column's cells, with their row numbers, say about its decimal mark."""

    def __init__(self, cells: Iterable[tuple[int, str]]) -> None:
        self.only: dict[str, tuple[int, str]] = {}
        """For each mark, a cell that is a number only with it."""
        self.either: tuple[int, str] | None = None
        """A cell such as 1,234, which is another number with each mark."""
        self.numbers = self.words = 0
        for row, cell in cells:
            found = marks(cell)
            if found:
                self.numbers += 1
            elif not (is_missing(cell) or CENSORED.fullmatch(cell.strip())):
                self.words += 1
            if len(found) == 1:
                self.only.setdefault(found, (row, cell.strip()))
            elif found and not self.either and ("," in cell or "." in cell):
                self.either = row, cell.strip()

    def mark(self, others: set[str], delimiter: str | None) -> tuple[str, str]:
        """Choose the decimal mark, with a note on a guess. `others` are other columns' marks."""
        if len(self.only) > 1:
            (row, point), (other, comma) = self.only["."], self.only[","]
            raise DataError(
                f"mixes decimal points and commas: row {row} has {point} and row {other} has "
                f"{comma}. Write them all one way."
            )
        if self.only or not self.either:
            return next(iter(self.only), "."), ""
        row, cell = self.either
        if len(others) == 1:
            (mark,) = others
        elif "." in cell or delimiter == ";":
            mark = "." if "." in cell else ","
        else:
            raise DataError(
                f"is ambiguous: {cell} in row {row} may have a decimal comma or a thousands "
                "separator. Save the file with decimal points and without separators."
            )
        guessed = mark not in cell or (mark == "," and not others)
        note = f"{cell} in row {row} was read as {parse(cell, mark):.10g}."
        return mark, note if guessed else ""
