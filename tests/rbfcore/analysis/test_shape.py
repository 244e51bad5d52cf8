"""Choosing ε, against the published figures and arbitrary precision."""

import mpmath
import mpmath as mp
import numpy as np
import pytest

import rbfcore
from benchmarks.criteria import ratios
from rbfcore import Luh, functions, points, select_epsilon
from rbfcore.analysis.diagnostics import Diagnostics
from rbfcore.analysis.shape.rules import enclosing_diameter
from rbfcore.assembly.system import System
from tests import oracle

GAUSSIAN = rbfcore.kernel("gaussian")


@pytest.mark.parametrize(
    ("n", "best", "error", "by_loocv"),
    [(3, 1.10, 1.77e-3, 0.96), (5, 0.70, 4.07e-5, 1.00), (9, 0.45, 3.98e-9, 0.52)],
)
def test_published_minima(n, best, error, by_loocv):
    """The published ε come from coarse grids. Ours lie within a step of them, and do better."""
    x, grid = points.uniform(n), points.uniform(401)
    y, truth = functions.sinc(x), {"f": functions.sinc, "points": grid}
    rows = rbfcore.studies.sweep_epsilon(x, y, GAUSSIAN, np.arange(1, 41) * 0.05, **truth)
    row = min(rows, key=lambda row: row["max_error"])
    assert (row["epsilon"], row["max_error"]) == pytest.approx((best, error), rel=0.01)
    found = select_epsilon(x, y, GAUSSIAN, "error", norm=np.inf, **truth)
    assert abs(found.epsilon - best) < 0.025
    assert found.score <= row["max_error"]
    assert not found.at_end

    def largest(epsilon):
        with mpmath.workdps(60):
            z = mpmath.mpf(epsilon) ** 2
            inverse = mpmath.matrix((x - x.T) ** 2).apply(lambda s: mpmath.exp(-z * s)) ** -1
            weights = inverse * mpmath.matrix(y)
            return float(max(abs(weights[k] / inverse[k, k]) for k in range(n)))

    found = select_epsilon(x, y, GAUSSIAN, norm=np.inf)
    assert abs(found.epsilon - by_loocv) < 0.025
    assert found.score == pytest.approx(largest(found.epsilon), rel=1e-3)
    assert found.score <= min(map(largest, [by_loocv, *np.arange(1, 41) * 0.05]))


@pytest.mark.parametrize("norm", [1, 2, np.inf])
def test_the_score_is_that_of_really_leaving_one_out(norm):
    x = points.halton(12, 2)
    y = functions.sinc(x)
    found = select_epsilon(x, y, GAUSSIAN, norm=norm)

    def score(epsilon):
        rest = [(np.delete(x, k, 0), np.delete(y, k)) for k in range(12)]
        left = [oracle.interpolate(*r, "gaussian", epsilon, -1, x[[k]]) for k, r in enumerate(rest)]
        return np.linalg.norm(y - np.ravel(left), norm) / 12 ** (1 / norm)

    assert found.score == pytest.approx(score(found.epsilon), rel=1e-3)
    assert found.score < min(score(0.9 * found.epsilon), score(1.1 * found.epsilon))


@pytest.mark.parametrize("epsilon", [0.01, 3])
@pytest.mark.parametrize(("name", "degree"), [("gaussian", -1), ("multiquadric", 0)])
def test_likelihood_against_mpmath(name, degree, epsilon):
    x = points.halton(14, 2)
    y = functions.franke(x)
    with mp.workdps(80):
        a = mp.matrix(oracle.rows(x.tolist(), x.tolist(), name, mp.mpf(epsilon), -1))
        b = mp.qr(mp.ones(14, 1))[0][:, 1:] if degree == 0 else mp.eye(14)
        m, r = b.T * a * b, b.T * mp.matrix(y)
        expected = mp.sqrt((r.T * mp.lu_solve(m, r))[0] * mp.det(m) ** (mp.mpf(1) / m.rows))
    system = System.checked(x, rbfcore.kernel(name, epsilon), degree)
    assert Diagnostics(system, y[:, None], "auto").likelihood().value == pytest.approx(
        float(expected)
    )


def test_likelihood_recovers_the_epsilon_and_noise_of_a_gaussian_process():
    x, rng = points.halton(250, 2), np.random.default_rng(0)
    covariance = GAUSSIAN.with_epsilon(6).matrix(x, x) + 1e-2 * np.eye(250)
    y = np.linalg.cholesky(covariance) @ rng.standard_normal(250)
    found = select_epsilon(x, y, GAUSSIAN, "likelihood", smoothing="auto")
    assert found.epsilon == pytest.approx(6, rel=0.1)
    assert 3e-3 < found.smoothing < 3e-2


def test_epsilon_and_smoothing_together_get_below_the_noise():
    x, grid = points.halton(200, 2), points.uniform(900, 2)
    y = functions.franke(x) + 0.03 * np.random.default_rng(0).standard_normal(200)
    found = select_epsilon(x, y, GAUSSIAN, smoothing="auto")
    s = rbfcore.fit(x, y, GAUSSIAN.with_epsilon(found.epsilon), smoothing=found.smoothing)
    assert np.sqrt(np.mean(s.loocv() ** 2)) == pytest.approx(found.score)
    assert np.sqrt(np.mean((s(grid) - functions.franke(grid)) ** 2)) < 0.025


def test_rules_and_caps():
    x = points.uniform(25, 2)
    y = functions.franke(x)
    assert select_epsilon(x, y, GAUSSIAN, "hardy").epsilon == pytest.approx(1 / (0.815 * 0.25))
    assert select_epsilon(x, y, GAUSSIAN, "franke").epsilon == pytest.approx(4 / np.sqrt(2))
    triangle = np.array([[0, 0], [1, 0], [0.5, np.sqrt(0.75)], [0.5, 0.2]])
    assert enclosing_diameter(triangle + 1e3) == pytest.approx(2 / np.sqrt(3))
    for criterion in ("safe", "power"):
        found = select_epsilon(x, y, GAUSSIAN, criterion, max_condition=1e8)
        condition = np.linalg.cond(GAUSSIAN.with_epsilon(found.epsilon).matrix(x, x))
        assert 0.95e8 < condition <= 1e8


@pytest.mark.parametrize("criterion", ["loocv", "likelihood", "safe", "hardy", "franke"])
def test_the_choice_follows_the_units(criterion):
    x = points.halton(15, 2)
    y = functions.franke(x)
    here = select_epsilon(x, y, GAUSSIAN, criterion).epsilon
    there = select_epsilon(5e6 + 1e4 * x, 1e-9 * y, GAUSSIAN, criterion).epsilon
    assert 1e4 * there == pytest.approx(here, rel=3e-3)


def test_says_when_the_best_lies_at_an_end():
    x = points.uniform(6)
    flat = select_epsilon(x, x[:, 0] ** 2, GAUSSIAN)
    assert flat.at_end
    assert "lower end" in flat.notes[0]
    assert "upper end" in select_epsilon(x, (-1.0) ** np.arange(6), GAUSSIAN).notes[0]
    x = points.halton(40, 2)
    doubles = select_epsilon(x, functions.fornberg_wright(x), GAUSSIAN, method="direct")
    assert "rounding" in doubles.notes[0]


@pytest.mark.slow
def test_leave_one_out_is_near_the_best_in_the_median():
    assert np.median([ratios(seed, ["loocv"])["loocv"] for seed in range(20)]) < 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"criterion": "best"}, "Unknown criterion"),
        ({"criterion": "error"}, "true function"),
        ({"norm": 3}, "norm must"),
        ({"bounds": (2, 1)}, "low < high"),
        ({"criterion": "hardy", "smoothing": "auto"}, "choose the smoothing"),
    ],
)
def test_bad_requests(options, cause):
    with pytest.raises(ValueError, match=cause):
        select_epsilon([0, 1, 2], [0, 1, 0], GAUSSIAN, **options)


MINIMISERS = {
    (2, -1): [(2.886751, -0.597449), (6.331738, -5.984170), (2.245366, -0.501290)],
    (1, -1): [(2.888609, -0.262729), (6.326451, -5.642965), (2.239663, -0.313862)],
    (1, 1): [(2.213594, -0.237547), (6.017831, -5.262268), (2.025407, -0.083936)],
    (2, 1): [(2.309401, -0.271291), (6.030227, -5.328315), (2.041241, 0.009223)],
}


@pytest.mark.parametrize(("dim", "beta"), MINIMISERS)
def test_mn_minimisers(dim, beta):
    settings = [(1, 2), (1, 10), (4, 5)]
    for (sigma, degree), expected in zip(settings, MINIMISERS[dim, beta], strict=True):
        luh = Luh(dim, beta, sigma)
        c = luh.minimiser(degree)
        assert (c, luh.log10_mn(c, degree)) == pytest.approx(expected, abs=1e-6)


def test_luh_constants():
    # Worked from his definition, one for each of its cases.
    for dim, beta, rho, big_delta in [
        (6, -1, 5 / 3, 12 / (5 / 3) ** 2),
        (6, 1, 6 / 5, 5 / (6 / 5) ** 4),
        (2, -1, 1, 1),
        (1, 1, 1, 1 / 4),
        (1, 3, 1, 1 / 30),
    ]:
        assert (Luh(dim, beta).rho, Luh(dim, beta).Delta0) == pytest.approx((rho, big_delta))
    luh = Luh(2, 1, delta=0.01)
    assert (luh.C, luh.delta0, luh.degrees) == (8, 1 / 24, range(5, 9))
    assert pytest.approx(200 / 3) == Luh(2, 1, b0=0.01).C


@pytest.mark.parametrize(
    ("make", "hypothesis"),
    [
        (lambda: Luh(2, 2), "not 0, 2, 4"),
        (lambda: Luh(2, -1.5), r"\|n \+ β\| ≥ 1"),
        (lambda: Luh(1, -3), r"n \+ β ≥ −1"),
        (lambda: Luh(1, 1, sigma=0), "σ > 0"),
        (lambda: Luh(1, 1, delta=0.05), "δ < δ₀"),
        (lambda: Luh(1, 1, delta=0.01).minimiser(2), "≤ l ≤"),
    ],
)
def test_luh_names_the_hypothesis(make, hypothesis):
    with pytest.raises(ValueError, match=hypothesis):
        make()
