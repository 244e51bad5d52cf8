"""What the Equations tab's pictures say on paper."""

from dataclasses import replace

from explorer.drawing.captions import EPSILON_VARIES, N_VARIES, Caption, Captions
from explorer.model.equations import posing
from explorer.model.equations.methods import method_of
from explorer.state.scenario import Scenario
from explorer.tabs.equations.settings import Settings


def _of_equation(title: str, scenario: Scenario, names_equation: bool = True) -> Caption:
    method = f"{method_of(scenario).label} method"
    if names_equation:
        method += f", for {posing.words(scenario)}"
    values = None
    if not posing.has_exact_solution(scenario):
        values = f"g = {scenario.source}, and u = {scenario.boundary} on the boundary."
    return Caption(title, scenario, method=method, values=values)


def _of_matrix(title: str, scenario: Scenario) -> Caption:
    """The matrix is the same for any data."""
    return replace(_of_equation(title, scenario), values="")


def _error(scenario: Scenario) -> Caption:
    against = Settings.of(scenario).against
    if against == "epsilon":
        return replace(_of_equation("Error against ε", scenario), epsilon=EPSILON_VARIES)
    if against == "n":
        return replace(_of_equation("Error against N", scenario), count=N_VARIES)
    return _of_equation("Error |u − f|", scenario)


CAPTIONS: Captions = {
    # The solution's own remark names the equation.
    "solution": lambda s: _of_equation("Solution", s, names_equation=False),
    "error": _error,
    "residual": lambda s: _of_equation("Residual |Lu − g|", s),
    "stencil": lambda s: _of_matrix("Stencil", s),
    "eigenvalues": lambda s: _of_matrix("Eigenvalues", s),
    "heat": lambda s: _of_matrix("Heat equation", s),
}
