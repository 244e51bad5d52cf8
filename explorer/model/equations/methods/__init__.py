"""The registry of methods that solve an equation. Each is a `base.Method`."""

from functools import lru_cache

from explorer.model.equations import posing
from explorer.model.equations.methods.base import Method, Solved
from explorer.model.equations.methods.collocation import Collocation
from explorer.model.equations.methods.rbf_fd import FiniteDifferences
from explorer.state.scenario import Scenario

METHODS: dict[str, Method] = {
    "kansa": Collocation("Kansa", form="kansa"),
    "symmetric": Collocation("Symmetric", form="symmetric"),
    "fd": FiniteDifferences("RBF-FD"),
}
"""The methods by their values of the link field `form`, in the order of their buttons."""

LABELS = {name: method.label for name, method in METHODS.items()}


def method_of(scenario: Scenario) -> Method:
    return METHODS[scenario.form]


@lru_cache(maxsize=2)
def solved(scenario: Scenario) -> Solved:
    """Solve the scenario's equation by its method."""
    posing.check(scenario)
    return method_of(scenario).solve(scenario)
