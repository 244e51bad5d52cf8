"""RBF-FD weights against treverhines-rbf, and `neighbors` against SciPy, on random nodes."""

import sys
from collections.abc import Iterator

import numpy as np
import scipy.interpolate
from scipy import sparse

import rbfcore
from benchmarks.large import GRID, F
from benchmarks.timing import Row, alone, megabytes, paired, seconds
from rbfcore.operators import laplacian


def ours(x: np.ndarray) -> sparse.csr_array:
    return rbfcore.differentiation_matrix(x, laplacian, rbfcore.kernel("cubic"), 4, 30)


def weights(run: int) -> tuple[float, float]:
    from rbf.pde.fd import weight_matrix

    x, found = rbfcore.points.random(10**5, 2, seed=run), []
    own = seconds(lambda: found.append(ours(x)))
    arguments = x, x, 30, [[2, 0], [0, 2]]
    peer = seconds(lambda: found.append(weight_matrix(*arguments, phi="phs3", order=4)))
    assert (abs(found[0] - found[1]).sum(axis=1) < 1e-6 * abs(found[0]).sum(axis=1)).all()
    return own, peer


def neighbours(run: int) -> tuple[float, float]:
    x, found = rbfcore.points.random(10**5, 2, seed=run), []
    own, peer = (
        seconds(lambda kind=kind: found.append(kind(x, F(x), neighbors=50)(GRID)))
        for kind in (rbfcore.RBFInterpolator, scipy.interpolate.RBFInterpolator)
    )
    np.testing.assert_allclose(*found, atol=1e-9)
    return own, peer


def growth(run: int) -> tuple[float, float]:
    many, few = (rbfcore.points.random(n, 2, seed=run) for n in (10**6, 10**5))
    return seconds(lambda: ours(many)), seconds(lambda: ours(few))


def rows() -> Iterator[Row]:
    # These runs compile the machine code.
    weights(9)
    neighbours(9)
    yield paired("RBF-FD weights, N = 100,000, against treverhines-rbf", weights, 3)
    row = paired("RBF-FD weights, N = 1,000,000, against 100,000", growth, 3)
    sizes = [alone(__name__, str(n))[0] for n in (10**6, 10**5)]
    yield row._replace(remark="whole process {} MB, against {}".format(*sizes))
    yield paired("`RBFInterpolator`, 50 neighbours, against SciPy", neighbours, 3)


if __name__ == "__main__":
    ours(rbfcore.points.random(int(sys.argv[1]), 2))
    print(megabytes("VmHWM"))
