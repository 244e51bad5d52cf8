"""Nested, evenly thinned subsets of sites, each with about half the spacing of the one before."""

import math

import numpy as np
from scipy.spatial import KDTree

from rbfcore._util.arrays import Array
from rbfcore.assembly.polynomials import tensor_sides


def most_levels(n: int, dim: int) -> int:
    """The number of levels that leaves about three sites a side on the first."""
    return max(round(math.log2(intervals(n, dim))), 1)


def intervals(n: int, dim: int) -> float:
    """Count the intervals along a side of a grid of n points, as a measure of any even set."""
    return max(round(n ** (1 / dim), 9) - 1, 0.5)


def nested(sites: Array, count: int) -> list[Array]:
    """Give the subsets' indices, coarsest first. The last has all the sites."""
    n, dim = sites.shape
    steps = [2**k for k in range(count - 1, 0, -1)]
    if (sides := tensor_sides(sites)) and dim > 1:
        ranks = np.column_stack([np.unique(axis, return_inverse=True)[1] for axis in sites.T])
        last = ranks == np.array(sides) - 1
        subsets = [np.flatnonzero(((ranks % step == 0) | last).all(axis=1)) for step in steps]
        return [*subsets, np.arange(n)]
    sizes = [min(round((intervals(n, dim) / step + 1) ** dim), n) for step in steps]
    order = farthest_first(sites, max(sizes, default=0))
    return [*(np.sort(order[:size]) for size in sizes), np.arange(n)]


def farthest_first(sites: Array, count: int) -> Array:
    """Choose sites in rounds, each of which takes those about farthest from the ones so far."""
    tree, chosen = (
        KDTree(sites),
        [int(np.argmax(np.sum((sites - sites.mean(axis=0)) ** 2, axis=1)))],
    )
    gaps = np.linalg.norm(sites - sites[chosen[0]], axis=1)
    while len(chosen) < count and (largest := gaps.max()) > 0:
        far = np.flatnonzero(gaps >= 0.9 * largest)
        for k in far[np.argsort(-gaps[far], kind="stable")].tolist():
            if gaps[k] >= 0.9 * largest and len(chosen) < count:
                near = tree.query_ball_point(sites[k], largest)
                gaps[near] = np.minimum(gaps[near], np.linalg.norm(sites[near] - sites[k], axis=1))
                chosen.append(k)
    return np.array(chosen[:count], int)
