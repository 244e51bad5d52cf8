"""The ε that a criterion picks for a scenario."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import rbfcore
from explorer.model import needs, problem
from explorer.model.grid import grid_on
from explorer.model.results import Result
from explorer.state.scenario import Scenario
from explorer.state.views import CRITERIA_NEEDS
from rbfcore.arrays import Array
from rbfcore.errors import InputError
from rbfcore.shape.select import Selection
from rbfcore.system import System


@dataclass(frozen=True, eq=False)
class Picked(Result):
    criterion: str
    selection: Selection


def pick(scenario: Scenario) -> Iterator[Picked]:
    needs.check(scenario, *CRITERIA_NEEDS)
    yield Picked(scenario.criterion, select(scenario, scenario.criterion))


def select(scenario: Scenario, name: str) -> Selection:
    if scenario.data and name == "error":
        raise InputError("Measurements have no true function. Leave-one-out estimates the error.")
    system, (criterion, _, norm) = study_system(scenario), name.partition("_")
    options: dict[str, Any] = {
        "degree": problem.degree(scenario),
        "smoothing": scenario.smoothing or 0.0,
        "norm": {"1": 1, "max": math.inf}.get(norm, math.inf if criterion == "error" else 2),
        "f": lambda points: problem.truth(scenario, points),
        "points": sample_points(scenario, few=criterion == "power"),
    }
    if scenario.smoothing is None and criterion in ("loocv", "likelihood"):
        options["smoothing"] = "auto"
    data = problem.data(scenario)
    return rbfcore.select_epsilon(system.sites, data, system.kernel, criterion, **options)


def study_system(scenario: Scenario) -> System:
    return problem.kernel_system(problem.at_any_epsilon(scenario), scenario.smoothing or 0.0)


def sample_points(scenario: Scenario, few: bool = False) -> Array:
    """Where errors are measured, or with `few` the power function, which is dearer."""
    if scenario.whole_region.dim > 2:
        return rbfcore.points.halton(121 if few else 1600, domain=scenario.whole_region)
    sides = {1: (401, 101), 2: (40, 11)}[scenario.dim]
    return grid_on(scenario.region, sides[few]).points
