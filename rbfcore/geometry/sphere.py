"""Longitude and latitude, in degrees."""

import numpy as np
from flint import arb
from scipy import special

from rbfcore._util.arrays import Array

_sin_pi = np.frompyfunc(lambda turn: arb(turn).sin_pi(), 1, 1)
_cos_pi = np.frompyfunc(lambda turn: arb(turn).cos_pi(), 1, 1)


def sin(degrees: Array) -> Array:
    """The sine of floats or arb numbers in degrees. It is exact at right angles."""
    return _sin_pi(degrees / 180) if degrees.dtype == object else special.sindg(degrees)


def cos(degrees: Array) -> Array:
    return _cos_pi(degrees / 180) if degrees.dtype == object else special.cosdg(degrees)


def unit_vectors(points: Array) -> Array:
    east, north = points[:, 0], points[:, 1]
    return np.column_stack([cos(north) * cos(east), cos(north) * sin(east), sin(north)])


def mean_place(points: Array) -> tuple[float, float]:
    """The direction of the mean unit vector, or the first point if that mean vanishes."""
    if not len(points):
        return 0.0, 0.0
    x, y, z = mean = unit_vectors(points).mean(axis=0)
    east, north = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    if np.linalg.norm(mean) < 1e-6:
        east, north = points[0]
    # With few bits, the longitude can be moved by 360° exactly, as into the points' own convention.
    east, north = np.round(np.array([east, north]) * 2**30) / 2**30
    return float(near(east, np.median(points[:, 0]))), float(north)


def near(longitudes: Array, centre: float | Array) -> Array:
    """Give the same meridians by longitudes within 180° of the centre."""
    return longitudes - 360 * np.floor((longitudes - centre) / 360 + 0.5)


def wrapped(points: Array, centre: float) -> Array:
    """Give each place one longitude: near the centre's, and at the poles equal to it."""
    east = np.where(np.abs(points[:, 1]) == 90, centre, near(points[:, 0], centre))
    return np.column_stack([east, points[:, 1:]])
