"""Figures printed in the sources."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import rbfcore
from rbfcore import domains, functions, points, scales
from tests import oracle

INTERVAL = domains.interval(-1, 1)


@pytest.mark.parametrize(
    "row", oracle.PUBLISHED, ids=lambda r: "-".join([r["table"], *list(r.values())[4:7]])
)
def test_fasshauer_tables(row):
    dim, f = int(row["dim"]), getattr(functions, row["function"])
    options = {key: int(value) for key, value in (o.split("=") for o in row["options"].split())}
    x = getattr(points, row["nodes"])(int(row["n"]), dim=dim)
    grid = points.uniform(int(row["grid_side"]) ** dim, dim=dim)
    kernel = rbfcore.kernel(row["kernel"], epsilon=float(row["epsilon"]), **options)
    error = rbfcore.fit(x, f(x), kernel, degree=-1)(grid) - f(grid)
    rms = np.sqrt(np.mean(error**2))
    assert rms == pytest.approx(float(row["rms_error"]), rel=float(row["rtol"]))


@pytest.mark.parametrize("smoothing", [0, 0.1])
@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize(
    "name",
    "linear cubic quintic thin_plate_spline gaussian multiquadric inverse_multiquadric "  # noqa: SIM905
    "inverse_quadratic".split(),
)
def test_agrees_with_scipy(name, dim, smoothing):
    x, p = points.halton(12 * dim, dim), points.random(50, dim)
    y = np.column_stack([functions.runge(x), functions.sinc(x)])
    ours = rbfcore.fit(x, y, rbfcore.kernel(name, epsilon=7), 2, smoothing, method="direct")
    theirs = RBFInterpolator(x, y, kernel=name, epsilon=7, degree=2, smoothing=smoothing)
    np.testing.assert_allclose(ours(p), theirs(p), rtol=0, atol=1e-9)


def test_rossini_chebyshev_points_on_a_semicircle():
    x, grid = points.chebyshev(55, domain=INTERVAL), np.linspace(-1, 1, 2001)
    plain = rbfcore.kernel("gaussian", epsilon=1 / (0.1 * np.sqrt(2)))
    kernels = plain, rbfcore.VariablyScaled(plain, scales.Hemisphere(INTERVAL))

    def fits(noise):
        found = [rbfcore.fit(x, functions.runge(x) + noise, kernel) for kernel in kernels]
        return found, [np.abs(s(grid) - functions.runge(grid)).max() for s in found]

    (flat, lifted), errors = fits(0)
    assert flat.report.condition > 1e16
    assert lifted.report.condition == pytest.approx(7.1e5, rel=0.01)
    assert errors[1] == pytest.approx(5.4e-5, rel=0.01)
    # The published 1.1e-5 for the plain kernel includes rounding noise; the exact figure is 9.8e-6.
    worst = grid[[np.argmax(np.abs(flat(grid) - functions.runge(grid)))], None]
    exact = oracle.interpolate(x, functions.runge(x), "gaussian", plain.epsilon, -1, worst)
    assert errors[0] == pytest.approx(abs(exact - functions.runge(worst))[0], rel=1e-6)
    assert errors[0] == pytest.approx(9.8e-6, rel=0.01)
    _, errors = fits(np.random.default_rng(0).uniform(-1e-3, 1e-3, 55))
    assert errors[0] > 0.1
    assert errors[1] < 3e-3


def test_a_kink_in_the_scale_function_recovers_a_kink():
    def errors(x, grid, kernel, scale):
        kernels = kernel, rbfcore.VariablyScaled(kernel, scale)
        return [rbfcore.fit(x, functions.kink(x), k)(grid) - functions.kink(grid) for k in kernels]

    x = np.append(points.halton(59, domain=INTERVAL), [-1, 1])
    found = errors(x, np.linspace(-1, 1, 2001), rbfcore.kernel("wendland", 0.5), scales.Kink())
    assert np.abs(found).max(axis=1) == pytest.approx([6.135e-3, 6.613e-4], rel=1e-3)
    scale = scales.Kink(radius=0.3, strength=0.5)
    found = errors(
        points.halton(256, 2), points.uniform(61**2, 2), rbfcore.kernel("wendland"), scale
    )
    assert np.sqrt(np.mean(np.square(found), axis=1)) == pytest.approx(
        [1.439e-2, 3.341e-3], rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "degree", "expected"),
    [("multiquadric", -1, 5.631e8), ("multiquadric", 0, 1.052e8), ("multiquadric", 5, 2.223e5),
     ("multiquadric", 9, 3.872e3), ("multiquadric", 12, 70.50), ("thin_plate_spline", 1, 2.403e3),
     ("thin_plate_spline", 5, 77.22), ("thin_plate_spline", 12, 2.991)],
)  # fmt: skip
@pytest.mark.parametrize("method", ["direct", "extended"])
def test_condition_on_the_null_space(name, degree, expected, method):
    x = points.halton(100, 2)
    kernel = rbfcore.kernel(name, epsilon=1 / 0.35 if name == "multiquadric" else 1)
    s = rbfcore.fit(x, functions.franke(x), kernel, degree, method=method)
    assert s.report.condition == pytest.approx(expected, rel=1e-3)
