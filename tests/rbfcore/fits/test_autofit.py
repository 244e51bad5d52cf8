"""`autofit` on samples of known processes."""

import numpy as np
import pytest
from scipy.interpolate import LinearNDInterpolator
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

import rbfcore
from rbfcore import Anisotropic, autofit, kernel
from rbfcore.errors import CancelledError, RefusalError
from rbfcore.fits.automatic.likelihood import Likelihood, Parameters


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def sample(seed, n, matrix, noise=0.1):
    """A Matérn process at n sites and at 600 more, and the best that anyone could do there."""
    rng, covariance = np.random.default_rng(seed), kernels.Matern(nu=1.5)
    x = rng.random((n + 600, len(matrix)))
    mapped = x @ np.transpose(matrix)
    factor = np.linalg.cholesky(covariance(mapped) + noise**2 * np.eye(len(x)))
    y = factor @ rng.standard_normal(len(x))
    best = GaussianProcessRegressor(covariance, alpha=noise**2, optimizer=None)
    error = rms(best.fit(mapped[:n], y[:n]).predict(mapped[n:]) - y[n:])
    return x[:n], y[:n], x[n:], y[n:], error


TURNED = np.diag([1.5, 9]) @ [[0.866, 0.5], [-0.5, 0.866]]


@pytest.mark.parametrize("matrix", [[[20]], 4 * np.eye(2), TURNED, np.diag([4, 0.3, 1.5, 0.05])])
def test_it_is_nearly_as_good_as_the_true_model_and_knows_its_error(matrix):
    x, y, p, measured, best = sample(0, 250, matrix)
    s = autofit(x, y)
    errors = s(p) - measured
    assert rms(errors) < 1.06 * best
    assert 0.8 < s.report.held_out.rms / rms(errors) < 1.25
    assert 0.9 <= np.mean(np.abs(errors) < 1.96 * s.std(p, noise=True)) <= 0.98
    assert s.report.notes[0].startswith("autofit chose the ")
    assert f"{s.report.held_out.rms:.4g}" in s.report.notes[1]


def test_it_finds_the_direction():
    s = autofit(*sample(1, 300, TURNED)[:2])
    _, sizes, directions = np.linalg.svd(s.kernel.linear_map)
    assert 4 < sizes[0] / sizes[1] < 9 and abs(directions[1] @ [0.866, 0.5]) > np.cos(0.1)


def test_it_prefers_the_simpler_model():
    fits = [autofit(*sample(seed, 100, 4 * np.eye(2))[:2]) for seed in range(6)]
    assert sum(isinstance(s.kernel, Anisotropic) for s in fits) <= 1


def test_units_and_origins_do_not_matter():
    x, y, p, _, _ = sample(2, 150, np.diag([4, 1, 2]))
    units, origin = np.array([1e4, 1e-3, 1]), np.array([5e6, 0, -40])
    moved = autofit(x * units + origin, 1e5 * y + 1e7)
    assert rms((moved(p * units + origin) - 1e7) / 1e5 - autofit(x, y)(p)) < 0.02


def test_it_looks_beyond_the_middle():
    rng = np.random.default_rng(0)
    x, p = rng.random((2500, 2)), rng.random((500, 2))
    f = lambda q: np.sin(25 * q[:, 0]) * np.maximum(np.hypot(*(q - 0.5).T) - 0.3, 0)  # noqa: E731
    assert rms(autofit(x, f(x) + rng.normal(0, 0.01, len(x)))(p) - f(p)) < 0.005


def test_tracks_with_spikes_are_reduced_to_medians():
    rng, steps = np.random.default_rng(0), np.linspace(0, 1, 150)
    x = np.vstack([np.column_stack([steps, a + (b - a) * steps]) for a, b in rng.random((6, 2))])
    x, p = np.vstack([x, x[:, ::-1]]), rng.uniform(0.25, 0.75, (500, 2))
    y = rbfcore.functions.franke(x) + rng.choice([-3, 0, 3], len(x), p=[0.03, 0.94, 0.03])
    s, true = autofit(x, y), rbfcore.functions.franke(p)
    assert s.report.held_out.scheme == "blocks" and "medians" in s.report.notes[0]
    assert rms(s(p) - true) < 0.2 * rms(LinearNDInterpolator(x, y)(p) - true)


def test_weights_discount_poor_measurements():
    x, y, p, measured, _ = sample(3, 200, 3 * np.eye(2), 0.02)
    errors = np.where(np.arange(200) % 2, 0.02, 1.0)
    y = y + errors * np.random.default_rng(0).standard_normal(200)
    weighed, plain = autofit(x, y, weights=errors**-2), autofit(x, y)
    assert rms(weighed(p) - measured) < 0.5 * rms(plain(p) - measured)


def test_on_the_sphere_and_with_the_logarithm():
    x = np.random.default_rng(0).uniform([-180, -80], [180, 80], (150, 2))
    f = lambda q: np.exp(3 * np.prod(np.cos(np.radians(q)), axis=1))  # noqa: E731
    s, p = (
        autofit(x, f(x), transform="log", spherical=True),
        np.array([[180, 9], [-180, 9], [0, 0]]),
    )
    np.testing.assert_allclose(s(p), f(p), rtol=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_awkward_data_get_a_finite_fit(seed):
    rng = np.random.default_rng(seed)
    n, dim = rng.choice([4, 5, 9, 35]), seed % 3 + 1
    x = rng.random((n, dim)) * 10.0 ** rng.integers(-6, 7, dim)
    x = x[:, :1] * np.ones(dim) if seed % 4 == 1 else np.vstack([x, x[: seed % 2 * 3]])
    y = [rng.normal(size=len(x)), np.full(len(x), 7.0), x[:, 0], x[:, 0] > x[0, 0]][seed // 3]
    s = autofit(x, y)
    assert (
        np.isfinite([s(x), s.std(x)]).all() and s.report.held_out.rms <= 2 * np.ptp(y * 1.0) + 1e-9
    )


def test_it_can_be_cancelled():
    x, y = sample(0, 60, np.eye(2))[:2]
    with pytest.raises(CancelledError), rbfcore.watch(cancel=lambda: True):
        autofit(x, y)


@pytest.mark.parametrize(
    "change, words",
    [
        ({"x": [0, 1, 1, 2, 2]}, "4 distinct"),
        ({"y": np.ones((5, 2))}, "one column"),
        ({"weights": [1, 1, 0, 1, 1]}, "positive"),
        ({"spherical": True}, "longitude"),
    ],
)
def test_refusals_name_the_cause(change, words):
    with pytest.raises(RefusalError, match=words):
        autofit(**{"x": range(5), "y": [1, 3, 2, 5, 4], **change})


@pytest.mark.parametrize("name", ["matern", "linear", "thin_plate_spline"])
@pytest.mark.parametrize("heights", [None, np.arange(40) % 2 / 3])
def test_the_likelihoods_slopes_are_its_differences(name, heights):
    x, y = sample(0, 40, np.eye(2))[:2]
    likelihood = Likelihood(x - 0.5, y, np.linspace(0.5, 2, 40), heights)
    at = Parameters(kernel(name), np.array([0.5, 1.2]), 0.3, -4.0)
    differences = approx_fprime(at.vector, lambda v: likelihood.deviance(at.with_vector(v)), 1e-6)
    np.testing.assert_allclose(likelihood._evaluate(at, True)[1], differences, atol=1e-3)


def test_tracks_that_disagree_are_smoothed_across():
    """Each has an offset of its own, which the likelihood takes for signal."""
    rng, steps = np.random.default_rng(0), np.linspace(0, 1, 160)
    x = np.vstack([np.column_stack([steps, a + (b - a) * steps]) for a, b in rng.random((5, 2))])
    x, p = np.vstack([x, x[:, ::-1]]), rng.uniform(0.25, 0.75, (500, 2))
    y, true = x[:, 0] ** 2 + np.repeat(rng.normal(0, 0.1, 10), 160), p[:, 0] ** 2
    s = autofit(x, y)
    assert rms(s(p) - true) < rms(LinearNDInterpolator(x, y)(p) - true)
    assert rms(s(x) - x[:, 0] ** 2) < 0.8 * rms(y - x[:, 0] ** 2)
