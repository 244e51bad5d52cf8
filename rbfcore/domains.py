"""Convex regions that hold nodes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rbfcore.arrays import Array, as_finite, as_int, as_points, as_real
from rbfcore.errors import InputError

__all__ = ["Ball", "Box", "Domain", "Simplex", "cube", "disk", "interval", "square", "triangle"]


class Domain(ABC):
    """A closed convex region."""

    @property
    @abstractmethod
    def bounds(self) -> Array:
        """The least and the greatest value of each coordinate, shape (2, d)."""

    @abstractmethod
    def nearest(self, points: Array) -> Array:
        """The point of the domain that is nearest to each of `points`, shape (M, d)."""

    @property
    def dim(self) -> int:
        return self.bounds.shape[1]

    @property
    def circumball(self) -> tuple[Array, float]:
        """The centre and the squared radius of a ball through the outermost points."""
        low, high = self.bounds
        return (low + high) / 2, float(np.sum((high - low) ** 2)) / 4

    def contains(self, points: ArrayLike) -> Array:
        """Whether each point lies in the domain, to rounding, shape (M,)."""
        p = as_points(points, dim=self.dim)
        return np.abs(p - self.nearest(p)).max(axis=1) <= 1e-14 * np.abs(self.bounds).max()


@dataclass(frozen=True)
class Box(Domain):
    """The points between two corners."""

    low: tuple[float, ...]
    high: tuple[float, ...]

    def __post_init__(self) -> None:
        low, high = as_finite(self.low, "low").ravel(), as_finite(self.high, "high").ravel()
        if low.shape != high.shape or not low.size or not (low < high).all():
            raise InputError(f"A box needs low < high on every axis, not {self.low}, {self.high}.")
        object.__setattr__(self, "low", tuple(low.tolist()))
        object.__setattr__(self, "high", tuple(high.tolist()))

    @property
    def bounds(self) -> Array:
        return np.array([self.low, self.high])

    def nearest(self, points: Array) -> Array:
        return np.clip(points, self.low, self.high)


@dataclass(frozen=True)
class Ball(Domain):
    """The points within `radius` of `center`."""

    center: tuple[float, ...]
    radius: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "center", tuple(as_finite(self.center, "center").ravel().tolist()))
        if as_real(self.radius, "radius") <= 0:
            raise InputError(f"radius must be positive, but is {self.radius:g}.")

    @property
    def bounds(self) -> Array:
        return np.array(self.center) + np.array([[-self.radius], [self.radius]])

    @property
    def circumball(self) -> tuple[Array, float]:
        return np.array(self.center), float(self.radius) ** 2

    def nearest(self, points: Array) -> Array:
        offset = points - self.center
        length = np.linalg.norm(offset, axis=1, keepdims=True)
        on_rim = self.center + offset * self.radius / np.maximum(length, self.radius)
        return np.where(length > self.radius, on_rim, points)


@dataclass(frozen=True)
class Simplex(Domain):
    """The convex hull of d + 1 vertices in d dimensions."""

    vertices: tuple[tuple[float, ...], ...]

    def __post_init__(self) -> None:
        v = as_points(self.vertices, "vertices")
        if len(v) != v.shape[1] + 1 or np.linalg.matrix_rank(v[1:] - v[0]) < v.shape[1]:
            raise InputError("A simplex in d dimensions needs d + 1 vertices that span them.")
        object.__setattr__(self, "vertices", tuple(map(tuple, v.tolist())))

    @property
    def bounds(self) -> Array:
        return np.array([np.min(self.vertices, axis=0), np.max(self.vertices, axis=0)])

    def nearest(self, points: Array) -> Array:
        return _nearest_in_face(points, np.array(self.vertices))


def _nearest_in_face(points: Array, vertices: Array) -> Array:
    """Project on the face's plane; a point that lands outside is nearest to a smaller face."""
    edges = vertices[1:] - vertices[0]
    weights = (points - vertices[0]) @ np.linalg.pinv(edges)
    nearest = points.copy() if len(edges) == points.shape[1] else vertices[0] + weights @ edges
    outside = (weights < 0).any(axis=1) | (weights.sum(axis=1) > 1)
    if outside.any():
        rest = points[outside]
        options = np.array(
            [_nearest_in_face(rest, np.delete(vertices, k, 0)) for k in range(len(vertices))]
        )
        best = np.linalg.norm(options - rest, axis=2).argmin(axis=0)
        nearest[outside] = options[best, np.arange(len(rest))]
    return nearest


def triangle(side: float = 1.0) -> Simplex:
    """The triangle with corners (0, 0), (side, 0) and (0, side)."""
    return Simplex(((0.0, 0.0), (side, 0.0), (0.0, side)))


def interval(low: float = 0.0, high: float = 1.0) -> Box:
    """The interval [low, high]."""
    return Box((low,), (high,))


def cube(dim: int, low: float = 0.0, high: float = 1.0) -> Box:
    """The cube [low, high]^dim."""
    dim = as_int(dim, "dim", 1)
    return Box((low,) * dim, (high,) * dim)


def square(low: float = 0.0, high: float = 1.0) -> Box:
    """The square [low, high]²."""
    return cube(2, low, high)


def disk(radius: float = 1.0) -> Ball:
    """The disk of that radius about the origin."""
    return Ball((0.0, 0.0), radius)
