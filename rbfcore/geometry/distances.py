"""How a set of nodes fills space."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from rbfcore._util.arrays import Array, as_points, in_chunks, tensor_grid
from rbfcore.domains import Domain, cube
from rbfcore.errors import InputError, TooFewSitesError

# Up to this many nodes, all distances are quicker to find than a tree.
_FEW = 300


def separation_distance(nodes: ArrayLike) -> float:
    """Compute q = ½ min ‖xᵢ − xⱼ‖, half the least distance between nodes (Fasshauer 2007, §16.1).

    Parameters
    ----------
    nodes : array_like, shape (N, d)
        At least two.

    Returns
    -------
    float

    Examples
    --------
    >>> separation_distance([0, 0.25, 1])
    0.125
    """
    x = as_points(nodes, "nodes")
    if len(x) < 2:
        raise TooFewSitesError("The separation distance needs at least 2 nodes.", needed=2)
    return float(neighbour_distances(x).min()) / 2


def fill_distance(nodes: ArrayLike, domain: Domain | ArrayLike | None = None) -> float:
    """Compute h = maxₓ minⱼ ‖x − xⱼ‖, the radius of the largest hole (Fasshauer 2007, §14.1).

    Parameters
    ----------
    nodes : array_like, shape (N, d)
    domain : Domain or array_like of shape (M, d), optional
        Where x ranges; by default, the unit cube. For a `Domain`, h is found to a relative 1e-5.
        For an array, it is measured on those points.

    Returns
    -------
    float

    Examples
    --------
    >>> round(fill_distance([0, 0.25, 1]), 4)
    0.375
    """
    x = as_points(nodes, "nodes")
    if not len(x):
        raise TooFewSitesError("The fill distance needs at least 1 node.", needed=1)
    tree = KDTree(x)
    region = cube(x.shape[1]) if domain is None else domain
    if not isinstance(region, Domain):
        return float(tree.query(as_points(region, "domain", x.shape[1]))[0].max())
    if region.dim != x.shape[1]:
        raise InputError(f"The nodes have dimension {x.shape[1]}, but the domain has {region.dim}.")
    return _largest_hole(tree, region)


def _largest_hole(tree: KDTree, domain: Domain) -> float:
    """Find the fill distance by branch and bound.

    Within a cell, the distance to the nearest node changes by no more than the cell's radius. So a
    cell is split further only if its distance plus its radius is above the greatest distance so
    far.
    """
    low, high = domain.bounds
    cells, half, best = (low + high)[None] / 2, (high - low) / 2, 0.0
    corners = tensor_grid([np.array([-1, 1])] * domain.dim)
    while len(cells):
        inside, radius = domain.nearest(cells), np.linalg.norm(half)
        meets = np.linalg.norm(cells - inside, axis=1) <= radius
        distance = tree.query(inside[meets])[0]
        best = max(best, distance.max(initial=0))
        half = half / 2
        bound = distance + radius
        # A projection on a convex set moves no two points apart, but one on another set may.
        if not domain.is_convex:
            bound += np.linalg.norm(cells - inside, axis=1)[meets]
        cells = cells[meets][bound > best * (1 + 1e-5)]
        if len(cells) * len(corners) > 5_000_000:
            raise InputError(
                f"The fill distance is too expensive to find in dimension {domain.dim}. "
                "Pass an array of points to measure it on, in place of the domain."
            )
        cells = (cells[:, None] + corners * half).reshape(-1, domain.dim)
    return float(best)


def neighbour_distances(nodes: Array) -> Array:
    """The distance from each node to the nearest other one."""
    return KDTree(nodes).query(nodes, k=2)[0][:, 1]


def hull_probes(nodes: Array) -> Array:
    """Choose points of the nodes' convex hull where rounding errors are amplified most.

    Those are beside the outermost nodes, along the hull's edges, and in the largest holes.
    """
    n, dim = nodes.shape
    directions, ends, shares = _draws(dim)

    def between(a: Array, b: Array) -> Array:
        start = np.take(nodes, a, axis=0)
        return start + shares[: len(a)] * (np.take(nodes, b, axis=0) - start)

    # Stretched to a cube, a long and thin set shows all its corners.
    axes = np.ascontiguousarray((nodes - nodes[0]).T)
    axes /= np.fmax(np.ptp(axes, axis=1, keepdims=True), 1e-300)
    outer = in_chunks(lambda d: np.einsum("ij,jk->ik", d, axes).argmax(axis=1), directions, n)
    corners, count = np.unique(outer)[:24], min(n, 2 * dim + 1)
    pool = between(*(n * ends).astype(int))
    if n <= _FEW:
        near = np.argpartition(cdist(nodes[corners], nodes), count - 1)[:, :count]
        clearance = cdist(nodes, pool, "sqeuclidean").min(axis=0)
    else:
        tree = KDTree(nodes)
        near, clearance = tree.query(nodes[corners], range(1, count + 1))[1], tree.query(pool)[0]
    beside = between(np.repeat(corners, count), near.ravel())
    holes = pool[np.argsort(-clearance)[:96:2]]
    return np.vstack([beside, between(outer[:64], outer[64:]), holes, pool[:16]])


@lru_cache(maxsize=8)
def _draws(dim: int) -> tuple[Array, Array, Array]:
    """Draw random pairs of directions, segments' ends as shares of N, and places along them."""
    rng = np.random.default_rng(0)
    directions = rng.standard_normal((128, dim))
    directions[64:] = directions[:64] + 0.6 * directions[64:]
    return directions, rng.random((2, 512)), rng.uniform(0.15, 0.85, (512 + 48 * dim, 1))


def middle_sites(sites: Array, count: int) -> Array:
    """The indices of at most `count` sites near the middle, whose spacing is that of all."""
    if len(sites) <= count:
        return np.arange(len(sites))
    unit = (sites - np.median(sites, axis=0)) / np.fmax(np.ptp(sites, axis=0), 1e-300)
    return np.sort(np.argpartition(np.sum(unit**2, axis=1), count)[:count])
