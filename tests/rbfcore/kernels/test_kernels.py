"""One suite over the whole registry, and each formula against its definition."""

from itertools import product

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, linalg, special

import rbfcore
from rbfcore import BSplineKernel, VariablyScaled, fit, functions, kernel, points
from rbfcore._util.options import options_of
from rbfcore.analysis.decay import log_far_field
from rbfcore.arithmetic import multiprecision
from rbfcore.assembly.polynomials import polynomial_basis
from rbfcore.assembly.system import System
from rbfcore.kernels import KERNELS


def variants(name):
    """The default, and each option in turn at both ends of its usual range."""
    yield kernel(name, 2.0)
    for option, spec in options_of(KERNELS[name]).items():
        for value in spec.slider if option != "p" else ():
            yield kernel(name, 2.0, **{option: value})


RADIAL = list(dict.fromkeys(k for name in KERNELS for k in variants(name)))
MULTIQUADRIC = kernel("multiquadric", 2.0)
WRAPPED = [
    BSplineKernel(MULTIQUADRIC, rho=0.1),
    BSplineKernel(kernel("quintic"), "laplacian", 0.1),
    BSplineKernel(kernel("thin_plate_spline"), rho=0.1, twice=True),
    BSplineKernel(kernel("cubic"), ([[0, 0], [1, 0], [0, 1]], [2, -1, -1]), 0.2, twice=True),
    kernel("linear", p=1.5),
]
every_radial = pytest.mark.parametrize("k", RADIAL, ids=repr)
every_kernel = pytest.mark.parametrize("k", RADIAL + WRAPPED, ids=repr)


def setting(k, n=30):
    dim = int(min(k.radial.max_dim, 2))
    return points.halton(n if dim == 2 else 12, dim), points.random(15, dim, seed=1)


@every_kernel
def test_definite_of_its_order_in_its_dimension(k):
    dim = int(min(k.max_dim, 5)) if k in RADIAL else 2
    for seed, size in product(range(2), (0.4, 2, 8)):
        x = size * points.random(150, dim, seed=seed)
        a = k.matrix(x, x)
        b = linalg.null_space(polynomial_basis(x, k.order - 1, dim).matrix(x).T)
        assert linalg.eigvalsh(b.T @ a @ b)[0] > -1e-11 * np.abs(a).max()
    assert k.is_definite(dim)
    if k.order == 0 and k in RADIAL:
        assert a[0, 0] == 1
    elif k.order:
        b = linalg.null_space(polynomial_basis(x, k.order - 2, dim).matrix(x).T)
        assert linalg.eigvalsh(b.T @ a @ b)[0] < 0, "a lower order would do"


@every_kernel
def test_reproduces_its_polynomials(k):
    x, p = setting(k)
    degree = max(k.order - 1, 1)
    s = fit(x, (1 + x.sum(axis=1)) ** degree, k, degree)
    np.testing.assert_allclose(s(p), (1 + p.sum(axis=1)) ** degree, rtol=1e-9)


@every_kernel
def test_invariant_under_shifts_and_rotations(k):
    x, p = setting(k)
    a = k.matrix(p, x)
    np.testing.assert_allclose(k.matrix(p + 3, x + 3), a, atol=1e-11 * np.abs(a).max())
    np.testing.assert_allclose(k.matrix(x, p), a.T, atol=1e-12 * np.abs(a).max())
    if k in RADIAL:
        turn = linalg.qr(np.random.default_rng(0).random((x.shape[1],) * 2))[0]
        np.testing.assert_allclose(k.matrix(p @ turn, x @ turn), a, atol=1e-12 * np.abs(a).max())


def differences(s, p, step=1e-5):
    return np.column_stack([(s(p + h) - s(p - h)) / (2 * step) for h in step * np.eye(p.shape[1])])


@every_kernel
def test_gradient_against_differences(k):
    x, p = setting(k, 16)
    s, precise = (fit(x, functions.sinc(x), k, method=m) for m in ("auto", "extended"))
    np.testing.assert_allclose(precise.gradient(p), differences(precise, p, 1e-6), atol=2e-6)
    np.testing.assert_allclose(s.gradient(p), precise.gradient(p), atol=1e-8)


@every_radial
def test_doubles_against_extended_precision(k):
    squares = np.append(0, np.geomspace(1e-12, 1e6, 109)) ** 2
    with multiprecision.precision(400):
        exact = k.evaluate(multiprecision.exact(squares), 4, 1).astype(float)
    doubles = k.evaluate(squares, 4.0, 1)
    # An oscillating kernel is as sensitive to its argument as that argument is large.
    phase = np.sqrt(squares) if k.name == "poisson" else 0
    size = np.maximum(np.abs(exact), k.order == 0 or k.analytic or k.name == "thin_plate_spline")
    assert (np.abs(doubles - exact) <= 1e-15 * (k.rounding * size + phase)).all()
    if np.isfinite(k.growth) and k.name != "poisson":
        np.testing.assert_allclose(doubles[-30:], exact[-30:], rtol=1e-10)
        slope = np.log10(abs(exact[-1] / exact[-7]))
        assert slope == pytest.approx(k.growth, abs=0.08)


def lens(r, dim):
    def area(u):
        return (1 - u * u) ** ((dim - 1) / 2)

    return integrate.quad(area, min(r / 2, 1), 1)[0] / integrate.quad(area, 0, 1)[0]


def wu_convolution(r):
    return mp.quad(lambda u: ((1 - u * u) * (1 - (2 * r - u) ** 2)) ** 3, [2 * r - 1, 1])


def wendland_integral(r, power, k):
    return mp.quad(lambda u: u * (1 - u) ** power * (u * u - r * r) ** (k - 1), [r, 1])


def turning_bands(r, k):
    def phi(u):
        return wendland_integral(u, k + 3, k)

    return phi(r) + r * mp.diff(phi, r) / 3


@pytest.mark.parametrize(
    ("name", "options", "definition"),
    [
        (
            "laguerre_gaussian",
            {"n": 3, "dim": 3},
            lambda r: mp.exp(-r * r) * mp.laguerre(3, 1.5, r * r),
        ),
        ("poisson", {"dim": 2}, special.j0),
        ("poisson", {"dim": 5}, lambda r: mp.besselj(1.5, r) / r**1.5),
        ("matern", {"nu": 4.3}, lambda r: mp.besselk(4.3, r) * r**4.3),
        ("matern", {"nu": 2}, lambda r: mp.besselk(2, r) * r**2),
        (
            "whittaker",
            {"k": 4, "alpha": 1.5},
            lambda r: mp.quad(
                lambda u: (1 - r * u) ** 3 * u**1.5 * mp.exp(-u), [0, min(1 / r, 80)]
            ),
        ),
        ("euclid_hat", {"dim": 3}, lambda r: 1 - 3 * r / 4 + r**3 / 16),
        ("euclid_hat", {"dim": 4}, lambda r: lens(r, 4)),
        ("wu", {"k": 0}, wu_convolution),
        ("wendland", {"k": 2, "dim": 5}, lambda r: wendland_integral(r, 5, 2)),
        ("wendland", {"k": 3}, lambda r: wendland_integral(r, 5, 3)),
        ("gneiting_sigma", {"k": 3}, lambda r: turning_bands(r, 3)),
        (
            "gneiting_tau",
            {"power": 3.5},
            lambda r: (1 - r) ** 3.5 * (1 + 3.5 * r - 135 / 8 * r * r),
        ),
        (
            "buhmann",
            {},
            lambda r: mp.quad(lambda u: (1 - r * r / u) ** 2 * (u**0.5 - u), [r * r, 1]),
        ),
    ],
)
def test_formula_against_its_definition(name, options, definition):
    radii = [0.05, 0.3, 0.6, 0.9]
    expected = [float(definition(r) / definition(1e-10)) for r in radii]
    found = kernel(name, **options).matrix(radii, [0])[:, 0]
    np.testing.assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_each_wu_function_is_the_one_before_differentiated(k):
    t = np.linspace(0.05, 0.9, 5)
    ratio = kernel("wu", k=k - 1).slope(t) / kernel("wu", k=k).profile(t)
    np.testing.assert_allclose(ratio, ratio[0])


@pytest.mark.parametrize("p", [1, 1.5, 10, 500])
def test_p_norms(p):
    x, q = 9 * points.halton(12, 2), 9 * points.random(6, 2)
    sizes = np.frompyfunc(mp.mpf, 1, 1)(np.abs(q[:, None] - x))
    expected = -(np.sum(sizes**p, axis=2) ** (1 / p)).astype(float)
    k = kernel("linear", p=p)
    np.testing.assert_allclose(k.matrix(q, x), expected)
    s, precise = (fit(x, np.cos(x[:, 0]), k, method=m) for m in ("direct", "extended"))
    np.testing.assert_allclose(s.gradient(q), differences(precise, q), atol=1e-6)
    np.testing.assert_allclose(s.gradient(q), precise.gradient(q), atol=1e-9)


@pytest.mark.parametrize(("method", "degree"), [("auto", None), ("auto", -1), ("extended", 0)])
def test_the_one_norm_on_a_squares_corners_is_singular(method, degree):
    with pytest.raises(ValueError, match="singular"):
        fit(points.uniform(4, 2), [1, 2, 3, 5], kernel("linear", p=1), degree, method=method)


def wave(p):
    return np.sin(2 * p[:, 0]) * p[:, -1]


def wave_with_gradient(p):
    return wave(p)


wave_with_gradient.gradient = lambda p: np.column_stack(
    [2 * np.cos(2 * p[:, 0]) * p[:, 1], np.sin(2 * p[:, 0])]
)


@pytest.mark.parametrize(
    "scale", [wave, wave_with_gradient, *(kind() for kind in rbfcore.scales.SCALES.values())]
)
@pytest.mark.parametrize("method", ["direct", "extended", "contour_pade"])
def test_gradient_under_variable_scaling(scale, method):
    x, p = points.halton(12, 2), points.random(9, 2, seed=2)
    s = fit(
        x, functions.franke(x), VariablyScaled(kernel("multiquadric", 1.5), scale), 1, method=method
    )
    np.testing.assert_allclose(s.gradient(p), differences(s, p, 1e-6), atol=1e-6)


def test_gradient_in_the_flat_limit_on_many_points():
    x, p = points.halton(21, 2), points.uniform(2500, 2)
    s = fit(x, np.column_stack([x[:, 0] ** 3 * x[:, 1], x[:, 1]]), kernel("gaussian", 0))
    expected = np.column_stack([3 * p[:, 0] ** 2 * p[:, 1], p[:, 0] ** 3])
    np.testing.assert_allclose(s.gradient(p)[:, :, 0], expected, atol=1e-9)


def test_hexagonal_b_spline_figures():
    u = BSplineKernel(kernel("multiquadric"), rho=0.142)
    found = u.matrix([[0, 0], [10, 0], [100, 0]], [[0, 0]])[:, 0]
    assert found == pytest.approx([1.00317e-2, 5.06571e-4, 5.04125e-5], rel=2e-6 * 2.5)
    x = points.halton(100, 2)
    for epsilon, condition in [(1 / 0.35, 1.772e6), (100, 2.803)]:
        s = fit(x, functions.franke(x), BSplineKernel(kernel("multiquadric", epsilon)))
        assert s.report.condition == pytest.approx(condition, rel=1e-3)
    plain = kernel("multiquadric", 1 / 0.35)
    least = [np.abs(linalg.eigvalsh(k.matrix(x, x))).min() for k in (plain, BSplineKernel(plain))]
    assert least == pytest.approx([3.3e-7, 8.4e-10], rel=0.02)


@pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")
@pytest.mark.parametrize("twice", [False, True])
@pytest.mark.parametrize("rho", [1e-2, 1e-5])
def test_b_spline_digits_allow_for_cancellation(rho, twice):
    x, p = points.halton(20, 2), points.halton(30, 2)[20:] / 2 + 0.25
    k, y = BSplineKernel(MULTIQUADRIC, "laplacian", rho, twice), functions.franke(x)
    arms = [((0, 0), 1)] + [(arm, -0.25) for arm in [(1, 0), (-1, 0), (0, 1), (0, -1)]]
    if twice:
        arms = [(np.subtract(a, b).tolist(), u * v) for (a, u), (b, v) in product(arms, arms)]

    def u(a, b):
        gap = mp.matrix(a) - mp.matrix(b)
        return -sum(w * mp.sqrt(1 + 4 * mp.norm(gap - rho * mp.matrix(y)) ** 2) for y, w in arms)

    with mp.workdps(60):
        c = mp.lu_solve([[u(a, b) for b in x] for a in x], list(y))
        exact = [float(mp.fdot([u(a, b) for b in x], c)) for a in p]
    np.testing.assert_allclose(fit(x, y, k)(p), exact, atol=1e-10)
    s = fit(x, y, k, method="direct")
    assert not s.report.digits or np.abs(s(p) - exact).max() < 10.0**-s.report.digits


@pytest.mark.parametrize(
    ("k", "degree", "rates"),
    [
        (MULTIQUADRIC, 1, (1, -1)),
        (MULTIQUADRIC, 4, (1, -4)),
        (kernel("thin_plate_spline"), 2, (2.08, -1)),
        (kernel("thin_plate_spline"), 5, (2.08, -4)),
        (BSplineKernel(MULTIQUADRIC, rho=0.1), 0, (-1, -2)),
        (BSplineKernel(MULTIQUADRIC, rho=0.1, twice=True), 0, (-3, -4)),
    ],
)
def test_decay_rates_of_b_splines(k, degree, rates):
    curves = log_far_field(System.checked(points.halton(40, 2), k, degree), np.array([1e5, 1e6]))
    assert np.diff(curves)[:, 0] == pytest.approx(rates, abs=0.01)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: kernel("generalized_multiquadric", beta=2), "polynomial"),
        (lambda: kernel("radial_power", beta=4), "polynomial"),
        (lambda: kernel("gaussian", p=0.5), "p must be at least 1"),
        (lambda: BSplineKernel(MULTIQUADRIC, "round"), "stencil must be"),
        (lambda: BSplineKernel(MULTIQUADRIC, ([0, 1], [1, -1])), "symmetric"),
        (lambda: BSplineKernel(MULTIQUADRIC, rho=0), "rho must be positive"),
        (lambda: BSplineKernel(VariablyScaled(MULTIQUADRIC, wave)), "plain kernel"),
        (lambda: fit(points.halton(9, 3), np.ones(9), BSplineKernel(MULTIQUADRIC)), "Laplacian"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        make()
