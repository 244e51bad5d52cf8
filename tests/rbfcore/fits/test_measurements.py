"""Standard errors, a smoothing for each site, transforms, blocks and cross-validation."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

import rbfcore
from rbfcore import cross_validate, fit, kernel, points
from rbfcore.errors import RefusalError, SignError

RNG = np.random.default_rng(0)
X, P = points.halton(40, 2), points.random(15, 2, seed=1)
Y = rbfcore.functions.franke(X) + 0.3 + RNG.normal(0, 0.03, 40)
EACH = RNG.uniform(1e-3, 0.1, 40)
SOME = np.where(np.arange(40) % 3, EACH, 0)


def process(covariance, smoothing):
    return GaussianProcessRegressor(covariance, alpha=smoothing, optimizer=None).fit(X, Y)


@pytest.mark.parametrize("method", ["direct", "extended"])
@pytest.mark.parametrize("smoothing", [0, 0.01, EACH], ids=["none", "one", "each"])
def test_std_is_that_of_a_gaussian_process(smoothing, method):
    s = fit(X, Y, kernel("gaussian", 5), -1, smoothing, method=method)
    peer = process(kernels.RBF(50**-0.5), smoothing)
    mean, spread = peer.predict(P, return_std=True)
    variance = Y @ peer.alpha_ / len(Y)
    np.testing.assert_allclose(s(P), mean, atol=1e-9)
    np.testing.assert_allclose(s.std(P), spread * variance**0.5, rtol=1e-7)
    noisy = np.sqrt(variance * (spread**2 + np.median(smoothing)))
    np.testing.assert_allclose(s.std(P, noise=True), noisy, rtol=1e-7)


def test_with_a_constant_std_is_that_of_an_unknown_mean():
    s = fit(X, Y, kernel("gaussian", 5), 0, 0.01)
    peer = process(kernels.RBF(50**-0.5) + kernels.ConstantKernel(1e6), 0.01)
    expected = peer.predict(P, return_std=True)[1] * np.sqrt(Y @ peer.alpha_ / (len(Y) - 1))
    np.testing.assert_allclose(s.std(P), expected, rtol=1e-5)


def test_std_is_in_the_datas_units_for_each_column():
    s = fit(X, np.column_stack([Y, 1e6 * Y + 5]), kernel("thin_plate_spline"), smoothing=1e-3)
    np.testing.assert_allclose(s.std(P)[:, 1], 1e6 * s.std(P)[:, 0], rtol=1e-9)


def test_a_partitions_std_is_near_the_global_one():
    x = points.halton(1500, 2)
    y = rbfcore.functions.franke(x) + np.random.default_rng(1).normal(0, 0.05, len(x))
    whole, local = (
        fit(x, y, kernel("linear"), smoothing=0.1, method=m) for m in ("direct", "partition")
    )
    np.testing.assert_allclose(local.std(P), whole.std(P), rtol=0.1)


@pytest.mark.parametrize("method", ["direct", "extended", "partition"])
@pytest.mark.parametrize("smoothing", [EACH, SOME], ids=["all", "some"])
@pytest.mark.parametrize("name, degree", [("thin_plate_spline", 1), ("inverse_multiquadric", -1)])
def test_a_smoothing_for_each_site_is_scipys(name, degree, smoothing, method):
    s = fit(X, Y, kernel(name, 1), degree, smoothing, method=method)
    own = {"kernel": name, "epsilon": 1, "degree": degree}
    np.testing.assert_allclose(s(P), RBFInterpolator(X, Y, None, smoothing, **own)(P), atol=1e-8)
    rest = RBFInterpolator(X[1:], Y[1:], None, smoothing[1:], **own)
    assert s.loocv()[0] == pytest.approx(Y[0] - rest(X[:1])[0], abs=1e-8)


@pytest.mark.parametrize(
    "k, method", [(kernel("wendland", 2), "sparse"), (kernel("gaussian", 0.3), "contour_pade")]
)
def test_the_other_methods_take_a_smoothing_for_each_site(k, method):
    x, y, each = X[:6], Y[:6], EACH[:6]
    expected = k.matrix(P, x) @ np.linalg.solve(k.matrix(x, x) + np.diag(each), y)
    np.testing.assert_allclose(fit(x, y, k, -1, each, method=method)(P), expected, atol=1e-7)


@pytest.mark.parametrize("smoothing", [EACH[:5], -EACH, EACH * np.nan])
def test_a_bad_smoothing_is_refused(smoothing):
    with pytest.raises(RefusalError, match="smoothing"):
        fit(X, Y, kernel("linear"), smoothing=smoothing)


@pytest.mark.parametrize(
    "name, there, back", [("log", np.log, np.exp), ("sqrt", np.sqrt, np.square)]
)
def test_a_transform_is_undone(name, there, back):
    s, peer = fit(X, Y, kernel("thin_plate_spline"), transform=name), RBFInterpolator(X, there(Y))
    np.testing.assert_allclose(s(P), back(peer(P)), rtol=1e-10)
    rest = RBFInterpolator(X[1:], there(Y[1:]))
    assert s.loocv()[0] == pytest.approx(Y[0] - back(rest(X[:1])[0]))
    step = np.array([1e-6, 0])
    np.testing.assert_allclose(s.gradient(P)[:, 0], (s(P + step) - s(P - step)) / 2e-6, atol=1e-6)
    spread = fit(X, there(Y), kernel("thin_plate_spline")).std(P)
    np.testing.assert_allclose(s.std(P), (back(peer(P) + spread) - back(peer(P) - spread)) / 2)


def test_the_logarithm_names_the_values_that_it_cannot_take():
    with pytest.raises(SignError, match=r"index 1\. The square root takes zeros"):
        fit([0, 1, 2], [1, 0, 2], kernel("linear"), transform="log")


def test_blocks_are_fitted_by_their_medians():
    x, y = [0, 0.1, 0.5, 1.2, 1.4, 2.5], [1, 2, 90, 4, 6, 7]
    s = fit(x, y, kernel("linear"), block=1)
    np.testing.assert_allclose(s.sites.ravel(), [0.1, 1.3, 2.5])
    np.testing.assert_allclose(s(s.sites), [2, 5, 7])


def test_evenly_spread_sites_are_left_out_one_at_a_time():
    for x in (X, points.random(40, 2), points.uniform(49, 2)[:40]):
        found = cross_validate(fit(x, Y, kernel("thin_plate_spline")))
        rest = RBFInterpolator(x[1:], Y[1:])
        assert found.scheme == "leave-one-out"
        assert found.predicted[0] == pytest.approx(rest(x[:1])[0])


@pytest.mark.parametrize("seed", range(3))
def test_on_tracks_blocks_give_the_maps_error(seed):
    rng = np.random.default_rng(seed)
    waves, phases = rng.normal(0, 14, (2, 40)), rng.uniform(0, 7, 40)
    f = lambda p: np.sin(p @ waves + phases).sum(axis=1)  # noqa: E731
    steps = np.linspace(0, 1, 90)[:, None]
    ends = [([0, a], [1, b]) for a, b in rng.random((6, 2))]
    x = np.vstack([np.array(a) + steps * np.subtract(b, a) for a, b in ends])
    x = np.vstack([x, x[:, ::-1] + 1e-3])
    s, p = fit(x, f(x), kernel("linear")), rng.uniform(0.15, 0.85, (2000, 2))
    true, found = np.sqrt(np.mean((s(p) - f(p)) ** 2)), cross_validate(s)
    assert found.scheme == "blocks" and s.loocv().std() < true / 5
    assert true / 1.6 < found.rms < 1.6 * true


def test_weights_share_out_a_smoothing_that_is_given_or_chosen():
    k = kernel("thin_plate_spline")
    given = fit(X, Y, k, smoothing=np.median(EACH), weights=7 / EACH)
    np.testing.assert_allclose(given(P), RBFInterpolator(X, Y, smoothing=EACH)(P), atol=1e-4)
    chosen = fit(X, Y, k, smoothing="auto", weights=1 / EACH)
    ratios = chosen.report.smoothing / EACH
    np.testing.assert_allclose(ratios, ratios[0])
    np.testing.assert_allclose(chosen.problem.measurements.smoothing, chosen.report.smoothing)
