"""The 2-norm of a large symmetric matrix, by the Lanczos iteration.

ARPACK waits for an eigenvector, and fails where the largest eigenvalues crowd together, as those of
the inverse do with a tiny smoothing. The eigenvalue alone converges there too: k steps from a
random vector leave a relative error of the order of (ln n / k)², whatever the gaps are (Kuczyński
and Woźniakowski, 1992).
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore.solvers.rounding import random_vectors

_MAX_STEPS = 300
# The iteration ends when this many steps have hardly raised the estimate.
_PATIENCE = 8


def spectral_norm(times: Callable[[Array], Array], n: int, tolerance: float = 1e-4) -> float:
    """The largest eigenvalue in magnitude of a symmetric matrix of order n.

    `times` multiplies a vector by the matrix. The result is infinite if a product overflows.
    """
    basis = np.empty((min(n, _MAX_STEPS), n))
    vector = random_vectors(n, 1)[:, 0]
    length = linalg.norm(vector)
    diagonal, off_diagonal, estimates = list[float](), list[float](), list[float]()
    for step in range(len(basis)):
        progress.advance(0)
        basis[step] = vector / length
        vector = np.array(times(basis[step].copy()))
        if not np.isfinite(vector).all():
            return np.inf
        diagonal.append(basis[step] @ vector)
        # The second pass restores the orthogonality that rounding costs the first.
        for _ in range(2):
            vector -= (basis[: step + 1] @ vector) @ basis[: step + 1]
        length = linalg.norm(vector)
        estimates.append(np.abs(linalg.eigvalsh_tridiagonal(diagonal, off_diagonal)).max())
        is_level = step >= _PATIENCE and estimates[-1 - _PATIENCE] > (1 - tolerance) * estimates[-1]
        if is_level or length <= 1e-12 * estimates[-1]:
            break
        off_diagonal.append(length)
    return float(estimates[-1])
