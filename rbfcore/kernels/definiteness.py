"""A numerical search for proof that a user's kernel is not definite.

A kernel of order m is definite if cᵀAc ≥ 0 on all sites, for all c that annihilate the polynomials
of degree below m. One set of sites with a clearly negative eigenvalue disproves that. Finding none
proves nothing, so the kernel's own claim is then accepted.
"""

from collections.abc import Iterator

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from rbfcore._util.arrays import EPS, Array
from rbfcore._util.cache import cached, digest
from rbfcore.arithmetic.monomials import monomial_table
from rbfcore.kernels.base import Radial

_SITES = 125
# A kernel that fails in few dimensions fails in more, and so few sites cannot fill many.
_MAX_DIM = 6
# The spacings εh of the sites.
_SPACINGS = 2.0 ** np.arange(-6, 3.5, 1)
# The squared distances at which two profiles are compared.
_SAMPLES = np.geomspace(1e-4, 1e3, 29)


def is_shown_indefinite(kernel: Radial, order: int, dim: int) -> bool:
    """Whether some sites in this dimension give the kernel a negative eigenvalue."""
    dim = min(dim, _MAX_DIM)
    # A user's object may change, or not compare. So it counts by its values.
    with np.errstate(all="ignore"):
        key = is_shown_indefinite, digest(kernel.evaluate(_SAMPLES, 1.0, dim)), order, dim
        return cached(key, lambda: any(_is_negative(kernel, order, x) for x in _site_sets(dim)))


def _site_sets(dim: int) -> Iterator[Array]:
    """Yield a slightly jittered grid of unit spacing, for each dimension up to this one."""
    for own in range(1, dim + 1):
        side = max(round(_SITES ** (1 / own)), 2)
        grid = np.indices((side,) * own).reshape(own, -1).T
        yield grid + np.random.default_rng(0).uniform(-0.05, 0.05, grid.shape)


def _is_negative(kernel: Radial, order: int, sites: Array) -> bool:
    n, dim = sites.shape
    unit = (sites - sites.mean(axis=0)) / np.ptp(sites, axis=0)
    polynomials = monomial_table(unit.T, order - 1).T
    if (m := polynomials.shape[1]) >= n:
        return False
    null_space = linalg.qr(polynomials)[0][:, m:] if m else np.eye(n)
    squares = cdist(sites, sites, "sqeuclidean")
    for spacing in _SPACINGS:
        matrix = kernel.evaluate(squares, spacing**2, dim)
        if np.isfinite(matrix).all():
            noise = 1e4 * n * EPS * kernel.rounding * np.abs(matrix).max()
            if np.linalg.eigvalsh(null_space.T @ matrix @ null_space)[0] < -noise:
                return True
    return False
