"""A second table, whose points get the fit's values."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.data import columns, crs, writing
from explorer.data.dataset import Dataset, complete_rows
from explorer.data.reading import read_sheet, read_table
from explorer.data.reading.cells import body_of
from explorer.data.reading.header import is_comment
from explorer.data.reading.workbook import UNCOMPUTED
from explorer.data.table import ReadOptions, Sheet, Table
from explorer.data.values import times
from explorer.errors import DataError
from rbfcore.toolkit.arrays import Array


@dataclass(frozen=True, eq=False)
class Points:
    """The points of a second file, and the table that they came from."""

    points: Array
    rows: Array
    kinds: tuple[str, ...]
    """For each coordinate its kind of date, or "" if it is a plain number."""
    notes: list[str]
    table: Table
    sheet: Sheet | None

    def joined(self, results: Mapping[str, Array]) -> Iterator[list[Any]]:
        """Yield the table's rows as they are written, with the results as further columns."""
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
            for _ in range(following or number, number):
                yield [""] * width + blank
            following = number + 1
            if sheet.text:
                following += sum(cell.count("\n") for cell in cells)
            else:
                # This undoes the marks that the reader put on a workbook's cells.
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
    """Read the points at which a dataset's fit is wanted.

    `first` is the order of day and month in the data's own table, and `named` says whether that had
    a header. The cells are kept only with `join`.
    """
    table = read_table(name, content, ReadOptions(first=first or data.first, matrix=False))
    names = columns.matching(table, data.coordinates, named and table.named, any(data.dates))
    for each, own, kind in zip(names, data.coordinates, data.dates, strict=True):
        wanted, given = _contents(kind), _contents(table.dates.get(each, ""))
        if wanted != given:
            raise DataError(f"The data's {own} holds {wanted}, but {each} here holds {given}.")
    if table.crs and data.geography.crs and table.crs != data.geography.crs:
        _check_systems(table.crs, data.geography.crs)
    points, rows, notes = complete_rows(table, names, marks=marks, kinds=data.dates)
    if table.named and names != list(data.coordinates):
        notes.append(f"The columns {', '.join(names)} stand for {', '.join(data.coordinates)}.")
    if join:
        notes = [re.sub("^Dropped for", "Left without a value for", note) for note in notes]
    return Points(
        points,
        rows,
        tuple(
            times.with_origin(table.dates.get(each, ""), times.origin_of(kind))
            for each, kind in zip(names, data.dates, strict=True)
        ),
        [f"{name}: {note}" for note in notes],
        table,
        read_sheet(content, table) if join else None,
    )


def _contents(kind: str) -> str:
    if not kind:
        return "plain numbers"
    return "times without a date" if kind.startswith("time") else "dates"


def _check_systems(given: str, wanted: str) -> None:
    """Refuse points in another coordinate system. Two systems in degrees differ little."""
    if crs.is_projected(given) or crs.is_projected(wanted):
        raise DataError(
            f"These points are in {given}, but the data are in {wanted}. Convert them with: "
            f"ogr2ogr -t_srs {wanted} out.geojson FILE"
        )
