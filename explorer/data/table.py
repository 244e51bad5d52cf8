"""What is read from a file, and the choices that a file may leave open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from explorer.data.values.times import Moments, duration_text
from rbfcore.toolkit.arrays import Array, listed, plural

Row = tuple[int, list[str]]
"""A row's number, as an editor or a spreadsheet shows it, and its cells."""

HEAD = 400
"""The number of rows from which a file's layout is worked out."""


@dataclass(frozen=True)
class ReadOptions:
    sheet: str = ""
    """A workbook's sheet or an archive's file, by name or number."""
    first: str = ""
    """"day" or "month", for dates such as 01/02/2020."""
    matrix: bool = True
    """Whether a plain matrix is read as a grid."""


@dataclass(frozen=True)
class Sheet:
    """Rows of cells, before the header and the columns are found."""

    rows: Iterator[Row]
    delimiter: str | None
    """It is None if the cells do not come from a text file."""
    notes: list[str]
    names: list[str] = field(default_factory=list)
    """The columns' names, if the format states them. All rows are then data."""
    row_names: bool = False
    """Whether each row begins with a quoted cell, as R writes them."""
    text: str = ""
    crs: str = ""
    """The code of the coordinate system, if the file names one."""

    @property
    def aligned(self) -> bool:
        return self.delimiter is not None and self.delimiter.startswith(" ")


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of a file, and what was noticed in reading them."""

    name: str
    columns: dict[str, Array]
    """The columns that hold numbers or dates, with NaN where a cell does not."""
    rows: Array
    """Each row's number in the file."""
    named: bool = True
    notes: tuple[str, ...] = ()
    unusable: dict[str, str] = field(default_factory=dict)
    """Why each other column cannot be used."""
    remarks: dict[str, str] = field(default_factory=dict)
    """For each column, a note that is shown if the column is used."""
    doubtful: tuple[str, ...] = ()
    """The unusable columns that do hold numbers, but ambiguous or uncomputed ones."""
    names: tuple[str, ...] = ()
    """All columns, in the file's order."""
    dates: dict[str, str] = field(default_factory=dict)
    """The columns that count days since 1970, with their kinds as `times` describes them."""
    undecided: tuple[str, ...] = ()
    """The unusable columns of dates, whose day and month cannot be told apart."""
    first: str = ""
    """Which of day and month came first in its dates."""
    sheets: tuple[str, ...] = ()
    """The sheets or files that could be chosen, with the one that was read first."""
    lists_variables: bool = False
    """Whether its format lists the variables after the coordinates, the main one first."""
    crs: str = ""
    """The code of the coordinate system of the columns that `crs.axis_names` gives."""
    moments: dict[str, Moments] = field(default_factory=dict)
    """The exact times behind the columns of dates that were read from a file."""

    def exact_days(self, name: str, kind: str) -> Array:
        """A column's dates, as days since the origin of this kind of date."""
        return self.moments[name].days(kind) if name in self.moments else self.columns[name]


def counted(rows: Array | Sequence[int], limit: int = 8) -> str:
    """Count and name rows, as in "3 rows (7, 8, 9)"."""
    return f"{plural(len(rows), 'row')} ({first_few(rows, limit)})"


def first_few(rows: Array | Sequence[int], limit: int) -> str:
    rest = f" and {len(rows) - limit:,} more" if len(rows) > limit else ""
    return listed(rows[:limit], limit) + rest


def as_cell(value: object) -> str:
    """Write a value that has a type already as the text of a cell."""
    if isinstance(value, float) and "e" not in repr(value) and value - value == 0:
        return f"{value!r}e0"  # The exponent shows that the point is a decimal mark.
    if isinstance(value, timedelta):
        nanoseconds = 1000 * (value // timedelta(microseconds=1))
        return duration_text(nanoseconds, decimals=6 if value.microseconds else 0)
    return "" if value is None else str(value)
