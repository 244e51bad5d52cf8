"""Regions that hold nodes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_finite, as_int, as_points, as_real
from rbfcore._util.curves import Boundary, Circle, Curve, Polygon, apportioned
from rbfcore.errors import InputError

__all__ = [
    "Annulus",
    "Ball",
    "Box",
    "Domain",
    "LShape",
    "Simplex",
    "annulus",
    "cube",
    "disk",
    "interval",
    "l_shape",
    "square",
    "triangle",
]


class Domain(ABC):
    """A closed region: a `Box`, a `Ball`, a `Simplex`, an `LShape` or an `Annulus`.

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

    def boundary(self, n: int) -> Boundary:
        """Spread points evenly over the boundary.

        Parameters
        ----------
        n : int
            The number of points. An interval has just its two ends.

        Returns
        -------
        points, normals : ndarray, shape (n, d)
            The normals point outwards, with length 1. A polygon's corners are among the points,
            with normals halfway between those of their sides.

        Examples
        --------
        >>> points, normals = square().boundary(8)
        >>> points[3], normals[3]
        (array([1. , 0.5]), array([1., 0.]))
        """
        n = as_int(n, "n", 1)
        if self.dim == 1:
            return self.bounds, np.array([[-1.0], [1.0]])
        if not self.curves:
            return self._projected(n)
        counts = apportioned(n, np.array([curve.length for curve in self.curves]))
        parts = (curve.spread(k) for curve, k in zip(self.curves, counts, strict=True))
        points, normals = map(np.vstack, zip(*parts, strict=True))
        return points, normals + 0  # Adding 0 turns −0 into 0.

    @property
    def curves(self) -> list[Curve]:
        """The curves that bound a domain in the plane. Other domains have none."""
        return []

    @property
    def is_convex(self) -> bool:
        return True

    def depth(self, points: Array) -> Array:
        """The distance of each point from the boundary, on a line or in the plane."""
        if self.dim == 1:
            return np.abs(points - self.bounds.T).min(axis=1)
        feet = (curve.nearest(points)[0] for curve in self.curves)
        return np.min([np.linalg.norm(points - each, axis=1) for each in feet], axis=0)

    def _projected(self, n: int) -> Boundary:
        """Project outside points on the boundary, and take each farthest from the earlier ones."""
        (low, high), rng = self.bounds, np.random.default_rng(0)
        shell, outside = 0.02 * (high - low).min(), np.zeros((0, self.dim))
        while len(outside) < 20 * n:
            trials = rng.uniform(low - shell, high + shell, (50_000, self.dim))
            gaps = np.linalg.norm(trials - self.nearest(trials), axis=1)
            outside = np.vstack([outside, trials[(gaps > shell / 100) & (gaps < shell)]])
        outside = outside[: 20 * n]
        feet, gaps, chosen = self.nearest(outside), np.full(len(outside), np.inf), [0]
        while len(chosen) < n:
            gaps = np.minimum(gaps, np.sum((feet - feet[chosen[-1]]) ** 2, axis=1))
            chosen.append(int(gaps.argmax()))
        normals = (outside - feet)[chosen]
        return feet[chosen], normals / np.linalg.norm(normals, axis=1, keepdims=True)


@dataclass(frozen=True)
class Box(Domain):
    """The points between two corners.

    Parameters
    ----------
    low, high : array_like, shape (d,)
        The corners, with low < high on every axis.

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

    @property
    def curves(self) -> list[Curve]:
        if self.dim != 2:
            return []
        return [Polygon(self.bounds[[[0, 0], [1, 0], [1, 1], [0, 1]], [0, 1]])]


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

    @property
    def curves(self) -> list[Curve]:
        return [Circle(self.center, self.radius)] if self.dim == 2 else []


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

    @property
    def curves(self) -> list[Curve]:
        v = np.array(self.vertices)
        return [Polygon(v if np.linalg.det(v[1:] - v[0]) > 0 else v[::-1])] if self.dim == 2 else []


@dataclass(frozen=True)
class LShape(Domain):
    """The square [low, high]² without its upper right quarter.

    Parameters
    ----------
    low, high : float

    Examples
    --------
    >>> LShape(-1, 1).contains([[0.5, -0.5], [0.5, 0.5]])
    array([ True, False])
    """

    low: float
    high: float
    is_convex = False

    def __post_init__(self) -> None:
        if not as_real(self.low, "low") < as_real(self.high, "high"):
            raise InputError(f"An L shape needs low < high, not {self.low:g}, {self.high:g}.")

    @property
    def bounds(self) -> Array:
        return square(self.low, self.high).bounds

    def nearest(self, points: Array) -> Array:
        inside = np.clip(points, self.low, self.high)
        cut = (points > (self.low + self.high) / 2).all(axis=1)
        inside[cut] = self.curves[0].nearest(points[cut])[0]
        return inside

    @property
    def curves(self) -> list[Curve]:
        a, m, b = self.low, (self.low + self.high) / 2, self.high
        return [Polygon(np.array([[a, a], [b, a], [b, m], [m, m], [m, b], [a, b]], float))]


@dataclass(frozen=True)
class Annulus(Domain):
    """The points of the plane whose distance from the origin is between two radii.

    Parameters
    ----------
    inner, outer : float

    Examples
    --------
    >>> Annulus(1, 2).contains([[0, 1.5], [0, 0.5]])
    array([ True, False])
    """

    inner: float
    outer: float
    is_convex = False

    def __post_init__(self) -> None:
        if not 0 < as_real(self.inner, "inner") < as_real(self.outer, "outer"):
            raise InputError(
                f"An annulus needs 0 < inner < outer, not {self.inner:g}, {self.outer:g}."
            )

    @property
    def bounds(self) -> Array:
        return disk(self.outer).bounds

    @property
    def circumball(self) -> tuple[Array, float]:
        return disk(self.outer).circumball

    def nearest(self, points: Array) -> Array:
        inside, hole = disk(self.outer).nearest(points), np.hypot(*points.T) < self.inner
        inside[hole] = self.curves[1].nearest(points[hole])[0]
        return inside

    @property
    def curves(self) -> list[Curve]:
        return [Circle((0.0, 0.0), self.outer), Circle((0.0, 0.0), self.inner, -1)]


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


def l_shape(low: float = 0.0, high: float = 1.0) -> LShape:
    """The square [low, high]² without its upper right quarter.

    Parameters
    ----------
    low, high : float, default 0 and 1

    Returns
    -------
    LShape

    Examples
    --------
    >>> l_shape()
    LShape(low=0.0, high=1.0)
    """
    return LShape(low, high)


def annulus(inner: float = 0.5, outer: float = 1.0) -> Annulus:
    """The ring between two circles about the origin.

    Parameters
    ----------
    inner, outer : float, default 0.5 and 1

    Returns
    -------
    Annulus

    Examples
    --------
    >>> annulus()
    Annulus(inner=0.5, outer=1.0)
    """
    return Annulus(inner, outer)
