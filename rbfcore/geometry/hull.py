"""The sites' convex hull, outside which a fit extrapolates."""

from contextlib import suppress

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from rbfcore._util.arrays import Array, in_chunks


class Hull:
    """The convex hull of the sites. In more than three dimensions, their bounding box is used."""

    def __init__(self, sites: Array) -> None:
        dim, self._low, self._span = sites.shape[1], sites.min(axis=0), np.ptp(sites, axis=0)
        self._span[self._span == 0] = 1
        axes = np.eye(dim)
        self._faces = np.block([[-axes, np.zeros((dim, 1))], [axes, -np.ones((dim, 1))]])
        self.corners = sites[:0]
        """The sites at the hull's corners, which in 2D go anticlockwise."""
        if dim in (2, 3):
            unit = (sites - self._low) / self._span
            with suppress(QhullError):
                # With the option QJ, Qhull perturbs collinear sites so that they have a thin hull.
                flat = np.linalg.matrix_rank(unit - unit[0], 1e-9) < dim
                hull = ConvexHull(unit, qhull_options="QJ" if flat else None)
                self._faces, self.corners = hull.equations, sites[hull.vertices]

    def contains(self, points: Array) -> Array:
        normals, offsets = self._faces[:, :-1].T, self._faces[:, -1]
        unit = (points - self._low) / self._span
        return in_chunks(lambda u: (u @ normals + offsets).max(axis=1) < 1e-9, unit, len(offsets))
