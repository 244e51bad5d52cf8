"""The interpolant at one complex ε, and its residues, against mpmath."""

import mpmath as mp
import numpy as np
import pytest

from rbfcore import AccuracyWarning, epsilon_plane, functions, kernel, points
from rbfcore.errors import FlatLimitError, InputError, SingularError
from tests import oracle

PROBES = np.array([[0.3, 0.4], [0.0, 1.0], [0.93, 0.08]])


def exact(x, y, name, epsilon, degree, at):
    matrix = oracle.system(x, name, epsilon, degree)
    weights = mp.lu_solve(matrix, mp.matrix([*y.tolist(), *[0] * (matrix.rows - len(x))]))
    return [mp.fdot(row, weights) for row in oracle.rows(at, x, name, epsilon, degree)]


def exact_residue(x, y, name, pole, degree, at):
    """Take the limit of (ε − ε₀)s, at the zero ε₀ of 1/s."""
    with mp.workdps(120):
        a, b = (mp.mpc(pole) * (1 + shift) for shift in (1e-13, 2e-13))
        fa = 1 / exact(x, y, name, a, degree, at)[0]
        while abs(b - a) > 1e-45:
            values = exact(x, y, name, b, degree, at)
            a, fa, b = b, 1 / values[0], b - (b - a) / (1 - fa * values[0])
        return np.array([complex((a - b) * each) for each in values])


@pytest.mark.parametrize("degree", [-1, 1])
@pytest.mark.parametrize("name", list(oracle.PHI)[:4])
def test_values_and_their_errors_all_over_the_plane(name, degree):
    x = points.halton(14, 2)
    y, plane = functions.franke(x), epsilon_plane(x, kernel(name), degree)
    beside_singularity = 1j / np.linalg.norm(PROBES[0] - x[3]) * (1 - 1e-9j)
    for epsilon in (
        4 + 1j,
        -1.5 + 2j,
        0.3 - 0.4j,
        0.8 + 0.7j,
        0.02j,
        3e-9 + 1e-9j,
        beside_singularity,
    ):
        with mp.workdps(200):
            expected = np.array(exact(x, y, name, mp.mpc(epsilon), degree, PROBES), complex)
        values, error = plane.interpolant(y, epsilon, PROBES, return_error=True)
        assert (np.abs(values - expected) <= error).all()
        assert (error <= 1e-10 * np.fmax(np.abs(expected), y.max())).all()


@pytest.mark.parametrize("dim", [1, 2])
def test_many_points_agree_with_a_few(dim):
    x, at = points.halton(12, dim), np.random.default_rng(0).random((3200, dim))
    y, plane = np.cos(3 * x.sum(axis=1)), epsilon_plane(x, kernel("multiquadric"))
    values, error = plane.interpolant(y, 0.05 + 0.1j, at, return_error=True)
    with mp.workdps(100):
        expected = exact(x, y, "multiquadric", mp.mpc(0.05 + 0.1j), 0, at[5::400])
    assert (np.abs(values[5::400] - np.array(expected, complex)) <= error[5::400]).all()
    assert error.max() < 1e-9


@pytest.mark.parametrize(
    ("name", "degree", "x"),
    [
        ("multiquadric", 0, np.random.default_rng(0).random((14, 2))),
        ("gaussian", -1, np.random.default_rng(2).random((9, 2))),
        ("gaussian", -1, points.uniform(9, 2)),
    ],
    ids=["multiquadric", "gaussian", "multiple zeros"],
)
def test_residues(name, degree, x):
    radius = 3 if name == "gaussian" else None
    y, plane = functions.franke(x), epsilon_plane(x, kernel(name), degree, radius)
    pole = plane.poles[1]
    if len(np.unique(x)) == 3:
        # On a tensor grid the Gaussian's pole is double, and 1/s has no simple zero.
        with mp.workdps(120):
            centre, step = mp.sqrt(mp.mpc(0, 2 * mp.pi)), mp.mpf(10) ** -30
            sides = [exact(x, y, name, centre + h, degree, PROBES) for h in (step, -step)]
            expected = np.array([step * (a - b) / 2 for a, b in zip(*sides, strict=True)], complex)
        pole = complex(centre)
    else:
        expected = exact_residue(x, y, name, pole, degree, PROBES)
    size = np.abs(expected).max()
    np.testing.assert_allclose(plane.residue(y, pole, PROBES), expected, atol=1e-10 * size, rtol=0)
    roughly = plane.residue(y, -pole * (1 + 1e-5), np.vstack([PROBES, x]))
    np.testing.assert_allclose(roughly, [*-expected, *0 * y], atol=1e-10 * size, rtol=0)


def test_a_weak_pole_keeps_its_digits():
    x = np.random.default_rng(0).random((14, 2))
    y, plane = 1 + 1e-13 * functions.franke(x), epsilon_plane(x, kernel("multiquadric"))
    # The constant is reproduced exactly, so only the rest has a residue.
    expected = exact_residue(x, y - 1, "multiquadric", plane.poles[0], 0, PROBES)
    np.testing.assert_allclose(plane.residue(y, plane.poles[0], PROBES), expected, rtol=1e-9)


def test_zero_is_the_flat_limit():
    plane = epsilon_plane([0, 1, 2], kernel("gaussian"))
    np.testing.assert_allclose(plane.interpolant([0, 1, 4], 0, [1.5]), [2.25])
    x = points.uniform(25, 2)
    with pytest.raises(FlatLimitError):
        epsilon_plane(x, kernel("multiquadric")).interpolant(functions.franke(x), 0, PROBES)


def test_what_has_no_value_says_so():
    plane, y = epsilon_plane([0, 1, 3], kernel("inverse_quadratic")), [1, 2, 0]
    with pytest.raises(SingularError, match="no interpolant"):
        plane.interpolant(y, 1j, [0.5])
    with pytest.warns(AccuracyWarning, match="1 of these 2"):
        assert np.isnan(plane.interpolant(y, 2j, [0.5, 0.7])).tolist() == [True, False]
    with pytest.raises(InputError, match="no pole"):
        plane.residue(y, 0.1 + 0.1j, [0.5])
    for bad in (np.nan, "1", [1, 2], None, 1e200):
        with pytest.raises(InputError, match="epsilon must"):
            plane.interpolant(y, bad, [0.5])
