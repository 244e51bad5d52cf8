"""The closed curves that bound plane domains. Each has the domain on its left."""

import math
from dataclasses import dataclass

import numpy as np

from rbfcore._util.arrays import Array

Boundary = tuple[Array, Array]
"""Points, and the outward unit normals there."""


@dataclass(frozen=True, eq=False)
class Polygon:
    """A closed polygon. At a corner, the normal is halfway between those of the two sides."""

    corners: Array

    @property
    def length(self) -> float:
        return float(self._lengths.sum())

    @property
    def path(self) -> Array:
        return np.vstack([self.corners, self.corners[:1]])

    def spread(self, n: int) -> Boundary:
        """Spread n points over the sides. They include the corners if there are enough."""
        lengths = self._lengths
        if n < len(lengths):
            points = self.corners[np.arange(n) * len(lengths) // max(n, 1)]
        else:
            sides = zip(self.corners, self._sides, apportioned(n, lengths), strict=True)
            points = np.vstack([a + np.arange(k)[:, None] / k * side for a, side, k in sides])
        return points, self.nearest(points)[1]

    def nearest(self, points: Array) -> Boundary:
        sides, lengths = self._sides, self._lengths
        shares = np.einsum("mkd,kd->mk", points[:, None] - self.corners, sides) / lengths**2
        feet = self.corners + np.clip(shares, 0, 1)[..., None] * sides
        gaps = np.linalg.norm(points[:, None] - feet, axis=2)
        touched = gaps <= gaps.min(axis=1, keepdims=True) + 1e-13 * self.length
        normals = touched @ (sides[:, ::-1] * [1, -1] / lengths[:, None])
        normals /= np.fmax(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        return feet[np.arange(len(points)), gaps.argmin(axis=1)], normals

    @property
    def _sides(self) -> Array:
        return np.diff(self.path, axis=0)

    @property
    def _lengths(self) -> Array:
        return np.linalg.norm(self._sides, axis=1)


@dataclass(frozen=True)
class Circle:
    center: tuple[float, ...]
    radius: float
    sense: int = 1
    """The direction of travel: 1 for anticlockwise, and −1 around a hole."""

    @property
    def length(self) -> float:
        return 2 * math.pi * self.radius

    @property
    def path(self) -> Array:
        return self.spread(180)[0][np.arange(181) % 180]

    def spread(self, n: int) -> Boundary:
        angles = self.sense * 2 * np.pi * np.arange(n) / max(n, 1)
        return self._at(np.column_stack([np.cos(angles), np.sin(angles)]))

    def nearest(self, points: Array) -> Boundary:
        offsets = points - self.center
        offsets[~offsets.any(axis=1), 0] = 1
        return self._at(offsets / np.hypot(*offsets.T)[:, None])

    def _at(self, directions: Array) -> Boundary:
        return self.center + self.radius * directions, self.sense * directions


Curve = Polygon | Circle


def apportioned(n: int, lengths: Array) -> Array:
    """Share n points among pieces of these lengths, so that their spacing is even.

    Each piece gets at least one point, if there are enough.
    """
    counts = np.maximum((n - len(lengths)) * lengths // lengths.sum(), 0).astype(int)
    for _ in range(n - counts.sum()):
        counts[np.argmax(lengths / (counts + 1e-9))] += 1
    return counts
