"""Differentiation matrices, and SciPy's interface."""

import pickle
import warnings

import numpy as np
import pytest
import scipy.interpolate
from scipy import sparse

import rbfcore
from rbfcore import RBFInterpolator, differentiation_matrix, errors, kernel, points
from rbfcore.operators import along, identity, laplacian, partial
from rbfcore.pde.stencils import doubles, multiword
from tests import oracle

GRID = points.uniform(81, 2)


@pytest.fixture(params=["LAPACK", "machine code"])
def either_elimination(request, monkeypatch):
    monkeypatch.setattr(doubles.ELIMINATION, "module", None)
    if request.param == "machine code":
        doubles.prepare(np.inf)
        assert doubles.ELIMINATION.module


def row_errors(found, exact):
    return np.abs(found - exact).max(axis=-1) / np.abs(exact).sum(axis=-1)


@pytest.mark.parametrize("epsilon, tolerance", [(1e-2, 1e-5), (1e-8, 1e-13), (0, 1e-13)])
def test_the_five_point_star(epsilon, tolerance):
    inside = GRID[rbfcore.domains.square().depth(GRID) > 0]
    found = differentiation_matrix(
        GRID, laplacian, kernel("gaussian", epsilon), neighbors=5, at=inside
    )
    assert isinstance(found, sparse.csr_array) and found.shape == (49, 81)
    np.testing.assert_allclose(
        found.data.reshape(-1, 5) / 64, [[1, 1, -4, 1, 1]] * 49, rtol=tolerance
    )


@pytest.mark.parametrize("neighbors", [None, 5])
def test_on_a_line_the_flat_limit_gives_the_classical_differences(neighbors):
    flat = kernel("multiquadric", 0)
    found = sparse.csr_array(
        differentiation_matrix(np.arange(5), partial(1), flat, None, neighbors)
    )
    np.testing.assert_allclose(
        12 * found.toarray()[[0, 2]], [[-25, 48, -36, 16, -3], [1, -8, 0, 8, -1]], atol=1e-11
    )


@pytest.mark.parametrize("degree", [2, 3, 4, 5])
def test_the_order_of_convergence(degree):
    def error(n):
        x = points.halton(n, 2)
        f = np.sin(3 * x[:, 0] + 1) * np.cos(2 * x[:, 1])
        found = differentiation_matrix(
            x, laplacian, kernel("cubic"), degree, (degree + 1) * (degree + 2)
        )
        return np.median(np.abs(found @ f + 13 * f))

    assert np.log(error(500) / error(8000)) / np.log(4) == pytest.approx(degree - 1, abs=0.35)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_weights_are_treverhines(seed, either_elimination):
    # The peer takes a compiler and a minute to build, so only `make bench` installs it.
    weight_matrix = pytest.importorskip("rbf.pde.fd").weight_matrix
    rng, dim = np.random.default_rng(seed), 1 + seed % 3
    name, theirs = [
        ("cubic", "phs3"),
        ("quintic", "phs5"),
        ("gaussian", "ga"),
        ("multiquadric", "mq"),
    ][seed % 4]
    x, at = points.jittered(150, dim, seed=seed), rng.random((40, dim))
    degree, epsilon = (
        2 + seed // 4,
        1.0 if seed % 4 < 2 else 150 ** (1 / dim) / 2,
    )
    indices, c = (
        [2 * np.eye(dim, dtype=int)[0], np.eye(dim, dtype=int)[-1]],
        rng.normal(size=(2, 40)),
    )
    operator, n = (
        c[0] * partial(*indices[0]) + c[1] * partial(*indices[1]),
        [7, 21, 41][dim - 1] + seed,
    )
    ours = differentiation_matrix(x, operator, kernel(name, epsilon), degree, n, at)
    peer = weight_matrix(at, x, n, indices, coeffs=c, phi=theirs, order=degree, eps=epsilon)
    assert row_errors(ours.toarray(), peer.toarray()).max() < 1e-8


@pytest.mark.parametrize("seed", range(12))
def test_weights_stay_right_as_the_kernel_flattens(seed, monkeypatch):
    rng, dim = np.random.default_rng(seed), 1 + seed % 2
    name = ["gaussian", "multiquadric", "matern", "inverse_quadratic"][seed // 2 % 4]
    epsilon = 0 if seed in (8, 9) else 10 ** rng.uniform(-4, 1)
    x = oracle.awkward_nodes(rng, ["", "clustered", "shifted"][seed % 3], 40, dim)
    degree, n = int(rng.integers(-1, 3)), 4 + 3 * dim
    k, operator = kernel(name, epsilon), laplacian + along(np.ones(dim))
    if epsilon:
        monkeypatch.setattr(multiword, "_MIN_COUNT", 1)
        monkeypatch.setattr(multiword, "_weights_alone", None)  # All are to be solved in batches.
    found = differentiation_matrix(x, operator, k, degree, n)
    terms = {tuple(order * axis): 1 for order in (1, 2) for axis in np.eye(dim, dtype=int)}
    for i in (0, 39):
        row, y = found[[i]], rng.normal(size=n)
        values = [({(0,) * dim: 1}, each) for each in x[row.indices]]
        exact = oracle.collocate(
            values, y, name, epsilon or 1e-12, degree, False, [(terms, x[i])], 400
        )
        assert abs(row.data @ y - exact[0]) < 3e-9 * np.abs(row.data).sum()


@pytest.mark.parametrize(
    "k",
    [
        kernel("gaussian", 5),
        kernel("multiquadric", 0.01),
        kernel("poisson", 0.1),
        rbfcore.Anisotropic(kernel("gaussian", 0.1), [[1, 0.3], [0, 2]]),
        rbfcore.BSplineKernel(kernel("multiquadric", 0.2), rho=0.02),
    ],
    ids=repr,
)
def test_the_dense_matrix_differentiates_the_interpolant_as_a_whole_stencil_does(k):
    x, y, at = points.halton(14, 2), np.cos(np.arange(14)), points.random(6, 2)
    operator = laplacian + at[:, 0] * partial(1, 0) + identity
    dense = differentiation_matrix(x, operator, k, 1, at=at)
    np.testing.assert_allclose(dense @ y, rbfcore.fit(x, y, k, 1).apply(operator, at), rtol=1e-8)
    assert (
        row_errors(differentiation_matrix(x, operator, k, 1, 14, at).toarray(), dense).max() < 1e-9
    )


@pytest.mark.parametrize(
    "arguments, error, message",
    [
        ((kernel("thin_plate_spline"), None, 9), errors.NotSmoothError, "cubic"),
        ((kernel("cubic"), 4, 9), errors.TooFewSitesError, "at least 15"),
        ((kernel("cubic"), 3, 10), errors.UnisolvenceError, "more neighbors"),
        ((kernel("cubic"), 1, 82), errors.InputError, "at most"),
        ((kernel("matern", 0), None, 9), errors.NotAnalyticError, "positive"),
        (
            (kernel("multiquadric", 0), None, 25, [[0.5, 0.5]] * 4),
            errors.FlatLimitError,
            "stencil of",
        ),
    ],
)
def test_refusals(arguments, error, message, either_elimination):
    with pytest.raises(error, match=message):
        differentiation_matrix(GRID, laplacian, *arguments)


SCIPYS = ["linear", "thin_plate_spline", "cubic", "quintic", "multiquadric"]
SCIPYS += ["inverse_multiquadric", "inverse_quadratic", "gaussian"]


@pytest.mark.parametrize("seed", range(32))
def test_results_are_scipys(seed, either_elimination):
    rng, name = np.random.default_rng(seed), SCIPYS[seed % 8]
    dim, shape = int(rng.integers(1, 4)), [(), (2,), (2, 3)][rng.integers(3)]
    y, x = points.jittered(60, dim, seed=seed), rng.random((25, dim))
    d = rng.normal(size=(len(y), *shape))
    d = d + 1j * rng.normal(size=d.shape) if rng.integers(2) else d
    options = {
        "kernel": name.upper() if seed == 3 else name,
        "neighbors": [None, 22, 1000][rng.integers(3)],
        "smoothing": [0.0, 0.1, rng.random(len(y)) * rng.integers(2, size=len(y))][rng.integers(3)],
        "epsilon": None if seed % 8 < 4 and seed < 16 else 60 ** (1 / dim) * rng.choice([-1, 1]),
        "degree": [None, 2][rng.integers(2)],
    }
    ours, theirs = (
        kind(y, d, **options) for kind in (RBFInterpolator, scipy.interpolate.RBFInterpolator)
    )
    found, expected = pickle.loads(pickle.dumps(ours))(x), theirs(x)  # noqa: S301
    assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
    assert oracle.relative_error(found, expected) < 1e-6
    for attribute in ("y", "d", "d_shape", "neighbors", "smoothing", "kernel", "epsilon", "powers"):
        np.testing.assert_array_equal(getattr(ours, attribute), getattr(theirs, attribute))


@pytest.mark.parametrize("neighbors", [None, 12])
@pytest.mark.parametrize("smoothing", [0, 1e-20])
def test_it_is_right_where_scipy_is_not(neighbors, smoothing):
    y, x = points.halton(12, 2), points.random(6, 2)
    d, options = rbfcore.functions.franke(y), {"kernel": "gaussian", "epsilon": 0.003}
    exact = rbfcore.fit(y, d, kernel("gaussian", 0.003), 0, smoothing, method="extended")(x)
    assert (
        oracle.relative_error(RBFInterpolator(y, d, neighbors, smoothing, **options)(x), exact)
        < 1e-12
    )


@pytest.mark.parametrize(
    "y, d, options, kind",
    [
        (np.arange(9), np.ones(9), {}, ValueError),
        (GRID, np.ones(3), {}, ValueError),
        (GRID, np.ones(81), {"kernel": "gaussian"}, ValueError),
        (GRID, np.ones(81), {"kernel": "quartic"}, ValueError),
        (GRID, np.ones(81), {"degree": -2}, ValueError),
        (GRID, np.ones(81), {"smoothing": np.ones(3)}, ValueError),
        (GRID, np.ones(81), {"neighbors": 2}, ValueError),
        (GRID[:9], np.ones(9), {}, np.linalg.LinAlgError),
        (GRID[[0, 0, 20, 70]], np.arange(4), {}, np.linalg.LinAlgError),
        (GRID, np.ones(81), {"degree": 0}, UserWarning),
    ],
)
def test_it_refuses_and_warns_as_scipy_does(y, d, options, kind):
    for interpolator in (RBFInterpolator, scipy.interpolate.RBFInterpolator):
        with warnings.catch_warnings(action="error"), pytest.raises(kind):
            interpolator(y, d, **options)(GRID)


def test_masked_values_and_several_epsilons_are_refused():
    x = points.halton(5, 2)
    with pytest.raises(rbfcore.errors.InputError, match="masked"):
        RBFInterpolator(x, np.ma.masked_greater(x[:, 0], 0.5))
    with pytest.raises(rbfcore.errors.InputError, match="one number"):
        RBFInterpolator(x, x[:, 0], kernel="gaussian", epsilon=[1, 2])
