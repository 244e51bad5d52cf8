"""Sets of nodes. Each function returns shape (N, d), in the unit cube unless `domain` is given."""

import math
from collections.abc import Callable
from itertools import combinations, count

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from rbfcore._util.arrays import Array, as_int, as_values, tensor_grid
from rbfcore.assembly.greedy import choose
from rbfcore.domains import Ball, Box, Domain, Simplex, cube
from rbfcore.errors import InputError
from rbfcore.geometry import repulsion
from rbfcore.geometry.candidates import scattered_candidates
from rbfcore.kernels.base import Kernel, checked_kernel

__all__ = [
    "adaptive",
    "chebyshev",
    "greedy",
    "halton",
    "jittered",
    "random",
    "simplex",
    "sobol",
    "spread",
    "uniform",
]

# Past this dimension, a grid of greedy nodes' candidates has fewer than eight points a side.
_MAX_GRID_DIM = 4


def uniform(n: int, dim: int | None = None, *, domain: Domain | None = None) -> Array:
    """An evenly spaced grid that includes the ends, of the size nearest to `n`.

    Parameters
    ----------
    n : int
        The size to aim for.
    dim : int, optional
        The dimension of the unit cube to fill; by default 1.
    domain : Domain, optional
        The region to fill, in place of `dim`.

    Returns
    -------
    ndarray, shape (N, d)

    Examples
    --------
    >>> uniform(5).ravel()
    array([0.  , 0.25, 0.5 , 0.75, 1.  ])
    >>> uniform(27, dim=2).shape
    (25, 2)
    """
    return _grid(*_checked(n, dim, domain), lambda side: np.linspace(0, 1, side))


def chebyshev(n: int, dim: int | None = None, *, domain: Domain | None = None) -> Array:
    """Chebyshev extreme points: a tensor grid of the size nearest to `n`, or rings in a disk.

    On [0, 1] they are (1 − cos(jπ/(n − 1)))/2, for j = 0, …, n − 1.

    Parameters
    ----------
    n : int
        The size to aim for.
    dim : int, optional
        The dimension of the unit cube to fill; by default 1.
    domain : Domain, optional
        The region to fill, in place of `dim`.

    Returns
    -------
    ndarray, shape (N, d)

    Examples
    --------
    >>> chebyshev(4).ravel().round(12)
    array([0.  , 0.25, 0.75, 1.  ])
    """
    n, domain = _checked(n, dim, domain)
    if isinstance(domain, Ball) and domain.dim == 2:
        return np.array(domain.center) + domain.radius * _rings(n)
    # The sine form is exactly symmetric, and exactly zero in the middle.
    return _grid(n, domain, lambda side: (1 + np.sin(np.linspace(-1, 1, side) * np.pi / 2)) / 2)


def halton(n: int, dim: int | None = None, *, domain: Domain | None = None) -> Array:
    """The first `n` Halton points in the domain: unscrambled, starting at (1/2, 1/3, …).

    Coordinate k of point j is j in the k-th prime base, with its digits mirrored about the point.
    They are the usual sites of Fasshauer (2007, §1.1.2).

    Parameters
    ----------
    n : int
        The number of points.
    dim : int, optional
        The dimension of the unit cube to fill; by default 1.
    domain : Domain, optional
        The region to fill, in place of `dim`.

    Returns
    -------
    ndarray, shape (n, d)

    Examples
    --------
    >>> halton(2, dim=2).round(3)
    array([[0.5  , 0.333],
           [0.25 , 0.667]])
    """
    n, domain = _checked(n, dim, domain)
    bases = _primes(domain.dim)

    def draw(size: int) -> Array:
        return np.column_stack([_van_der_corput(size, base) for base in bases])

    return _first_inside(n, domain, draw)


def random(n: int, dim: int | None = None, *, domain: Domain | None = None, seed: int = 0) -> Array:
    """`n` independent, uniformly distributed points. A larger `n` keeps the earlier ones.

    Parameters
    ----------
    n : int
        The number of points.
    dim : int, optional
        The dimension of the unit cube to fill; by default 1.
    domain : Domain, optional
        The region to fill, in place of `dim`.
    seed : int, default 0

    Returns
    -------
    ndarray, shape (n, d)

    Examples
    --------
    >>> np.array_equal(random(3, dim=2, seed=1), random(9, dim=2, seed=1)[:3])
    True
    """
    n, region = _checked(n, dim, domain)
    seed = as_int(seed, "seed", 0)
    return _first_inside(
        n, region, lambda size: np.random.default_rng(seed).random((size, region.dim))
    )


def sobol(n: int, dim: int | None = None, *, domain: Domain | None = None) -> Array:
    """The first `n` Sobol points in the domain: unscrambled, starting at (1/2, 1/2, …).

    Parameters
    ----------
    n : int
        The number of points.
    dim : int, optional
        The dimension of the unit cube to fill; by default 1.
    domain : Domain, optional
        The region to fill, in place of `dim`.

    Returns
    -------
    ndarray, shape (n, d)

    Examples
    --------
    >>> sobol(2, dim=2)
    array([[0.5 , 0.5 ],
           [0.75, 0.25]])
    """
    from scipy.stats import qmc  # It is slow to import, and needed only here.

    n, region = _checked(n, dim, domain)

    def draw(size: int) -> Array:
        return qmc.Sobol(region.dim, scramble=False).random_base2(size.bit_length())[1:]

    return _first_inside(n, region, draw)


def jittered(
    n: int, dim: int | None = None, *, domain: Domain | None = None, seed: int = 0
) -> Array:
    """About `n` points: the centres of a grid's cells, each moved by up to 0.35 of a cell.

    Parameters
    ----------
    n : int
        The size to aim for.
    dim : int, optional
        The dimension of the unit cube to fill; by default 1.
    domain : Domain, optional
        The region to fill, in place of `dim`.
    seed : int, default 0

    Returns
    -------
    ndarray, shape (N, d)

    Examples
    --------
    One in each quarter of [0, 1]:

    >>> np.floor(4 * jittered(4).ravel())
    array([0., 1., 2., 3.])
    """
    n, domain = _checked(n, dim, domain)
    centres = _grid(n, domain, lambda side: (np.arange(side) + 0.5) / side)
    width = np.ptp(domain.bounds, axis=0)
    gaps = np.diff(np.unique(centres[:, 0]))
    cell = width * (gaps.min() / width[0] if len(gaps) else 0.5)
    shifts = np.random.default_rng(as_int(seed, "seed", 0)).uniform(-0.35, 0.35, centres.shape)
    return domain.nearest(centres + cell * shifts)


def spread(n: int, dim: int | None = None, *, domain: Domain | None = None) -> Array:
    """`n` well-spread points, with as many on the boundary as suit their spacing.

    The points on the boundary come last, and are those of `domain.boundary`. The others start as
    Halton points, and repel each other.

    Parameters
    ----------
    n : int
    dim : int, optional
    domain : Domain, optional

    Returns
    -------
    ndarray, shape (n, d)

    Examples
    --------
    >>> import rbfcore
    >>> ring = rbfcore.domains.annulus()
    >>> x = spread(200, domain=ring)
    >>> rbfcore.fill_distance(x, ring) < 2.5 * rbfcore.separation_distance(x)
    True
    """
    n, domain = _checked(n, dim, domain)
    if domain.dim == 1:
        even = uniform(n, domain=domain)
        return np.vstack([even[1:-1], even[[0, -1]]])[:n]
    fixed = domain.boundary(repulsion.boundary_count(n, domain))[0]
    trials = halton(3 * n, domain=domain)
    spacing = (repulsion.volume(domain) / n) ** (1 / domain.dim)
    # The points that are clear of the boundary come first.
    clear = KDTree(fixed).query(trials)[0] > 0.7 * spacing
    free = trials[np.argsort(~clear, kind="stable")[: n - len(fixed)]]
    return np.vstack([repulsion.repelled(free, fixed, domain), fixed])


def simplex(n: int, dim: int | None = None, *, domain: Domain | None = None) -> Array:
    """The evenly spaced points of a simplex, of the degree l whose C(l + d, d) is nearest to `n`.

    Their barycentric coordinates are the multiples of 1/l. These are the nodes of `rbfcore.Luh`.

    Parameters
    ----------
    n : int
        The size to aim for.
    dim : int, optional
        For the simplex of the origin and the unit vectors in this dimension; by default 1.
    domain : Domain, optional
        An interval or a `Simplex`, in place of `dim`.

    Returns
    -------
    ndarray, shape (N, d)

    Examples
    --------
    >>> simplex(6, dim=2).tolist()
    [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [1.0, 0.0], [0.5, 0.5], [0.0, 1.0]]
    """
    n, region = _checked(n, dim, domain)
    d = region.dim
    if isinstance(region, Simplex):
        vertices = np.array(region.vertices)
    elif d == 1:
        vertices = region.bounds
    elif domain is None:
        vertices = np.eye(d + 1, d, -1)
    else:
        raise InputError("These points need a simplex as their domain, such as domains.triangle().")
    above = next(k for k in count(1) if math.comb(k + d, d) >= n)
    degree = min(max(above - 1, 1), above, key=lambda k: abs(math.comb(k + d, d) - n))
    # Each way to put d bars among l + d places splits l into d + 1 parts.
    bars = np.array(list(combinations(range(degree + d), d)))
    parts = np.diff(bars, prepend=-1, append=degree + d) - 1
    return parts[::-1] @ vertices / degree


def greedy(
    n: int, dim: int | None = None, *, domain: Domain | None = None, kernel: Kernel
) -> Array:
    """`n` points, each where the kernel's power function on those before it is largest.

    They are chosen from at least 4,000 candidates: a grid, or scattered points in five
    dimensions or more.

    Parameters
    ----------
    n : int
        The number of points.
    dim : int, optional
        The dimension of the unit cube to fill; by default 1.
    domain : Domain, optional
        The region to fill, in place of `dim`.
    kernel : Kernel

    Returns
    -------
    ndarray, shape (n, d)

    Raises
    ------
    rbfcore.errors.SaturatedError
        If the power function becomes too small to place them all.

    Examples
    --------
    >>> import rbfcore
    >>> sorted(greedy(3, kernel=rbfcore.kernel("gaussian")).ravel().tolist())
    [0.0, 0.5, 1.0]
    """
    candidates = _candidates(*_checked(n, dim, domain))
    return candidates[choose(candidates, int(n), checked_kernel(kernel).for_sites(candidates))]


def adaptive(
    n: int,
    dim: int | None = None,
    *,
    domain: Domain | None = None,
    kernel: Kernel,
    f: Callable[[Array], ArrayLike],
) -> Array:
    """`n` points, each where the interpolant of f on those before it is farthest off.

    This is the f-greedy method of R. Schaback and H. Wendland, Numer. Algorithms 24 (2000). It
    chooses among the same candidates as `greedy`, and passes over those that double precision
    cannot tell from the nodes so far.

    Parameters
    ----------
    n : int
    dim : int, optional
    domain : Domain, optional
    kernel : Kernel
        The kernel, which must be definite.
    f : callable
        A function from points of shape (M, d) to values of shape (M,).

    Returns
    -------
    ndarray, shape (n, d)
        The points, in the order in which they were chosen.

    Raises
    ------
    rbfcore.errors.SaturatedError
        If the kernel is so flat that no candidate is left.

    Examples
    --------
    >>> import rbfcore
    >>> adaptive(3, kernel=rbfcore.kernel("linear"), f=lambda p: abs(p[:, 0] - 0.25)).ravel()
    array([0.5 , 1.  , 0.25])
    """
    candidates = _candidates(*_checked(n, dim, domain))
    values = as_values(f(candidates.copy()), len(candidates)) if callable(f) else None
    if values is None or values.size > len(candidates):
        raise InputError("f must be a function from points of shape (M, d) to shape (M,).")
    own = checked_kernel(kernel).for_sites(candidates)
    return candidates[choose(candidates, int(n), own, values.ravel())]


def _candidates(n: int, domain: Domain) -> Array:
    size = max(4225, 8 * n)
    if domain.dim > _MAX_GRID_DIM:
        candidates = scattered_candidates(size, domain)
    elif isinstance(domain, Simplex):
        candidates = simplex(size, domain=domain)
    elif isinstance(domain, Ball) and domain.dim == 2:
        candidates = chebyshev(size, domain=domain)
    else:
        candidates = uniform(size, domain=domain)
    # Where the power function is level, as it is at first, the middle is the natural start.
    middle = np.linalg.norm(candidates - candidates.mean(axis=0), axis=1)
    return candidates[np.argsort(middle, kind="stable")]


DISTRIBUTIONS: dict[str, tuple[str, Callable[..., Array]]] = {
    "halton": ("Halton", halton),
    "uniform": ("Uniform grid", uniform),
    "chebyshev": ("Chebyshev", chebyshev),
    "random": ("Random", random),
    "sobol": ("Sobol", sobol),
    "jittered": ("Jittered grid", jittered),
    "spread": ("Well spread", spread),
    "simplex": ("Even points of a simplex", simplex),
    "greedy": ("Greedy (power function)", greedy),
    "adaptive": ("Greedy (residual)", adaptive),
}
"""The label and the function of each distribution, by its name."""


def _checked(n: int, dim: int | None, domain: Domain | None) -> tuple[int, Domain]:
    if domain is None:
        domain = cube(1 if dim is None else dim)
    elif not isinstance(domain, Domain):
        raise InputError(f"domain must come from rbfcore.domains, not {domain!r}.")
    elif dim is not None and dim != domain.dim:
        raise InputError(f"dim is {dim}, but the domain has dimension {domain.dim}. Leave dim out.")
    return as_int(n, "n", 1), domain


def _inside(unit_points: Array, domain: Domain) -> Array:
    """Move points of the unit cube onto the domain's bounding box, and keep those inside it."""
    low, high = domain.bounds
    points = np.minimum(low + (high - low) * unit_points, high)
    return points[domain.contains(points)]


def _first_inside(n: int, domain: Domain, draw: Callable[[int], Array]) -> Array:
    size = n
    while len(points := _inside(draw(size), domain)) < n:
        size *= 2
    return points[:n]


def _grid(n: int, domain: Domain, axis: Callable[[int], Array]) -> Array:
    def build(side: int) -> Array:
        return _inside(
            tensor_grid([axis(side) if side > 1 else np.array([0.5])] * domain.dim), domain
        )

    side = max(int(n ** (1 / domain.dim)), 1)
    if isinstance(domain, Box):
        return build(min(side, side + 1, key=lambda s: abs(s**domain.dim - n)))
    grids = [build(side)]
    while len(grids[-1]) < n:
        grids.append(build(side + len(grids)))
    return min((grid for grid in grids if len(grid)), key=lambda grid: abs(len(grid) - n))


def _rings(n: int) -> Array:
    """`n` points of the unit disk: the centre, and rings that crowd towards the rim."""
    rings = max(round(np.sqrt(n / 4)), 1)
    radii = np.sin(np.arange(1, rings + 1) / rings * np.pi / 2)
    counts = np.diff(np.round((n - 1) * np.cumsum(radii) / radii.sum()), prepend=0).astype(int)
    points = np.concatenate(
        [[0j]]
        + [
            radius * np.exp(2j * np.pi * (np.arange(size) + index / 2) / max(size, 1))
            for index, (radius, size) in enumerate(zip(radii, counts, strict=True))
        ]
    )
    return np.column_stack([points.real, points.imag])


def _primes(size: int) -> list[int]:
    primes: list[int] = []
    candidates = count(2)
    while len(primes) < size:
        primes.append(next(k for k in candidates if all(k % prime for prime in primes)))
    return primes


def _van_der_corput(size: int, base: int) -> Array:
    # Six lines here spare the half second that importing scipy.stats takes.
    index, result, weight = np.arange(1, size + 1), np.zeros(size), 1.0
    while index[-1]:
        index, digit = np.divmod(index, base)
        weight /= base
        result += digit * weight
    return result
