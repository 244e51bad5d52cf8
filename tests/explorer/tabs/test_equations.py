"""The Equations tab's numbers, against known solutions."""

import mpmath
import numpy as np
import pytest

from explorer.components.page.sidebar import sidebar
from explorer.model import problem
from explorer.model.equations import posing, solution
from explorer.model.equations.methods import METHODS
from explorer.model.pictures import surface
from explorer.model.problem import exact
from explorer.model.results import NotApplicableError
from explorer.state.choices import functions_in
from explorer.state.config import AppConfig
from explorer.state.equations import EQUATIONS
from explorer.state.groups import EQUATION
from explorer.state.links import from_query
from explorer.state.store import Store
from explorer.tabs.equations import compute

ROUGH = "kink", "jump", "crest"


def scenario_of(query):
    scenario, notices = from_query(query)
    assert not notices
    return scenario


def solved(query):
    return next(solution.slow(scenario_of(query).only(EQUATION)))


@pytest.mark.parametrize("name", [k for k in functions_in(2) if k not in (*ROUGH, "ramp")])
def test_the_derivatives_of_each_function_match_differences(name):
    scenario, p = scenario_of(f"function={name}"), np.random.default_rng(0).random((9, 2))
    first, second = exact.derivatives(scenario, p, 2)
    for axis, step in enumerate(1e-4 * np.eye(2)):
        left, middle, right = (problem.truth(scenario, p + k * step) for k in (-1, 0, 1))
        np.testing.assert_allclose(first[axis], (right - left) / 2e-4, rtol=1e-4, atol=1e-5)
        np.testing.assert_allclose(
            second[axis], (right - 2 * middle + left) / 1e-8, rtol=1e-4, atol=1e-4
        )


def test_a_typed_function_has_its_derivatives_to_rounding():
    scenario = scenario_of("dim=1&function=formula&formula=atan(x)^2/sqrt(2-x)*tanh(cos(x))")

    def f(x):
        return mpmath.atan(x) ** 2 / mpmath.sqrt(2 - x) * mpmath.tanh(mpmath.cos(x))

    expected = [float(mpmath.diff(f, 0.3, k)) for k in (1, 2)]
    found = exact.derivatives(scenario, np.array([[0.3]]), 2).ravel()
    assert found == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("query", [*ROUGH, "formula&formula=abs(x-0.37)"])
def test_a_kink_is_no_solution_of_an_equation(query):
    with pytest.raises(NotApplicableError, match="second derivatives"):
        solved(f"function={query}")


@pytest.mark.parametrize("form", METHODS)
@pytest.mark.parametrize("equation", EQUATIONS)
def test_each_method_reproduces_a_quadratic_solution(equation, form):
    found = solved(
        f"function=formula&formula=x^2-3*x*y-y&kernel=quintic&degree=2&domain=l_shape&n=30"
        f"&equation={equation}&form={form}"
    )
    assert found.numbers.largest < 1e-10 and found.numbers.digits >= 6


@pytest.mark.parametrize("form", METHODS)
def test_a_typed_source_gives_the_classical_solution(form):
    """That of Δu = −4 on the unit disk, with u = x on its edge."""
    kernel = "kernel=cubic&degree=2" if form == "fd" else "epsilon=0.5"
    found = solved(f"domain=disk&given=typed&source=-4&boundary=x&form={form}&{kernel}&n=60")
    x, y = found.height.nodes.T
    np.testing.assert_allclose(found.data, 1 - x**2 - y**2 + x, atol=1e-3)
    assert found.numbers.residuals and "not known" in found.error.message


@pytest.mark.parametrize("form", METHODS)
def test_the_least_eigenvalue_and_the_heat_are_the_intervals(form):
    found = solved(f"dim=1&domain=unit_interval&function=sinc&nodes=chebyshev&n=15&form={form}")
    assert found.discrete.reliable and not found.discrete.unstable.any()
    assert found.discrete.eigenvalues.real.max() == pytest.approx(-(np.pi**2), rel=0.02)
    early, late = (compute.heat((found, time)).value[1].max() for time in (1, 2))
    assert late / early == pytest.approx(np.exp(-1), rel=0.05)


def test_an_eigenvalue_on_the_wrong_side_blows_up():
    found = solved("function=sinc&form=fd&n=100&nodes=random&kernel=cubic&degree=3&neighbors=12")
    assert found.discrete.unstable.any()
    assert np.abs(compute.heat((found, 0.5)).value[1]).max() > 1e6


def test_the_sweep_agrees_with_the_strip():
    scenario = scenario_of("dim=1&function=sinc&nodes=uniform&n=9").only(EQUATION)
    *_, sweep = compute.sweep(scenario.without("n", "method"))
    assert sweep.stable[1]["rms_error"] == pytest.approx(
        next(solution.slow(scenario)).numbers.rms, rel=0.01
    )


def test_with_gradients_the_flat_limit_is_hermites_polynomial():
    query = "dim=1&function=formula&formula=x^7-x^2&nodes=uniform&n=4&kernel=gaussian&epsilon=0"
    plain, hermite = (next(surface.slow(scenario_of(f"{query}&gradients={k}"))) for k in (0, 1))
    assert hermite.numbers.largest < 1e-12 < 0.1 < plain.numbers.largest


def test_the_cubics_stencils_converge_with_the_usual_degree():
    few, many = (solved(f"function=sinc&form=fd&kernel=cubic&n={n}").numbers.rms for n in (80, 320))
    assert many < few / 4


def test_the_downloads_have_the_weights_and_the_eigenvalues():
    found = solved("dim=1&function=sinc&form=fd&nodes=uniform&n=3&kernel=cubic&neighbors=3")
    rows = sorted(compute.weights(found.discrete, None), key=lambda row: row["x"])
    assert [row["weight"] for row in rows] == pytest.approx([1, -2, 1])
    assert compute.eigenvalues(found.discrete) == [pytest.approx({"real": -2, "imaginary": 0})]


@pytest.mark.parametrize(
    ("query", "source", "text"),
    [
        ("equation=poisson", lambda x: 6 * x, "u″ = g"),
        ("equation=helmholtz&wavenumber=3", lambda x: 6 * x + 9 * x**3, "u″ + 3²u = g"),
        ("equation=convection&velocity=2", lambda x: 6 * x - 6 * x**2, "u″ − 2 u′ = g"),
    ],
)
def test_the_source_and_the_text_follow_from_the_equation(query, source, text):
    scenario = scenario_of(f"dim=1&function=formula&formula=x^3&{query}")
    x = np.array([-1, 0, 0.3])
    assert posing.source(scenario, x[:, None]) == pytest.approx(source(x))
    assert posing.words(scenario) == text


@pytest.mark.parametrize(
    ("query", "fields"),
    [
        ("", {"function", "method"}),
        ("equation=helmholtz&form=fd", {"function", "wavenumber", "neighbors"}),
        ("equation=convection&given=typed", {"velocity", "source", "boundary", "method"}),
        ("given=typed&nodes=adaptive&form=fd", {"function", "source", "boundary", "neighbors"}),
        ("equation=helmholtz&form=fd&given=typed&tab=overview", {"function", "method"}),
    ],
)
def test_only_the_controls_that_the_equation_uses_are_shown(query, fields):
    form = sidebar(Store(AppConfig(), scenario_of(f"tab=equations&method=direct&{query}")))
    watched = {"function", "method", "wavenumber", "velocity", "neighbors", "source", "boundary"}
    assert {item["field"] for item in form.items} & watched == fields


def test_a_large_rbf_fd_matrix_stays_sparse():
    found = solved("function=sinc&form=fd&kernel=cubic&n=800")
    assert found.discrete.matrix.nnz == 13 * found.discrete.matrix.shape[0]
    node, row, _ = found.discrete.stencil(None)
    squares = np.sum((found.discrete.nodes.points - found.discrete.nodes.points[node]) ** 2, axis=1)
    assert row @ squares == pytest.approx(4)
