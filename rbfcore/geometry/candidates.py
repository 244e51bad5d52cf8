"""The points from which greedy nodes are chosen in many dimensions."""

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.domains import Ball, Domain, Simplex


def scattered_candidates(size: int, domain: Domain) -> Array:
    """Scatter points inside and on the boundary, where a grid would be mostly corners."""
    rng, dim = np.random.default_rng(0), domain.dim
    if isinstance(domain, Simplex):
        # The smaller concentration takes points to the faces and the vertices.
        shares = [rng.dirichlet(np.full(dim + 1, each), size) for each in (1.0, 0.1)]
        return np.unique(np.vstack(shares) @ np.array(domain.vertices), axis=0)
    if isinstance(domain, Ball):
        directions = rng.standard_normal((2 * size, dim))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        radii = np.minimum(rng.uniform(0, 2, (2 * size, 1)), 1 - 1e-14) * domain.radius
        return np.array(domain.center) + radii * directions
    # Stretching the second half, and clipping it, takes points to the faces and the corners.
    unit = rng.random((2 * size, dim))
    unit[size:] = np.clip(0.5 + (unit[size:] - 0.5) / rng.random((size, 1)) ** 2, 0, 1)
    unit[0] = 0.5
    low, high = domain.bounds
    points = np.minimum(low + (high - low) * unit, high)
    return np.unique(points[domain.contains(points)], axis=0)
