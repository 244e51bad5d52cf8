"""From a sheet's cells to a table's columns of numbers and dates."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from explorer.data import limits
from explorer.data.reading.header import Layout, find_layout, is_comment
from explorer.data.reading.plain import plain_numbers
from explorer.data.reading.workbook import UNCOMPUTED
from explorer.data.table import HEAD, Row, Sheet, Table, counted
from explorer.data.values import dates, numerals
from explorer.errors import DataError
from rbfcore.errors import RefusalError
from rbfcore.toolkit.arrays import Array, plural

_TEXT = np.dtypes.StringDType()
_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average|median|min|max):?", re.IGNORECASE)
_RECOMPUTE = "Open the workbook in a spreadsheet program, and save it again."
_DATE_NAME = re.compile(r"date|datum|fecha|day|yyyymmdd|ymd", re.IGNORECASE)


def body_of(sheet: Sheet) -> tuple[Layout, Iterator[Row]]:
    """Find the header, and give it with the rows below it that are not blank."""
    rows = (row for row in sheet.rows if any(row[1]) and not "".join(row[1]).isspace())
    head = list(islice(rows, HEAD))
    layout = find_layout(head, sheet)
    return layout, chain(head[layout.start :], rows)


def to_table(name: str, sheet: Sheet, first: str = "") -> Table:
    """Turn a sheet into a table. `first` says whether a date's day or month comes first."""
    layout, rows = body_of(sheet)
    notes, width = [*sheet.notes, *layout.notes], len(layout.names)
    table = Table(name, {}, np.zeros(0, int), layout.named, names=tuple(layout.names))
    table = replace(table, lists_variables=bool(sheet.names), crs=sheet.crs)
    top = next(rows)
    is_dated = any(map(_is_compact_date, layout.names, top[1]))
    if not is_dated and (plain := plain_numbers(sheet, top[0], width)) is not None:
        columns = dict(zip(layout.names, plain.T.copy(), strict=True))
        return replace(table, columns=columns, rows=top[0] + np.arange(len(plain)), notes=(*notes,))
    numbers, cells = _by_column(_fitted(chain([top], rows), width, sheet.aligned, notes), width)
    keep = _without_summaries(numbers, cells, notes)
    named = dict(zip(layout.names, (column[:keep] for column in cells), strict=True))
    table = replace(table, rows=numbers[:keep], notes=tuple(notes))
    return _with_times_of_day(_with_columns(table, named, sheet.delimiter, first))


def _with_columns(
    table: Table, named: dict[str, Array], delimiter: str | None, first: str
) -> Table:
    """Add the columns of numbers and dates to a table, and say why the others are unusable."""
    rows = table.rows
    sample = np.unique(np.linspace(0, len(rows) - 1, min(len(rows), 2000)).astype(int))
    evidence = {
        key: numerals.Evidence(zip(rows[sample].tolist(), column[sample].tolist(), strict=True))
        for key, column in named.items()
    }
    dated = [key for key, column in named.items() if _holds_dates(key, column[sample].tolist())]
    numeric = {
        k: each for k, each in evidence.items() if each.numbers > each.words and k not in dated
    }
    marks = {mark for each in numeric.values() for mark in each.only}
    doubtful, undecided, order = list[str](), list[str](), ""
    for key, cells in named.items():
        try:
            if key in dated:
                found = dates.column_dates(cells.tolist(), rows, first)
                table.moments[key], table.dates[key] = found.moments, found.kind
                values, remark, order = found.moments.days(), found.remark, order or found.first
            elif key in numeric:
                mark, remark = numeric[key].mark(marks, delimiter)
                values = numerals.column_values(cells, mark)
                remark = " Also, ".join(filter(None, [remark, *_oddities(cells, values, rows)]))
            else:
                table.unusable[key] = _why_not_numeric(key, rows[sample], cells[sample])
                if UNCOMPUTED in cells[sample].tolist():
                    doubtful.append(key)
                continue
        except RefusalError as error:
            table.unusable[key] = f"The column {key} {error}"
            (undecided if key in dated else doubtful).append(key)
            continue
        if np.isnan(values).all():
            table.unusable[key] = f"The column {key} has no number between -1e308 and 1e308."
            doubtful.append(key)
        else:
            table.columns[key] = values
            table.remarks[key] = f"In the column {key}, {remark}" if remark else ""
    return replace(table, doubtful=tuple(doubtful), undecided=tuple(undecided), first=order)


def _is_compact_date(name: str, cell: str) -> bool:
    """Whether a cell such as 20200201 is a date, which it is only under a name for dates."""
    return bool(_DATE_NAME.search(name)) and cell.strip().isdigit() and dates.is_date(cell)


def _holds_dates(name: str, cells: list[str]) -> bool:
    filled = [cell for cell in cells[:: len(cells) // 100 + 1] if not numerals.is_missing(cell)]
    found = sum(
        _is_compact_date(name, c) if numerals.marks(c) else dates.is_date(c) for c in filled
    )
    return 2 * found > len(filled)


def _with_times_of_day(table: Table) -> Table:
    """Add to each column of dates the column of times that follows it, if there is one."""
    for date, time in zip(table.names, table.names[1:], strict=False):
        if (table.dates.get(date), table.dates.get(time)) == ("date", "time"):
            table.moments[date] = table.moments[date].plus(table.moments[time])
            table.columns[date], table.dates[date] = table.moments[date].days(), "datetime"
            table.remarks[date] = (
                f"{table.remarks[date]} The times of {time} were added to {date}.".strip()
            )
    return table


def _oddities(cells: Array, values: Array, rows: Array) -> Iterator[str]:
    """Yield remarks on detection limits, formulas without values and accountants' negatives."""

    def where(test: re.Pattern[str], among: Array) -> Array:
        found = np.flatnonzero(among)
        return found[[bool(test.fullmatch(cell.strip())) for cell in cells[found].tolist()]]

    if len(found := where(numerals.CENSORED, np.isnan(values))):
        yield (
            f"{cells[found[0]].strip()} marks a detection limit: {counted(rows[found])}. Dropping "
            "such rows biases the fit; to keep them, write a number, such as half the limit."
        )
    if len(found := np.flatnonzero(np.isnan(values) & (cells == UNCOMPUTED))):
        yield f"formulas have no stored value: {counted(rows[found])}. {_RECOMPUTE}"
    negative = np.flatnonzero(values < 0)[:2000]
    if len(found := where(numerals.ACCOUNTING, np.isin(np.arange(len(values)), negative))):
        at = found[0]
        yield f"{cells[at].strip()} in row {rows[at]} was read as {values[at]:.10g}."


def _fitted(rows: Iterator[Row], width: int, aligned: bool, notes: list[str]) -> Iterator[Row]:
    """Yield the rows at the table's width, without those whose cells cannot be told apart."""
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
    """Whether a row can be padded or cut to this width without a number being misplaced."""
    if aligned and len(cells) < width:
        return False
    extra = [cell.strip() for cell in cells[width:] if cell.strip()]
    return not extra or extra[0].startswith("#") or not any(map(numerals.marks, extra + cells[-1:]))


def _by_column(rows: Iterator[Row], width: int) -> tuple[Array, list[Array]]:
    """Give the row numbers and the columns of text.

    They are built in blocks, since Python's strings for a whole file would take gigabytes.
    """
    numbers, blocks = list[int](), []
    while block := list(islice(rows, 200_000 // width + 1)):
        numbers += [number for number, _ in block]
        limits.check_rows(len(numbers))
        blocks.append(np.array([cells for _, cells in block], _TEXT))
    if not blocks:
        raise DataError("No table was found: the rows have different numbers of cells.")
    return np.array(numbers), list(np.concatenate(blocks).T)


def _without_summaries(numbers: Array, cells: list[Array], notes: list[str]) -> int:
    """Count the rows that come before a spreadsheet's closing totals."""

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
        if cell == UNCOMPUTED:
            return f"The column {name} has formulas without stored values. {_RECOMPUTE}"
        if numerals.CENSORED.fullmatch(cell.strip()):
            return f"The column {name} has only detection limits, such as {cell.strip()}."
        if not numerals.is_missing(cell) and not numerals.marks(cell):
            return f"The column {name} does not hold plain numbers: row {number} has {cell[:30]!r}."
    return f"The column {name} is empty."
