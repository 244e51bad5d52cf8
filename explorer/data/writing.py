"""Tables as CSV."""

import csv
import io
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from explorer.errors import UsageError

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


def check_target(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, a place that must not or cannot be written."""
    if any(path.exists() and each.exists() and path.samefile(each) for each in inputs):
        raise UsageError(f"{path} is an input file, and will not be overwritten. Name another.")
    if path.is_dir():
        raise UsageError(f"{path} is a folder. Name a file.")
    if not path.resolve().parent.is_dir():
        raise UsageError(f"The folder {path.parent} does not exist.")


@contextmanager
def atomic_write(path: Path) -> Iterator[TextIO]:
    """A file that takes its place only when it is complete."""
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        with path.open("w", encoding="utf-8", newline="") as file:
            yield file
        return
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
