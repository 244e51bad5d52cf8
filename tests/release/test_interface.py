"""The library's released names, signatures and conventions."""

import inspect
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

import rbfcore
from explorer.notebook import view
from rbfcore import fit, functions, kernel, points
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.base import Kernel
from rbfcore.kernels.radial import RadialKernel
from rbfcore.report import Report

X, P = points.halton(20, dim=2), points.random(7, dim=2, seed=1)
Y = functions.franke(X)


# These, and the lambdas below, only state signatures.
def select_epsilon(
    x,
    y,
    kernel,
    criterion="loocv",
    *,
    degree=None,
    smoothing=0.0,
    norm=2,
    f=None,
    points=None,
    max_condition=1e12,
    bounds=None,
    method="auto",
): ...


def sweep_epsilon(
    x,
    y,
    kernel,
    epsilons,
    *,
    f=None,
    points=None,
    degree=None,
    smoothing=0.0,
    method="auto",
    progress=None,
    cancel=None,
    executor=None,
): ...


def sweep_nodes(
    node_sets,
    f,
    kernel,
    points,
    *,
    stationary=False,
    domain=None,
    degree=None,
    smoothing=0.0,
    method="auto",
    progress=None,
    cancel=None,
    executor=None,
): ...


SIGNATURES = {
    "fit": lambda x, y, kernel, degree=None, smoothing=0.0, centers=None, method="auto": 0,
    "kernel": lambda name, epsilon=1.0, **options: 0,
    "BSplineKernel": lambda kernel, stencil="hexagonal", rho=None, twice=False: 0,
    "Rescaled": lambda kernel, domain: 0,
    "VariablyScaled": lambda kernel, scale: 0,
    "Luh": lambda dim, beta, sigma=1.0, b0=1.0, delta=None: 0,
    "Luh.log10_mn": lambda self, c, degree=None: 0,
    "Luh.minimiser": lambda self, degree=None: 0,
    "epsilon_plane": lambda x, kernel, degree=None, radius=None: 0,
    "fill_distance": lambda nodes, domain=None: 0,
    "separation_distance": lambda nodes: 0,
    "select_epsilon": select_epsilon,
    "domains.Ball": lambda center, radius: 0,
    "domains.Box": lambda low, high: 0,
    "domains.Simplex": lambda vertices: 0,
    "domains.Domain.contains": lambda self, points: 0,
    "domains.cube": lambda dim, low=0.0, high=1.0: 0,
    "domains.disk": lambda radius=1.0: 0,
    "domains.interval": lambda low=0.0, high=1.0: 0,
    "domains.square": lambda low=0.0, high=1.0: 0,
    "domains.triangle": lambda side=1.0: 0,
    **{
        f"points.{name}": lambda n, dim=None, *, domain=None: 0
        for name in ("chebyshev", "halton", "simplex", "sobol", "uniform")
    },
    "points.greedy": lambda n, dim=None, *, domain=None, kernel: 0,
    "points.jittered": lambda n, dim=None, *, domain=None, seed=0: 0,
    "points.random": lambda n, dim=None, *, domain=None, seed=0: 0,
    **{
        f"functions.{name}": lambda p: 0
        for name in (
            *("bubble", "crest", "fornberg_wright", "franke", "franke_1d", "franke_fasshauer"),
            *("gneiting", "jump", "kink", "peaks", "plane", "ramp", "runge", "sinc"),
        )
    },
    "scales.Hemisphere": lambda domain=None, *, strength=1.0: 0,
    "scales.Jump": lambda *, strength=1.0, position=None, amplitude=0.2: 0,
    "scales.Kink": lambda *, strength=1.0, position=None, amplitude=0.2, radius=0.5: 0,
    "studies.expected_rate": lambda kernel, dim, stationary=False: 0,
    "studies.fitted_rate": lambda rows: 0,
    "studies.sweep_epsilon": sweep_epsilon,
    "studies.sweep_nodes": sweep_nodes,
}


def assert_takes(function, released):
    """Every call that suits `released` means the same to `function`."""
    now, then = (inspect.signature(each).parameters for each in (function, released))
    for name, old in then.items():
        assert name in now
        assert (now[name].kind, now[name].default) == (old.kind, old.default), name
    positional = [name for name, old in then.items() if old.kind == old.POSITIONAL_OR_KEYWORD]
    assert list(now)[: len(positional)] == positional
    for new in (now[name] for name in now.keys() - then.keys()):
        assert new.default is not new.empty or new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD)


@pytest.mark.parametrize("name", SIGNATURES)
def test_signature(name):
    assert_takes(attrgetter(name)(rbfcore), SIGNATURES[name])
    first, _, rest = name.partition(".")
    assert first in rbfcore.__all__
    if inspect.ismodule(module := getattr(rbfcore, first)):
        assert rest.partition(".")[0] in module.__all__


def test_signatures_of_what_is_returned():
    s, plane = fit(X, Y, kernel("cubic")), rbfcore.epsilon_plane(X[:6], kernel("gaussian"))
    for function, released in [
        (s, lambda points: 0),
        (s.gradient, lambda points: 0),
        (s.cardinal, lambda points, node=None: 0),
        (s.lebesgue, lambda points: 0),
        (s.power, lambda points, *, return_error=False: 0),
        (s.loocv, lambda *, return_error=False: 0),
        (s.native_norm, lambda: 0),
        (plane.branch_points, lambda points=None: 0),
        (plane.sample, lambda epsilon, y=None: 0),
        (plane.laurent, lambda y, points: 0),
        (view, lambda link="", height=720: 0),
    ]:
        assert_takes(function, released)


def test_types():
    plain, square = kernel("gaussian", 3), rbfcore.domains.square()
    s = fit(X, Y, plain)
    assert isinstance(s, Interpolant) and isinstance(s.report, Report)
    assert isinstance(plain, RadialKernel) and issubclass(RadialKernel, Kernel)
    assert isinstance(rbfcore.BSplineKernel(plain), Kernel)
    assert isinstance(rbfcore.Rescaled(plain, square), Kernel)
    assert isinstance(rbfcore.VariablyScaled(plain, rbfcore.scales.Jump()), Kernel)
    for kind in (rbfcore.domains.Box, rbfcore.domains.Ball, rbfcore.domains.Simplex):
        assert issubclass(kind, rbfcore.domains.Domain)
    assert "AccuracyWarning" in rbfcore.__all__ and issubclass(rbfcore.AccuracyWarning, UserWarning)
    assert s.report.cardinal_digits >= 6 and s.report.smoothing == 0
    assert (s.report.rank, s.report.nonzero_share) == (None, None)
    notes = fit(X, Y, kernel("wendland", 2, dim=1)).report.notes
    assert notes and all(isinstance(note, str) for note in notes)


@pytest.mark.parametrize("columns", [(), (3,)])
def test_shapes(columns):
    s = fit(X, np.multiply.outer(Y, np.ones(columns)), kernel("gaussian", 3))
    assert (s(P).shape, s.gradient(P).shape) == ((7, *columns), (7, 2, *columns))
    assert (s.cardinal(P).shape, s.cardinal(P, 2).shape) == ((7, 20), (7,))
    assert s.lebesgue(P).shape == s.power(P).shape == (7,)
    assert (s.loocv().shape, np.shape(s.native_norm())) == ((20, *columns), columns)
    assert [each.shape for each in s.power(P, return_error=True)] == [(7,)] * 2
    assert [each.shape for each in s.loocv(return_error=True)] == [(20, *columns)] * 2


REFUSED = {
    "NaN": lambda: fit([0, 1, 2], [0, np.nan, 1], kernel("cubic")),
    "repeated sites": lambda: fit([0, 1, 1], [0, 1, 2], kernel("gaussian")),
    "sites on a line": lambda: fit([[0, 0], [1, 1], [2, 2], [3, 3]], Y[:4], kernel("cubic")),
    "too few values": lambda: fit(X, Y[:5], kernel("cubic")),
    "unknown method": lambda: fit(X, Y, kernel("cubic"), method="guess"),
    "unknown kernel": lambda: kernel("no_such_kernel"),
    "unknown option": lambda: kernel("gaussian", no_such_option=1),
    "negative ε": lambda: kernel("gaussian", -1),
    "no flat limit": lambda: fit(
        points.uniform(25, 2), np.arange(25.0) ** 2 % 7, kernel("multiquadric", 0), -1
    ),
    "past the branch point": lambda: rbfcore.epsilon_plane(X, kernel("multiquadric"), radius=5),
    "outside Luh's hypotheses": lambda: rbfcore.Luh(2, 2),
}


@pytest.mark.parametrize("name", REFUSED)
def test_bad_input_is_a_value_error(name):
    with pytest.raises(ValueError):
        REFUSED[name]()


def test_few_digits_warn_and_many_do_not():
    with pytest.warns(rbfcore.AccuracyWarning):
        assert fit(X, Y, kernel("gaussian", 0.01), method="direct").report.digits < 3
    with warnings.catch_warnings():
        warnings.simplefilter("error", rbfcore.AccuracyWarning)
        assert fit(X, Y, kernel("gaussian", 0.01)).report.digits >= 10


@pytest.mark.parametrize(
    "name",
    [
        *("linear", "thin_plate_spline", "cubic", "quintic"),
        *("multiquadric", "inverse_multiquadric", "inverse_quadratic", "gaussian"),
    ],
)
def test_names_signs_and_smoothing_are_scipys(name):
    theirs = RBFInterpolator(X, Y, kernel=name, epsilon=3, degree=2, smoothing=0.1)
    np.testing.assert_allclose(fit(X, Y, kernel(name, 3), 2, 0.1)(P), theirs(P), atol=1e-9)


def test_the_partition_interpolates_and_reproduces_polynomials():
    x, inside = points.halton(600, 2), 0.1 + 0.8 * P
    y = np.column_stack([functions.franke(x), functions.plane(x)])
    s = fit(x, y, kernel("cubic"), method="partition")
    assert s.report.method == "partition" and s.report.digits >= 6
    np.testing.assert_allclose(s(x), y, atol=1e-8)
    np.testing.assert_allclose(s(inside)[:, 0], functions.franke(inside), atol=1e-3)
    np.testing.assert_allclose(s(inside)[:, 1], functions.plane(inside), atol=1e-8)


def test_greedy_nodes_go_where_the_power_function_is_largest():
    # Symmetry makes ties, which rounding decides, so the points themselves are not stored.
    gaussian = kernel("gaussian", 3)
    x = points.greedy(9, 2, kernel=gaussian)
    before = fit(x[:8], np.ones(8), gaussian)
    assert x.shape == (9, 2)
    assert before.power(x[8:])[0] >= 0.99 * before.power(points.uniform(400, 2)).max()


def test_sweeps_report_progress_cancel_and_use_an_executor():
    def sweep(**options):
        return rbfcore.studies.sweep_epsilon(X, Y, kernel("gaussian"), [3, 4, 5], **options)

    seen = []
    rows = sweep(progress=lambda done, total: seen.append((done, total)))
    assert seen[-1] == (3, 3) and all(isinstance(row, dict) for row in rows)
    assert {"epsilon", "method", "digits", "note", "loocv", "condition"} <= rows[0].keys()
    assert len(sweep(cancel=lambda: True)) < 3
    with ThreadPoolExecutor(1) as pool:
        pooled = sweep(executor=pool)
    assert [row["loocv"] for row in pooled] == pytest.approx([row["loocv"] for row in rows])


@dataclass(frozen=True)
class Own(RadialKernel):
    name, label, family, formula = "own", "Own", "Own", r"\varphi(r)"
    analytic = True

    def profile(self, t):
        return np.exp(-t) / np.sqrt(1 + t)


class Uncompiled(Own):
    """Not a dataclass itself, and with a function that the manual does not promise to compile."""

    analytic = False

    def profile(self, t):
        return 1 / np.cosh(np.sqrt(t))


@pytest.mark.parametrize("kind", [Own, Uncompiled])
@pytest.mark.parametrize(("n", "epsilon"), [(20, 4), (1200, 50)])
def test_a_users_kernel_in_doubles(kind, n, epsilon):
    x, p, own = points.halton(n, 2), points.random(4 * n, 2), kind(epsilon=epsilon)
    y = functions.franke(x)
    matrix, rows = (own.profile(epsilon**2 * cdist(a, x, "sqeuclidean")) for a in (x, p))
    np.testing.assert_allclose(fit(x, y, own)(p), rows @ np.linalg.solve(matrix, y), atol=1e-9)


@pytest.mark.parametrize("epsilon", [0, 1e-7])
def test_a_users_kernel_when_flat(epsilon):
    # On a line, the flat limit is the interpolating polynomial.
    x, p = np.linspace(-1, 1, 7), np.linspace(-0.9, 0.9, 5)
    s = fit(x, np.exp(x), Own(epsilon=epsilon))
    assert s.report.digits >= 10
    np.testing.assert_allclose(s(p), np.polyval(np.polyfit(x, np.exp(x), 6), p), atol=1e-9)
