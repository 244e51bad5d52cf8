"""The gradient of a function that may jump or kink, by differences on the smooth side."""

from collections.abc import Callable

import numpy as np

from rbfcore._util.arrays import EPS, Array
from rbfcore.errors import RefusalError

# A second difference that is this many times its neighbour's holds a jump or a kink.
_BROKEN = 8
# The second differences of a smooth function are far below this share of its size.
_ROUGH = 1e-7
_SHRINK = 256

Function = Callable[[Array], Array]


def piecewise_gradient(function: Function, points: Array, step: float) -> Array:
    """Differentiate a function from (M, d) to (M,). It is NaN where no side is smooth."""
    gradient = np.empty(points.shape)
    for axis in range(points.shape[1]):
        slopes = _slopes(function, points, axis, step)
        # Between two jumps, a shorter step may find room.
        if (unknown := np.isnan(slopes)).any():
            slopes[unknown] = _slopes(function, points[unknown], axis, step / _SHRINK)
        gradient[:, axis] = slopes
    return gradient


def _slopes(function: Function, points: Array, axis: int, step: float) -> Array:
    """Take the slope of a parabola through three of five points: the left, middle or right ones.

    The middle ones serve unless they bend far more than a side does. At a kink itself both sides
    are smooth, and the middle ones give the mean of their slopes.
    """
    moved = np.repeat(points[None], 5, axis=0)
    moved[..., axis] += step * np.arange(-2, 3)[:, None]
    x = moved[..., axis] - points[:, axis]
    values = np.array([_where_defined(function, each) for each in moved])
    with np.errstate(all="ignore"):
        first = np.diff(values, axis=0) / np.diff(x, axis=0)
        second = np.diff(first, axis=0) / (x[2:] - x[:-2])
        slopes = first[:-1] - second * (x[:-2] + x[1:-1])
    size = np.nanmax(np.abs(values), initial=0)
    # A value is off by up to EPS·(|f| + |x·f′|), and a second difference adds four such errors.
    noise = 16 * EPS * (size + np.nan_to_num(np.abs(slopes)).min(axis=0) * np.abs(points[:, axis]))
    bends = np.nan_to_num(np.abs(second) * step**2, nan=np.inf) + noise
    left, middle, right = bends
    limit = _BROKEN * np.minimum(left, right)
    is_kink = (np.maximum(left, right) <= limit) & np.isfinite(middle)
    is_central = is_kink | (middle <= limit)
    chosen = np.where(is_central, 1, bends.argmin(axis=0))
    is_rough = bends.min(axis=0) > _ROUGH * size + noise
    # Where the function is tiny at all the points, its size says nothing of its smoothness.
    is_rough &= bends.max(axis=0) > 1.01 * bends.min(axis=0)
    # Where it has a value of its own on a jump, as sign(x) has, the middle ones may be in line.
    rises = np.abs(first) * step
    is_rough |= rises[1:3].min(axis=0) > _BROKEN * (rises[[0, 3]].max(axis=0) + noise)
    return np.where(is_rough, np.nan, slopes[chosen, np.arange(len(points))])


def _where_defined(function: Function, points: Array) -> Array:
    """Evaluate the function, with NaN for the points that it refuses, as past its domain's edge."""
    try:
        with np.errstate(all="ignore"):
            return np.ravel(function(points))
    except RefusalError:
        if len(points) == 1:
            return np.full(1, np.nan)
        return np.concatenate(
            [_where_defined(function, half) for half in np.array_split(points, 2)]
        )
