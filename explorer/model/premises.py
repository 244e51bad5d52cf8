"""The refusal and the way out for each `Premise`. None of these computes a fit, or raises."""

from explorer.data.dataset import example
from explorer.model import problem
from explorer.model.kinds import kind_of
from explorer.model.results import Notice
from explorer.state.scenario import Scenario
from explorer.state.views import Premise
from rbfcore.toolkit.registries import FUNCTIONS

_HALTON = "Use Halton nodes", {"nodes": "halton"}
_IN_ANY_DIMENSION = "halton", "uniform", "chebyshev", "random", "sobol", "jittered"


def _without_test_function(scenario: Scenario) -> Notice | None:
    if not scenario.data:
        return None
    message = "This view samples a known function at points of its own, and a file has none."
    return Notice(message, "Use a test function", {"data": None})


def _without_measurements(scenario: Scenario) -> Notice | None:
    if scenario.data:
        return None
    message = "Open a file of scattered measurements to see this view."
    return Notice(message, "Use Davis's heights", {"data": example("davis")})


def _without_epsilon(scenario: Scenario) -> Notice | None:
    kernel = scenario.kernel_kind
    if not kernel.scale_free:
        return None
    message = f"With the {kernel.label} kernel the fit does not depend on ε."
    return Notice(message, *kind_of(scenario).kernel_offer)


def _without_analytic_kernel(scenario: Scenario) -> Notice | None:
    kernel = scenario.kernel_kind
    if kernel.analytic and problem.radial(scenario).singular_on_axis:
        return None
    if kernel.analytic:
        message = (
            f"The {kernel.label} kernel's nearest singularities are not found on the imaginary "
            "axis, so its complex ε-plane cannot be drawn."
        )
        return Notice(message, *kind_of(scenario).kernel_offer)
    why = "does not depend on ε" if kernel.scale_free else "is not analytic in ε"
    message = f"With the {kernel.label} kernel the interpolant {why}, so it has no complex ε-plane."
    return Notice(message, *kind_of(scenario).kernel_offer)


def _without_polynomial(scenario: Scenario) -> Notice | None:
    degree = problem.needed_degree(scenario) if scenario.degree is None else scenario.degree
    if degree >= 0:
        return None
    message = "This view needs an added polynomial, and there is none."
    return Notice(message, "Use degree 1", {"degree": 1})


def _without_refinable_nodes(scenario: Scenario) -> Notice | None:
    if scenario.nodes != "edited":
        return None
    return Notice("Nodes that were placed by hand cannot be refined.", *_HALTON)


def _without_function_in_any_dimension(scenario: Scenario) -> Notice | None:
    if scenario.function in FUNCTIONS and not FUNCTIONS[scenario.function].dims:
        return None
    message = "This function has no form in more dimensions."
    return Notice(message, "Use the bubble", {"function": "bubble"})


def _without_nodes_in_any_dimension(scenario: Scenario) -> Notice | None:
    if scenario.nodes in _IN_ANY_DIMENSION:
        return None
    return Notice("These nodes are not placed in more dimensions.", *_HALTON)


def _without_exact_solution(scenario: Scenario) -> Notice | None:
    if scenario.given == "function":
        return None
    message = "With a typed source the exact solution is not known. See the residual."
    return Notice(message, "Take f as the solution", {"given": "function"})


REFUSALS = {
    Premise.POLYNOMIAL: _without_polynomial,
    Premise.REFINABLE_NODES: _without_refinable_nodes,
    Premise.FUNCTION_IN_ANY_DIMENSION: _without_function_in_any_dimension,
    Premise.NODES_IN_ANY_DIMENSION: _without_nodes_in_any_dimension,
    Premise.EXACT_SOLUTION: _without_exact_solution,
    Premise.TEST_FUNCTION: _without_test_function,
    Premise.MEASUREMENTS: _without_measurements,
    Premise.SHAPE_PARAMETER: _without_epsilon,
    Premise.ANALYTIC_KERNEL: _without_analytic_kernel,
}
"""Each gives None if its premise holds."""
