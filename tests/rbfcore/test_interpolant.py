"""Theorems that every method must obey, and the messages for bad input."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import rbfcore
from rbfcore import fit, functions, kernel, points, scales

X = points.halton(30, 2)
Y = functions.franke(X)
P = points.random(40, 2, seed=3)
KERNELS = [
    kernel("gaussian", 3),
    kernel("multiquadric", 2),
    kernel("thin_plate_spline"),
    kernel("quintic"),
    kernel("matern", 2, nu=2.5),
    kernel("wendland", 0.8),
    rbfcore.VariablyScaled(kernel("cubic"), scales.Kink()),
]
every_kernel = pytest.mark.parametrize("k", KERNELS, ids=lambda k: type(k).__name__)
every_method = pytest.mark.parametrize("method", ["direct", "extended"])


@every_kernel
@every_method
def test_cardinal_functions_are_one_and_zero_at_the_nodes(k, method):
    s = fit(X, Y, k, method=method)
    np.testing.assert_allclose(s.cardinal(X), np.eye(30), atol=1e-9)
    np.testing.assert_allclose(s.cardinal(P) @ Y, s(P), atol=1e-9)
    np.testing.assert_allclose(s.cardinal(P, node=7), s.cardinal(P)[:, 7], atol=1e-9)
    np.testing.assert_allclose(s.lebesgue(P), np.abs(s.cardinal(P)).sum(axis=1))


@every_kernel
@every_method
def test_power_function_bounds_the_error_of_a_native_space_function(k, method):
    centres = points.random(12, 2, seed=5)
    f = fit(centres, np.cos(7 * centres[:, 0]), k, method=method)
    s = fit(X, f(X), k, method=method)
    assert not s.power(X).any()
    assert s.power(X + 1e-9, return_error=True)[0].max() < 1e-5
    # ‖f − s‖² = ‖f‖² − ‖s‖², which sharpens the bound; we get the left side from a joint fit.
    both = np.vstack([X, centres])
    gap = fit(both, f(both) - s(both), k, method=method).native_norm()
    assert gap**2 + s.native_norm() ** 2 == pytest.approx(f.native_norm() ** 2, rel=1e-6)
    assert (np.abs(f(P) - s(P)) <= s.power(P) * gap).all()


@every_kernel
@every_method
def test_power_function_is_the_reciprocal_norm_of_a_new_cardinal_function(k, method):
    bump = fit(np.vstack([P[:1], X]), np.eye(31)[0], k, method=method)
    assert fit(X, Y, k, method=method).power(P[:1])[0] * bump.native_norm() == pytest.approx(1)


@every_kernel
@every_method
@pytest.mark.parametrize("smoothing", [0, 0.01])
def test_leave_one_out_shortcut_equals_leaving_one_out(k, method, smoothing):
    shortcut = fit(X, Y, k, smoothing=smoothing, method=method).loocv()
    for i in (0, 11, 29):
        s = fit(np.delete(X, i, 0), np.delete(Y, i), k, smoothing=smoothing, method=method)
        assert shortcut[i] == pytest.approx(Y[i] - s(X[[i]])[0], abs=1e-9)


@every_method
def test_native_norm_with_smoothing_is_that_of_the_smoothed_function(method):
    s = fit(X, Y, KERNELS[1], smoothing=0.1, method=method)
    assert s.native_norm() == pytest.approx(fit(X, s(X), KERNELS[1]).native_norm())


@every_method
def test_columns_are_independent_whatever_their_size(method):
    s = fit(X, np.column_stack([Y, 1e200 * Y, 1e-200 * Y, 0 * Y]), KERNELS[0], method=method)
    one, sizes = fit(X, Y, KERNELS[0]), np.array([1, 1e200, 1e-200, 0])
    np.testing.assert_allclose(s(P), np.outer(one(P), sizes), rtol=1e-9)
    np.testing.assert_allclose(s.loocv(), np.outer(one.loocv(), sizes), rtol=1e-7)
    np.testing.assert_allclose(s.native_norm(), one.native_norm() * sizes)
    assert s.report.digits >= 10


@pytest.mark.parametrize("method", ["direct", "extended", "contour_pade"])
def test_no_points_give_no_values(method):
    s, none = fit(X, Y, kernel("gaussian", 1), method=method), np.empty((0, 2))
    assert s(none).shape == s.power(none).shape == s.lebesgue(none).shape == (0,)
    assert s.cardinal(none).shape == (0, 30)


def test_lists_frames_and_flat_arrays_are_accepted_and_copied():
    x = np.array([0.0, 1, 3])
    s = fit(x, [1, 3, 7], kernel("linear"))
    x[:] = 0
    assert s([2]) == pytest.approx([5])
    frame = pd.DataFrame(X, columns=["a", "b"])
    assert fit(frame, pd.Series(Y), KERNELS[0])(frame) == pytest.approx(Y)


@every_method
def test_as_many_sites_as_polynomials(method):
    s = fit(X[:3], functions.plane(X[:3]), kernel("thin_plate_spline"), method=method)
    assert s(P) == pytest.approx(functions.plane(P))
    assert s.report.condition == 1
    with pytest.raises(ValueError, match="3 of the sites cannot be spared"):
        s.loocv()


@every_kernel
def test_map_coordinates_change_nothing(k):
    shift, k = np.array([2.0**19, 2.0**22]), k.radial
    x, p = (X + shift) - shift, (P + shift) - shift
    np.testing.assert_allclose(fit(x + shift, Y, k)(p + shift), fit(x, Y, k)(p), atol=1e-10)


@pytest.mark.parametrize("scale", [lambda p: np.full(len(p), 3.0), scales.Kink(strength=0)])
def test_constant_scale_gives_the_plain_interpolant(scale):
    plain = kernel("quintic")
    scaled = fit(X, Y, rbfcore.VariablyScaled(plain, scale))
    np.testing.assert_allclose(scaled(P), fit(X, Y, plain)(P), atol=1e-10)


def test_evaluation_never_builds_the_whole_matrix():
    x, many = points.halton(400, 2), points.random(50_000, 2)
    s = fit(x, functions.franke(x), kernel("thin_plate_spline"))
    tracemalloc.start()
    s(many), s.power(many)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000 * 400 * 8 / 10


def test_large_condition_number_by_lanczos():
    x, k = points.halton(300, 2), kernel("inverse_multiquadric", 9)
    found = fit(x, x[:, 0], k, method="direct").report.condition
    assert found == pytest.approx(np.linalg.cond(k.matrix(x, x)), rel=1e-3)


def test_notes_say_when_a_kernel_is_out_of_its_depth():
    scaled = rbfcore.VariablyScaled(kernel("wendland", dim=1), scales.Hemisphere())
    s = fit(X[:, 0], Y, scaled)
    assert "adds a dimension" in s.report.notes[0]
    with pytest.raises(ValueError, match="definite"):
        s.power([0.5])
    assert "needs polynomials of degree 1" in fit(X, Y, kernel("cubic"), -1).report.notes[0]
    with pytest.raises(ValueError, match="degree 0 or more"):
        fit(X, Y, kernel("multiquadric"), -1).native_norm()


LINE = np.linspace(0, 0.9, 7)
SLANTED = np.column_stack([LINE, 0.1 + 0.3 * LINE])
CIRCLE = np.column_stack([np.cos(7 * LINE), np.sin(7 * LINE)])
TPS = kernel("thin_plate_spline")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit([[0, 0], [1, np.nan]], [1, 2], TPS), "sites must be finite.*NaN.*index 1"),
        (lambda: fit(X, np.where(np.arange(30) == 4, np.inf, Y), TPS), "values.*index 4"),
        (lambda: fit(X, np.ma.masked_greater(Y, 1), TPS), "NaN"),
        (lambda: fit(X, Y + 1j, TPS), "real numbers"),
        (lambda: fit([["a", "b"]], [1], TPS), "real numbers"),
        (lambda: fit([[0, 1], [2]], [1, 2], TPS), "equal length"),
        (lambda: fit(np.vstack([X, X[3]]), np.append(Y, 0), TPS), r"Repeated.*\(3, 30\)"),
        (lambda: fit([0.0, -0.0], [1, 2], kernel("gaussian")), "Repeated"),
        (lambda: fit(X, Y[:-1], TPS), r"shape \(30,\)"),
        (lambda: fit(np.zeros((3, 2, 2)), [1, 2, 3], TPS), r"shape \(N, d\)"),
        (lambda: fit(X, Y, TPS)([0.5, 0.5]), r"shape \(M, 2\)"),
        (lambda: fit(X, Y, TPS)([[0.5, np.nan]]), "NaN"),
        (lambda: fit(X, Y, TPS).cardinal(P, 30), "below N"),
        (lambda: fit([], [], kernel("gaussian")), "Too few sites"),
        (lambda: fit(X[:2], Y[:2], TPS), "Too few sites.*at least 3"),
        (lambda: fit(SLANTED, LINE, TPS), "collinear"),
        (lambda: fit(SLANTED + 5e6, LINE, TPS), "collinear"),
        (lambda: fit(SLANTED * [1, 1e-17], LINE**2, TPS), "collinear"),
        (lambda: fit(CIRCLE, LINE, TPS, degree=2), "one curve"),
        (lambda: fit(X, Y, TPS, degree=1.5), "degree must be a whole number"),
        (lambda: fit(X, Y, TPS, smoothing=-1), "smoothing must not be negative"),
        (lambda: fit(X, Y, TPS, method="magic"), "Unknown method"),
        (lambda: fit(X, Y, "gaussian"), r"rbfcore\.kernel"),
        (lambda: fit(X * 1e80, Y, kernel("quintic")), "overflow"),
        (lambda: fit([0, 1], [0, 1], TPS, degree=-1), "singular"),
        (lambda: fit([0, 1], [0, 1], TPS, degree=-1, method="extended"), "singular"),
        (lambda: fit(X, Y, rbfcore.VariablyScaled(TPS, lambda p: p)), "scale function.*shape"),
        (lambda: kernel("gaussian", epsilon=-1), "must not be negative"),
        (lambda: kernel("gaussian", epsilon=np.nan), "finite"),
        (lambda: kernel("gauss"), "Unknown kernel.*gaussian"),
        (lambda: kernel("gaussian", nu=2), "no option 'nu'"),
        (lambda: kernel("matern", nu=0), "nu must be positive"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_smoothing_allows_repeated_sites():
    s = fit([0, 0, 1], [1, 3, 5], kernel("linear"), smoothing=1e-9)
    assert s([0]) == pytest.approx([2])
