"""Well-spread nodes: some on the boundary, and the others pushed apart within it."""

import math

import numpy as np
from scipy.spatial import KDTree

from rbfcore._util.arrays import Array, tensor_grid
from rbfcore._util.cache import memoize
from rbfcore.domains import Domain

_STEPS = 40


@memoize
def volume(domain: Domain) -> float:
    """Estimate a domain's volume, to about one per cent."""
    (low, high), side = domain.bounds, max(round(10_000 ** (1 / domain.dim)), 2)
    cells = low + (high - low) * tensor_grid([(np.arange(side) + 0.5) / side] * domain.dim)
    return float(np.prod(high - low) * domain.contains(cells).mean())


def boundary_count(n: int, domain: Domain) -> int:
    """Count how many of n nodes belong on the boundary."""
    if not domain.curves:
        return min(math.ceil(n - max(n ** (1 / domain.dim) - 2, 0) ** domain.dim), n)
    # A mesh of equilateral triangles with sides h has n = area/(√¾·h²) + length/2h + 1 vertices.
    area, length = volume(domain) / math.sqrt(0.75), sum(each.length for each in domain.curves)
    density = (math.sqrt(length**2 / 4 + 4 * area * (n - 1)) - length / 2) / (2 * area)
    return int(np.clip(round(length * density), 1, n))


def repelled(free: Array, fixed: Array, domain: Domain) -> Array:
    """Move the free nodes away from their neighbours, in steps that shrink."""
    if not len(free):
        return free
    count = min(3 * domain.dim + 1, len(free) + len(fixed))
    for share in np.geomspace(0.45, 0.02, _STEPS):
        nodes = np.vstack([free, fixed])
        gaps, nearest = KDTree(nodes).query(free, range(2, count + 1))
        push = np.sum(
            (free[:, None] - nodes[nearest]) * (gaps[:, :1] / gaps)[..., None] ** 5, axis=1
        )
        push /= np.fmax(np.linalg.norm(push, axis=1, keepdims=True), 1e-300)
        step = share * gaps.mean(axis=1, keepdims=True) * push
        # Looking ahead keeps a node from squeezing between two on the boundary.
        ahead = free + 2 * step + 0.3 * gaps[:, :1] * push
        stays_inside = domain.contains(free + step) & domain.contains(ahead)
        free = np.where(stays_inside[:, None], free + step, free)
    return free
