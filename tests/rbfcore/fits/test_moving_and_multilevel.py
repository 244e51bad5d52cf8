import math
import pickle
from itertools import product

import mpmath as mp
import numpy as np
import pytest
from scipy import special

import rbfcore
from rbfcore import errors, functions, kernel, moving_least_squares, multilevel, points
from rbfcore.analysis import fourier
from rbfcore.fits import weighted
from rbfcore.operators import laplacian
from tests import oracle

X, P = points.halton(150, 2), points.random(12, 2, seed=2)
Y = functions.franke(X)


def weighted_fit(x, y, name, epsilon, degree, point):
    with mp.workdps(120):
        (weights,) = oracle.rows([point], x, name, epsilon, -1)
        basis = mp.matrix([row[1:] for row in oracle.rows(x, x[:1], name, 1, degree)])
        weighted_basis = basis.T * mp.diag(weights)
        c = mp.lu_solve(weighted_basis * basis, weighted_basis * mp.matrix(y.tolist()))
        return float(mp.fdot(oracle.rows([point], x[:1], name, 1, degree)[0][1:], c))


@pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")
@pytest.mark.parametrize("seed", range(24))
def test_moving_least_squares_is_a_weighted_fit_to_its_digits(seed):
    rng, dim, degree = np.random.default_rng(seed), 1 + seed % 2, seed % 3
    x = oracle.awkward_nodes(rng, ["", "clustered", "gridded", "shifted"][seed // 2 % 4], 25, dim)
    name, epsilon = [("gaussian", 10 ** rng.uniform(-1, 1.2)), ("wendland", rng.uniform(0.5, 1.5))][
        seed // 16
    ]
    y, p = rng.normal(size=len(x)), oracle.in_hull(rng, x, 6)
    s = moving_least_squares(x, y, kernel(name, epsilon), degree)
    exact = np.array([weighted_fit(x, y, name, epsilon, degree, each) for each in p])
    assert s.report.digits >= 5 or epsilon > 5
    assert np.nanmax(np.abs(s(p) - exact) / np.abs(y).max()) < min(10.0**-s.report.digits, 1e-3)


@pytest.mark.parametrize("shift", [0, 5e6])
@pytest.mark.parametrize("degree", range(4))
def test_it_reproduces_its_polynomials(degree, shift):
    def f(p):
        return (1 + (p - shift) @ [2, -3]) ** degree

    s = moving_least_squares(X + shift, f(X + shift), kernel("wendland", 2), degree)
    np.testing.assert_allclose(s(P + shift), f(P + shift), atol=1e-11)
    assert s.degree == degree and s.report.digits >= 10


@pytest.mark.parametrize("degree", range(4))
def test_its_order_of_convergence(degree):
    def error(side):
        x, p = points.uniform(side**2, 2), points.uniform(47**2, 2)
        s = moving_least_squares(
            x, np.exp(x @ [1, 2]), kernel("wendland", (side - 1) / 5.5), degree
        )
        return np.abs(s(p) - np.exp(p @ [1, 2])).max()

    assert math.log2(error(65) / error(129)) == pytest.approx(degree + 1, abs=0.25)


def test_shepards_method_stays_within_the_data():
    s, p = moving_least_squares(X, Y, kernel("inverse_quadratic", 30), 0), 3 * P - 1
    assert Y.min() < s(p).min() and s(p).max() < Y.max() and s.cardinal(p).min() >= 0
    np.testing.assert_allclose(s.lebesgue(p), 1)


@pytest.mark.parametrize(
    "k", [kernel("wendland", 2.5), rbfcore.Anisotropic(kernel("gaussian", 5), [1, 2])]
)
def test_its_generating_functions_gradient_and_leave_one_out_errors(k):
    both = np.column_stack([Y, X[:, 0]])
    s = pickle.loads(pickle.dumps(moving_least_squares(X, both, k, 2)))  # noqa: S301
    np.testing.assert_allclose(s.cardinal(P) @ both, s(P))
    np.testing.assert_allclose(s.cardinal(P, 7), s.cardinal(P)[:, 7])
    slopes = [(s(P + h) - s(P - h)) / 2e-6 for h in 1e-6 * np.eye(2)]
    np.testing.assert_allclose(s.gradient(P), np.stack(slopes, axis=1), atol=1e-7)
    without = moving_least_squares(X[1:], Y[1:], k, 2)
    assert s.loocv()[0, 0] == pytest.approx(Y[0] - without(X[:1])[0])
    assert s(P[:0]).shape == (0, 2)
    for undefined in (s.power, s.std, lambda p: s.coefficients, lambda p: s.apply(laplacian, p)):
        with pytest.raises(errors.RefusalError):
            undefined(P)


def test_where_too_few_sites_carry_weight_it_says_so():
    s = moving_least_squares(X, Y, kernel("wendland", 3))
    with pytest.warns(rbfcore.AccuracyWarning, match="Too few sites carry weight at 1 of 2"):
        assert np.isnan(s([[0.5, 0.5], [2, 2]])).tolist() == [False, True]
    lines = np.array(list(product(np.linspace(0, 1, 50), [0, 0.3, 1])))
    with pytest.warns(rbfcore.AccuracyWarning, match="hull.*Lower ε"):
        s = moving_least_squares(lines, lines[:, 0], kernel("wendland", 2.5))
    with pytest.warns(rbfcore.AccuracyWarning):
        assert np.isnan(s([[0.5, 0.1], [0.5, 0.9]])).tolist() == [False, True]
    assert s.report.digits == 0
    for name in ("multiquadric", "cubic", "gneiting_tau"):
        with pytest.raises(errors.InputError, match="never be negative"):
            moving_least_squares(X, Y, kernel(name))


def test_with_a_compact_weight_each_point_looks_only_at_its_own_sites(monkeypatch):
    x, looked = points.halton(100_000, 2), []
    s, local = (
        moving_least_squares(x, functions.franke(x), kernel("wendland", 100)),
        weighted.WeightedFits._local,
    )
    monkeypatch.setattr(
        weighted.WeightedFits, "_local", lambda *a: looked.append(a[3].size) or local(*a)
    )
    p = points.uniform(10_000, 2)
    assert np.abs(s(p) - functions.franke(p)).max() < 1e-3
    assert sum(looked) < 35 * len(p)


def test_the_multilevel_errors_on_grids():
    x, p, f = points.uniform(129**2, 2), points.uniform(1600, 2), functions.franke_fasshauer
    s = multilevel(x, f(x), kernel("wendland", 0.7))
    assert [len(each) for each in s.levels] == [(2**k + 1) ** 2 for k in range(1, 8)]
    found = [np.sqrt(np.mean((each(p) - f(p)) ** 2)) for each in (*map(s.up_to, range(1, 7)), s)]
    expected = [1.5627e-1, 2.5980e-2, 4.6420e-3, 2.6822e-4, 2.9398e-5, 4.8686e-6, 4.6664e-7]
    np.testing.assert_allclose(found, expected, rtol=1e-4)
    assert s.report.digits >= 10 and s.report.method == "sparse"


def test_scattered_levels_are_nested_and_even_and_the_sum_interpolates():
    x = points.random(3000, 2)
    s = multilevel(x, functions.franke(x), kernel("wendland", 0.7), 5)
    for coarse, fine in zip(s.levels, s.levels[1:], strict=False):
        assert set(coarse) < set(fine) and 2.5 < len(fine) / len(coarse) < 4
        assert rbfcore.fill_distance(x[coarse], x) < 2.5 * rbfcore.separation_distance(x[coarse])
    np.testing.assert_allclose(s(x), functions.franke(x), atol=1e-10)


def test_given_levels_are_fits_of_what_is_left():
    subsets, k = [np.arange(9), np.arange(25), np.arange(81)], kernel("matern", 1)
    s, left, expected = multilevel(X, Y, k, subsets), Y, 0
    for own, epsilon in zip(subsets, (1, 2, 4), strict=True):
        part = rbfcore.fit(X[own], left[own], k.with_epsilon(epsilon), method="extended")
        left, expected = left - part(X), expected + np.array([part(P), part.apply(laplacian, P)])
    assert np.abs(s(P) - expected[0]).max() < 10.0**-s.report.digits < 1e-8
    np.testing.assert_allclose(s.apply(laplacian, P), expected[1], atol=1e-7)
    np.testing.assert_allclose(s.cardinal(P) @ Y, s(P), atol=1e-9)
    for levels in (0, 9, [], [[0, 150]], [[0.5]], [[1, 1]]):
        with pytest.raises(errors.InputError, match="level"):
            multilevel(X, Y, k, levels)


@pytest.mark.parametrize("k", [kernel("matern", 3), kernel("thin_plate_spline")])
def test_each_adaptive_node_is_where_the_residual_was_largest(k):
    x, grid = points.adaptive(30, 2, kernel=k, f=functions.franke), points.uniform(4225, 2)
    for n in (5, 17, 29):
        residual = np.abs(
            rbfcore.fit(x[:n], functions.franke(x[:n]), k)(grid) - functions.franke(grid)
        )
        np.testing.assert_array_equal(x[n], grid[residual.argmax()])
    assert len(np.unique(points.adaptive(20, 2, kernel=k, f=functions.plane), axis=0)) == 20


@pytest.mark.parametrize(
    "name, dim, exact",
    [
        ("gaussian", 2, lambda w: np.exp(-w * w / 4) / 2),
        ("inverse_multiquadric", 1, lambda w: math.sqrt(2 / math.pi) * special.k0(w)),
        ("multiquadric", 2, lambda w: (1 + w) * np.exp(-w) / w**3),
        ("thin_plate_spline", 2, lambda w: 4 / w**4),
        ("cubic", 3, lambda w: 24 * math.sqrt(2 / math.pi) / w**6),
        ("truncated_power", 1, lambda w: math.sqrt(8 / math.pi) * (w - np.sin(w)) / w**3),
    ],
)
def test_fourier_transforms(name, dim, exact):
    w = np.array([0.3, 1, 2.5, 6])
    value, error = fourier.fourier_transform(kernel(name), dim, w)
    assert (np.abs(value - exact(w)) <= error).all() and (error < 0.01 * exact(w)).all()


def test_a_transform_turns_negative_past_the_kernels_dimension():
    k, w = kernel("truncated_power", power=1), np.linspace(0.5, 30, 60)
    for dim in (1, 2):
        value, error = fourier.fourier_transform(k, dim, w)
        assert (value < -error).any() == (dim > k.max_dim)


def test_the_first_levels_polynomial_is_reproduced():
    x, p = rbfcore.points.halton(60, 2), rbfcore.points.random(20, 2)
    s = rbfcore.multilevel(x, 1000 + x[:, 0], rbfcore.kernel("wendland", 1.5), degree=1)
    np.testing.assert_allclose(s(p), 1000 + p[:, 0], rtol=1e-13)
    assert s.degree == 1 and rbfcore.cross_validate(s).rms < 1e-9
