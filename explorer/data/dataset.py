"""Measurements at scattered sites, cleaned for fitting."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from explorer.data import columns, crs
from explorer.data.geography import Geography, located
from explorer.data.reading import read_table
from explorer.data.samples import Samples, merge
from explorer.data.table import Table, counted
from explorer.data.values import nodata, times
from explorer.errors import DataError
from rbfcore import RadialKernel
from rbfcore.domains import Box
from rbfcore.toolkit.arrays import Array, listed
from rbfcore.toolkit.runtime import threads

EXAMPLES = {
    "davis": "Davis's topographic heights",
    "tracks": "Made-up ship tracks",
    "basin": "A made-up sunken basin",
}
_ORIGINS = {
    "davis": "From J. C. Davis, Statistics and Data Analysis in Geology (1973).",
    "tracks": "Made from Franke's function, with noise, and each track off by up to 30 m.",
    "basin": "Made from a smooth slope, with an oval that has sunk by 30 m.",
}
# Axes whose spans differ by this factor probably have different units.
_UNLIKE = 100


class Weighting(NamedTuple):
    """The column that says how good each measurement is."""

    column: str = ""
    errors: bool = False
    """Whether it holds standard errors σ, and not weights 1/σ²."""


@dataclass(frozen=True)
class Dataset:
    """The sites and values of one file, with what is known of them.

    Two datasets are equal if they have the same content, so that one can be part of a cache's key.
    """

    name: str
    coordinates: tuple[str, ...]
    value: str
    digest: str
    kept: Samples = field(compare=False, repr=False)
    """The samples with every value that was measured at a site."""
    merged: Samples = field(compare=False, repr=False)
    """The samples with one value for each site, which is the mean of those measured."""
    region: Box = field(compare=False)
    spacings: tuple[float, float] = field(compare=False)
    """The mean distance to the nearest site: as given, and with the axes scaled alike."""
    reading_notes: tuple[str, ...]
    conflicts: str
    dates: tuple[str, ...] = ()
    """For each coordinate its kind, as `times` describes them, or "" if it is a plain number."""
    geography: Geography = field(default_factory=Geography)
    weighting: Weighting = field(default_factory=Weighting)
    quality: Array | None = field(default=None, compare=False, repr=False)
    """The error or the weight of each sample in `kept`."""
    first: str = ""
    """"day" or "month": which came first in the file's dates, and so does in a second file."""

    @property
    def dim(self) -> int:
        return len(self.coordinates)

    @property
    def drawn_dim(self) -> int:
        """The number of coordinates that are drawn. Further ones are held fixed, in a slice."""
        return min(self.dim, 2)

    @property
    def drawn_region(self) -> Box:
        return self.region if self.dim <= 2 else Box(*map(tuple, self.region.bounds[:, :2]))

    @property
    def summary(self) -> str:
        return (
            f"{self.value} over {listed(self.coordinates, 12)}, at {len(self.merged.rows):,} sites"
        )

    @property
    def unlike_axes(self) -> str:
        """A note if the axes' spans suggest that their units differ."""
        spans = np.ptp(self.region.bounds, axis=0)
        if self.geography.on_sphere or spans.max() < _UNLIKE * spans.min():
            return ""
        wide, narrow = (self.coordinates[k] for k in (spans.argmax(), spans.argmin()))
        ratio = float(f"{spans.max() / spans.min():.1g}")
        return f"{wide} spans about {ratio:,.0f} times as much as {narrow}, which hardly counts."

    def samples(self, smoothed: bool) -> Samples:
        return self.kept if smoothed else self.merged

    def notes(self, smoothed: bool) -> list[str]:
        outcome = "With smoothing, all are kept." if smoothed else "They were averaged."
        notes = [*self.reading_notes, self.conflicts and f"{self.conflicts} {outcome}"]
        if name := self.weighting.column:
            kind = "errors" if self.weighting.errors else "weights"
            effect = "share out the smoothing" if smoothed else "count only with smoothing"
            notes.append(f"The {kind} in {name} {effect}.")
        return list(filter(None, [*notes, self.geography.note]))

    def weights(self, smoothed: bool) -> Array | None:
        if self.quality is None or not smoothed:
            return None
        if not self.weighting.errors:
            return self.quality
        with np.errstate(divide="ignore"):  # An exact value has an infinite weight.
            return self.quality**-2

    def beside(self, points: Array) -> Array:
        """Write the longitudes of these points in the same convention as those of the sites."""
        return self.geography.beside(points, self.region.bounds.mean(axis=0))

    def default_epsilon(self, kernel: type[RadialKernel], rescaled: bool) -> float:
        """An ε at which translates reach their neighbours, and double precision is enough."""
        return (0.3 if kernel.support == np.inf else kernel.support / 12) / self.spacings[rescaled]

    def default_degree(self, order: int) -> int:
        """The degree is at least 0, or the surface would sag towards zero between the sites."""
        return max(order - 1, 0)

    def table(self) -> Table:
        """A table from which `from_table` makes this dataset again."""
        sites, values, rows = self.kept
        named = dict(zip((*self.coordinates, self.value), (*sites.T, values), strict=True))
        if self.quality is not None:
            named[self.weighting.column] = self.quality
        dates = {
            name: kind for name, kind in zip(self.coordinates, self.dates, strict=False) if kind
        }
        table = Table(self.name, named, rows, notes=self.reading_notes, dates=dates)
        return replace(table, first=self.first, crs=self.geography.crs)


def from_table(
    table: Table,
    coordinates: Sequence[str] = (),
    value: str = "",
    marks: Sequence[float] = (),
    weighting: Weighting | None = None,
    geometry: str = "",
    unwrap: bool = True,
) -> Dataset:
    """Choose a table's columns, and clean its rows.

    Columns that are not given are guessed. `marks` are numbers that stand for no data. `geometry`
    and `unwrap` are passed on to `geography.located`.
    """
    guessed, weighting = not (coordinates and value), weighting or Weighting()
    extra = [columns.find(table, weighting.column)] if weighting.column else []
    if extra and extra[0] in [columns.find(table, k) for k in (*coordinates, value) if k]:
        raise DataError(f"The column {extra[0]} is used twice. Use each once.")
    others = replace(table, columns={k: v for k, v in table.columns.items() if k not in extra})
    axes, value = columns.choose(others, coordinates, value)
    kinds = tuple(_kind(table, name) for name in axes)
    numbers, rows, notes = complete_rows(table, [*axes, *extra], value, marks, kinds)
    if guessed:
        notes += columns.passed_over(others, [*axes, value])
    if extra:
        notes += _check_quality(numbers[:, -2], rows, extra[0], weighting.errors)
    if np.abs(numbers).max() > 1e100:
        raise DataError(
            f"Row {rows[np.abs(numbers).max(axis=1).argmax()]} has a number beyond 10¹⁰⁰."
        )
    code = table.crs if set(crs.axis_names(table.crs)) <= set(axes) else ""
    sites, geography = located(numbers[:, : len(axes)], axes, geometry, unwrap, code)
    kept, merged, repeats, conflicts = merge(
        Samples(np.ascontiguousarray(sites + 0.0), numbers[:, -1], rows)
    )
    if len(merged.rows) < 3:
        raise DataError(f"A fit needs at least 3 distinct sites, not {len(merged.rows)}.")
    region = _bounding_box(merged.sites, axes)
    low, high = region.bounds
    unit = (merged.sites - low) / (high - low)
    shift = 0 if geography.on_sphere else low
    gaps = threads.each(_neighbour_gaps, [geography.metric(merged.sites) - shift, unit])
    notes += [*repeats, *_cautions(merged, unit, gaps[1])]
    quality = numbers[np.isin(rows, kept.rows), -2] if extra else None
    return Dataset(
        name=table.name,
        coordinates=tuple(axes),
        value=value,
        digest=_digest(kept, quality, weighting.errors, geography.on_sphere),
        kept=kept,
        merged=merged,
        region=region,
        spacings=(float(gaps[0].mean()), float(gaps[1].mean())),
        reading_notes=tuple(dict.fromkeys(notes)),  # A saved dataset has these notes already.
        conflicts=conflicts,
        dates=kinds,
        geography=geography,
        weighting=Weighting("".join(extra), weighting.errors),
        quality=quality,
        first=table.first,
    )


def _bounding_box(sites: Array, names: Sequence[str]) -> Box:
    low, high = sites.min(axis=0), sites.max(axis=0)
    for name, least, greatest in zip(names, low, high, strict=True):
        if greatest - least <= 1e-100:
            raise DataError(
                f"The coordinate {name} is {least:g} in every row, so the sites are collinear or "
                "coplanar. Leave that coordinate out."
            )
    return Box(tuple(low), tuple(high))


def _digest(samples: Samples, quality: Array | None, are_errors: bool, on_sphere: bool) -> str:
    content = [part.tobytes() for part in (*samples, quality) if part is not None]
    if are_errors:
        content.append(b"errors")
    if on_sphere:
        content.append(b"sphere")
    return hashlib.sha256(b"".join(content)).hexdigest()


def _kind(table: Table, name: str) -> str:
    """The kind of coordinate that a column makes, with an origin of its own if it needs one."""
    kind = table.dates.get(name, "")
    if name in table.moments:
        return times.with_origin(kind, times.choose_origin(table.moments[name]))
    return kind


def _check_quality(quality: Array, rows: Array, name: str, are_errors: bool) -> list[str]:
    """Refuse errors or weights that cannot be, and give a note on exact values."""
    exact = quality == 0 if are_errors else np.zeros(len(rows), bool)
    if (bad := (quality < 1e-100) & ~exact).any():
        demand = "positive, or 0 for an exact value" if are_errors else "positive"
        raise DataError(f"{name} must be {demand}, but is not in {counted(rows[bad])}.")
    if exact.all():
        raise DataError(f"{name} is 0 in every row, so nothing is smoothed. Leave that column out.")
    if exact.any():
        return [f"Taken as exact, since {name} is 0: {counted(rows[exact])}."]
    return []


def complete_rows(
    table: Table,
    coordinates: Sequence[str],
    value: str = "",
    marks: Sequence[float] = (),
    kinds: Sequence[str] = (),
) -> tuple[Array, Array, list[str]]:
    """Give these columns without the rows that lack a number, the rows' numbers, and notes.

    Dates count from the origins that `kinds` gives for the first columns.
    """
    names = [*coordinates, value] if value else [*coordinates]
    pairs = zip_longest(names, kinds, fillvalue="")
    numbers = np.column_stack([table.exact_days(name, kind) for name, kind in pairs])
    readable = np.isfinite(numbers).all(axis=1)
    marked = np.array([nodata.marked(table.columns[k], marks, k != value) for k in names]).T
    blank = readable & marked.any(axis=1)
    complete = readable & ~blank
    notes = [*table.notes, *filter(None, map(table.remarks.get, names))]
    if not complete.any():
        but = " but a no-data mark" if blank.any() else ""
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
    return from_table(Table(table.name, table.columns, table.rows - 3, notes=(_ORIGINS[name],)))


def _neighbour_gaps(sites: Array) -> Array:
    """The distance from each site, or from each of a sample, to the nearest other site."""
    tree = KDTree(sites, balanced_tree=False, compact_nodes=False)
    return tree.query(sites[:: len(sites) // 20_000 + 1], k=2)[0][:, 1]


def _cautions(samples: Samples, unit: Array, gaps: Array) -> Iterator[str]:
    """Yield warnings of likely no-data marks, and of sites that make a fit unreliable."""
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
