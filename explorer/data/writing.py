"""Tables as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")


def as_text(cell: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    risky = cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    return "'" + cell if risky else cell


def write_csv(file: TextIO, rows: Iterable[Sequence[Any]]) -> None:
    """Numbers keep every digit, and NaN is an empty cell."""
    csv.writer(file, lineterminator="\n").writerows(
        [as_text(cell) if isinstance(cell, str) else cell if cell == cell else "" for cell in row]
        for row in rows
    )


def to_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    file = io.StringIO()
    write_csv(file, [header, *rows])
    return file.getvalue()


def table_to_csv(rows: Sequence[dict[str, Any]]) -> str:
    return to_csv(list(rows[0]) if rows else [], [list(row.values()) for row in rows])
