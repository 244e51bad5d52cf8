"""Writing tables as CSV, and files that appear whole or not at all."""

import csv
import io
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any, TextIO

from explorer.data.values import dates, numerals
from explorer.errors import UsageError
from rbfcore.toolkit.arrays import Array

_SIGN = "[-=+@＝＋－＠]"
_STARTS_AS_FORMULA = re.compile(rf"\t|\s*{_SIGN}")
# Depending on its settings, a spreadsheet starts a new cell after any of these, quoted or not.
_BREAK_BEFORE_FORMULA = re.compile(rf'([;\t\n\v\f\x85\u2028\u2029])(?=[ "\xa0]*{_SIGN})')


def as_text(cell: str) -> str:
    """Put an apostrophe wherever a spreadsheet could take what follows for a formula."""
    # The csv module quotes a line feed, but not always a carriage return.
    cell = cell.replace("\r\n", "\n").replace("\r", "\n")
    starts_as_formula = _STARTS_AS_FORMULA.match(cell) and not numerals.marks(cell)
    cell = _BREAK_BEFORE_FORMULA.sub(r"\1'", cell)
    return f"'{cell}" if starts_as_formula else cell


def write_csv(file: TextIO, rows: Iterable[Sequence[Any]], delimiter: str = ",") -> None:
    """Write rows. Numbers keep every digit, and NaN is an empty cell."""
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerows([_written(cell) for cell in row] for row in rows)


def _written(cell: Any) -> Any:
    if isinstance(cell, str):
        return as_text(cell)
    return cell if cell == cell else ""  # Only NaN differs from itself.


def date_kinds(kinds: Sequence[str], columns: Sequence[Array]) -> tuple[str, ...]:
    """Give the kind of each column, which is "datetime" if dates fall between midnights."""
    pairs = zip(kinds, columns, strict=False)
    return tuple("datetime" if k == "date" and (days % 1 > 0).any() else k for k, days in pairs)


def with_dates(numbers: Array, kinds: Sequence[str]) -> list[Any]:
    """Give these rows, with the first columns written as dates where `kinds` says so."""
    if not any(kinds):
        return numbers.tolist()
    pairs = zip_longest(numbers.T, kinds)
    columns = [dates.as_text(each, kind) if kind else each.tolist() for each, kind in pairs]
    return list(zip(*columns, strict=True))


def to_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    file = io.StringIO()
    write_csv(file, [header, *rows])
    return file.getvalue()


def table_to_csv(rows: Sequence[dict[str, Any]]) -> str:
    return to_csv(list(rows[0]) if rows else [], [list(row.values()) for row in rows])


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, a place that must not or cannot be written."""
    if any(path.exists() and each.exists() and path.samefile(each) for each in inputs):
        raise UsageError(f"{path} is an input file, and will not be overwritten. Name another.")
    if path.is_dir():
        raise UsageError(f"{path} is a folder. Name a file.")
    if not path.resolve().parent.is_dir():
        raise UsageError(f"The folder {path.parent} does not exist.")


def output(path: Path | None) -> AbstractContextManager[TextIO]:
    """Open standard output, or a file that takes its place only when it is complete."""
    if path is None:
        return nullcontext(sys.stdout)
    for number, stream in ((1, sys.stdout), (2, sys.stderr)):
        # Like /dev/stdout, the path may stand for a file to which the shell appends.
        with suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(number)):
                return nullcontext(stream)
    # A pipe, a device or a file that is open already cannot be replaced.
    if path.exists() and (not path.is_file() or path.absolute().parent.name == "fd"):
        return path.open("a", encoding="utf-8", newline="")
    return _replacing(path)


def write_bytes(path: Path, content: bytes) -> None:
    with output(path) as file:
        file.buffer.write(content)


@contextmanager
def _replacing(path: Path) -> Iterator[TextIO]:
    path = path.resolve()
    draft = path.with_name(f".{path.name[:100]}.{os.getpid()}.part")
    try:
        with draft.open("x", encoding="utf-8", newline="") as file:
            yield file
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
