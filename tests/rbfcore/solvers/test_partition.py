import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial import Delaunay

import rbfcore
from rbfcore import fit, kernel, points
from rbfcore.assembly.system import System
from rbfcore.solvers.auto import DENSE_LIMIT
from rbfcore.solvers.local.patches import Cover
from tests import oracle

TPS = kernel("thin_plate_spline")
RNG = np.random.default_rng(0)
ALONG = np.linspace(0, 1, 400)
EVEN = points.uniform(45**2, 2)
LAYOUTS = {
    "line": RNG.random((600, 1)),
    "plane": points.halton(2000, 2),
    "space": points.halton(1500, 3),
    "clusters": np.vstack(
        [*(c + RNG.normal(0, 0.01, (150, 2)) for c in RNG.random((12, 2))), RNG.random((200, 2))]
    ),
    "grid with a hole": EVEN[np.linalg.norm(EVEN - 0.5, axis=1) > 0.3],
    "tracks": np.vstack([np.column_stack([ALONG, 0.1 * ALONG + k / 6]) for k in range(6)]),
    "one track and a stray": np.vstack([np.column_stack([ALONG, ALONG]), [[0.0, 1.0]]]),
    "strip": points.halton(1000, 2) * [1, 1e-3],
}


def f(p):
    return np.sin(2 * p[:, 0]) + np.cos(p.sum(axis=1))


def inside(x, count=1500):
    p = x.min(axis=0) + np.ptp(x, axis=0) * np.random.default_rng(1).random((count, x.shape[1]))
    return p if x.shape[1] == 1 else p[Delaunay(x, qhull_options="QJ").find_simplex(p) >= 0]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_interpolates_reproduces_planes_and_is_about_as_good_as_the_global_fit(layout):
    x = LAYOUTS[layout]
    p, y = inside(x), np.column_stack([f(x), 1 + x.sum(axis=1)])
    s = fit(x, y, TPS, method="partition")
    np.testing.assert_allclose(s(x), y, rtol=0, atol=1e-9)
    np.testing.assert_allclose(s(3 * p - 1)[:, 1], 1 + (3 * p - 1).sum(axis=1), rtol=0, atol=1e-6)
    ours, best = (np.std(each - f(p)) for each in (s(p)[:, 0], RBFInterpolator(x, f(x))(p)))
    assert ours < 4 * best
    assert s.report.digits >= 6


@pytest.mark.parametrize("layout", ["line", "clusters", "tracks", "space"])
def test_is_continuous_with_the_gradient_that_it_reports(layout):
    x = LAYOUTS[layout]
    s = fit(
        x, f(x) + RNG.normal(0, 0.01, len(x)), kernel("cubic"), smoothing=1e-6, method="partition"
    )
    path = np.linspace(-0.1, 1.1, 20001)[:, None] * [1, 0.8, 0.9][: x.shape[1]]
    slopes = s.gradient(path) @ (path[1] - path[0])
    steps = np.diff(s(path))
    # Across a jump, no sum of the slopes on each side would give the step.
    assert np.abs(steps - (slopes[1:] + slopes[:-1]) / 2).max() < 0.2 * np.abs(steps).max()
    assert np.median(np.abs(steps / ((slopes[1:] + slopes[:-1]) / 2) - 1)) < 1e-4


def test_few_sites_make_one_patch_which_is_the_global_fit():
    x, p = points.halton(40, 2), inside(points.halton(40, 2), 50)
    local, whole = (fit(x, f(x), TPS, method=method) for method in ("partition", "direct"))
    for name in ("__call__", "gradient", "cardinal", "lebesgue", "power"):
        np.testing.assert_allclose(getattr(local, name)(p), getattr(whole, name)(p), atol=1e-9)
    np.testing.assert_allclose(local.loocv(), whole.loocv(), atol=1e-10)
    assert local.report.condition == pytest.approx(whole.report.condition)
    assert local(np.zeros((0, 2))).shape == (0,)


def test_local_figures_are_those_of_the_blend():
    x, k = points.halton(900, 2), kernel("matern", 8)
    centres, p = RNG.random((5, 2)), inside(x, 300)
    weights = RNG.normal(size=5)
    y, norm = (
        k.matrix(x, centres) @ weights,
        np.sqrt(weights @ k.matrix(centres, centres) @ weights),
    )
    s, whole = fit(x, y, k, method="partition"), fit(x, y, k, method="direct")
    assert (np.abs(s(p) - k.matrix(p, centres) @ weights) <= s.power(p) * norm).all()
    ratios = s.power(p) / whole.power(p)
    assert ratios.min() > 1 - 1e-6 and ratios.max() < 1.1
    np.testing.assert_allclose(s.cardinal(p) @ y, s(p), atol=1e-10)
    np.testing.assert_allclose(s.lebesgue(p), np.abs(s.cardinal(p)).sum(axis=1))
    rough = np.random.default_rng(2).normal(size=len(x))
    errors = fit(x, rough, k, method="partition").loocv()
    for site in range(0, len(x), 150):
        without = fit(np.delete(x, site, 0), np.delete(rough, site), k, method="partition")
        assert errors[site] == pytest.approx(rough[site] - without(x[[site]])[0], abs=0.02)


@pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")
@pytest.mark.parametrize("epsilon", [9, 6, 4, 3, 0.5, 1e-9])
def test_digits_are_honest(epsilon):
    """The exact blend has the same patches and weights, and local fits in extended precision."""
    x, k = points.halton(130, 2), kernel("gaussian", epsilon)
    y, p = rbfcore.functions.franke(x), inside(x, 100)
    s, cover, exact = (
        fit(x, y, k, method="partition"),
        Cover(System.checked(x, k, None)),
        0 * p[:, 0],
    )
    assert (s.report.digits > 0) == (epsilon >= 3)
    if not s.report.digits:
        return
    pairs = cover.overlaps(p)
    assert np.mean(np.bincount(pairs.point) > 1) > 0.5
    for group in cover.groups:
        for patch, members in zip(group.patches, group.members, strict=True):
            at, weight = pairs.point[pairs.patch == patch], pairs.weight[pairs.patch == patch]
            exact[at] += weight * fit(x[members], y[members], k, method="extended")(p[at])
    assert oracle.promised_error(s(p), exact, y) <= 10.0**-s.report.digits


@pytest.mark.parametrize(
    "k",
    [
        kernel("quintic"),
        kernel("wendland", 2),
        kernel("linear", p=1.5),
        rbfcore.BSplineKernel(kernel("multiquadric", 10)),
        rbfcore.Rescaled(TPS, rbfcore.domains.Box((0, 0), (1, 2))),
        rbfcore.VariablyScaled(kernel("matern", 5), lambda p: p[:, 0] ** 2),
    ],
)
def test_combines_with_every_kind_of_kernel(k):
    x, p = points.halton(400, 2), np.array([[0.4, 0.45], [0.7, 0.2]])
    s = fit(x, f(x), k, method="partition")
    np.testing.assert_allclose(s(x), f(x), atol=1e-8)
    steps = [(s(p + h) - s(p - h)) / 2e-5 for h in 1e-5 * np.eye(2)]
    np.testing.assert_allclose(s.gradient(p), np.column_stack(steps), atol=1e-5)


def test_smoothing_takes_many_values_at_one_site():
    x = np.vstack([points.halton(300, 2), np.full((200, 2), 0.3)])
    s = fit(x, f(x), TPS, smoothing=1e-6, method="partition")
    np.testing.assert_allclose(s(inside(x)), f(inside(x)), atol=2e-2)


def test_auto_turns_to_it_past_the_dense_limit_and_says_so():
    x = points.halton(DENSE_LIMIT + 1, 2)
    report = fit(x, f(x), TPS).report
    assert report.method == "partition" and "8,000 sites" in report.notes[0]
    with pytest.raises(ValueError, match="up to 3 dimensions"):
        fit(points.halton(50, 4), np.ones(50), TPS, method="partition")
