"""The ε that a criterion picks for a scenario."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import rbfcore
from explorer.model import needs, problem
from explorer.model.grid import grid_on
from explorer.model.results import Result
from explorer.state.scenario import Scenario
from explorer.state.views import CRITERIA_NEEDS
from rbfcore.errors import InputError
from rbfcore.toolkit.analysis import Selection
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import System

_NEED_SMOOTHING = "error", "power", "safe"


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
    criterion, _, norm = name.partition("_")
    if scenario.smoothing is None and criterion in _NEED_SMOOTHING:
        raise InputError("This criterion cannot choose the smoothing too. Set its amount first.")
    system = study_system(scenario)
    options: dict[str, Any] = {
        "degree": problem.degree(scenario),
        "smoothing": system.ridge,
        "norm": {"1": 1, "max": math.inf}.get(norm, math.inf if criterion == "error" else 2),
        "f": lambda points: problem.truth(scenario, points),
        "points": sample_points(scenario, few=criterion == "power"),
    }
    if scenario.smoothing is None and criterion in ("loocv", "likelihood"):
        options["smoothing"] = "auto"
        if system.shares is not None:
            with np.errstate(divide="ignore"):
                options["weights"] = 1 / system.shares
    data = problem.data(scenario)
    return rbfcore.select_epsilon(system.sites, data, system.kernel, criterion, **options)


def study_system(scenario: Scenario) -> System:
    """Return the fit's system, at any ε. Smoothing that is still to be chosen is set to 1."""
    amount = 1.0 if scenario.smoothing is None else scenario.smoothing
    smoothing = amount * problem.smoothing_shares(scenario)
    return problem.kernel_system(problem.at_any_epsilon(scenario), smoothing)


def sample_points(scenario: Scenario, few: bool = False) -> Array:
    """Return the points where errors are measured, or a `few` for the power function."""
    if scenario.whole_region.dim > 2:
        return rbfcore.points.halton(121 if few else 1600, domain=scenario.whole_region)
    sides = {1: (401, 101), 2: (40, 11)}[scenario.dim]
    return grid_on(scenario.region, sides[few]).points
