"""What the status strip describes: the fit, or on its own tab the equation's solution."""

from collections.abc import Iterator

from explorer.model import needs
from explorer.model.equations import solution
from explorer.model.pictures import surface
from explorer.model.pictures.surface import Surface
from explorer.model.results import Notice
from explorer.state.scenario import Scenario


def key(scenario: Scenario) -> Scenario:
    return needs.strip_key(scenario)


def is_equation(key: Scenario) -> bool:
    return "equation" in vars(key)


def quick(key: Scenario) -> Surface | Notice:
    return (solution.quick if is_equation(key) else surface.quick)(key)


def slow(key: Scenario) -> Iterator[Surface]:
    return solution.slow(key) if is_equation(key) else surface.slow(key)
