"""This module says which settings the equation on the screen uses. Only those have controls."""

from functools import lru_cache

from explorer.model import needs
from explorer.model.equations import posing
from explorer.model.equations.methods import METHODS, method_of
from explorer.state.equations import EQUATIONS, PARAMETERS
from explorer.state.scenario import Scenario

TYPED_FIELDS = "source", "boundary"
_FUNCTION_FIELDS = frozenset({"function", "formula"})


@lru_cache(maxsize=1)
def unused_fields(scenario: Scenario) -> frozenset[str]:
    """Return the fields that only another equation, method or kind of source would use."""
    if not _shows_equation(scenario):
        return frozenset()
    unused = {spec.name for spec in PARAMETERS}
    unused -= {spec.name for spec in EQUATIONS[scenario.equation].parameters()}
    unused |= {name for method in METHODS.values() for name in method.fields}
    unused -= set(method_of(scenario).fields)
    if posing.has_exact_solution(scenario):
        return frozenset(unused.union(TYPED_FIELDS))
    # Adaptive nodes follow the test function, even if it is not the solution.
    return (_FUNCTION_FIELDS - set(vars(scenario.only("nodes")))) | unused


def default_degree(scenario: Scenario, needed: int) -> int:
    """Return the polynomial's usual degree on the present tab, given what the kernel needs."""
    if not _shows_equation(scenario):
        return needed
    return method_of(scenario).default_degree(scenario, needed)


def _shows_equation(scenario: Scenario) -> bool:
    return "equation" in vars(needs.strip_key(scenario))
