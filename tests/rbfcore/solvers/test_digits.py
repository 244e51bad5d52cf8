"""Results are right, or say that they are not."""

from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath as mp
import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

import rbfcore
from rbfcore import domains, errors, fit, functions, kernel, points, scales
from rbfcore.solvers import contour_pade
from tests import oracle

pytestmark = pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")
every_run = pytest.mark.parametrize(("problem", "run"), oracle.RUNS, ids=oracle.RUN_IDS)


def fit_run(problem, run, method):
    k = kernel(problem["kernel"], epsilon=run["epsilon"])
    return fit(problem["points"], problem["data"], k, problem["degree"], method=method)


def assert_honest(make, probes, exact, y):
    try:
        s = make()
    except (errors.ContourError, errors.FlatLimitError):
        return
    except errors.MethodError as error:
        assert error.method not in ("auto", "extended")
    else:
        digits = s.report.digits
        assert not digits or oracle.promised_error(s(probes), exact, y) <= 10.0**-digits


@every_run
def test_auto_is_right_on_every_reference_run(problem, run):
    s, p = fit_run(problem, run, "auto"), problem["probes"]
    assert s.report.digits >= 10
    assert oracle.promised_error(s(p), run["values"], problem["data"]) <= 10.0**-s.report.digits
    assert oracle.relative_error(s(p), run["values"]) < 1e-10
    others = {
        "cardinal_0": lambda: s.cardinal(p)[:, 0],
        "lebesgue": lambda: s.lebesgue(p),
        "loocv": s.loocv,
        "power": lambda: s.power(p),
    }
    for name in others.keys() & run.keys():
        assert oracle.relative_error(others[name](), run[name]) < 1e-8, name


@every_run
@pytest.mark.parametrize("method", ["direct", "contour_pade", "extended"])
def test_digits_are_never_too_high_on_the_reference_runs(problem, run, method):
    assert_honest(
        lambda: fit_run(problem, run, method), problem["probes"], run["values"], problem["data"]
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("kind", ["random", "clustered", "gridded", "shifted"])
def test_digits_are_never_too_high_on_fresh_nodes(kind, dim, seed):
    rng = np.random.default_rng([seed, dim, len(kind), ord(kind[0])])
    x = oracle.awkward_nodes(rng, kind, rng.integers(11, 14 + 6 * dim), dim)
    name = list(oracle.PHI)[rng.integers(4 if seed < 3 else 10)]
    k, p = kernel(name, epsilon=10 ** rng.uniform(-2, 1)), oracle.in_hull(rng, x, 25)
    degree = max(k.order - 1, rng.integers(-1, 2))
    y = rng.standard_normal(len(x)) if seed % 2 else np.sin(3 * (x - x[0]).sum(axis=1))
    exact = oracle.interpolate(x, y, name, k.epsilon, degree, p, digits=250)
    for method in ("auto", "direct", "contour_pade", "extended"):
        assert_honest(lambda m=method: fit(x, y, k, degree, method=m), p, exact, y)
    assert fit(x, y, k, degree).report.digits >= 10


@pytest.mark.parametrize(("index", "tolerance"), [(0, 1e-10), (2, 1e-8), (3, 1e-8)])
def test_contour_pade_alone_reaches_its_accuracy(index, tolerance):
    problem = oracle.PROBLEMS[index]
    for run in problem["runs"][:4]:
        s = fit_run(problem, run, "contour_pade")
        assert s.report.method == "contour_pade"
        assert oracle.relative_error(s(problem["probes"]), run["values"]) < tolerance


@pytest.mark.parametrize(
    "scale", [None, scales.Jump(strength=0.5), lambda p: np.sin(p.prod(axis=1))]
)
@pytest.mark.parametrize("epsilon", [0, 0.05, 0.25])
def test_contour_pade_with_poles_polynomials_and_scaling(scale, epsilon):
    x = np.array(oracle.POLES[2]["points"])[: 12 if scale else 25]
    k = kernel("multiquadric", epsilon)
    k = rbfcore.VariablyScaled(k, scale) if scale else k
    # Some of these lie outside the hull, and some even bring a branch point inside the circle.
    p = points.uniform(49, domain=domains.square(-1.1, 1.1))
    s, exact = (
        fit(x, functions.runge(x / 5), k, 1, method=m) for m in ("contour_pade", "extended")
    )
    assert s.report.method == "contour_pade"
    if epsilon == 0 and isinstance(scale, scales.Jump):
        # No site lies past the jump. There, the interpolant grows as 1/ε², and has no limit.
        past = ~np.isin(scale(p), scale(x))
        coarse, fine = (
            fit(x, functions.runge(x / 5), k.with_epsilon(each), 1)(p[past])
            for each in (1e-5, 1e-6)
        )
        np.testing.assert_allclose(fine / coarse, 100, rtol=1e-3)
        for each in (s, exact):
            with pytest.raises(errors.FlatLimitError, match="pole of order 2"):
                each(p)
        p = p[~past]
    np.testing.assert_allclose(s(p), exact(p), atol=1e-6)


def test_one_contour_serves_every_epsilon(monkeypatch):
    x = points.random(20, 2, seed=11)
    first = fit(x, functions.sinc(x), kernel("inverse_quadratic", 0.2), method="contour_pade")
    monkeypatch.setattr(contour_pade, "Contour", None)
    second = fit(x, functions.sinc(x), kernel("inverse_quadratic", 0), method="contour_pade")
    assert 1e-6 < np.abs(first(x / 2) - second(x / 2)).max() < 1e-1


def test_says_when_no_contour_exists():
    x = points.halton(300, 2)
    with pytest.raises(ValueError, match=r"No contour exists.*branch points"):
        fit(x, x[:, 0], kernel("multiquadric", 0.1), method="contour_pade")


def test_direct_method_warns_when_it_fails():
    x = points.halton(60, 2)
    for epsilon in (0.05, 1e-12):
        with pytest.warns(rbfcore.AccuracyWarning, match="singular to double precision"):
            s = fit(x, functions.franke(x), kernel("gaussian", epsilon), method="direct")
        assert s.report.digits == s.report.cardinal_digits == 0
        assert s.report.condition > 1e15
        assert np.isinf(s.power(x / 2, return_error=True)[1]).all()
    for call in (s.loocv, s.native_norm, lambda: s.lebesgue(x), lambda: s.power(x / 2)):
        with pytest.warns(rbfcore.AccuracyWarning):
            call()


def test_past_its_budget_auto_solves_directly_and_says_what_more_would_cost():
    x = points.halton(2500, 2)
    with pytest.warns(rbfcore.AccuracyWarning, match=r"about \d+ minutes.*method='extended'"):
        assert fit(x, x[:, 0], kernel("gaussian", 1e-5)).report.method == "direct"


@pytest.mark.parametrize("name", ["gaussian", "multiquadric", "inverse_quadratic"])
@pytest.mark.parametrize("method", ["auto", "contour_pade"])
def test_flat_limit_in_1d_is_the_lagrange_polynomial(name, method):
    x, p = np.linspace(-1, 1, 7), np.linspace(-1, 1, 300)
    s = fit(x, functions.runge(x), kernel(name, 0), method=method)
    np.testing.assert_allclose(s(p), BarycentricInterpolator(x, functions.runge(x))(p), atol=1e-9)
    assert s.report.condition == s.native_norm() == np.inf
    assert not s.power(p).any()


@pytest.mark.parametrize("method", ["auto", "extended", "contour_pade"])
def test_says_when_the_flat_limit_does_not_exist(method):
    x = points.uniform(25, 2)
    with pytest.raises(ValueError, match=r"does not exist.*pole of order 2"):
        fit(x, functions.fornberg_wright(x), kernel("multiquadric", 0), -1, method=method)


def test_flat_limit_of_special_data_can_exist_where_that_of_others_does_not():
    x = points.uniform(25, 2)
    s = fit(x, x[:, 0], kernel("multiquadric", 0))
    assert s([[0.3, 0.6]]) == pytest.approx([0.3], abs=1e-12)
    with pytest.raises(ValueError, match="cardinal functions have a pole"):
        s.cardinal(x)


def test_epsilon_zero_needs_an_analytic_kernel():
    with pytest.raises(ValueError, match="must be positive"):
        fit([0, 1], [0, 1], kernel("matern", 0))


def test_tiny_power_function_and_huge_condition_number_are_right():
    x, p = points.halton(21, 2), np.array([[0.41, 0.37]])
    s = fit(x, functions.franke(x), kernel("gaussian", 0.002))
    with mp.workdps(200):
        a = oracle.system(x, "gaussian", 0.002, -1)
        b = mp.matrix(oracle.rows(p, x, "gaussian", 0.002, -1)[0])
        power = float(mp.sqrt(1 - mp.fdot(b, mp.lu_solve(a, b))))
        y = mp.matrix(functions.franke(x))
        norm = float(mp.sqrt(mp.fdot(y, mp.lu_solve(a, y))))
        sizes = mp.eigsy(a, eigvals_only=True)
        condition = float(max(sizes) / min(sizes))
    assert power < 1e-18 < 1e30 < condition
    assert s.power(p)[0] == pytest.approx(power, rel=1e-9, abs=0)
    assert s.native_norm() == pytest.approx(norm, rel=1e-9)
    assert s.report.condition == pytest.approx(condition, rel=1e-9)


@pytest.mark.parametrize(("dim", "n", "epsilon"), [(1, 40, 0.5), (2, 40, 0.02), (2, 70, 0.4)])
def test_many_points_at_once_equal_a_few_at_a_time(dim, n, epsilon):
    x, many = points.random(n, dim, seed=2), points.uniform(6400, dim)
    s = fit(x, functions.kink(x), kernel("multiquadric", epsilon), method="extended")
    few = slice(5, None, 701)
    assert oracle.promised_error(s(many)[few], s(many[few]), functions.kink(x)) < 1e-12
    if n == 40:
        np.testing.assert_allclose(s.power(many)[few], s.power(many[few]), rtol=1e-8)
        np.testing.assert_allclose(s.lebesgue(many)[few], s.lebesgue(many[few]), rtol=1e-9)


def test_flat_kernel_on_a_semicircle_is_trigonometric_interpolation():
    """True only if the lifted nodes lie on the circle to far more than double precision."""
    interval = domains.interval(-1, 1)
    x, p = points.chebyshev(21, domain=interval)[:, 0], np.linspace(-1, 1, 50)
    k = rbfcore.VariablyScaled(kernel("gaussian", 1e-8), scales.Hemisphere(interval))
    np.testing.assert_allclose(fit(x, x**5, k)(p), p**5, atol=1e-7)


def test_extended_precision_is_safe_in_threads():
    x, before = points.halton(25, 2), flint.ctx.prec

    def work(epsilon):
        s = fit(x, functions.franke(x), kernel("gaussian", epsilon), method="extended")
        return np.append(s(x / 2), s.power(x / 2))

    epsilons = [1, 1e-9, 0.1, 1e-5] * 3
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(work, epsilons))
    np.testing.assert_array_equal(together, [work(epsilon) for epsilon in epsilons])
    assert flint.ctx.prec == before
