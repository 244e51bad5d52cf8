"""From a file's bytes to rows of cells, for delimited text and for workbooks."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from explorer.data import limits, numerals
from explorer.data.encoding import decode
from explorer.errors import DataError
from rbfcore.arrays import listed
from rbfcore.errors import RefusalError

Row = tuple[int, list[str]]
"""A row's number, as an editor or a spreadsheet shows it, and its cells."""

HEAD = 400
"""The rows from which a file's layout is worked out."""

COMMENT_STARTS = ("#", "%", "//", "!")
_GAPS, _SPACES = "  ", " "
_CELLS = {
    _GAPS: re.compile(r'"([^"]*)"|(\S+(?: \S+)*)'),
    _SPACES: re.compile(r'"([^"]*)"|(\S+)'),
}


@dataclass(frozen=True)
class Sheet:
    rows: Iterator[Row]
    delimiter: str | None
    """None in a workbook."""
    notes: list[str]

    @property
    def aligned(self) -> bool:
        return self.delimiter in _CELLS


def split(content: bytes) -> Sheet:
    limits.check_size(len(content))
    return _workbook(content) if content.startswith(b"PK\x03\x04") else _text(content)


def _text(content: bytes) -> Sheet:
    text, notes = decode(content)
    text = re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
    # The exact count follows; this one spares the wait. It leaves room for a title and a header.
    if text.count("\n") > limits.MAX_ROWS + HEAD:
        limits.check_rows(sum(1 for _ in re.finditer(r"\S\s*?\n", text)) - HEAD)
    lines = [line[:100_000] for line in islice(_lines(text), HEAD)]
    body = [line for line in lines if line.strip() and not line.lstrip().startswith(COMMENT_STARTS)]
    # Among equals the first wins.
    delimiter = max(("\t", ";", "|", ",", _GAPS, _SPACES), key=lambda d: _merit(body[-60:], d))
    if delimiter == "," and (declared := _one_column_with_commas(body)):
        delimiter = declared
    return Sheet(_rows(_lines(text), delimiter), delimiter, notes)


def _lines(text: str) -> Iterator[str]:
    # Not StringIO over the whole text, which would take four bytes a character.
    start = 0
    while start < len(text):
        end = text.find("\n", start + (1 << 20)) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def _one_column_with_commas(lines: list[str]) -> str | None:
    """Under a header with a semicolon or a tab, a comma is no delimiter."""
    return next((d for d in ";\t" if lines and all(d in line for line in lines[-60:])), None)


def _merit(lines: list[str], delimiter: str) -> tuple[int, int]:
    """Many numbers in rows of one width, and then few cells that are not numbers."""
    try:
        rows = [cells for line in lines for _, cells in _rows([line], delimiter, strict=False)]
    except RefusalError:
        return -1, 0
    counts = [(len(row), sum(bool(numerals.marks(cell)) for cell in row[:50])) for row in rows]
    widths = Counter(width for width, numbers in counts if numbers)
    mode = widths.most_common(1)[0][0] if widths else 0
    # A delimited row may leave out its last cells; an aligned one may not.
    ragged = delimiter not in _CELLS
    numbers = sum(n for width, n in counts if width == mode or (ragged and 1 < width < mode))
    return numbers, -sum(
        not numerals.marks(cell) and bool(cell.strip()) for row in rows[1:] for cell in row[:50]
    )


def _rows(lines: Iterable[str], delimiter: str, strict: bool = True) -> Iterator[Row]:
    if delimiter in _CELLS:
        for number, line in enumerate(lines, 1):
            if delimiter == _SPACES and '"' not in line:
                yield number, line.split()
            else:
                yield number, [a or b for a, b in _CELLS[delimiter].findall(line)]
        return
    plain = (_without_quotes(line) if '"' in line else line for line in lines)
    reader, number = csv.reader(plain, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if strict and reader.line_num > number + 1:
                _refuse_open_quote(number, cells, delimiter)
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise DataError(f"Row {number} has an endless cell. Is a quotation mark open?") from None


def _without_quotes(line: str) -> str:
    """A quotation mark in a comment opens nothing."""
    return (
        line.replace('"', "") if line.startswith(COMMENT_STARTS) and line.count('"') % 2 else line
    )


def _refuse_open_quote(number: int, cells: list[str], delimiter: str) -> None:
    swallowed = [line for cell in cells for line in cell.split("\n")[1:-1]]
    if any(sum(bool(numerals.marks(c)) for c in line.split(delimiter)) > 1 for line in swallowed):
        raise DataError(f"A quotation mark in row {number} is never closed. Close or remove it.")


def _workbook(content: bytes) -> Sheet:
    import openpyxl  # Slow to import.

    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except Exception as error:
        raise _unreadable() from error
    limits.check_size(sum(part.file_size for part in parts), "Unpacked, the workbook")
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except Exception as error:
        raise _unreadable() from error
    sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    found = []
    for sheet in sheets:
        rows = _sheet_rows(sheet)
        head = list(islice(rows, HEAD))
        numbers = [sum(bool(numerals.marks(cell)) for cell in cells) for _, cells in head]
        found.append((min(sum(n > 1 for n in numbers), 3), any(numbers), sheet, chain(head, rows)))
    if not found:
        raise _unreadable()
    *_, sheet, rows = max(found, key=lambda each: each[:2])
    others = [each.title for _, numeric, each, _ in found if numeric and each is not sheet]
    notes = [f"The sheet {sheet.title} was read, and not {listed(others)}."] if others else []
    return Sheet(rows, None, notes)


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    # Some programs state a sheet's size wrongly.
    sheet.reset_dimensions()
    rows, number = sheet.iter_rows(values_only=True), 0
    while True:
        try:
            values = next(rows, None)
        except Exception as error:
            raise _unreadable() from error
        if values is None:
            return
        number += 1
        limits.check_rows(number - HEAD)
        limits.check_columns(len(values))
        yield number, [_as_cell(value) for value in values]


def _as_cell(value: Any) -> str:
    if isinstance(value, float) and "e" not in repr(value):
        return f"{value!r}e0"  # No doubt about the decimal mark.
    return "" if value is None else str(value)


def _unreadable() -> DataError:
    return DataError("This is not an .xlsx workbook, or it is damaged. Save it as CSV or .xlsx.")
