"""Measurements at scattered sites, cleaned for fitting."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from explorer.data import columns, nodata
from explorer.data.reading import read_table
from explorer.data.table import Table, counted, first_few
from explorer.errors import DataError
from rbfcore import threads
from rbfcore.arrays import Array, listed
from rbfcore.domains import Box
from rbfcore.kernels.radial import RadialKernel

EXAMPLES = {"davis": "Davis's topographic heights"}
_UNLIKE = 100
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Samples(NamedTuple):
    sites: Array
    values: Array
    rows: Array
    """Each one's row in the file."""


@dataclass(frozen=True)
class Dataset:
    """Two are equal if they have the same content, so that one can be part of a cache's key."""

    name: str
    coordinates: tuple[str, ...]
    value: str
    digest: str
    kept: Samples = field(compare=False, repr=False)
    """With every value that was measured at a site."""
    merged: Samples = field(compare=False, repr=False)
    """With one value a site."""
    region: Box = field(compare=False)
    spacings: tuple[float, float] = field(compare=False)
    """The mean distance to the nearest site: as given, and with the axes scaled alike."""
    reading_notes: tuple[str, ...]
    conflicts: str
    dates: tuple[str, ...] = ()
    """For each coordinate, its `dates.Kind`, or "" if it is a plain number."""

    @property
    def dim(self) -> int:
        return len(self.coordinates)

    @property
    def summary(self) -> str:
        return (
            f"{self.value} over {listed(self.coordinates, 12)}, at {len(self.merged.rows):,} sites"
        )

    @property
    def unlike_axes(self) -> str:
        """A note if the axes' spans suggest that their units differ."""
        spans = np.ptp(self.region.bounds, axis=0)
        if spans.max() < _UNLIKE * spans.min():
            return ""
        wide, narrow = (self.coordinates[k] for k in (spans.argmax(), spans.argmin()))
        ratio = float(f"{spans.max() / spans.min():.1g}")
        return f"{wide} spans about {ratio:,.0f} times as much as {narrow}, which hardly counts."

    def samples(self, smoothed: bool) -> Samples:
        return self.kept if smoothed else self.merged

    def notes(self, smoothed: bool) -> list[str]:
        outcome = "With smoothing, all are kept." if smoothed else "They were averaged."
        return [*self.reading_notes, *[f"{self.conflicts} {outcome}"] * bool(self.conflicts)]

    def default_epsilon(self, kernel: type[RadialKernel], rescaled: bool) -> float:
        """An ε at which translates reach over their neighbours, and doubles still do."""
        return (0.3 if kernel.support == np.inf else kernel.support / 12) / self.spacings[rescaled]

    def default_degree(self, order: int) -> int:
        """A constant at least, or the surface would sag towards zero between the sites."""
        return max(order - 1, 0)

    def table(self) -> Table:
        sites, values, rows = self.kept
        named = dict(zip((*self.coordinates, self.value), (*sites.T, values), strict=True))
        dates = {
            name: kind for name, kind in zip(self.coordinates, self.dates, strict=False) if kind
        }
        return Table(self.name, named, rows, notes=self.reading_notes, dates=dates)


def from_table(
    table: Table,
    coordinates: Sequence[str] = (),
    value: str = "",
    max_dim: int | None = None,
    marks: Sequence[float] = (),
) -> Dataset:
    """Columns that are not given are guessed, with at most `max_dim` coordinates.

    `marks` are numbers that stand for no data.
    """
    guessed = not (coordinates and value)
    axes, value = columns.choose(table, coordinates, value)
    axes, beyond = axes[:max_dim], axes[max_dim:] if max_dim else []
    numbers, rows, notes = complete_rows(table, axes, value, marks)
    if beyond:
        notes.append(
            f"The sites also differ in {listed(beyond)}, which is left out: the page takes two "
            f"coordinates. The command “rbf-explorer fit” takes all {len(axes) + len(beyond)}."
        )
    if guessed:
        notes += columns.passed_over(table, [*axes, *beyond, value])
    if np.abs(numbers).max() > 1e100:
        raise DataError(
            f"Row {rows[np.abs(numbers).max(axis=1).argmax()]} has a number past 1e100."
        )
    kept, merged, repeats, conflicts = _merge(
        Samples(np.ascontiguousarray(numbers[:, :-1] + 0.0), numbers[:, -1], rows)
    )
    if len(merged.rows) < 3:
        raise DataError(f"A fit needs at least 3 distinct sites, not {len(merged.rows)}.")
    low, high = merged.sites.min(axis=0), merged.sites.max(axis=0)
    for name, a, b in zip(axes, low, high, strict=True):
        if b - a <= 1e-100:
            raise DataError(
                f"The coordinate {name} is {a:g} in every row, so the sites are collinear or "
                "coplanar. Leave that coordinate out."
            )
    unit = (merged.sites - low) / (high - low)
    gaps = threads.each(_neighbour_gaps, [merged.sites - low, unit])
    notes += [*repeats, *_cautions(merged, unit, gaps[1])]
    digest = hashlib.sha256(b"".join(part.tobytes() for part in kept)).hexdigest()
    spacings = float(gaps[0].mean()), float(gaps[1].mean())
    # A saved dataset brings its notes along.
    unique = tuple(dict.fromkeys(notes))
    region = Box(tuple(low), tuple(high))
    kinds = tuple(table.dates.get(name, "") for name in axes)
    names = table.name, tuple(axes), value
    return Dataset(*names, digest, kept, merged, region, spacings, unique, conflicts, kinds)


def complete_rows(
    table: Table, coordinates: Sequence[str], value: str = "", marks: Sequence[float] = ()
) -> tuple[Array, Array, list[str]]:
    """These columns without the rows that lack a number, the rows' numbers, and the notes."""
    names = [*coordinates, *[value] * bool(value)]
    numbers = np.column_stack([table.columns[name] for name in names])
    readable = np.isfinite(numbers).all(axis=1)
    marked = np.array([nodata.marked(table.columns[k], marks, k != value) for k in names]).T
    blank = readable & marked.any(axis=1)
    complete = readable & ~blank
    notes = [*table.notes, *filter(None, map(table.remarks.get, names))]
    if not complete.any():
        but = " but a no-data mark" * bool(blank.any())
        raise DataError(f"No row of {table.name} has a number{but} in each of {listed(names)}.")
    if not readable.all():
        notes.append(
            f"Dropped for a missing or unreadable number: {counted(table.rows[~readable])}."
        )
    if blank.any():
        found = listed(f"{mark:g}" for mark in np.unique(numbers[marked & blank[:, None]]))
        notes.append(f"Dropped for the no-data mark {found}: {counted(table.rows[blank])}.")
    return numbers[complete], table.rows[complete], notes


@cache
def example(name: str) -> Dataset:
    table = read_table(EXAMPLES[name], (files("explorer") / f"examples/{name}.csv").read_bytes())
    credit = "From J. C. Davis, Statistics and Data Analysis in Geology (1973)."
    return from_table(Table(table.name, table.columns, table.rows - 3, notes=(credit,)))


def _merge(samples: Samples) -> tuple[Samples, Samples, list[str], str]:
    """Without repeated rows, then with one value a site, and what is to be said of each."""
    sites, values, rows = samples
    # Sorting one key for each site is ten times quicker, and mostly settles it.
    keys = np.sort(sites.view(np.uint64) @ (_MIXER ** np.arange(sites.shape[1], dtype=np.uint64)))
    if (keys[1:] != keys[:-1]).all():
        return samples, samples, [], ""
    order = np.lexsort((values, *sites.T))
    new_site = np.append(True, (np.diff(sites[order], axis=0) != 0).any(axis=1))
    if new_site.all():
        return samples, samples, [], ""
    new_row = new_site | np.append(True, np.diff(values[order]) != 0)
    notes = []
    if not new_row.all():
        groups = _groups(rows[order], new_row)
        notes.append(f"Repeated rows were merged: {groups}.")
    order, new_site = order[new_row], new_site[new_row]
    kept = Samples(*(part[np.sort(order)] for part in samples))
    if new_site.all():
        return kept, kept, notes, ""
    starts, sorted_values = np.flatnonzero(new_site), values[order]
    means = np.add.reduceat(sorted_values, starts) / np.diff(starts, append=len(order))
    spread = np.max(np.maximum.reduceat(sorted_values, starts) - sorted_values[starts])
    first = np.minimum.reduceat(order, starts)
    back = np.argsort(first)
    merged = Samples(sites[first[back]], means[back], rows[first[back]])
    groups = _groups(rows[order], new_site)
    count = int(np.sum(np.diff(starts, append=len(order)) > 1))
    subject = "One site has" if count == 1 else f"{count:,} sites have"
    return kept, merged, notes, f"{subject} several values, spread by up to {spread:.6g}: {groups}."


def _groups(rows: Array, starts: Array) -> str:
    begins = np.flatnonzero(starts)
    sizes = np.diff(begins, append=len(rows))
    begins, sizes = begins[sizes > 1], sizes[sizes > 1]
    shown = sorted(
        np.sort(rows[b : b + n]).tolist() for b, n in zip(begins[:5], sizes, strict=False)
    )
    words = [f"rows {' and '.join(map(str, g)) if len(g) == 2 else first_few(g, 5)}" for g in shown]
    return "; ".join(words) + (f"; and {len(begins) - 5:,} more" if len(begins) > 5 else "")


def _neighbour_gaps(sites: Array) -> Array:
    """From each site, or from a sample of them, to the nearest other."""
    tree = KDTree(sites, balanced_tree=False, compact_nodes=False)
    return tree.query(sites[:: len(sites) // 20_000 + 1], k=2)[0][:, 1]


def _cautions(samples: Samples, unit: Array, gaps: Array) -> Iterator[str]:
    _, values, rows = samples
    if (marked := nodata.suspected(values)).any():
        yield (
            f"The value {values[marked][0]:g} often stands for no data, but was kept: "
            f"{counted(rows[marked])}. To drop them, name it as the no-data mark (--nodata)."
        )
    sizes = np.linalg.svdvals(unit - unit.mean(axis=0))
    if len(sizes) > 1 and sizes[-1] < 2e-3 * sizes[0]:
        yield (
            "The sites are collinear or coplanar, or nearly so. Beside them the fit means "
            "little: use one coordinate fewer."
        )
    if gaps.min() < 1e-5 * gaps.mean():
        row = rows[:: len(rows) // 20_000 + 1][gaps.argmin()]
        yield f"Row {row} nearly coincides with another. If their values differ, use smoothing."
