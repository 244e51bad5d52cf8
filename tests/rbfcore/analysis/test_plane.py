import mpmath as mp
import numpy as np
import pytest

import rbfcore
from rbfcore import epsilon_plane, errors, functions, kernel, points, scales
from rbfcore.analysis.plane.epsilon_plane import EpsilonPlane
from rbfcore.assembly.system import System
from rbfcore.solvers.contour.determinant import Determinant
from tests import oracle

GRID = points.uniform(25, 2)


def first_quadrant(poles):
    return poles[(poles.real >= 0) & (poles.imag >= 0)]


@pytest.mark.parametrize("case", oracle.POLES, ids=lambda case: case["name"])
def test_reference_poles(case):
    plane = epsilon_plane(case["points"], kernel(case["kernel"]), case["degree"], case["radius"])
    assert (plane.determinant_order, plane.origin_order) == (case["determinant_order"], 0)
    assert len(plane.poles) == case["pole_count"]
    expected = [complex(*pole) for pole in case["first_quadrant_poles"]]
    np.testing.assert_allclose(first_quadrant(plane.poles), expected, atol=1e-9)


def test_poles_of_three_even_points_are_known_in_closed_form():
    # det A = (1 − q²)²(1 + q²)·(1 − q²) for q = exp(−ε²): triple and simple zeros alternate.
    plane = epsilon_plane([0, 1, 2], kernel("gaussian"), radius=2.6)
    expected = np.sqrt(1j * np.pi / 2 * np.arange(1, 5))
    np.testing.assert_allclose(first_quadrant(plane.poles), expected, atol=1e-8)
    assert (len(plane.poles), plane.determinant_order) == (16, 6)


@pytest.mark.parametrize("share", [1 - 1e-7, 1 + 1e-7])
def test_a_pole_on_the_very_edge_is_counted_on_the_right_side(share):
    case = oracle.POLES[1]
    radius = case["first_quadrant_poles"][0][1] * share
    plane = epsilon_plane(case["points"], kernel("multiquadric"), -1, radius)
    assert len(plane.poles) == (2 if share > 1 else 0)


@pytest.mark.parametrize("seed", range(6))
def test_fresh_poles_are_zeros_and_none_on_the_imaginary_axis_is_missed(seed):
    name, degree = ["multiquadric", "inverse_quadratic", "gaussian"][seed % 3], seed % 2
    x = points.random(10, 2, seed=seed)
    plane = epsilon_plane(x, kernel(name), degree)

    def det(epsilon):
        with mp.workdps(80):
            return mp.det(oracle.system(x, name, mp.mpc(epsilon), degree))

    for pole in first_quadrant(plane.poles):
        assert abs(det(pole)) < 1e-4 * abs(det(pole * 1.001))
    signs = [mp.sign(det(1j * t).real) for t in np.linspace(1e-3, plane.radius, 30)]
    on_axis = np.sum(first_quadrant(plane.poles).real == 0)
    assert np.count_nonzero(np.diff(np.array(signs, float))) == on_axis
    slope = mp.log(abs(det(2e-3) / det(1e-3)), 2)
    assert round(slope) == plane.determinant_order


def test_the_many_poles_of_nodes_on_a_hemisphere():
    x = points.halton(40, 2)
    poles = epsilon_plane(
        x, rbfcore.VariablyScaled(kernel("multiquadric"), scales.Hemisphere())
    ).poles
    assert len(poles) == 96
    with mp.workdps(70):
        lifted = [
            [u, v, mp.sqrt(0.5 - (mp.mpf(u) - 0.5) ** 2 - (mp.mpf(v) - 0.5) ** 2)] for u, v in x
        ]
        for pole in first_quadrant(poles)[[0, 12, -1]]:
            at, beside = (
                mp.det(oracle.system(lifted, "multiquadric", mp.mpc(pole * f), 0))
                for f in (1, 1 + 1e-6)
            )
            assert abs(at) < 1e-3 * abs(beside)


def test_the_determinant_beyond_a_branch_point():
    x = points.halton(5, 2)
    found = Determinant(System.checked(x, kernel("multiquadric"), -1)).exact(-9 + 0j, 50)
    with mp.workdps(40):
        exact = mp.det(oracle.system(x, "multiquadric", mp.mpc(3j), -1))
    assert complex(found) == pytest.approx(complex(exact), rel=1e-12)


def test_poles_of_random_nodes_whose_contour_is_beyond_doubles(monkeypatch):
    x = points.random(55, 2, seed=0)
    monkeypatch.setattr(Determinant, "exact", None)
    poles = first_quadrant(epsilon_plane(x, kernel("multiquadric")).poles)
    with mp.workdps(70):
        at, beside = (
            mp.det(oracle.system(x, "multiquadric", mp.mpc(poles[0] * f), 0)) for f in (1, 1 + 1e-6)
        )
    assert abs(at) < 1e-3 * abs(beside)


def test_a_search_past_its_budget_is_refused():
    system = System.checked(points.random(55, 2, seed=0), kernel("multiquadric"), None)
    with pytest.raises(errors.ContourError, match="too long"):
        EpsilonPlane(system, None, seconds=0.01).poles  # noqa: B018


@pytest.mark.parametrize(
    ("name", "order"), [("multiquadric", 2), ("inverse_quadratic", 2), ("gaussian", 0)]
)
def test_order_of_the_pole_at_zero_on_the_five_by_five_grid(name, order):
    plane = epsilon_plane(GRID, kernel(name), -1)
    assert plane.origin_order == order
    assert plane.determinant_order == 2 * sum(i + j for i in range(5) for j in range(5))


def test_laurent_coefficients_on_the_five_by_five_grid():
    f, p = functions.fornberg_wright, points.uniform(21**2, 2)
    series = epsilon_plane(GRID, kernel("multiquadric"), -1).laurent(f(GRID), p)
    assert np.abs(series.coefficient(-2)).max() == pytest.approx(5.3e-11, rel=0.02)
    assert np.sqrt(np.mean((series.coefficient(0) - f(p)) ** 2)) == pytest.approx(1.27e-8, rel=0.01)
    assert np.abs(series.terms[:, series.powers < -2]).max() < series.noise.max()


@pytest.mark.parametrize("degree", [-1, 1])
def test_sample_agrees_with_fit_and_with_mpmath(degree):
    x = points.halton(12, 2)
    y, probe, plane = functions.franke(x), [0.3, 0.4], epsilon_plane(x, kernel("gaussian"), degree)
    sample, s = plane.sample([2, 1 + 1j, 1e-3], y), rbfcore.fit(x, y, kernel("gaussian", 2), degree)
    assert sample.resolved.tolist() == [True, True, False]
    assert sample.condition[0] == pytest.approx(s.report.condition)
    matrix = oracle.system(x, "gaussian", 1 + 1j, degree)
    c = mp.lu_solve(matrix, [*y] + [0] * (matrix.rows - 12))
    exact = mp.fdot(oracle.rows([probe], x, "gaussian", 1 + 1j, degree)[0], c)
    assert sample.interpolant(probe)[:2] == pytest.approx([s([probe])[0], complex(exact)])


def test_poles_seen_in_a_picture_are_true_poles():
    x, axis = points.random(14, 2, seed=1), (np.arange(48) + 0.5) / 48 * 3
    plane = epsilon_plane(x, kernel("gaussian"), radius=3)
    seen = plane.sample(axis + 1j * axis[:, None]).visible_poles()
    seen = seen[np.abs(seen) < 3]
    assert len(seen) >= 0.8 * len(plane.poles) > 0
    assert np.abs(seen[:, None] - plane.poles).min(axis=1).max() < 1e-5


def test_branch_points_allow_for_evaluation_points():
    plane = epsilon_plane([0, 1, 2], kernel("multiquadric"))
    assert plane.branch_points() == pytest.approx([0.5j, -0.5j])
    assert plane.branch_points([4]) == pytest.approx([0.25j, -0.25j])
    assert not len(epsilon_plane([0, 1, 2], kernel("gaussian")).branch_points())


@pytest.mark.parametrize(
    ("name", "radius", "message"),
    [("matern", None, "not analytic"), ("multiquadric", 1, "branch"), ("gaussian", 0, "positive")],
)
def test_refusals(name, radius, message):
    with pytest.raises(ValueError, match=message):
        epsilon_plane(GRID, kernel(name), radius=radius)
