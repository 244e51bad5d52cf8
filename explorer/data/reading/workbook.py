"""The sheets of an .xlsx workbook, as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain, islice, repeat
from typing import Any

from explorer.data import limits
from explorer.data.table import HEAD, Row, Sheet, as_cell
from explorer.data.values import numerals
from explorer.errors import DataError

UNCOMPUTED = "=…"
"""The cell that stands for a formula whose value was not stored."""
# This finds such a cell in a sheet's XML, unless its result is empty text.
_NO_VALUE = re.compile(rb'<c(?![^>]*"str")[^>]*><f(?:[^>]*/>|[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


class Workbook:
    def __init__(self, content: bytes) -> None:
        try:
            archive = zipfile.ZipFile(io.BytesIO(content))
            parts = archive.infolist()
        except Exception as error:
            raise _unreadable() from error
        limits.check_size(sum(part.file_size for part in parts), "Unpacked, the workbook")
        self._book = _load(content, data_only=True)
        try:
            sheets = (archive.read(part) for part in parts if "worksheets/" in part.filename)
            uncomputed = any(map(_NO_VALUE.search, sheets))
        except Exception as error:
            raise _unreadable() from error
        self._formulas = _load(content, data_only=False) if uncomputed else None
        self.titles = [sheet.title for sheet in self._book.worksheets]
        if not self.titles:
            raise _unreadable()

    def with_numbers(self) -> list[str]:
        """List the sheets that may hold a table, the likeliest first."""
        merit = {}
        for title in self.titles:
            head = islice(self._rows(title), HEAD)
            numbers = [sum(bool(numerals.marks(cell)) for cell in cells) for _, cells in head]
            if any(numbers):
                hidden = self._book[title].sheet_state != "visible"
                merit[title] = -min(sum(n > 1 for n in numbers), 3), hidden
        return sorted(merit, key=merit.__getitem__)

    def sheet(self, title: str) -> Sheet:
        rows = self._rows(title)
        head = list(islice(rows, HEAD))
        width = max((len(cells) for _, cells in head), default=0)
        padded = ((k, cells + [""] * (width - len(cells))) for k, cells in chain(head, rows))
        return Sheet(padded, None, [])

    def _rows(self, title: str) -> Iterator[Row]:
        formulas = _values(self._formulas[title]) if self._formulas else repeat(())
        pairs = zip(_values(self._book[title]), formulas, strict=False)
        for number, (values, written) in enumerate(pairs, 1):
            limits.check_rows(number - HEAD)
            cells = [as_cell(value) for value in values]
            for k, each in enumerate(written[: len(cells)]):
                if values[k] is None and each is not None:
                    cells[k] = UNCOMPUTED
            # A cell may have a style and nothing in it.
            while cells and not cells[-1]:
                cells.pop()
            limits.check_columns(len(cells))
            yield number, cells


def _load(content: bytes, data_only: bool) -> Any:
    import openpyxl  # It is slow to import.

    try:
        with warnings.catch_warnings(action="ignore"):
            return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
    except Exception as error:
        raise _unreadable() from error


def _values(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs state a sheet's size wrongly.
    sheet.reset_dimensions()
    try:
        yield from sheet.iter_rows(values_only=True)
    except Exception as error:
        raise _unreadable() from error


def _unreadable() -> DataError:
    return DataError("This is not an .xlsx workbook, or it is damaged. Save it as CSV or .xlsx.")
