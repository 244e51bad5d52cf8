"""Ridge regression, least squares, the sparse method and greedy nodes."""

import mpmath as mp
import numpy as np
import pytest

import rbfcore
from rbfcore import domains, fit, functions, kernel, points, scales
from tests import oracle

GRID = points.uniform(1600, 2)
SITES = points.halton(1089, 2)
TPS = kernel("thin_plate_spline")


def test_ridge_regression_figures_and_generalised_cross_validation():
    f = functions.franke_fasshauer
    y = f(SITES)[:, None] + 0.03 * np.random.default_rng(0).standard_normal((1089, 12))

    def rms(smoothing):
        return np.sqrt(
            np.mean((fit(SITES, y, TPS, smoothing=smoothing)(GRID) - f(GRID)[:, None]) ** 2)
        )

    errors = [rms(1 / (2 * omega)) for omega in (np.inf, 1000, 100, 10, 1)]
    assert errors == pytest.approx([2.5e-2, 1.7e-2, 1.1e-2, 0.92e-2, 2.7e-2], rel=0.1)
    assert rms("auto") < 1.03 * min(errors)


def test_the_chosen_smoothing_minimises_the_textbook_score():
    x = points.halton(60, 2)
    y = functions.franke(x) + 0.05 * np.random.default_rng(1).standard_normal(60)

    def score(smoothing):
        hat = fit(x, y, TPS, smoothing=smoothing).cardinal(x)
        return np.mean((y - hat @ y) ** 2) / (1 - np.trace(hat) / 60) ** 2

    best = fit(x, y, TPS, smoothing="auto").report.smoothing
    assert score(best) < min(score(best * factor) for factor in (0.01, 0.98, 1.02, 100))


@pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")
def test_least_squares_figure_and_loss_of_rank():
    centres, y = points.uniform(81, 2), functions.sinc(SITES)
    s = fit(SITES, y, kernel("gaussian", 2.2), centers=centres)
    assert np.abs(s(GRID) - functions.sinc(GRID)).max() == pytest.approx(5.256e-4, rel=1e-3)
    assert s.report.rank == 81
    with pytest.warns(rbfcore.AccuracyWarning, match="loses rank"):
        lost = fit(SITES, y, kernel("gaussian", 1), centers=centres, method="direct")
    assert lost.report.rank < 81
    report = fit(SITES, y, kernel("gaussian", 1), centers=centres).report
    assert (report.method, report.rank, report.digits) == ("extended", 81, 12)


@pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")
@pytest.mark.parametrize("seed", range(12))
def test_least_squares_digits_are_never_too_high(seed):
    rng = np.random.default_rng(seed)
    x, centres, epsilon = rng.random((40, 2)), rng.random((14, 2)), 10 ** rng.uniform(-0.8, 0.7)
    y, p, name = rng.standard_normal(40), oracle.in_hull(rng, x, 20), list(oracle.PHI)[seed % 5]
    with mp.workdps(80):
        c = mp.qr_solve(mp.matrix(oracle.rows(x, centres, name, epsilon, -1)), mp.matrix(y))[0]
        exact = [float(mp.fdot(row, c)) for row in oracle.rows(p, centres, name, epsilon, -1)]
    s = fit(x, y, kernel(name, epsilon), -1, centers=centres)
    assert not s.report.digits or oracle.promised_error(s(p), exact, y) < 10.0**-s.report.digits


@pytest.mark.parametrize("smoothing", [0, 0.01])
def test_least_squares_on_the_sites_themselves_is_the_usual_fit(smoothing):
    x, p = points.halton(30, 2), GRID[::50]
    a, b = (fit(x, functions.franke(x), TPS, None, smoothing, c) for c in (x, None))
    for name in ("__call__", "gradient", "cardinal"):
        np.testing.assert_allclose(getattr(a, name)(p), getattr(b, name)(p), atol=1e-9)
    assert a.native_norm() == pytest.approx(b.native_norm())


def test_least_squares_leave_one_out():
    x, centres = points.halton(30, 2), points.uniform(9, 2)
    y = functions.franke(x)
    without = fit(x[1:], y[1:], TPS, centers=centres)
    assert fit(x, y, TPS, centers=centres).loocv()[0] == pytest.approx(y[0] - without(x[:1])[0])


WENDLAND = kernel("wendland", 5)


@pytest.mark.parametrize(
    "k",
    [
        WENDLAND,
        kernel("euclid_hat", 12),
        kernel("wu", 5, p=3),
        rbfcore.BSplineKernel(WENDLAND, rho=0.05),
        rbfcore.VariablyScaled(WENDLAND, scales.Kink()),
    ],
)
@pytest.mark.parametrize(("degree", "smoothing"), [(-1, 0), (1, 0.01)])
def test_sparse_equals_dense(k, degree, smoothing):
    x, p = points.halton(300, 2), GRID[::40]
    a, b = (
        fit(x, functions.franke(x), k, degree, smoothing, method=m) for m in ("sparse", "direct")
    )
    for name in ("__call__", "gradient", "lebesgue", "power")[: 3 + k.is_definite(2)]:
        np.testing.assert_allclose(getattr(a, name)(p), getattr(b, name)(p), atol=1e-9)
    np.testing.assert_allclose(a.loocv(), b.loocv(), atol=1e-9)
    assert a.report.condition == pytest.approx(b.report.condition, rel=1e-2)
    assert a.report.nonzero_share == pytest.approx(np.mean(k.matrix(x, x) != 0))
    assert a.report.digits >= 10


def test_auto_is_sparse_when_that_pays():
    methods = [fit(SITES, SITES[:, 0], kernel("wendland", e)).report.method for e in (1, 10)]
    assert methods == ["direct", "sparse"]
    with pytest.raises(ValueError, match="compactly supported"):
        fit(SITES, SITES[:, 0], TPS, method="sparse")


@pytest.mark.parametrize("k", [kernel("gaussian", 3), TPS, kernel("multiquadric", 2)])
@pytest.mark.parametrize("domain", [domains.square(), domains.disk(), domains.triangle()])
def test_each_greedy_node_is_where_the_power_function_peaks(k, domain):
    x, dense = points.greedy(20, domain=domain, kernel=k), points.halton(2000, domain=domain)
    for n in (4, 11, 19):
        s = fit(x[:n], np.zeros(n), k)
        assert s.power(x[[n]])[0] >= 0.99 * s.power(dense).max()


def test_greedy_nodes_stop_where_rounding_would_choose():
    with pytest.raises(ValueError, match=r"After \d+ greedy nodes"):
        points.greedy(100, 2, kernel=kernel("gaussian", 0.1))


def test_even_points_of_a_simplex_and_the_nearest_point_of_a_triangle():
    assert sorted(map(tuple, 2 * points.simplex(6, 2))) == [
        (0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (2, 0),
    ]  # fmt: skip
    assert len(points.simplex(33, 3)) == 35
    found = domains.triangle().nearest(
        np.array([[1, 1], [-1, -2], [0.2, 0.3], [3, 0.5], [0.5, -1]])
    )
    np.testing.assert_allclose(
        found, [[0.5, 0.5], [0, 0], [0.2, 0.3], [1, 0], [0.5, 0]], atol=1e-15
    )
