"""Contour-Padé's rational function, and its values at many points."""

import numpy as np
import pytest

import rbfcore
from rbfcore import epsilon_plane, errors, functions, kernel, points
from tests import oracle

CASE = oracle.POLES[2]
X = np.array(CASE["points"])[:14]
Y, P = 100 * functions.runge(X), oracle.in_hull(np.random.default_rng(0), X, 6)


@pytest.mark.parametrize("name", ["multiquadric", "gaussian"])
def test_more_samples_lower_the_error_and_the_estimate_covers_it(name):
    plane, worst = epsilon_plane(X, kernel(name)), []
    epsilons = plane.radius * np.array([1e-3, 0.4, 0.8])
    exact = np.column_stack(
        [oracle.interpolate(X, Y, name, e, -(name == "gaussian"), P) for e in epsilons]
    )
    for samples in (32, 128, 1024, None):
        rational = plane.pade(Y, P, samples)
        error = np.abs(rational(epsilons) - exact).max(axis=0)
        assert samples in (None, rational.samples)
        assert (error <= rational.error(epsilons)).all()
        worst.append(error.max())
    assert worst[0] > 1e3 * worst[2] and worst[3] < 1e-6
    assert rational.error(epsilons).max() < 1e-3
    assert rational.error(1.01 * plane.radius) == np.inf


def test_the_parts_make_up_the_function_and_its_poles_are_true_ones():
    x = points.random(20, domain=rbfcore.domains.disk(), seed=1)
    plane, y = epsilon_plane(x, kernel("multiquadric")), functions.peaks(x)
    rational, epsilon = plane.pade(y, x[:2] / 2), 0.2 + 0.3j
    np.testing.assert_allclose(rational.poles, plane.poles, atol=1e-5)
    w = (epsilon / rational.radius) ** 2
    value = np.polyval(rational.numerator[0, ::-1], w) / np.polyval(rational.denominator[::-1], w)
    assert rational(epsilon)[0] == pytest.approx(value)
    assert value == pytest.approx(plane.sample(epsilon, y).interpolant(x[0] / 2)[0], rel=1e-5)


@pytest.mark.parametrize("samples", [16, 34, 4096, 64.5, "many"])
def test_bad_sample_counts(samples):
    with pytest.raises(errors.InputError, match="samples"):
        epsilon_plane(X, kernel("gaussian")).pade(Y, P, samples)


def test_a_point_beyond_the_branch_points_is_refused():
    with pytest.raises(errors.ContourError, match="branch point"):
        epsilon_plane(X, kernel("multiquadric")).pade(Y, [[9, 9]])


@pytest.mark.parametrize("name", ["multiquadric", "gaussian", "inverse_quadratic"])
def test_a_grid_takes_no_kernel_value_for_each_point_and_sample(name, monkeypatch):
    x = points.halton(41, domain=rbfcore.domains.disk())
    y, grid, k = functions.fornberg_wright(x), points.uniform(10_000, 2) - 0.5, kernel(name, 0.05)
    s, counts, profile = rbfcore.fit(x, y, k, -1, method="contour_pade"), [], type(k).profile
    monkeypatch.setattr(
        type(k), "profile", lambda self, t: counts.append(t.size) or profile(self, t)
    )
    values = s(grid)
    assert sum(counts) < len(grid) * len(x) / 4
    exact = oracle.interpolate(x, y, name, 0.05, -1, grid[::999], digits=60)
    assert oracle.promised_error(values[::999], exact, y) < 1e-10 <= 10.0**-s.report.digits
