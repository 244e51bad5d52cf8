"""Rules of thumb that need only the sites (Fasshauer 2007, §16.2)."""

import numpy as np
from scipy import optimize

from rbfcore._util.arrays import Array
from rbfcore.errors import TooFewSitesError
from rbfcore.geometry.distances import neighbour_distances


def mean_spacing(sites: Array) -> float:
    """The mean distance from each distinct site to the nearest other one."""
    distinct = np.unique(sites, axis=0)
    if len(distinct) < 2:
        raise TooFewSitesError("Too few sites: choosing ε needs at least 2 that differ.", needed=2)
    return float(neighbour_distances(distinct).mean())


def hardy(sites: Array) -> float:
    """Hardy's ε, which follows the spacing of the sites."""
    return 1 / (0.815 * mean_spacing(sites))


def franke(sites: Array) -> float:
    """Franke's ε, which follows the number of sites and their extent."""
    return 0.8 * np.sqrt(len(sites)) / enclosing_diameter(sites)


def enclosing_diameter(sites: Array) -> float:
    """The diameter of the smallest ball that holds the sites."""
    x = sites - sites.mean(axis=0)
    unit = np.abs(x).max()
    x = x / unit
    held, centre, radius2 = [], np.zeros(x.shape[1]), -1.0
    # Few sites touch the ball: add the farthest one until none is outside.
    while True:
        squares = np.sum((x - centre) ** 2, axis=1)
        farthest = int(squares.argmax())
        if squares[farthest] <= radius2 * (1 + 1e-12) or farthest in held:
            return float(2 * unit * np.sqrt(squares[farthest]))
        held.append(farthest)
        centre = _ball_centre(x[held])
        radius2 = np.sum((x[held] - centre) ** 2, axis=1).max()


def _ball_centre(x: Array) -> Array:
    """The centre c of the smallest ball that holds the points.

    With u = R² − ‖c‖², it solves a quadratic programme: minimise ‖c‖² + u, where u + 2xᵢ·c ≥ ‖xᵢ‖².
    """
    squares = np.sum(x**2, axis=1)
    return optimize.minimize(
        lambda v: v[1:] @ v[1:] + v[0],
        np.append(squares.max(), np.zeros(x.shape[1])),
        jac=lambda v: np.append(1, 2 * v[1:]),
        constraints=optimize.LinearConstraint(np.column_stack([np.ones(len(x)), 2 * x]), squares),
        method="SLSQP",
        tol=1e-15,
    ).x[1:]
