"""Whether the values are noisy, judged without solving the system.

Rounding acts like a change r of the values, and moves the fit by u(x)ᵀr for the cardinal functions
u. Noise e in the values moves it by u(x)ᵀe. So while r is below e, more precision gains nothing.
Once r is above e, the coefficients are so large that the exact fit mostly follows the noise.
"""

import math

import numpy as np
from scipy.spatial import KDTree

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.monomials import exponents
from rbfcore.assembly.system import System

_NEIGHBOURHOODS = 100
_SITES_PER_TERM = 3
# In more dimensions, neighbours are too far apart to tell noise from variation.
_MAX_DIM = 3
# Noise counts from this share of the values' standard deviation.
_LEAST_NOISE = 1e-3
# On exact values, a local quadratic leaves much less than this share of what a plane leaves.
_PLATEAU = 0.7


def is_noisy(system: System, data: Array) -> bool:
    """Whether, in each column, a local quadratic fits the values hardly better than a plane."""
    points, dim = system.lifted, system.sites.shape[1]
    powers = exponents(points.shape[1], 2, points.shape[1])
    count = _SITES_PER_TERM * math.comb(dim + 2, 2)
    if system.functionals is not None or dim > _MAX_DIM or len(points) < 4 * count:
        return False
    middles = np.random.default_rng(0).integers(len(points), size=_NEIGHBOURHOODS)
    near = KDTree(points).query(points[middles], count)[1]
    offsets = points[near] - points[middles, None]
    offsets /= np.fmax(np.abs(offsets).max(axis=(1, 2), keepdims=True), 1e-300)
    monomials = np.prod(offsets[:, :, None] ** powers, axis=-1)
    values = data[near] - data[middles, None]
    quadratic = _scatter(monomials, values)
    linear = _scatter(monomials[..., powers.sum(axis=1) <= 1], values)
    least = np.maximum(_PLATEAU * linear, _LEAST_NOISE * data.std(axis=0))
    return bool((quadratic > least).all())


def _scatter(bases: Array, values: Array) -> Array:
    """The median standard deviation about the local least-squares fits, for each column."""
    left, sizes, _ = np.linalg.svd(bases, full_matrices=False)
    independent = sizes > 1e-10 * sizes[:, :1]
    left = np.where(independent[:, None], left, 0)
    residuals = values - left @ (left.transpose(0, 2, 1) @ values)
    freedom = bases.shape[1] - independent.sum(axis=1, keepdims=True)
    return np.median(np.sqrt(np.sum(residuals**2, axis=1) / freedom), axis=0)
