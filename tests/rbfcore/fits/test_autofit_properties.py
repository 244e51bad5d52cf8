"""What `autofit` promises on whole families of data."""

import warnings

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

import rbfcore
from rbfcore import autofit
from rbfcore.errors import RefusalError
from rbfcore.functions import franke


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def survey(seed, n, dim):
    """Smooth or noisy values, at sites that may repeat or lie on a grid or on tracks."""
    rng = np.random.default_rng([seed, n, dim])
    x = rng.random((n, dim))
    layout = rng.choice(["scattered", "repeated", "grid", "tracks"])
    if layout == "repeated":
        x[: n // 4] = x[-(n // 4) :]
    elif layout == "grid":
        x = np.round(8 * x) / 8
    elif layout == "tracks":
        x[:, 1:] = np.round(4 * x[:, 1:]) / 4 + 0.03 * np.sin(5 * x[:, :1])
    smooth = [np.sin(2 * x[:, 0]) + x[:, -1], np.exp(-x @ rng.random(dim)), x.sum(axis=1)]
    y = smooth[rng.integers(3)] + rng.normal(0, rng.choice([0, 0, 1e-3, 0.2]), n)
    return x, y, 10.0 ** rng.uniform(-4, 4)


QUICK = [(5, 1), (5, 30), (6, 2), (9, 5), (12, 30), (25, 3), (40, 12), (60, 1), (100, 2)]
LARGE = [(150, 30), (200, 2), (300, 3), (700, 1), (700, 2), (700, 8)]


@pytest.mark.parametrize(
    "seed, n, dim",
    [(seed, *size) for size in QUICK for seed in range(2)]
    + [pytest.param(0, *size, marks=pytest.mark.slow) for size in LARGE],
)
def test_it_raises_only_refusals_and_does_not_depend_on_the_units(seed, n, dim):
    x, y, unit = survey(seed, n, dim)
    try:
        s = autofit(x, y)
    except RefusalError as refusal:
        with pytest.raises(type(refusal)):
            autofit(unit * x, y)
        return
    other = autofit(unit * x, 3.28084 * y)
    assert other.kernel.radial.with_epsilon(1) == s.kernel.radial.with_epsilon(1)
    assert type(other.kernel) is type(s.kernel)
    # The parameters are rounded to three digits.
    error, points = s.report.held_out.rms + 1e-9, (x[1:] + x[:-1]) / 2
    assert rms(other(unit * points) / 3.28084 - s(points)) < 0.05 * error
    assert other.report.held_out.rms / 3.28084 == pytest.approx(error, rel=0.05, abs=2e-9)


@pytest.mark.parametrize("seed", range(4))
def test_metres_and_feet_give_one_kernel_at_repeated_sites(seed):
    x = 1000 * np.random.default_rng(seed).random((40, 2))
    x = np.vstack([x, x[:10]])
    y = franke(x / 1000)
    metres, feet = autofit(x, y), autofit(x / 0.3048, y)
    assert metres.kernel.radial.with_epsilon(1) == feet.kernel.radial.with_epsilon(1)
    np.testing.assert_allclose(feet((x + 9) / 0.3048), metres(x + 9), atol=1e-3)


def test_rows_that_are_given_twice_are_not_taken_for_exact_values():
    rng = np.random.default_rng(0)
    x, p = rng.random((2, 80, 2))
    y = x[:, 0] ** 2 + rng.normal(0, 0.1, 80)
    s = autofit(np.vstack([x, x[:20]]), np.append(y, y[:20]))
    assert rms(s(p) - p[:, 0] ** 2) < 0.04


def test_a_surrogate_of_smooth_values_stays_in_double_precision():
    x, p = np.random.default_rng(0).random((2, 100, 2))
    y, inside = np.sin(2 * x[:, 0]) + x[:, 1], 0.1 + 0.8 * p
    s = autofit(x, y)
    exact = rbfcore.fit(x, y, s.kernel, s.degree, s.report.smoothing, method="extended")
    assert s.report.method == "direct"
    assert np.abs(s(inside) - exact(inside)).max() < 10.0**-s.report.digits * np.abs(y).max()
    assert 10.0**-s.report.digits < 0.1 * s.report.held_out.rms < 1e-5
    np.testing.assert_allclose(
        s.std(inside), exact.std(inside) * s.report.held_out.std_factor, 0.01
    )
    slopes = np.column_stack([2 * np.cos(2 * inside[:, 0]), np.ones(100)])
    np.testing.assert_allclose(s.gradient(inside), slopes, atol=1e-4)


@pytest.mark.parametrize("noise", [0, 0.05])
def test_it_finds_two_inputs_among_twenty(noise):
    rng = np.random.default_rng(1)
    x, p = rng.random((80, 20)), rng.random((500, 20))
    y, true = franke(x[:, [3, 11]]) + rng.normal(0, noise, 80), franke(p[:, [3, 11]])
    covariance = 1.0 * kernels.Matern(np.ones(20), nu=2.5) + kernels.WhiteKernel(0.01)
    with warnings.catch_warnings(action="ignore"):
        peer = GaussianProcessRegressor(covariance, normalize_y=True).fit(x, y)
    s = autofit(x, y)
    assert rms(s(p) - true) < 1.5 * rms(peer.predict(p) - true)
    assert "dependence on x[:, 3] and x[:, 11] only" in s.report.notes[0]


@pytest.mark.parametrize("dim", [1, 2])
def test_intervals_hold_at_ten_sites(dim):
    held = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        x = rng.random((60, dim))
        covariance = kernels.Matern(0.3, nu=1.5)(x) + 0.01 * np.eye(60)
        y = np.linalg.cholesky(covariance) @ rng.standard_normal(60)
        s = autofit(x[:10], y[:10])
        held.append(np.abs(s(x[10:]) - y[10:]) <= 1.96 * s.std(x[10:], noise=True))
    assert 0.88 <= np.mean(held) <= 0.98 and "so few sites" in s.report.notes[-1]


def test_it_says_when_it_finds_nothing():
    rng = np.random.default_rng(0)
    x, noise = rng.random((80, 2)), rng.standard_normal(80)
    assert "found no pattern" in " ".join(autofit(x, noise).report.notes)
    notes = " ".join(autofit(x, noise + 8 * x[:, 0]).report.notes)
    assert "pattern" not in notes and "outlier" not in notes


def test_it_finds_what_wells_have_in_common_at_each_depth():
    rng, depths = np.random.default_rng(0), np.arange(60.0)
    factor = np.linalg.cholesky(kernels.Matern(2, nu=1.5)(depths[:, None]))
    layers, *own = (factor @ rng.standard_normal((60, 8))).T
    x = np.array([[*head, depth] for head in 800 * rng.random((7, 2)) for depth in depths])
    s = autofit(x, np.ravel(layers + np.array(own)))
    between = np.column_stack([np.full((60, 2), 400), depths])
    assert rms(s(between) - layers) < 0.7 * np.std(layers)


def test_it_names_outliers_unless_their_weights_explain_them():
    rng = np.random.default_rng(0)
    x, weights = rng.random((100, 2)), np.ones(100)
    y = 100 + 20 * x[:, 0] + rng.normal(0, 5, 100)
    y[[17, 60]], weights[[17, 60]] = (900, 1500), 1e-5
    note = next(note for note in autofit(x, y).report.notes if "outliers" in note)
    assert "indices 60, 17 " in note and "1500" in note and "smooth them away" in note
    assert "outlier" not in " ".join(autofit(x, y, weights=weights).report.notes)


def test_exact_values_among_noisy_ones_are_met():
    rng = np.random.default_rng(0)
    x = rng.random((60, 2))
    y = franke(x) + np.append(np.zeros(10), rng.normal(0, 0.05, 50))
    s = autofit(x, y, weights=[np.inf] * 10 + [1] * 50)
    np.testing.assert_allclose(s(x[:10]), y[:10], atol=1e-7)


@pytest.mark.parametrize("spherical", [False, True])
def test_a_scale_function_is_kept(spherical):
    x, p = np.random.default_rng(0).random((2, 150, 2))
    jump = rbfcore.scales.Jump()

    def f(q):
        return np.sin(5 * q[:, 0]) + q[:, 1] + jump(q)

    s = autofit(x, f(x), scale=jump, spherical=spherical)
    assert s.kernel.scale is jump and "kept the scale function" in s.report.notes[0]
    assert rms(s(p) - f(p)) < 0.03 * rms(autofit(x, f(x), spherical=spherical)(p) - f(p))
    with pytest.raises(RefusalError, match="scale must be a function"):
        autofit(x, f(x), scale="jump")


@pytest.mark.parametrize("stray, size", [(1e12, 1), (0.5, 1e200)])
def test_a_stray_site_or_huge_values_get_a_finite_fit(stray, size):
    x = np.random.default_rng(0).random((40, 2))
    y = size * franke(x)
    x[0] = stray
    assert autofit(x, y).report.held_out.rms < size
