"""`Anisotropic` and `Spherical`, against SciPy and mpmath on points that are mapped by hand."""

import copy

import mpmath
import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import rbfcore
from rbfcore import Anisotropic, Spherical, fit, kernel, points
from rbfcore.errors import RefusalError

X, P = points.halton(30, 2), points.random(12, 2, seed=3) * 0.8 + 0.1
Y = rbfcore.functions.franke(X)
M = np.array([[2.0, 0.75], [-0.25, 0.5]])
DEGREES = np.array([60, 50]), np.array([150, -20])
G, Q = (each * DEGREES[0] + DEGREES[1] for each in (X, P))


def vectors(places):
    east, north = np.radians(places).T
    ring = np.cos(north)
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])


WRAPPED = {
    "anisotropic": (lambda k: Anisotropic(k, M), X, P, lambda p: p @ M.T),
    "spherical": (Spherical, G, Q, vectors),
}
each_wrapper = pytest.mark.parametrize("wrap, x, p, mapped", WRAPPED.values(), ids=WRAPPED)


@each_wrapper
@pytest.mark.parametrize("method", ["auto", "direct", "extended", "partition"])
@pytest.mark.parametrize("name, degree", [("multiquadric", 0), ("thin_plate_spline", 1)])
def test_values_are_scipys_on_mapped_points(wrap, x, p, mapped, method, name, degree):
    s = fit(x, Y, wrap(kernel(name, 4)), degree, method=method)
    peer = RBFInterpolator(mapped(x), Y, kernel=name, epsilon=4, degree=degree)
    np.testing.assert_allclose(s(p), peer(mapped(p)), atol=1e-9)
    np.testing.assert_array_equal(copy.deepcopy(s)(p), s(p))


@each_wrapper
@pytest.mark.parametrize(
    "k, method",
    [(kernel("wendland", 1.5), "sparse"), (kernel("multiquadric", 0.1), "contour_pade")],
)
def test_the_other_methods_agree_with_the_plain_kernel(wrap, x, p, mapped, k, method):
    s = fit(x[:14], Y[:14], wrap(k), method=method)
    plain = fit(mapped(x[:14]), Y[:14], k, method="extended")
    assert s.report.method == method
    # Digits are promised within the hull.
    between = np.array([x[:14:2], x[1:14:2]]).mean(axis=0)
    assert np.abs(s(between) - plain(mapped(between))).max() < min(10.0**-s.report.digits, 1e-5)


@each_wrapper
def test_the_other_quantities_are_those_on_mapped_points(wrap, x, p, mapped):
    k = kernel("matern", 3)
    s, plain = fit(x, Y, wrap(k), 1), fit(mapped(x), Y, k, 1)
    for name in ("power", "std", "cardinal", "lebesgue"):
        np.testing.assert_allclose(getattr(s, name)(p), getattr(plain, name)(mapped(p)), atol=1e-8)
    np.testing.assert_allclose(s.loocv(), plain.loocv(), atol=1e-9)


@each_wrapper
@pytest.mark.parametrize("epsilon", [3, 0.01, 0])
def test_gradients_are_the_slopes(wrap, x, p, mapped, epsilon):
    s, step = fit(x[:12], Y[:12], wrap(kernel("gaussian", epsilon))), 1e-4 * np.ptp(x)
    slopes = np.transpose([(s(p + h) - s(p - h)) / (2 * step) for h in step * np.eye(2)])
    np.testing.assert_allclose(s.gradient(p), slopes, atol=1e-4 * np.abs(slopes).max())


@pytest.mark.parametrize("name", WRAPPED)
@pytest.mark.parametrize("epsilon", [1, 0.02, 0])
def test_digits_hold_against_points_that_are_mapped_exactly(name, epsilon):
    wrap, x, p, _ = WRAPPED[name]
    s = fit(x[:20], Y[:20], wrap(kernel("gaussian", epsilon)))

    def mapped(point):
        if name == "anisotropic":
            return mpmath.matrix(M.tolist()) * mpmath.matrix(point)
        a, b = (mpmath.radians(each) for each in point)
        return mpmath.matrix([mpmath.cos(a), mpmath.sin(a), mpmath.tan(b)]) * mpmath.cos(b)

    with mpmath.workdps(250):
        e = mpmath.mpf(epsilon or 1e-12)
        sites, probes = ([mapped(each) for each in own.tolist()] for own in (x[:20], p))
        a, b = (
            mpmath.matrix(
                [[mpmath.exp(-((e * mpmath.norm(u - v)) ** 2)) for v in sites] for u in us]
            )
            for us in (sites, probes)
        )
        exact = np.array((b * mpmath.lu_solve(a, Y[:20].tolist())).tolist(), float).ravel()
    assert s.report.digits >= 10
    assert (np.abs(s(p) - exact) <= 10.0**-s.report.digits * np.maximum(np.abs(exact), 1.3)).all()


@each_wrapper
def test_variable_scaling_goes_round_them(wrap, x, p, mapped):
    def scale(at):
        return np.sin(at[:, 1] / np.ptp(x))

    s = fit(x, Y, rbfcore.VariablyScaled(wrap(kernel("gaussian", 4)), scale))
    a, b = (np.column_stack([mapped(each), scale(each)]) for each in (x, p))
    peer = RBFInterpolator(a, Y, kernel="gaussian", epsilon=4, degree=-1)
    np.testing.assert_allclose(s(p), peer(b), atol=1e-9)


def test_a_place_has_one_value_whatever_it_is_called():
    s = fit(G, Y, Spherical(kernel("thin_plate_spline")))
    np.testing.assert_allclose(s(Q - [360, 0]), s(Q), atol=1e-12)
    assert np.ptp(s([[east, 90] for east in (-180, -20, 0, 95, 360)])) < 1e-11


def test_a_partition_covers_the_globe():
    rng = np.random.default_rng(0)
    x, p = (
        np.column_stack([rng.uniform(-180, 180, n), np.degrees(np.arcsin(rng.uniform(-1, 1, n)))])
        for n in (4000, 200)
    )
    p = np.vstack([p, [[0, 90], [180, 0], [-180, 0]]])
    f = lambda at: np.sin(vectors(at) @ [2, 1, 3])  # noqa: E731
    s = fit(x, f(x), Spherical(kernel("cubic")), method="partition")
    np.testing.assert_allclose(s(p), f(p), atol=2e-3)


def test_a_small_patch_keeps_its_digits():
    """A hundred metres are as good as a plane, where a degree east is shorter."""
    x, p = (each * 1e-3 + [8, 60] for each in (X, P))
    s = fit(x, Y, Spherical(kernel("linear")))
    np.testing.assert_allclose(
        s(p), fit(X * [0.5, 1], Y, kernel("linear"))(P * [0.5, 1]), atol=1e-4
    )
    assert s.report.digits >= 10


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda k: Anisotropic(k, [[1, 2], [2, 4]]), "singular"),
        (lambda k: Anisotropic(k, [[1, 2, 3]]), "shape"),
        (lambda k: fit(X, Y, Anisotropic(k, [1, 2, 3])), "3×3"),
        (lambda k: fit(G[:, ::-1], Y, Spherical(k)), "latitude"),
        (lambda k: fit(X[:, 0], Y, Spherical(k)), "longitude"),
        (lambda k: fit([[180, 0], [-180, 0], [0, 5]], [1, 2, 3], Spherical(k)), "Repeated"),
    ],
)
def test_refusals_name_the_cause(make, words):
    with pytest.raises(RefusalError, match=words):
        make(kernel("linear"))
