"""Convex regions that hold nodes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rbfcore.arrays import Array, as_finite, as_int, as_points, as_real
from rbfcore.errors import InputError

__all__ = ["Ball", "Box", "Domain", "Simplex", "cube", "disk", "interval", "square", "triangle"]


class Domain(ABC):
    """A closed convex region: a `Box`, a `Ball` or a `Simplex`.

    Examples
    --------
    >>> disk().dim, disk().bounds.tolist()
    (2, [[-1.0, -1.0], [1.0, 1.0]])
    """

    @property
    @abstractmethod
    def bounds(self) -> Array:
        """The least and the greatest value of each coordinate, shape (2, d)."""

    @abstractmethod
    def nearest(self, points: Array) -> Array:
        """The point of the domain that is nearest to each of `points`, shape (M, d)."""

    @property
    def dim(self) -> int:
        """The dimension d."""
        return self.bounds.shape[1]

    @property
    def circumball(self) -> tuple[Array, float]:
        """The centre and the squared radius of a ball through the outermost points."""
        low, high = self.bounds
        return (low + high) / 2, float(np.sum((high - low) ** 2)) / 4

    def contains(self, points: ArrayLike) -> Array:
        """Tell whether each point lies in the domain, to rounding.

        Parameters
        ----------
        points : array_like, shape (M, d)

        Returns
        -------
        ndarray of bool, shape (M,)

        Examples
        --------
        >>> disk().contains([[0.6, 0.8], [0.8, 0.8]])
        array([ True, False])
        """
        p = as_points(points, dim=self.dim)
        return np.abs(p - self.nearest(p)).max(axis=1) <= 1e-14 * np.abs(self.bounds).max()


@dataclass(frozen=True)
class Box(Domain):
    """The points between two corners.

    Parameters
    ----------
    low, high : array_like, shape (d,)
        With low < high on every axis.

    Examples
    --------
    >>> Box((0, 0), (2, 1)).contains([[1.5, 0.5], [0.5, 1.5]])
    array([ True, False])
    """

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
    """The points within `radius` of `center`.

    Parameters
    ----------
    center : array_like, shape (d,)
    radius : float

    Examples
    --------
    >>> Ball((0, 0, 5), 2).bounds.tolist()
    [[-2.0, -2.0, 3.0], [2.0, 2.0, 7.0]]
    """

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
    """The convex hull of d + 1 vertices in d dimensions.

    Parameters
    ----------
    vertices : array_like, shape (d + 1, d)

    Examples
    --------
    >>> Simplex([(0, 0), (2, 0), (1, 1)]).contains([[1, 0.5], [0, 0.5]])
    array([ True, False])
    """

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
    """The triangle with corners (0, 0), (side, 0) and (0, side).

    Parameters
    ----------
    side : float, default 1

    Returns
    -------
    Simplex

    Examples
    --------
    >>> triangle(2).vertices
    ((0.0, 0.0), (2.0, 0.0), (0.0, 2.0))
    """
    return Simplex(((0.0, 0.0), (side, 0.0), (0.0, side)))


def interval(low: float = 0.0, high: float = 1.0) -> Box:
    """The interval [low, high].

    Parameters
    ----------
    low, high : float, default 0 and 1

    Returns
    -------
    Box

    Examples
    --------
    >>> interval(-1, 1)
    Box(low=(-1.0,), high=(1.0,))
    """
    return Box((low,), (high,))


def cube(dim: int, low: float = 0.0, high: float = 1.0) -> Box:
    """The cube [low, high]^dim.

    Parameters
    ----------
    dim : int
    low, high : float, default 0 and 1

    Returns
    -------
    Box

    Examples
    --------
    >>> cube(3)
    Box(low=(0.0, 0.0, 0.0), high=(1.0, 1.0, 1.0))
    """
    dim = as_int(dim, "dim", 1)
    return Box((low,) * dim, (high,) * dim)


def square(low: float = 0.0, high: float = 1.0) -> Box:
    """The square [low, high]².

    Parameters
    ----------
    low, high : float, default 0 and 1

    Returns
    -------
    Box

    Examples
    --------
    >>> square(-3, 3)
    Box(low=(-3.0, -3.0), high=(3.0, 3.0))
    """
    return cube(2, low, high)


def disk(radius: float = 1.0) -> Ball:
    """The disk of that radius about the origin.

    Parameters
    ----------
    radius : float, default 1

    Returns
    -------
    Ball

    Examples
    --------
    >>> disk(2.0)
    Ball(center=(0.0, 0.0), radius=2.0)
    """
    return Ball((0.0, 0.0), radius)
