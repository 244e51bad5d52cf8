"""Grids of a chosen cell size and extent."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from explorer.data.columns import roles
from explorer.data.dataset import Dataset
from explorer.data.values import dates, times
from explorer.errors import UsageError
from rbfcore.toolkit.arrays import Array

FORMATS = {".csv": "CSV", ".asc": "ESRI ASCII", ".nc": "netCDF"}
MAX_POINTS = 25_000_000
_DEFAULT_POINTS = {1: 2000, 2: 200}


def default_cell(data: Dataset, extent: Sequence[float] = ()) -> tuple[float, ...]:
    """Choose a round cell size, or one for each axis if their units seem to differ."""
    spans = np.ptp(bounds_of(data, extent), axis=0)
    spans = np.where(spans, spans, spans.max() or 1)
    spans = spans if data.dim > 2 or spans.max() > 20 * spans.min() else spans.max(keepdims=True)
    sizes = spans / _DEFAULT_POINTS.get(data.dim, 100_000 ** (1 / data.dim))
    return tuple(round_step(each) for each in sizes)


def round_step(size: float) -> float:
    """Round a size to 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(size))
    return next(step for m in (1, 2, 5, 10) if (step := float(f"{m}e{power}")) >= 0.75 * size)


def extent_of(words: Sequence[str], data: Dataset, first: str = "") -> tuple[float, ...]:
    """Read a typed extent. The ends of a coordinate of dates are dates, or days since 1970."""
    kinds = [kind for kind in data.dates for _ in range(2)] + [""] * len(words)
    return tuple(_end(word, kind, first) for word, kind in zip(words, kinds, strict=False))


def _end(word: str, kind: str, first: str) -> float:
    if kind and (days := dates.as_days(word, kind, first)) is not None:
        return days
    with suppress(ValueError):
        if math.isfinite(number := float(word)):
            return number - times.origin_of(kind) / times.DAY
    wanted = "dates such as 2020-02-01" if kind else "numbers"
    raise UsageError(f"The extent must be {wanted} with commas between them, not {word[:30]!r}.")


def bounds_of(data: Dataset, extent: Sequence[float]) -> Array:
    """Check an extent, and give its two corners.

    `extent` has the least and the greatest value of each coordinate in turn. If it is empty, the
    corners are those of the sites.
    """
    if not extent:
        return data.region.bounds
    if len(extent) != 2 * data.dim:
        ends = "least", "greatest"
        names = ", ".join(f"{end} {name}" for name in data.coordinates for end in ends)
        raise UsageError(f"The extent needs {2 * data.dim} numbers: {names}.")
    low, high = np.reshape(extent, (-1, 2)).T.astype(float)
    if angles := data.geography.angles:
        if high[angles[0]] < low[angles[0]]:  # The extent crosses the date line.
            high[angles[0]] += 360
        if data.geography.on_sphere and max(-low[angles[1]], high[angles[1]]) > 90:
            raise UsageError("The extent's latitudes must be between −90 and 90.")
    if (low > high).any():
        name = data.coordinates[int(np.argmax(low > high))]
        raise UsageError(f"The extent must give the least {name} before the greatest.")
    return np.array([low, high])


def grid_axes(
    data: Dataset, extent: Sequence[float], cell: Sequence[float] = (), side: int = 0
) -> list[Array]:
    """Give the cells' centres along each axis, from a cell size or from the points a `side`.

    Without an extent, the centres are the multiples of the cell size that cover the sites.
    """
    low, high = bounds_of(data, extent)
    if side:
        _check_size([side if a < b else 1 for a, b in zip(low, high, strict=True)])
        return [np.linspace(a, b, side if a < b else 1) for a, b in zip(low, high, strict=True)]
    if len(cell := cell or default_cell(data, extent)) not in (1, data.dim) or min(cell) <= 0:
        raise UsageError(f"The cell size must be one positive number, or {data.dim} of them.")
    sizes = np.broadcast_to(cell, data.dim)
    with np.errstate(all="ignore"):
        if not extent:
            low, high = sizes * np.floor(low / sizes + 1e-9), sizes * np.ceil(high / sizes - 1e-9)
        counts = np.floor((high - low) / sizes + 1e-6) + 1
    _check_size(counts.tolist())
    axes = []
    for start, size, count in zip(low, sizes, counts, strict=True):
        # Rounding gives 0.3 instead of 0.30000000000000004.
        digits = 13 - math.ceil(math.log10(max(abs(start), size * count)))
        axes.append(np.round(start + size * np.arange(count), digits) + 0.0)
    if data.geography.on_sphere:
        north = axes[data.geography.angles[1]]
        axes[data.geography.angles[1]] = north[np.abs(north) <= 90]
    return axes


def _check_size(counts: Sequence[float]) -> None:
    if not math.prod(counts) <= MAX_POINTS:
        shape = " × ".join(f"{each:,.0f}" for each in counts)
        raise UsageError(
            f"A grid of {shape} is past the limit of {MAX_POINTS:,} points. Use a coarser one."
        )


def map_axes(data: Dataset, among: Sequence[int]) -> list[int]:
    """Choose, among the coordinates of these indices, those that go across and up on a map.

    Their names decide, and otherwise their order.
    """
    if data.geography.angles and set(data.geography.angles) <= set(among):
        return list(data.geography.angles)
    named = roles.named_axes([data.coordinates[k] for k in among])
    return [data.coordinates.index(name) for name in named] or list(among[:2])
