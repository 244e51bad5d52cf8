"""The multi-word solver, against python-flint and mpmath."""

import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator

import rbfcore
from rbfcore import domains, errors, fit, functions, kernel, points, scales
from rbfcore._util import memory
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.assembly.system import System
from rbfcore.kernels import KERNELS
from rbfcore.solvers.extended.basis import Basis
from tests import oracle

pytestmark = pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")
X = points.random(24, 2, seed=5)
Y = np.random.default_rng(0).standard_normal(len(X))
P = np.vstack([oracle.in_hull(np.random.default_rng(1), X, 6), X[0] + 1e-13])
BY_FLINT = {"poisson", "whittaker", "euclid_hat"}


def by_flint(x, y, k, degree, p, smoothing=0.0):
    """Values, cardinal functions and P², by a plain solve in python-flint's numbers."""
    system = System.checked(x, k, degree, smoothing)
    with mp.precision(1500):
        z = mp.number(k.epsilon) ** 2
        matrix = mp.to_matrix(system.bordered(system.rows(mp.exact(system.sites), z)))
        b = system.rows(mp.exact(p), z).T
        u = mp.to_array(matrix.solve(mp.to_matrix(b), algorithm="approx"))
        squares = system.kernel.diagonal(z, system.lifted.shape[1], object) - np.sum(b * u, axis=0)
        return (y @ u[: len(x)]).astype(float), u[: len(x)].T.astype(float), squares.astype(float)


def assert_right(k, degree=None, smoothing=0.0, x=X):
    y = Y[: len(x)]
    s = fit(x, y, k, degree, smoothing, method="extended")
    values, cardinal, squares = by_flint(x, y, k, degree, P, smoothing)
    assert oracle.promised_error(s(P), values, y) < 1e-12
    assert oracle.relative_error(s.cardinal(P), cardinal) < 1e-10
    assert oracle.relative_error(s.cardinal(P, 3), cardinal[:, 3]) < 1e-10
    if s.problem.system.has_native_space:
        power, error = s.power(P, return_error=True)
        np.testing.assert_allclose(power[:-1], np.sqrt(squares[:-1]), rtol=1e-9)
        assert (np.abs(power - np.sqrt(np.abs(squares))) <= error).all()


@pytest.fixture
def flint_rows(monkeypatch):
    """Grows whenever python-flint supplies kernel values."""
    calls, real = [], Basis._by_flint
    monkeypatch.setattr(
        Basis,
        "_by_flint",
        lambda s, p, nodes, *rest: calls.extend([0] * nodes.columns) or real(s, p, nodes, *rest),
    )
    return calls


@pytest.mark.parametrize("name", KERNELS)
@pytest.mark.parametrize("epsilon", [1e-4, 1.7])
def test_every_kernel(name, epsilon, flint_rows):
    assert_right(kernel(name, epsilon))
    assert bool(flint_rows) == (name in BY_FLINT)


@pytest.mark.parametrize(
    "k",
    [
        kernel("generalized_multiquadric", 0.01, beta=-0.75),
        kernel("matern", 0.01, nu=1.25),
        kernel("multiquadric", 0.01, p=3),
        rbfcore.BSplineKernel(kernel("multiquadric", 0.01)),
        rbfcore.BSplineKernel(kernel("thin_plate_spline"), "laplacian", twice=True),
        rbfcore.Rescaled(kernel("gaussian", 0.01), domains.Box((0, 0), (3, 0.1))),
        rbfcore.VariablyScaled(kernel("multiquadric", 0.01), scales.Hemisphere()),
        rbfcore.VariablyScaled(kernel("wendland", 0.01), lambda p: np.sin(p.prod(axis=1))),
    ],
    ids=lambda k: type(k).__name__,
)
@pytest.mark.parametrize(("degree", "smoothing"), [(None, 0), (2, 0), (1, 1e-20)])
def test_wrappers_polynomials_and_smoothing(k, degree, smoothing):
    assert_right(k, degree, smoothing)


@pytest.mark.parametrize("name", ["multiquadric", "cubic", "linear", "shifted_surface_spline"])
def test_indefinite_systems_also_with_a_zero_diagonal(name):
    assert_right(kernel(name, 0.003), -1)
    s, order = fit(X, Y, kernel(name, 0.003), -1, method="extended"), np.arange(len(X))
    without = fit(X[order != 5], Y[order != 5], s.kernel, -1, method="extended")
    assert s.loocv()[5] == pytest.approx(Y[5] - without(X[[5]])[0], rel=1e-9)


@pytest.mark.parametrize("epsilon", [1e-3, 0.1])
def test_the_coefficients_of_smooth_data_have_digits_of_their_own(epsilon):
    y = np.sin(X.sum(axis=1) / 50)
    s = fit(X, y, kernel("multiquadric", epsilon), 1)
    with mpmath.workdps(150):
        inverse = oracle.system(X, "multiquadric", epsilon, 1) ** -1
        c = inverse * mpmath.matrix([*y, 0, 0, 0])
        norm = float(mpmath.sqrt(mpmath.fdot(c[: len(X)], y)))
        left_out = [float(c[k] / inverse[k, k]) for k in range(len(X))]
    assert oracle.relative_error(s.coefficients, [float(each) for each in c[: len(X)]]) < 1e-9
    assert oracle.relative_error(s.loocv(), left_out) < 1e-9
    assert s.native_norm() == pytest.approx(norm, rel=1e-9, abs=0)


@pytest.mark.parametrize("epsilon", [0, 1e-3])
def test_data_that_the_polynomial_fits_exactly_leave_nothing_to_the_kernel(epsilon):
    s = fit(X, X[:, 0], kernel("multiquadric", epsilon), 1)
    left_out, error = s.loocv(return_error=True)
    assert (np.abs(left_out) <= error).all() and error.max() < 1e-20
    assert np.abs(s.coefficients).max() < 1e-12 and s.native_norm() < 1e-12


def test_without_the_memory_for_more_digits_auto_keeps_doubles_and_says_why(monkeypatch):
    monkeypatch.setattr(memory, "_available", lambda: 100e6)
    x = points.halton(1200, 2)
    report = fit(x, x[:, 0], kernel("gaussian", 0.5)).report
    assert (report.method, report.digits) == ("direct", 0) and "GB of memory" in report.notes[-1]


def test_a_first_guess_that_is_far_too_low_is_raised():
    assert_right(kernel("gaussian", 2), x=np.vstack([X[:12], X[0] + 1e-7 * X[12:]]))


SLOW = "inverse_multiquadric-halton-700-0", "gaussian-halton-2000-2"


@pytest.mark.parametrize(
    "run",
    [
        pytest.param(run, id=run["name"], marks=[pytest.mark.slow] * (run["name"] in SLOW))
        for run in oracle.LARGE
    ],
)
def test_auto_is_right_at_large_sizes(run):
    (x, y), p = oracle.large_problem(run), run["probes"]
    s = fit(x, y, kernel(run["kernel"], run["epsilon"]), run["degree"])
    assert s.report.digits >= 10
    assert oracle.promised_error(s(p), run["values"], y) <= 10.0**-s.report.digits
    np.testing.assert_allclose(s.cardinal(p, 0), run["cardinal_0"], rtol=1e-9, atol=1e-9)
    if "power" in run:
        np.testing.assert_allclose(s.power(p), run["power"], rtol=1e-8)


@pytest.mark.parametrize(
    ("name", "epsilon", "degree"), [("gaussian", 0.02, -1), ("multiquadric", 0.05, 1)]
)
@pytest.mark.parametrize("smoothing", [0, 1e-12])
def test_least_squares_escalates(name, epsilon, degree, smoothing):
    centres, m = points.halton(12, 2), 3 * (degree == 1)
    s = fit(X, Y, kernel(name, epsilon), degree, smoothing, centres)
    with mpmath.workdps(150):
        rows, own = (
            mpmath.matrix(oracle.rows(at, centres, name, epsilon, degree)) for at in (X, centres)
        )
        penalty, sides = mpmath.zeros(12 + m), mpmath.zeros(12 + 2 * m)
        penalty[:12, :12] = own[:, :12]
        sides[: 12 + m, : 12 + m] = rows.T * rows + smoothing * penalty
        for j in range(m):
            sides[:12, 12 + m + j], sides[12 + m + j, :12] = own[:, 12 + j], own[:, 12 + j].T
        solution = (sides**-1)[: 12 + m, : 12 + m] * rows.T
        c = solution * mpmath.matrix(Y)
        norm = float(mpmath.sqrt((c.T * penalty * c)[0]))
        cardinal, hat = (
            mpmath.matrix(oracle.rows(at, centres, name, epsilon, degree)) * solution
            for at in (P, X)
        )
        values, fitted = (
            np.array((each * mpmath.matrix(Y)).tolist(), float)[:, 0] for each in (cardinal, hat)
        )
    assert (s.report.method, s.report.digits, s.report.rank) == ("extended", 12, 12)
    assert oracle.promised_error(s(P), values, Y) < 1e-12
    assert oracle.relative_error(s.cardinal(P), np.array(cardinal.tolist(), float)) < 1e-10
    left_out = (Y - fitted) / (1 - np.diag(np.array(hat.tolist(), float)))
    np.testing.assert_allclose(s.loocv(), left_out, rtol=1e-9)
    np.testing.assert_allclose(s.coefficients, np.array(c.tolist(), float)[:12, 0], rtol=1e-9)
    assert s.native_norm() == pytest.approx(norm, rel=1e-9)


@pytest.mark.parametrize("smoothing", [0, 1e-3])
def test_least_squares_has_one_condition_number_in_either_precision(smoothing):
    a, b = (
        fit(X, Y, kernel("multiquadric", 2), 1, smoothing, points.halton(12, 2), method).report
        for method in ("direct", "extended")
    )
    assert b.condition == pytest.approx(a.condition, rel=1e-8)


def test_flat_least_squares_on_six_centres_fits_a_quadratic():
    def monomials(p):
        return np.column_stack(
            [p[:, 0] ** i * p[:, 1] ** j for i in range(3) for j in range(3 - i)]
        )

    s = fit(X, Y, kernel("gaussian", 0), centers=points.halton(6, 2))
    np.testing.assert_allclose(s(P), monomials(P) @ np.linalg.lstsq(monomials(X), Y)[0], atol=1e-11)


def test_least_squares_that_truly_loses_rank_keeps_the_solution_of_least_norm():
    line = np.column_stack([np.linspace(0, 1, 9), np.zeros(9)])
    s = fit(line, line[:, 0], kernel("gaussian", 1), centers=[[0.5, 1], [0.5, -1], [0, 0]])
    assert (s.report.method, s.report.rank, s.report.digits) == ("direct", 2, 0)


def test_the_flat_limit_of_a_thousand_sites_on_a_line():
    x, p = points.chebyshev(1000)[:, 0], np.linspace(0, 1, 57)
    y = np.random.default_rng(0).standard_normal(1000)
    s, polynomial = fit(x, y, kernel("multiquadric", 0)), BarycentricInterpolator(x, y)
    np.testing.assert_allclose(s(p), polynomial(p), atol=1e-10)
    np.testing.assert_allclose(s.cardinal(p) @ y, polynomial(p), atol=1e-10)
    np.testing.assert_allclose(s.gradient(p[1:-1])[:, 0], polynomial.derivative(p[1:-1]), rtol=1e-6)


@pytest.mark.parametrize("dim", [1, 2])
def test_the_flat_limit_is_that_of_small_epsilon(dim):
    x, p = X[:14, :dim], P[:, :dim]
    flat, near = (fit(x, Y[:14], kernel("inverse_quadratic", e), 1) for e in (0, 1e-10))
    for name in ("__call__", "gradient", "cardinal"):
        assert oracle.relative_error(getattr(flat, name)(p), getattr(near, name)(p)) < 1e-11
    np.testing.assert_allclose(flat.loocv(), near.loocv(), rtol=1e-10)


def test_below_the_flat_limits_own_epsilon_its_solves_serve(monkeypatch):
    x, y, k = X[:9], Y[:9], kernel("gaussian", 1e-30)
    whole = fit(x, y, k)
    monkeypatch.setattr(rbfcore.solvers.extended, "_limit_is_cheaper", lambda system: True)
    short = fit(x, y, k)
    assert "flat limit" in short.report.notes[0] and "flat limit" not in whole.report.notes[0]
    for figure in (
        lambda s: s(P),
        lambda s: s.power(P[:-1]),
        lambda s: s.coefficients,
        lambda s: (s.native_norm(), s.report.condition),
    ):
        np.testing.assert_allclose(figure(short), figure(whole), rtol=1e-9)


def test_a_pole_that_hides_near_zero_is_not_missed():
    """Six points of a circle but for 1e-6, whose interpolant changes again near ε = 1e-6."""
    angles = np.array([0.1, 1, 2.3, 3, 4.4, 5.5])
    x = np.column_stack([np.cos(angles), np.sin(angles)])
    x[0] *= 1 + 1e-6
    exact = oracle.interpolate(x, Y[:6], "gaussian", 1e-20, -1, P, digits=300)
    s = fit(x, Y[:6], kernel("gaussian", 0))
    assert oracle.promised_error(s(P), exact, Y[:6]) <= 10.0**-s.report.digits <= 1e-10


@pytest.mark.parametrize("domain", [domains.square(), domains.disk()], ids=["grid", "scattered"])
def test_the_chebyshev_series_spares_most_points_and_changes_nothing(domain, monkeypatch):
    x = points.halton(50, domain=domain)
    many = (points.uniform if isinstance(domain, domains.Box) else points.halton)(
        8100, domain=domain
    )
    s, few = fit(x, functions.franke(x), kernel("gaussian", 0.05)), slice(7, None, 811)
    counts, real = [], Basis.lift
    monkeypatch.setattr(Basis, "lift", lambda *a: counts.append((m := real(*a)).columns) or m)
    values = s(many)
    assert sum(counts) < len(many) / 4
    assert oracle.promised_error(values[few], s(many[few]), functions.franke(x)) < 1e-12
    assert oracle.relative_error(s.gradient(many)[few], s.gradient(many[few])) < 1e-9


def test_progress_rises_to_one_and_a_cancelled_fit_stops_early():
    x, k, seen = points.halton(300, 2), kernel("gaussian", 0.5), []
    with rbfcore.watch(progress=lambda *each: seen.append(each)):
        s = fit(x, x[:, 0], k, method="extended")
    shares = [share for stage, share in seen if stage == "Solving"]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1) and len(set(shares)) > 5
    for work in (
        lambda: fit(x, x[:, 0], k, method="extended"),
        lambda: s.power(points.halton(1500, 2) / 2),
    ):
        seen.clear()
        watching = rbfcore.watch(lambda *each: seen.append(each), lambda: len(seen) > 1)
        with pytest.raises(errors.CancelledError), watching:
            work()
        assert seen[-1][1] < 0.5
    np.testing.assert_allclose(s(x), x[:, 0], atol=1e-12)


def test_one_threads_solve_does_not_hold_up_anothers():
    def other(stage, share):
        pool.submit(fit, X, Y, kernel("gaussian", 0.02)).result(timeout=60)
        finished.append(share)

    finished = []
    with ThreadPoolExecutor(1) as pool, rbfcore.watch(progress=other):
        fit(X, Y, kernel("gaussian", 0.01))
    assert finished[0] == 0


def test_digits_are_measured_where_the_bound_falls_short():
    """Against extended precision, which the tests above hold to independent answers."""
    modesty = []
    for seed in range(160):
        rng = np.random.default_rng(seed)
        kind, dim = rng.choice(["random", "clustered", "gridded", "shifted"]), rng.integers(1, 4)
        x = oracle.awkward_nodes(rng, kind, rng.integers(11, 20 + 40 * dim), dim)
        k = kernel(
            list(oracle.PHI)[rng.integers(4 if seed % 2 else 10)], 10 ** rng.uniform(-0.5, 1.2)
        )
        y = np.sin(3 * (x - x[0]).sum(axis=1)) if seed % 3 else rng.standard_normal(len(x))
        p = oracle.in_hull(rng, x, 300)
        s, exact = (fit(x, y, k, method=method) for method in ("direct", "extended"))
        true = -math.log10(oracle.promised_error(s(p), exact(p), y) + 1e-17)
        assert s.report.digits <= max(true, 0) or s.report.digits > exact.report.digits, seed
        if 2 <= true <= 12:
            modesty.append(true - s.report.digits)
    assert len(modesty) > 40 and np.median(modesty) <= 1.5


@pytest.mark.parametrize(
    "environment",
    [{"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}, {"NUMBA_DISABLE_JIT": "1"}],
    ids=["no AVX-512 or FMA", "no Numba"],
)
def test_other_processors_give_the_same(environment):
    code = """if True:
        import os, sys, numpy as np, rbfcore
        from rbfcore.arithmetic.multiword import backend
        from tests import oracle
        backend.LOOPS.load()
        vectors = sys.modules.get("rbfcore.arithmetic.multiword.vectors")
        assert not vectors if "NUMBA_DISABLE_JIT" in os.environ else vectors.WIDTH == 8
        for problem, run in oracle.RUNS[:24:4]:
            k, p = rbfcore.kernel(problem["kernel"], run["epsilon"]), problem["probes"]
            x, y = problem["points"], problem["data"]
            s = rbfcore.fit(x, y, k, problem["degree"], method="extended")
            assert oracle.promised_error(s(p), run["values"], y) < 1e-12
            assert oracle.relative_error(s.loocv(), run["loocv"]) < 1e-9"""
    root = oracle.REFERENCE.parents[1]
    subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | environment, cwd=root)
