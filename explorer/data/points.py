"""A second table, whose points get the fit's values."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.data import columns, writing
from explorer.data.cells import body_of
from explorer.data.dataset import Dataset, complete_rows
from explorer.data.header import is_comment
from explorer.data.reading import read_sheet, read_table
from explorer.data.table import ReadOptions, Sheet, Table
from explorer.data.workbook import UNCOMPUTED
from explorer.errors import DataError
from rbfcore.arrays import Array


@dataclass(frozen=True, eq=False)
class Points:
    points: Array
    rows: Array
    kinds: tuple[str, ...]
    """Those of the coordinates that are dates."""
    notes: list[str]
    table: Table
    sheet: Sheet | None

    def joined(self, results: Mapping[str, Array]) -> Iterator[list[Any]]:
        """The table as it is written, with these as its last columns."""
        table, sheet, width, names = self.table, self.sheet, len(self.table.names), []
        for name in results:
            while name in table.names:
                name += " (fitted)"
            names.append(name)
        values = np.column_stack(list(results.values())).tolist()
        fitted, blank = dict(zip(self.rows.tolist(), values, strict=True)), [""] * len(names)
        if not sheet:
            yield [*table.columns, *names]
            kinds = [table.dates.get(each, "") for each in table.columns]
            numbers = writing.with_dates(np.column_stack(list(table.columns.values())), kinds)
            for number, own in zip(table.rows, numbers, strict=True):
                yield [*own, *fitted.get(number, blank)]
            return
        yield [*table.names, *names]
        following = 0
        for number, cells in body_of(sheet)[1]:
            # Blank rows stay, so that the column can be pasted beside the table.
            yield from [[""] * width + blank] * (number - following if following else 0)
            following = number + 1 + sum(cell.count("\n") for cell in cells) * bool(sheet.text)
            if not sheet.text:
                cells = [re.sub(r"^(-?[\d.]+)e0$", r"\1", cell) for cell in cells]
                cells = ["" if cell == UNCOMPUTED else cell for cell in cells]
            own = [" ".join(cells)] if is_comment(cells) and number not in fitted else cells
            # A row with too many cells keeps them, after the place of its value.
            extra = own[width:] if any(own[width:]) else []
            yield [*(own + [""] * width)[:width], *fitted.get(number, blank), *extra]


def read_points(
    name: str,
    content: bytes,
    data: Dataset,
    join: bool,
    first: str = "",
    named: bool = True,
    marks: Sequence[float] = (),
) -> Points:
    """`first` and `named` tell of the data's own table. Only with `join` are the cells kept."""
    table = read_table(name, content, ReadOptions(first=first or data.first, matrix=False))
    names = columns.matching(table, data.coordinates, named and table.named, any(data.dates))
    for each, own, kind in zip(names, data.coordinates, data.dates, strict=True):
        if bool(kind) != (each in table.dates):
            kinds = ("dates", "plain numbers")[:: 1 if kind else -1]
            raise DataError(f"The data's {own} holds {kinds[0]}, but {each} here holds {kinds[1]}.")
    points, rows, notes = complete_rows(table, names, marks=marks)
    if table.named and names != list(data.coordinates):
        notes.append(f"The columns {', '.join(names)} stand for {', '.join(data.coordinates)}.")
    if join:
        notes = [re.sub("^Dropped for", "Left without a value for", note) for note in notes]
    return Points(
        points,
        rows,
        tuple(table.dates.get(each, "") for each in names),
        [f"{name}: {note}" for note in notes],
        table,
        read_sheet(content, table) if join else None,
    )
