"""Operators, and the derivatives of kernels and of fits."""

import math
import pickle
from itertools import product

import numpy as np
import pytest
from flint import arb

import rbfcore
from rbfcore import errors, fit, functions, kernel, points
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.monomials import multi_indices
from rbfcore.assembly.functionals import Functionals, kernel_block
from rbfcore.assembly.system import System
from rbfcore.kernels import KERNELS
from rbfcore.operators import along, identity, laplacian, partial
from rbfcore.solvers.extended.functional_basis import FunctionalBasis
from tests import oracle

X = points.halton(20, 2)
Y, P = functions.franke(X), points.random(5, 2, seed=3)
SMOOTHER = [
    ("matern", {"nu": 2.5}),
    ("matern", {"nu": 2.25}),
    ("matern", {"nu": 3}),
    ("wendland", {"k": 2}),
    ("wendland", {"k": 3}),
    ("gneiting_sigma", {"k": 2}),
    ("thin_plate_spline", {"k": 3}),
    ("radial_power", {"beta": 4.5}),
    ("generalized_multiquadric", {"beta": -0.3}),
]
ALL = [kernel(name, 1.3, **options) for name, options in [*((k, {}) for k in KERNELS), *SMOOTHER]]
WRAPPED = [
    rbfcore.BSplineKernel(kernel("multiquadric", 2), rho=0.05),
    rbfcore.Anisotropic(kernel("matern", 2, nu=2.5), [[1.1, 0.3], [-0.2, 0.7]]),
    rbfcore.Rescaled(kernel("gaussian", 2), rbfcore.domains.Box((0, 0), (3, 0.7))),
]


def by_differences(k, index, x):
    """∂Φ(x, 0), from the kernel's values in 1,500 bits."""
    step, total = arb(2) ** -200, 0
    for js in product(*(range(n + 1) for n in index)):
        weight = math.prod((-1) ** j * math.comb(n, j) for n, j in zip(index, js, strict=True))
        moved = mp.exact(x) + np.array([step * (n / 2 - j) for n, j in zip(index, js, strict=True)])
        values = k.between(k.lift(moved), k.lift(mp.exact(np.zeros((1, 2)))), arb(k.epsilon) ** 2)
        total = total + weight * values[:, 0]
    return (total / step ** sum(index)).astype(float)


@pytest.mark.parametrize("k", [*ALL, *WRAPPED], ids=repr)
def test_each_kernels_derivatives_in_each_precision(k):
    """At 0, where formulas in r cancel, and past a support."""
    x = np.outer([0, 1e-17, 1e-9, 1e-4, 0.02, 0.2, 0.5, 0.9], [0.6, -0.8])
    order = int(min(k.radial.smoothness, 4))
    basis = FunctionalBasis(System.checked(x[[0, -1]], k, -1), k.epsilon, 92)
    for index in multi_indices(2, order)[1:]:
        with mp.precision(1500):
            exact = by_differences(k, index, x)
        taken, size = Functionals.of(partial(*index), x), np.abs(exact).max()
        assert np.abs(kernel_block(k, taken, x[:1])[:, 0] - exact).max() < 1e-11 * size
        # In the second point, the sign alternates.
        swapped = kernel_block(k, x[:1], taken)[0]
        assert np.abs(swapped - exact).max() < 1e-11 * size
        if index[0] == 1:
            words = basis.translates(basis.lift(taken), basis.lift(x[:1]), 92)
            assert np.abs(words.doubles(basis.unit)[0] - exact).max() < 1e-15 * size
    if order < 4:
        with pytest.raises(errors.NotSmoothError, match=r"too rough.*matern") as caught:
            fit(X, Y, k).derivative(P, (order + 1, 0))
        assert caught.value.needed == order + 1


@pytest.mark.parametrize("order", range(1, 9))
def test_the_kernels_that_a_refusal_names_would_do(order):
    with pytest.raises(errors.NotSmoothError) as caught:
        fit(X, Y, kernel("linear")).derivative(P, (order, 0))
    nu = float(str(caught.value).split("nu=")[1].split(",")[0])
    assert kernel("matern", nu=nu).smoothness >= order
    for name in ("cubic", "quintic"):
        assert f"'{name}'" not in str(caught.value) or kernel(name).smoothness >= order


@pytest.mark.parametrize(
    "name, epsilon, method",
    [
        ("multiquadric", 3, "direct"),
        ("multiquadric", 0.05, "contour_pade"),
        ("gaussian", 0.5, "auto"),
        ("gaussian", 0, "auto"),
        ("wendland", 0.8, "sparse"),
        ("quintic", 1, "extended"),
    ],
)
def test_derivatives_of_a_fit(name, epsilon, method):
    s = fit(X, Y, kernel(name, epsilon), method=method)
    values = [({(0, 0): 1}, each) for each in X]
    indices = [k for k in ((1, 0), (1, 1), (1, 3)) if sum(k) <= s.kernel.smoothness]
    wanted = [({k: 1}, p) for k in indices for p in P]
    exact = oracle.collocate(values, Y, name, epsilon or 1e-9, s.degree, False, wanted)
    for index, own in zip(indices, exact.reshape(-1, len(P)), strict=True):
        found, error = s.apply(partial(*index), P, return_error=True)
        assert oracle.relative_error(s.derivative(P, index), own) < 1e-9
        assert (np.abs(found - own) <= error).all()


def test_many_points_several_columns_and_other_centres():
    grid, both = points.uniform(1600, 2), np.column_stack([Y, 1e6 * X[:, 0] ** 2])
    for centers in (None, X[:12]):
        s = fit(X, both, kernel("gaussian", 0.05), 2, centers=centers)
        found = s.apply(laplacian, grid)
        np.testing.assert_allclose(found[:, 1], 2e6, rtol=1e-9)
        np.testing.assert_allclose(found[::97], s.apply(laplacian, grid[::97]), rtol=1e-9)
        np.testing.assert_allclose(s.derivative(P, (0, 1)), s.gradient(P)[:, 1], atol=1e-8)
    assert s.apply(laplacian, np.zeros((0, 2))).shape == (0, 2)


def test_sums_coefficients_and_products():
    s = fit(X, X[:, 0] ** 3 * X[:, 1], kernel("gaussian", 2), degree=4)
    x, y = P.T
    operator = (
        np.float64(2) * partial(2, 0)
        - x * laplacian / 4
        + along(P)
        + (lambda p: p[:, 1]) * identity
    )
    expected = 12 * x * y - 1.5 * x * x * y + 4 * x**3 * y + x**3 * y * y
    np.testing.assert_allclose(s.apply(operator, P), expected, atol=1e-9)
    mixed = pickle.loads(pickle.dumps(y * along([1, 2]) @ laplacian))  # noqa: S301
    np.testing.assert_allclose(s.apply(mixed, P), y * (6 * y + 12 * x), atol=1e-8)
    assert not s.apply(laplacian - laplacian, P).any()


@pytest.mark.parametrize(
    "options",
    [
        {"kernel": rbfcore.VariablyScaled(kernel("gaussian", 3), rbfcore.scales.Hemisphere())},
        {"kernel": rbfcore.Spherical(kernel("cubic"))},
        {"kernel": kernel("gaussian", 3, p=3)},
        {"kernel": kernel("cubic"), "method": "partition"},
        {"kernel": kernel("cubic"), "transform": "log"},
    ],
)
def test_what_has_only_first_derivatives_says_why(options):
    s = fit(X, Y + 1, **options)
    np.testing.assert_allclose(s.apply(along([2, 1]) + identity, P), s.gradient(P) @ [2, 1] + s(P))
    with pytest.raises(errors.RefusalError, match=r"first derivatives|Euclidean"):
        s.apply(laplacian, P)


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: partial(1), "dimension 1, but these have 2"),
        (lambda: partial(-1, 0), "whole number"),
        (lambda: partial(9, 0), "8 at most"),
        (lambda: np.ones(3) * laplacian, r"shape \(5,\)"),
        (lambda: along(np.ones((5, 3))), r"shape \(5, 2\)"),
        (lambda: np.nan * laplacian, "finite"),
        (lambda: laplacian + 1, r"c \* identity"),
        (lambda: laplacian @ (P[:, 0] * identity), "constant"),
        (lambda: "laplacian", "rbfcore.operators"),
    ],
)
def test_a_bad_operator_is_named(make, message):
    with pytest.raises(errors.InputError, match=message):
        fit(X, Y, kernel("gaussian", 3)).apply(make(), P)


def test_derivatives_that_rounding_spoils_warn():
    with pytest.warns(rbfcore.AccuracyWarning):
        s = fit(X, Y, kernel("gaussian", 0.01), method="direct")
    with pytest.warns(rbfcore.AccuracyWarning, match="derivative"):
        s.apply(laplacian, P)
