"""The names, signatures and refusals that the second release added."""

import ast
import inspect
import pickle
import pkgutil
from pathlib import Path

import numpy as np
import pytest
import scipy.interpolate
import scipy.sparse

import rbfcore
from rbfcore import errors, fit, functions, kernel, points
from rbfcore.operators import Operator, along, identity, laplacian, partial

SIGNATURES = Path(__file__).with_name("signatures.txt").read_text(encoding="utf-8").splitlines()
X, P = points.halton(20, dim=2), np.array([[0.3, 0.4], [0.55, 0.7], [0.45, 0.5]])
Y = functions.franke(X)
GAUSSIAN, CUBIC, WENDLAND = kernel("gaussian", 3), kernel("cubic"), kernel("wendland", 0.7)
# The manual names these classes as types of results, but not the modules that hold them.
MADE = {
    "Interpolant": lambda: fit(X, Y, CUBIC),
    "Report": lambda: fit(X, Y, CUBIC).report,
    "Kernel": lambda: GAUSSIAN,
    "RadialKernel": lambda: GAUSSIAN,
    "Anisotropic": lambda: rbfcore.Anisotropic(GAUSSIAN, [1, 2]),
    "RBFInterpolator": lambda: rbfcore.RBFInterpolator(X, Y),
    "Luh": lambda: rbfcore.Luh(2, 1, delta=0.01),
    "Validation": lambda: rbfcore.cross_validate(fit(X, Y, CUBIC)),
    "Multilevel": lambda: rbfcore.multilevel(X, Y, WENDLAND),
    "EpsilonPlane": lambda: rbfcore.epsilon_plane(X[:6], GAUSSIAN),
    "Domain": rbfcore.domains.square,
    "Operator": lambda: laplacian,
}


def found(name):
    owner, member = name.split(".")[-2:]
    if owner in MADE:
        return getattr(MADE[owner](), member)
    if member in ("Validation", "Multilevel", "EpsilonPlane"):
        return type(MADE[member]())
    return pkgutil.resolve_name(name)


@pytest.mark.parametrize("line", SIGNATURES, ids=lambda line: line.partition("(")[0])
def test_a_name_takes_its_released_arguments(line):
    name, bracket, rest = line.partition("(")
    thing = found(name)
    if not bracket:
        return
    then = ast.parse(f"def f({rest}: ...").body[0].args
    now = inspect.signature(thing).parameters
    positional = [each.arg for each in then.args]
    assert list(now)[: len(positional)] == positional
    required = [None] * (len(positional) - len(then.defaults))
    names = positional + [each.arg for each in then.kwonlyargs]
    for each, default in zip(names, required + then.defaults + then.kw_defaults, strict=True):
        assert now[each].kind != now[each].POSITIONAL_ONLY
        assert default is None or now[each].default == ast.literal_eval(default), each
    for new in (now[each] for each in now.keys() - set(names)):
        assert new.default is not new.empty or new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD)


def test_the_families_of_errors():
    inputs = "Sign RepeatedSites TooFewSites Unisolvence Undetermined"
    others = """Input NotAnalytic NotDefinite NotSmooth Method Singular FlatLimit Contour
        KernelOverflow MemoryLimit Undefined Rounding Saturated"""
    for names, base in ((inputs, errors.InputError), (others, errors.RefusalError)):
        assert all(issubclass(getattr(errors, f"{name}Error"), base) for name in names.split())
    assert issubclass(errors.RefusalError, ValueError)
    assert not issubclass(errors.CancelledError, ValueError)


def neumann():
    edge, normals = rbfcore.domains.disk().boundary(12)
    conditions = [(laplacian, X / 2, 0), (along(normals), edge, 0)]
    return rbfcore.collocate(conditions, GAUSSIAN, degree=0)


LINE = [[0, 0], [1, 1], [2, 2], [3, 3]]
REFUSALS = {
    "InputError": (lambda: kernel("no_such_kernel"), {}),
    "SignError": (lambda: fit([0, 1, 2], [1, -1, 0], CUBIC, transform="log"), {"indices": (1, 2)}),
    "RepeatedSitesError": (lambda: fit([0, 1, 0], [1, 2, 3], CUBIC), {"pairs": ((0, 2),)}),
    "TooFewSitesError": (lambda: fit(X[:4], Y[:4], CUBIC, degree=2), {"needed": 6}),
    "UnisolvenceError": (lambda: fit(LINE, Y[:4], CUBIC), {"degree": 1}),
    "NotAnalyticError": (lambda: rbfcore.epsilon_plane(X, WENDLAND), {}),
    "NotDefiniteError": (lambda: fit(X, Y, CUBIC, degree=-1).power(P), {}),
    "NotSmoothError": (lambda: fit(X, Y, kernel("linear")).apply(laplacian, P), {"needed": 2}),
    "UndeterminedError": (neumann, {}),
    "MethodError": (lambda: fit(X, Y, GAUSSIAN, method="sparse"), {"method": "sparse"}),
    "FlatLimitError": (
        lambda: fit(points.uniform(25, 2), np.arange(25) ** 2 % 7, kernel("multiquadric", 0)),
        {"order": 2},
    ),
    "ContourError": (
        lambda: rbfcore.epsilon_plane(X, kernel("multiquadric"), radius=5.0),
        {"radius": 5.0},
    ),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_a_refusal_has_its_type_and_attributes(name):
    call, attributes = REFUSALS[name]
    with pytest.raises(getattr(errors, name)) as caught:
        call()
    assert {key: getattr(caught.value, key) for key in attributes} == attributes


def test_what_a_kind_of_fit_lacks_is_undefined():
    levels = rbfcore.multilevel(X, Y, WENDLAND)
    for s in (levels, rbfcore.moving_least_squares(X, Y, WENDLAND)):
        assert isinstance(s, rbfcore.Interpolant)
        for call, arguments in ((s.power, [P]), (s.std, [P]), (s.native_norm, [])):
            with pytest.raises(errors.UndefinedError) as caught:
                call(*arguments)
            assert isinstance(caught.value.quantity, str)
    with pytest.raises(errors.UndefinedError):
        levels.loocv()


def test_moving_least_squares_is_nan_where_no_site_carries_weight():
    s = rbfcore.moving_least_squares(X, Y, WENDLAND)
    with pytest.warns(rbfcore.AccuracyWarning):
        assert np.isnan(s([[9, 9]])).all()


def test_a_fit_names_its_parts_and_pickles():
    s = fit(X, Y, GAUSSIAN)
    assert (s.degree, s.kernel.epsilon, s.report.held_out) == (-1, 3, None)
    np.testing.assert_array_equal(s.sites, X)
    np.testing.assert_allclose(s.kernel.matrix(P, X) @ s.coefficients, s(P), atol=1e-9)
    assert s.kernel.with_epsilon(2).epsilon == 2 and WENDLAND.support_radius == 1 / 0.7
    for each in (s, rbfcore.multilevel(X, Y, WENDLAND)):
        np.testing.assert_allclose(pickle.loads(pickle.dumps(each))(P), each(P))  # noqa: S301


def test_operators_add_compose_and_take_coefficients():
    s = fit(X, X[:, 0] ** 2 * X[:, 1], kernel("gaussian", 3), degree=3)
    x, y = P.T
    mixed = partial(1, 0) @ partial(0, 1)
    assert isinstance(mixed, Operator) and (mixed.order, identity.order) == (2, 0)
    operator = 2 * mixed - laplacian + (lambda p: p[:, 0]) * identity + along([0, 3])
    expected = 4 * x - 2 * y + x**3 * y + 3 * x**2
    np.testing.assert_allclose(s.apply(operator, P), expected, atol=1e-7)
    assert [each.shape for each in s.apply(mixed, P, return_error=True)] == [(3,)] * 2
    sparse = rbfcore.differentiation_matrix(X, laplacian, CUBIC, 2, neighbors=12)
    assert isinstance(sparse, scipy.sparse.csr_array) and sparse.shape == (20, 20)


@pytest.mark.parametrize(
    "options",
    [{}, {"neighbors": 10}, {"kernel": "gaussian", "epsilon": 3, "smoothing": Y / 100 + 0.01}],
)
def test_the_class_for_scipy_gives_scipys_results(options):
    values = np.column_stack([Y, 1j * Y**2])
    ours = rbfcore.RBFInterpolator(X, values, **options)
    theirs = scipy.interpolate.RBFInterpolator(X, values, **options)
    np.testing.assert_allclose(ours(P), theirs(P), atol=1e-7)
    assert (ours.report is None) == ("neighbors" in options)


def test_autofit_reports_its_choice_and_its_error():
    x = points.halton(60, dim=2)
    noisy = functions.franke(x) + np.random.default_rng(0).normal(0, 0.03, 60)
    s = rbfcore.autofit(x, noisy)
    held_out = s.report.held_out
    assert s.report.notes and held_out.scheme in ("leave-one-out", "blocks", "random")
    np.testing.assert_allclose(held_out.measured, noisy[held_out.indices])
    np.testing.assert_allclose(held_out.errors, held_out.measured - held_out.predicted)
    assert 0.02 < held_out.rms < 0.1 and 0.8 < held_out.coverage <= 1
    assert held_out.std_factor > 0 and not held_out.within_rounding
    assert hasattr(held_out, "block_width")
    np.testing.assert_allclose(s(P), functions.franke(P), atol=0.1)
    assert (s.std(P, noise=True) >= s.std(P)).all()
    with pytest.raises(errors.TooFewSitesError):
        rbfcore.autofit(X[:3], Y[:3])


def test_a_long_solve_is_followed_and_cancelled():
    x, done = points.halton(100, dim=2), {}
    with rbfcore.watch(progress=done.__setitem__):
        fit(x, functions.franke(x), kernel("gaussian", 0.011))
    assert done["Solving"] == 1
    with pytest.raises(errors.CancelledError), rbfcore.watch(cancel=lambda: True):
        fit(x, functions.franke(x), kernel("gaussian", 0.012))
