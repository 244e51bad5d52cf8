"""Pictures of a function that is known only at the nodes."""

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree

from rbfcore.toolkit.arrays import Array


def piecewise_linear(nodes: Array, values: Array, points: Array) -> Array:
    """Interpolate linearly. Outside the nodes' hull, take the value of the nearest node."""
    if nodes.shape[1] == 1:
        order = np.argsort(nodes[:, 0])
        return np.interp(points[:, 0], nodes[order, 0], values[order])
    found = LinearNDInterpolator(nodes, values)(points)
    outside = np.isnan(found)
    found[outside] = values[KDTree(nodes).query(points[outside])[1]]
    return found
