"""What holds for every entry of the registry."""

import gc
import pickle
import tracemalloc
import warnings
from dataclasses import dataclass, replace

import numpy as np
import pytest

import rbfcore
from rbfcore import errors, fit, functions, kernel, points, select_epsilon, studies
from rbfcore._util import cache
from rbfcore.assembly.system import System
from rbfcore.kernels import KERNELS
from rbfcore.solvers import SOLVERS, extended
from rbfcore.solvers.base import Solution, Solver
from rbfcore.solvers.escalation import Escalation

pytestmark = pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")
X, P = points.halton(30, 2), points.random(7, 2, seed=3)
Y = functions.franke(X)
KERNELS_TO_TRY = kernel("multiquadric", 0.3), kernel("gaussian", 0), kernel("wendland", 1.5)


class ToySolution(Solution):
    method, digits = "toy", 4

    def __init__(self, system, data):
        self.system, self.analysis = system, Escalation(system, data)
        self.solved = np.linalg.solve(system.bordered(self.rows(system.sites)), system.padded(data))

    def rows(self, points):
        return self.system.rows(points, self.system.kernel.epsilon**2)

    def values(self, points):
        return self.rows(points) @ self.solved

    def gradient(self, points):
        return self.system.gradient(points, self.solved)


def test_a_solver_is_one_module_and_one_entry(monkeypatch):
    monkeypatch.setitem(SOLVERS, "toy", Solver("toy", "Toy", ToySolution, lambda system: 0.0))
    k = kernel("multiquadric", 3)
    toy, usual = fit(X, Y, k, method="toy"), fit(X, Y, k)
    assert (toy.report.method, toy.report.digits) == ("toy", 4)
    for name in ("__call__", "gradient", "power", "lebesgue"):
        np.testing.assert_allclose(getattr(toy, name)(P), getattr(usual, name)(P), atol=1e-8)
    assert studies.sweep_epsilon(X, Y, k, [3], method="toy")[0]["method"] == "toy"
    with pytest.raises(errors.MethodError, match="toy method"):
        fit(X, Y, k.with_epsilon(0), method="toy")
    with pytest.raises(errors.InputError, match="partition, toy"):
        fit(X, Y, k, method="other")


def supported(method):
    return [k for k in KERNELS_TO_TRY if not SOLVERS[method].refusal(System.checked(X, k, None))]


@pytest.mark.parametrize("method", SOLVERS)
def test_every_fit_pickles(method):
    fits = [fit(X, Y, k, method=method) for k in supported(method)]
    if SOLVERS[method].centres:
        fits.append(fit(X, Y, kernel("cubic"), centers=X[:9], method=method))
    assert fits
    for s in fits:
        before = s(P), s.gradient(P), s.loocv(), s.lebesgue(P), s.report.condition
        copy = pickle.loads(pickle.dumps(s))  # noqa: S301
        cache.resize(cache.DEFAULT_BYTES)
        after = copy(P), copy.gradient(P), copy.loocv(), copy.lebesgue(P), copy.report.condition
        np.testing.assert_equal(after, before)
        assert repr(copy) == repr(s) and copy.report.notes == s.report.notes


@pytest.mark.parametrize("k", [kernel("thin_plate_spline"), kernel("wendland", 12)])
def test_a_pickle_leaves_out_the_factors(k):
    x = points.halton(1500, 2)
    s = fit(x, functions.franke(x), k)
    s.loocv()
    assert len(pickle.dumps(s)) < 70_000


def test_refusals_pickle_with_their_cause():
    with pytest.raises(errors.FlatLimitError) as caught:
        fit(points.uniform(25, 2), Y[:25], kernel("multiquadric", 0))
    for error in (caught.value, errors.SingularError()):
        copy = pickle.loads(pickle.dumps(error))  # noqa: S301
        assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
    assert caught.value.order == 2


@pytest.mark.parametrize("method", SOLVERS)
@pytest.mark.parametrize("degree", [None, -1, 0])
def test_one_site_gives_its_value_or_a_refusal(method, degree):
    for name in KERNELS:
        try:
            s = fit([[0.2, 0.3]], [7.0], kernel(name), degree, method=method)
        except errors.RefusalError:
            assert (method, degree) != ("auto", 0)
        else:
            assert not s.report.digits or s([[0.2, 0.3]]) == pytest.approx([7]), name
            assert s.report.digits or degree != 0, name


@pytest.mark.parametrize("method", SOLVERS)
def test_cost_grows_with_the_sites(method):
    k = supported(method)[0]
    few, many = (SOLVERS[method].cost(System.checked(points.halton(n, 2), k, 0)) for n in (50, 400))
    assert 0 < few < many < np.inf


@pytest.mark.parametrize("method", SOLVERS)
def test_a_sweep_uses_the_method_that_was_asked_for(method):
    k = supported(method)[0]
    (row,) = studies.sweep_nodes([X], functions.franke, k, P, method=method)
    assert row["method"] == method or method == "auto"
    assert row["rms_error"] == pytest.approx(
        np.sqrt(np.mean((fit(X, Y, k)(P) - functions.franke(P)) ** 2)), rel=0.1
    )


def test_the_power_criterion_keeps_to_doubles_if_asked(monkeypatch):
    monkeypatch.setattr(extended, "solve", None)
    for cap in (1e12, 1e30):
        found = select_epsilon(
            X, Y, kernel("gaussian"), "power", max_condition=cap, method="direct"
        )
        assert fit(X, Y, kernel("gaussian", found.epsilon), method="direct").report.cardinal_digits


@dataclass(frozen=True)
class Tilt:
    slope: np.ndarray

    def __call__(self, p):
        return p @ self.slope


@pytest.mark.parametrize("method", ["auto", "contour_pade"])
def test_a_scale_object_may_hold_an_array(method):
    def tilted():
        k = rbfcore.VariablyScaled(kernel("gaussian", 0.5), Tilt(np.array([0.3, 0.1])))
        return fit(X[:9], Y[:9], k, method=method)(P)

    np.testing.assert_array_equal(tilted(), tilted())


def test_a_kernel_of_ones_own_may_hold_an_array_and_index_its_argument():
    @dataclass(frozen=True, kw_only=True)
    class Mixture(rbfcore.RadialKernel):
        name = label = family = formula = "mixture"
        widths: np.ndarray

        def profile(self, t):
            return np.exp(-t[..., None] * self.widths).sum(axis=-1)

    x, k = points.halton(500, 2), Mixture(20, widths=np.array([1.0, 2.0]))
    for each in (k, replace(k, widths=np.array([1.0, 3.0]))):
        np.testing.assert_allclose(each.matrix(x, x) @ fit(x, x[:, 0], each).coefficients, x[:, 0])


def test_factors_that_outlive_their_fits_are_bounded():
    x = points.halton(2000, 2)
    tracemalloc.start()
    for epsilon in (60, 61, 62):
        fit(x, x[:, 0], kernel("inverse_quadratic", epsilon))
    gc.collect()
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 8 * 2000**2 < kept < 2 * 8 * 2000**2


def test_the_cache_sees_a_value_grow():
    cache.resize(100_000)
    first = cache.cached("first", list)
    first.append(np.zeros(20_000))
    cache.cached("second", list)
    assert not cache.cached("first", list)
    cache.resize(cache.DEFAULT_BYTES)


@pytest.mark.parametrize("method", ["auto", "direct", "partition"])
def test_advice_on_epsilon_is_only_for_kernels_that_it_changes(method):
    x = np.vstack([points.halton(600, 2), [[0.5, 1 / 3 + 1e-13]]])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        s = fit(x, np.arange(601), kernel("thin_plate_spline"), method=method)
        s.loocv()
    said = " ".join([*s.report.notes, *(str(each.message) for each in caught)])
    assert "ε" not in said
    assert s.report.digits >= 10 or "smoothing" in said


@pytest.mark.parametrize("columns", [(), (2,)])
def test_an_interpolant_shows_its_state(columns):
    y = np.random.default_rng(0).random((30, *columns))
    s = fit(X, y, k := kernel("gaussian", 4))
    np.testing.assert_allclose(s.coefficients, np.linalg.solve(k.matrix(X, X), y), rtol=1e-9)
    assert (s.kernel, s.degree) == (k, -1) and (s.sites == X).all()
    assert isinstance(s, rbfcore.Interpolant) and isinstance(s.report, rbfcore.Report)
    with pytest.raises(ValueError, match="read-only"):
        s.sites[0] = 0
    assert np.isinf(fit(X, y, k.with_epsilon(0)).coefficients).all()
