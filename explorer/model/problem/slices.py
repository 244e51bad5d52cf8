"""Data with more than two coordinates are drawn where the others are held fixed."""

import numpy as np

from explorer.data.dataset import Dataset
from explorer.data.mask import masked
from explorer.data.values import dates
from explorer.model.grid import Grid
from explorer.notation import exact
from explorer.state.scenario import Scenario
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.runtime import memoize

# Sites within this share of each other coordinate's range are drawn on a slice.
_NEAR = 0.05


def position(data: Dataset | None, given: tuple[float, ...] = ()) -> tuple[float, ...]:
    """Return the values at which the coordinates past the second are held."""
    return given or (_typical(data) if data and data.dim > 2 else ())


@memoize
def _typical(data: Dataset) -> tuple[float, ...]:
    """Return the coordinates of a typical site, so that the slice passes through data."""
    others = data.merged.sites[:, 2:]
    return tuple(others[_offsets(data, others, np.median(others, axis=0)).argmin()].tolist())


def _offsets(data: Dataset, others: Array, held: Array | tuple[float, ...]) -> Array:
    return (np.abs(others - held) / np.ptp(data.region.bounds, axis=0)[2:]).max(axis=1)


def padded(points: Array, held: tuple[float, ...]) -> Array:
    return np.hstack([points, np.tile(held, (len(points), 1))]) if held else points


def points_of(scenario: Scenario, grid: Grid) -> Array:
    return padded(grid.points, position(scenario.data, scenario.slice))


def near(data: Dataset, sites: Array, held: tuple[float, ...]) -> Array:
    """Return the indices of the sites that are drawn on the slice."""
    if not held:
        return np.arange(len(sites))
    offsets = _offsets(data, sites[:, 2:], held)
    return np.flatnonzero(offsets <= max(_NEAR, offsets.min() + 1e-9))


@memoize
def hidden(data: Dataset, grid: Grid, held: tuple[float, ...], mask: str | float) -> Array:
    return masked(data, padded(grid.points, held), mask)


def visible(scenario: Scenario, grid: Grid, values: Array) -> Array:
    """Return these values with NaN where the scenario's mask hides them."""
    if not (data := scenario.data):
        return values
    blank = hidden(data, grid, position(data, scenario.slice), scenario.mask)
    return np.where(blank, np.nan, values)


def words(data: Dataset, held: tuple[float, ...]) -> str:
    """Say where the slice lies, such as "slice at depth = 20, date = 2020-01-31"."""
    parts = []
    for axis, value in enumerate(held, 2):
        kind = data.dates[axis] if data.dates else ""
        text = dates.as_text(np.array([value]), kind)[0] if kind else exact(float(f"{value:.8g}"))
        parts.append(f"{data.coordinates[axis]} = {text}")
    return "slice at " + ", ".join(parts) if parts else ""
