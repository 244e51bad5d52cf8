"""The one reader of tables, which the page and the command share."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

import numpy as np

from explorer.data import limits, numerals
from explorer.data.header import find_layout, is_comment
from explorer.data.splitting import HEAD, Row, split
from explorer.errors import DataError
from rbfcore.arrays import Array, listed
from rbfcore.errors import RefusalError
from rbfcore.progress import plural

_TEXT = np.dtypes.StringDType()
_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average|median|min|max):?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    columns: dict[str, Array]
    """Those that hold numbers, with NaN where a cell does not."""
    rows: Array
    """Each row's number in the file."""
    named: bool = True
    notes: tuple[str, ...] = ()
    unusable: dict[str, str] = field(default_factory=dict)
    """Why each other column cannot be used."""
    remarks: dict[str, str] = field(default_factory=dict)
    """What whoever uses a column should know of it."""
    doubtful: tuple[str, ...] = ()
    """The unusable columns that do hold numbers, but ambiguous ones."""


def read_bytes(path: Path) -> bytes:
    try:
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            return file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from None


def read_table(name: str, content: bytes) -> Table:
    sheet = split(content)
    rows = (row for row in sheet.rows if any(row[1]) and not "".join(row[1]).isspace())
    head = list(islice(rows, HEAD))
    layout = find_layout(head, sheet)
    notes = [*sheet.notes, *layout.notes]
    body = _fitted(chain(head[layout.start :], rows), len(layout.names), sheet.aligned, notes)
    numbers, cells = _by_column(body, len(layout.names))
    keep = _without_summaries(numbers, cells, notes)
    numbers, named = numbers[:keep], dict(zip(layout.names, (c[:keep] for c in cells), strict=True))
    sample = np.unique(np.linspace(0, keep - 1, min(keep, 2000)).astype(int))
    evidence = {
        key: numerals.Evidence(zip(numbers[sample].tolist(), column[sample].tolist(), strict=True))
        for key, column in named.items()
    }
    numeric = {key: each for key, each in evidence.items() if each.numbers > each.words}
    marks = {mark for each in numeric.values() for mark in each.only}
    columns, remarks, unusable = {}, {}, {}
    for key in named:
        if key not in numeric:
            unusable[key] = _why_not_numeric(key, numbers[sample], named[key][sample])
            continue
        try:
            mark, remark = numeric[key].mark(marks, sheet.delimiter)
        except RefusalError as error:
            unusable[key] = f"The column {key} {error}"
            continue
        values = numerals.column_values(named[key], mark)
        if np.isnan(values).all():
            unusable[key] = f"The column {key} has no number within the range of doubles."
            continue
        columns[key] = values
        remarks[key] = remark and f"In the column {key}, {remark}"
    doubtful = tuple(key for key in numeric if key in unusable)
    return Table(name, columns, numbers, layout.named, tuple(notes), unusable, remarks, doubtful)


def counted(rows: Array | list[int], limit: int = 8) -> str:
    """Such as "3 rows (7, 8, 9)"."""
    rest = f" and {len(rows) - limit:,} more" if len(rows) > limit else ""
    return f"{plural(len(rows), 'row')} ({listed(rows[:limit], limit)}{rest})"


def _fitted(rows: Iterator[Row], width: int, aligned: bool, notes: list[str]) -> Iterator[Row]:
    """The rows at the table's width, without those whose cells cannot be told apart."""
    comments, misfits = [], []
    for number, cells in rows:
        if len(cells) == width and not cells[0].startswith(("#", "%", "/", "!")):
            yield number, cells
        elif is_comment(cells) and not (len(cells) == width and cells[0][1:].isdigit()):
            comments.append(number)
        elif _fits(cells, width, aligned):
            yield number, (cells + [""] * width)[:width]
        else:
            misfits.append(number)
    if comments:
        notes.append(f"Skipped as comments: {counted(comments)}.")
    if misfits:
        notes.append(
            f"Dropped for not having the table's {plural(width, 'cell')}: {counted(misfits)}."
        )


def _fits(cells: list[str], width: int, aligned: bool) -> bool:
    if aligned and len(cells) < width:
        return False
    extra = [cell.strip() for cell in cells[width:] if cell.strip()]
    return not extra or extra[0].startswith("#") or not any(map(numerals.marks, extra + cells[-1:]))


def _by_column(rows: Iterator[Row], width: int) -> tuple[Array, list[Array]]:
    """Row numbers and columns of text. Python strings for a whole file would take gigabytes."""
    numbers, blocks = list[int](), []
    while block := list(islice(rows, 200_000 // width + 1)):
        numbers += [number for number, _ in block]
        limits.check_rows(len(numbers))
        blocks.append(np.array([cells for _, cells in block], _TEXT))
    if not blocks:
        raise DataError("No table was found: the rows have different numbers of cells.")
    return np.array(numbers), list(np.concatenate(blocks).T)


def _without_summaries(numbers: Array, cells: list[Array], notes: list[str]) -> int:
    """How many rows come before a spreadsheet's closing totals."""

    def is_summary(row: int) -> bool:
        return any(_SUMMARY.fullmatch(column[row].strip()) for column in cells[:2])

    keep = len(numbers)
    while keep > 1 and is_summary(keep - 1) and not is_summary(0):
        keep -= 1
    if keep < len(numbers):
        notes.append(f"Skipped as totals or averages: {counted(numbers[keep:])}.")
    return keep


def _why_not_numeric(name: str, numbers: Array, cells: Array) -> str:
    for number, cell in zip(numbers.tolist(), cells.tolist(), strict=True):
        if not numerals.is_missing(cell) and not numerals.marks(cell):
            return f"The column {name} does not hold plain numbers: row {number} has {cell[:30]!r}."
    return f"The column {name} is empty."
