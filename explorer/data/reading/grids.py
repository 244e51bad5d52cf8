"""Values on a grid, as a table with a row for each cell: ESRI, Surfer, and plain matrices."""

import math
import re
from dataclasses import replace

import numpy as np

from explorer.data import limits
from explorer.data.table import Table
from explorer.data.values import numerals
from explorer.errors import DataError
from rbfcore.toolkit.arrays import Array, plural

_ESRI_LINE = re.compile(r"\s*([a-z_]+)[ \t]+(\S+)[ \t]*(?=[\r\n]|$)", re.IGNORECASE)
_ESRI_NUMBERS = {"ncols", "nrows", "cellsize", "dx", "dy"} | {
    f"{axis}ll{place}" for axis in "xy" for place in ("corner", "center")
}
_SURFER_BLANK = 1.70141e38
_MIN_COLUMNS, _MANY_COLUMNS = 6, 30


def read_grid(name: str, text: str) -> Table | None:
    """Read an ESRI or Surfer ASCII grid, or give None if the text is neither."""
    words, start = _esri_header(text)
    if len(words.keys() & _ESRI_NUMBERS) > 1 and words.keys() & {"ncols", "nrows"}:
        return _esri(name, words, text[start:])
    return _surfer(name, text) if re.match(r"\s*DSAA\s", text) else None


def _esri_header(text: str) -> tuple[dict[str, str], int]:
    """The keys and values at the start of the text, in any order, and where they end."""
    words, start = dict[str, str](), 0
    while len(words) < 20 and (line := _ESRI_LINE.match(text, start)):
        key = line[1].lower()
        # A grid of two columns may begin with a cell that has no value.
        if key in words or key in (*numerals.MISSING, words.get("nodata_value")):
            break
        words[key], start = line[2].lower(), line.end()
    return words, start


def _esri(name: str, words: dict[str, str], body: str) -> Table:
    head = {key: _numbers(words[key], "ESRI")[0] for key in words.keys() & _ESRI_NUMBERS}
    try:
        counts = _counts(head["ncols"], head["nrows"])
        steps = [head["cellsize"]] * 2 if "cellsize" in head else [head["dx"], head["dy"]]
        firsts = [
            head[f"{axis}llcenter"]
            if f"{axis}llcenter" in head
            else head[f"{axis}llcorner"] + d / 2
            for axis, d in zip("xy", steps, strict=True)
        ]
    except KeyError as error:
        raise DataError(
            f"This ESRI grid's header has no {error.args[0]}. Export it again."
        ) from None
    if not all(0 < step < 1e100 for step in steps) or not all(abs(a) < 1e100 for a in firsts):
        raise DataError("This ESRI grid's corner or cell size is no usable number.")
    x, y = (a + d * np.arange(n) for a, d, n in zip(firsts, steps, counts, strict=True))
    mark = words.get("nodata_value", "-9999")
    if numerals.marks(mark):
        values = _cells(body, counts, "ESRI")
        # The mark is often written with other digits than the cells that hold it.
        values[np.isclose(values, _numbers(mark, "ESRI")[0], rtol=1e-7, atol=0)] = np.nan
    else:
        values = _cells(re.sub(rf"(?i)(?<!\S){re.escape(mark)}(?!\S)", "nan", body), counts, "ESRI")
    return _table(name, x, y[::-1], values, "an ESRI grid, at the cells' centres")


def _surfer(name: str, text: str) -> Table:
    *words, body = [*text.split(maxsplit=9), ""][:10]
    head = _numbers(" ".join(words[1:]), "Surfer")
    if len(head) < 8 or not (np.abs(head[:6]) < 1e100).all():
        raise DataError("This Surfer grid's header is incomplete. Export it again.")
    counts = _counts(*head[:2])
    values = _cells(body, counts, "Surfer")
    values[values >= _SURFER_BLANK * (1 - 1e-6)] = np.nan
    x, y = np.linspace(head[2], head[3], counts[0]), np.linspace(head[4], head[5], counts[1])
    return _table(name, x, y, values, "a Surfer grid")


def as_grid(table: Table) -> Table:
    """Give the grid that a plain matrix stands for, or else the table itself."""
    names = list(table.columns)
    if len(names) < _MIN_COLUMNS or table.unusable or table.dates:
        return table
    # A matrix may have names such as V1, V2, …, or each column's coordinate.
    heads = [re.fullmatch(r"(\D*?)(-?\d+\.?\d*)", name) for name in names]
    numbered = all(heads[1:]) and len({head[1] for head in heads[1:] if head}) == 1
    if table.named and not numbered:
        return table
    values = np.column_stack(list(table.columns.values()))
    x, y = np.arange(1.0, values.shape[1] + 1), np.arange(1.0, len(values) + 1)
    how = "a matrix, with x the column's number and y the row's"
    if np.isnan(values[0, 0]) and _is_axis(values[0, 1:]) and _is_axis(values[1:, 0]):
        x, y, values = values[0, 1:], values[1:, 0], values[1:, 1:]
        how = "a matrix, with x from its first row and y from its first column"
    elif table.named and names[0] == "column 1" and _is_axis(values[:, 0]):
        x, y, values = np.array([float(h[2]) for h in heads[1:] if h]), values[:, 0], values[:, 1:]
        how = "a matrix, with x from its header and y from its first column"
    is_wide = values.shape[1] >= _MANY_COLUMNS and 2 * values.shape[1] > len(values)
    if not (is_wide or _is_smooth(values)):
        return table
    limits.check_rows(values.size)
    grid = _table(table.name, x, y, values, how)
    return replace(grid, notes=(*(n for n in table.notes if "no header" not in n), *grid.notes))


def _is_axis(values: Array) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and bool((steps > 0).all() or (steps < 0).all())


def _is_smooth(values: Array) -> bool:
    """Whether neighbouring columns are alike, as those of a table of variables are not."""

    def change(gap: int) -> float:
        with np.errstate(all="ignore"):
            sizes = np.abs(values[:2000, gap:] - values[:2000, :-gap])
        return float(np.mean(sizes, where=np.isfinite(sizes))) if np.isfinite(sizes).any() else 0

    with np.errstate(all="ignore"):
        spreads = np.ptp(np.nan_to_num(values[:2000, 1:]), axis=0)
        alike = spreads.max() < 10 * np.median(spreads)
        return bool(alike and change(1) < 0.55 * change(values.shape[1] // 2))


def _counts(*given: float) -> list[int]:
    if not all(1 <= count < math.inf and float(count).is_integer() for count in given):
        raise DataError("This grid's numbers of rows and columns are not whole and positive.")
    counts = [int(count) for count in given]
    limits.check_rows(math.prod(counts), "cells")
    return counts


def _numbers(text: str, kind: str) -> Array:
    try:
        return np.array(text.replace(",", ".").split(), float)
    except ValueError as error:
        raise DataError(f"This {kind} grid holds something other than numbers: {error}.") from None


def _cells(text: str, counts: list[int], kind: str) -> Array:
    # The text is read in pieces, since a string for each cell would take ten times the file's size.
    pieces = re.findall(r"(?s).{1,1000000}\S*", text)
    values = np.concatenate([_numbers(piece, kind) for piece in pieces or [""]])
    if len(values) != math.prod(counts):
        raise DataError(
            f"This {kind} grid should have {counts[0]} × {counts[1]} values, but has "
            f"{len(values):,}. Is it cut off?"
        )
    return values.reshape(counts[::-1])


def _table(name: str, x: Array, y: Array, values: Array, how: str) -> Table:
    rows, columns = np.nonzero(np.isfinite(values))
    note = f"This was read as {how}: {len(x)} × {len(y)} values, numbered in the file's order."
    if len(rows) < values.size:
        note += f" Left out for having no data: {plural(values.size - len(rows), 'cell')}."
    if not len(rows):
        raise DataError("Every cell of this grid is marked as having no data.")
    named = {"x": x[columns], "y": y[rows], "z": values[rows, columns]}
    return Table(name, named, rows * len(x) + columns + 1, notes=(note,), names=tuple(named))
