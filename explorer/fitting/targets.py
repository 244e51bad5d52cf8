"""Where the command evaluates its fit, and how it writes the values."""

import argparse
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TextIO

import numpy as np

import rbfcore
from explorer.data import columns, writing
from explorer.data.cells import body_of
from explorer.data.dataset import Dataset, complete_rows
from explorer.data.header import is_comment
from explorer.data.reading import read_bytes, read_sheet, read_table
from explorer.data.table import ReadOptions, Sheet, Table
from explorer.data.workbook import UNCOMPUTED
from explorer.errors import DataError, UsageError
from explorer.fitting.problem import Problem
from explorer.progress import Progress
from rbfcore.arrays import Array
from rbfcore.errors import RefusalError
from rbfcore.hull import Hull
from rbfcore.interpolant import Interpolant
from rbfcore.progress import plural

_MAX_GRID_POINTS = 25_000_000
_BLOCK = 1 << 16


@dataclass(frozen=True)
class Target:
    at: Array | list[Array]
    """The points, or a grid's axes, whose points are made a block at a time."""
    notes: list[str] = field(default_factory=list)
    kinds: tuple[str, ...] = ()
    """Those of the coordinates that are dates."""
    joined: tuple[Table, Sheet | None, Array] | None = None
    """The table whose rows get the values, its cells, and the row of each point."""


def target_of(options: argparse.Namespace, problem: Problem) -> Target | None:
    data = problem.data
    if options.at:
        try:
            return _points(options, problem)
        except RefusalError as error:
            raise UsageError(f"--at: {error}") from None
    if not options.grid:
        return None
    if options.grid**data.dim > _MAX_GRID_POINTS:
        raise UsageError(
            f"--grid {options.grid} in {data.dim}D is past the limit of {_MAX_GRID_POINTS:,} "
            "points. Use a smaller one."
        )
    axes = [np.linspace(low, high, options.grid) for low, high in data.region.bounds.T]
    return Target(axes, kinds=writing.date_kinds(data.dates, axes))


def _points(options: argparse.Namespace, problem: Problem) -> Target:
    data, content = problem.data, read_bytes(options.at)
    table = read_table(options.at.name, content, ReadOptions(first=problem.first, matrix=False))
    named = problem.named and table.named
    names = columns.matching(table, data.coordinates, named, any(data.dates))
    for name, own, kind in zip(names, data.coordinates, data.dates, strict=True):
        if bool(kind) != (name in table.dates):
            kinds = ("dates", "plain numbers")[:: 1 if kind else -1]
            raise DataError(f"The data's {own} holds {kinds[0]}, but {name} here holds {kinds[1]}.")
    points, rows, notes = complete_rows(table, names, marks=options.nodata)
    if table.named and names != list(data.coordinates):
        notes.append(f"The columns {', '.join(names)} stand for {', '.join(data.coordinates)}.")
    if options.join:
        notes = [re.sub("^Dropped for", "Left without a value for", note) for note in notes]
    return Target(
        points,
        [f"{options.at.name}: {note}" for note in notes],
        tuple(table.dates.get(name, "") for name in names),
        (table, read_sheet(content, table), rows) if options.join else None,
    )


def write(
    file: TextIO, fit: Interpolant, data: Dataset, target: Target, progress: Progress
) -> None:
    hull, outside, total, kept = Hull(data.merged.sites), 0, 0, []
    for points, values in _evaluated(fit, target.at, progress):
        with np.errstate(all="ignore"):
            outside += int(np.sum(~hull.contains(points)))
        if target.joined:
            kept.append(values)
        else:
            header = [] if total else [[*data.coordinates, data.value]]
            rows = writing.with_dates(np.column_stack([points, values]), target.kinds)
            with progress.paused():
                writing.write_csv(file, [*header, *rows])
        total += len(points)
    if target.joined:
        with progress.paused():
            writing.write_csv(file, _joined(*target.joined, np.concatenate(kept), data.value))
    if outside:
        share = f"{outside:,} of {plural(total, 'point')}"
        progress.note(f"Outside the sites' hull, so extrapolated: {share}.")


def _evaluated(
    fit: Interpolant, at: Array | list[Array], progress: Progress
) -> Iterator[tuple[Array, Array]]:
    shape = [len(axis) for axis in at] if isinstance(at, list) else [len(at)]
    total = math.prod(shape)
    progress.stage("Evaluating", total)
    for start in range(0, total, _BLOCK):
        indices = np.unravel_index(np.arange(start, min(start + _BLOCK, total)), shape)
        if isinstance(at, list):
            points = np.column_stack([axis[k] for axis, k in zip(at, indices, strict=True)])
        else:
            points = at[indices]
        # A single block would leave the bar empty until the end.
        watched = rbfcore.watch(progress.follow if total <= _BLOCK else None)
        with watched, np.errstate(all="ignore"):
            values = fit(points)
        if not np.isfinite(values).all():
            raise UsageError("The fit overflows so far from the sites. Check their units.")
        yield points, values
        progress.advance(len(points))


def _joined(
    table: Table, sheet: Sheet | None, rows: Array, values: Array, name: str
) -> Iterator[list[Any]]:
    """The table as it is written, with the values in a last column."""
    fitted, width = dict(zip(rows.tolist(), values.tolist(), strict=True)), len(table.names)
    while name in table.names:
        name += " (fitted)"
    if not sheet:
        yield [*table.columns, name]
        kinds = [table.dates.get(each, "") for each in table.columns]
        numbers = writing.with_dates(np.column_stack(list(table.columns.values())), kinds)
        yield from ([*own, fitted.get(k, "")] for k, own in zip(table.rows, numbers, strict=True))
        return
    yield [*table.names, name]
    following = 0
    for number, cells in body_of(sheet)[1]:
        # Blank rows stay, so that the column can be pasted beside the table.
        yield from [[""] * (width + 1)] * (number - following if following else 0)
        following = number + 1 + sum(cell.count("\n") for cell in cells) * bool(sheet.text)
        if not sheet.text:
            cells = [re.sub(r"^(-?[\d.]+)e0$", r"\1", cell) for cell in cells]
            cells = ["" if cell == UNCOMPUTED else cell for cell in cells]
        own = [" ".join(cells)] if is_comment(cells) and number not in fitted else cells
        # A row with too many cells keeps them, after the place of its value.
        extra = own[width:] if any(own[width:]) else []
        yield [*(own + [""] * width)[:width], fitted.get(number, ""), *extra]
