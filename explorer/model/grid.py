"""The points at which fields are drawn."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from rbfcore.domains import Domain
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.geometry import tensor_grid
from rbfcore.toolkit.runtime import memoize


@dataclass(frozen=True)
class Grid:
    """An even grid on a domain's bounding box.

    Points just outside the domain are moved onto its edge, so that surfaces end in a smooth rim.
    """

    domain: Domain
    side: int
    used: Array = field(compare=False)
    """It marks the points of the full grid that are in `points`."""
    points: Array = field(compare=False)
    moved: Array = field(compare=False)
    """Each of `points` was moved by this many cells."""

    @property
    def inside(self) -> Array:
        return self.moved < 1e-9

    @property
    def shown(self) -> Array:
        """Mark the points whose cells a map fills."""
        return self.moved < 0.3

    @property
    def dim(self) -> int:
        return self.domain.dim

    @property
    def label(self) -> str:
        return f"{self.side} points" if self.dim == 1 else f"a {self.side}×{self.side} grid"

    def resampled(self, other: "Grid", values: Array) -> Array:
        """Carry values over from another grid of the same domain, by the nearest point."""
        return values if other == self else values[_nearest(self, other)]

    def spread(self, values: Array) -> Array:
        """Put these values on the full grid, as float32 with x first, and NaN where unused."""
        full = np.full(len(self.used), np.nan, np.float32)
        full[self.used] = np.clip(values, -1e37, 1e37)
        return full.reshape((self.side,) * self.dim)


@memoize
def _nearest(grid: Grid, other: Grid) -> Array:
    return KDTree(other.points).query(grid.points)[1]


@memoize
def grid_on(domain: Domain, side: int) -> Grid:
    low, high = domain.bounds
    full = tensor_grid(np.linspace(low, high, side).T)
    nearest = domain.nearest(full)
    moved = np.linalg.norm((full - nearest) / (high - low), axis=1) * (side - 1)
    used = moved < 1.5
    return Grid(domain, side, used, nearest[used], moved[used])


def full_grid(domain: Domain, n: int) -> Grid:
    """Return a grid that is fine enough to show what happens between n nodes."""
    if domain.dim == 1:
        return grid_on(domain, max(801, 4 * n + 1))
    return grid_on(domain, int(np.clip(4 * math.sqrt(n), 101, 180)))


def grid_within(domain: Domain, n: int, points: float) -> Grid:
    """Return the full grid, or a coarser one of about that many points."""
    full = full_grid(domain, n)
    side = max(int(points ** (1 / domain.dim)), 32 if domain.dim == 2 else 401)
    return grid_on(domain, side) if side < full.side else full


def outline(domain: Domain) -> Array:
    """Return the boundary of a plane domain, as closed paths with NaN between them."""
    parts = [part for curve in domain.curves for part in (curve.path, [[np.nan, np.nan]])]
    return np.vstack(parts[:-1])
