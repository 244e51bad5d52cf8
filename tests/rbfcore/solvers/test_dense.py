"""Large dense solves in pieces, here with small pieces, against LAPACK's single calls."""

import numpy as np
import pytest
from scipy import linalg
from scipy.interpolate import RBFInterpolator

import rbfcore
from rbfcore import errors
from rbfcore._util import cache
from rbfcore.arithmetic import evaluation
from rbfcore.solvers.linalg import dense

ORDERS = [1, 15, 16, 17, 32, 77]


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    for name, value in {"_LARGE": 1, "_BLOCK": 16, "_PIECE": 1.0}.items():
        monkeypatch.setattr(dense, name, value)
    cache.resize(cache.DEFAULT_BYTES)
    yield
    cache.resize(cache.DEFAULT_BYTES)


@pytest.mark.parametrize("n", ORDERS)
@pytest.mark.parametrize("columns", [1, 5])
def test_cholesky_agrees_with_lapack_and_spares_the_upper_triangle(n, columns):
    rng = np.random.default_rng(n)
    root, right = rng.normal(size=(n, n)), rng.normal(size=(n, columns))
    a = root @ root.T + np.eye(n)
    factor = dense.cholesky(np.array(a, order="F"))
    np.testing.assert_allclose(np.tril(factor), linalg.cholesky(a, lower=True), atol=1e-12)
    np.testing.assert_array_equal(np.triu(factor, 1), np.triu(a, 1))
    solution = dense.cholesky_solve(factor, right, overwrite=False)
    np.testing.assert_allclose(solution, np.linalg.solve(a, right), atol=1e-11)
    a[-1, -1] = -1
    assert dense.cholesky(np.array(a, order="F")) is None


@pytest.mark.parametrize("n", ORDERS)
def test_lu_agrees_with_lapack(n):
    rng = np.random.default_rng(n)
    a, right = rng.normal(size=(n, n)), rng.normal(size=(n, 3))
    factors, pivots, has_zero_pivot = dense.lu(np.array(a, order="F"))
    expected_factors, expected_pivots = linalg.lu_factor(a)
    np.testing.assert_array_equal(pivots, expected_pivots)
    np.testing.assert_allclose(factors, expected_factors, atol=1e-11)
    solution = dense.lu_solve(factors, pivots, right, overwrite=False)
    np.testing.assert_allclose(solution, np.linalg.solve(a, right), atol=1e-9)
    a[:, n // 3] = 0
    assert not has_zero_pivot and dense.lu(np.array(a, order="F"))[2]


X = rbfcore.points.halton(90, 2)
Y = rbfcore.functions.franke(X)
# The second has too low a degree for Cholesky's method.
FITS = [("thin_plate_spline", 1), ("cubic", 0)]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("name", "degree"), FITS)
def test_a_dense_fit_reports_its_progress_and_can_be_cancelled(name, degree):
    def fit():
        return rbfcore.fit(X, Y, rbfcore.kernel(name), degree=degree, method="direct")

    shares = []

    def note(stage, share):
        if stage == "Solving":
            shares.append(share)

    with pytest.raises(errors.CancelledError), rbfcore.watch(note, lambda: len(shares) > 2):
        fit()
    assert 0 < shares[-1] < 1
    shares.clear()
    with rbfcore.watch(note):
        s = fit()
    assert shares == sorted(shares) and shares[-2] == pytest.approx(1) and len(shares) > 6
    expected = RBFInterpolator(X, Y, kernel=name, degree=degree)
    np.testing.assert_allclose(s(X[:20] + 0.01), expected(X[:20] + 0.01), atol=1e-9)
    with pytest.raises(errors.CancelledError), rbfcore.watch(cancel=lambda: True):
        s.cardinal(X[:3] + 0.01)


@pytest.mark.parametrize("count", [50, 500], ids=["NumPy", "machine code"])
def test_long_evaluations_of_the_kernel_can_be_cancelled(count, monkeypatch):
    monkeypatch.setattr(evaluation, "_LONG_JOB", 1000)
    x, kernel = rbfcore.points.halton(count, 2), rbfcore.kernel("cubic")
    with rbfcore.watch(cancel=lambda: True):
        evaluation.matrix(kernel, x[:9], x[:9])
        with pytest.raises(errors.CancelledError):
            evaluation.matrix(kernel, x, x)
        with pytest.raises(errors.CancelledError):
            evaluation.expansion(kernel, x, x, x)
