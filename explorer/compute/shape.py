"""How a scenario's figures change with ε, and which ε each criterion picks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import rbfcore
from explorer.compute import problem
from explorer.compute.grid import grid_on
from explorer.compute.results import NotApplicableError, Result
from explorer.scenario import Scenario
from explorer.vocabulary import CRITERIA, MAX_N
from rbfcore.arrays import Array
from rbfcore.diagnostics import SURE
from rbfcore.kernels import KERNELS
from rbfcore.shape.rules import mean_spacing
from rbfcore.shape.select import Selection, default_bounds
from rbfcore.solvers.choose import EXTENDED_LIMIT
from rbfcore.studies import Row, epsilon_row
from rbfcore.system import System

FIGURES = ("max_error", "loocv", "power", "condition")


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    bounds: tuple[float, float]
    direct: tuple[Row, ...]
    stable: tuple[Row, ...]
    """Both by rising ε."""
    progress: float


@dataclass(frozen=True, eq=False)
class Choices(Result):
    found: dict[str, Selection | str]
    """By criterion: its choice, or why it has none."""


@dataclass(frozen=True, eq=False)
class Picked(Result):
    criterion: str
    selection: Selection


def check(scenario: Scenario) -> None:
    kind = KERNELS[scenario.kernel]
    if kind.scale_free:
        message = f"With the {kind.label} kernel the interpolant does not depend on ε."
        raise NotApplicableError(message, "Use the multiquadric", kernel="multiquadric")
    if scenario.centers:
        message = "ε is studied for interpolation and ridge regression, not for least squares."
        raise NotApplicableError(message, "Interpolate instead", centers=0)


def sweep(scenario: Scenario) -> Iterator[Sweep]:
    """First the direct method everywhere, then extended precision where that fell short."""
    check(scenario)
    if problem.is_large(scenario):
        message = (
            f"The page sweeps over ε for up to {MAX_N:,} sites. “Suggest a fit” takes any number."
        )
        raise NotApplicableError(message, "Open the Data tab", tab="data")
    system, data = _system(scenario), problem.data(scenario)[:, None]
    bounds = default_bounds(system, mean_spacing(system.lifted))
    epsilons = np.geomspace(*bounds, 49 if len(system) <= 100 else 25)[::-1].tolist()
    points, few = _points(scenario), _points(scenario, few=True)
    truth = None if scenario.data else problem.truth(scenario, points)[:, None]
    direct: dict[float, Row] = {}
    stable: dict[float, Row] = {}

    def row(epsilon: float, method: str) -> Row:
        by_gcv = scenario.smoothing is None
        return epsilon_row(system.with_epsilon(epsilon), data, method, by_gcv, points, truth, few)

    def so_far() -> Sweep:
        done = (len(direct) + 4 * len(stable)) / (5 * len(epsilons))
        first, second = (tuple(rows[key] for key in sorted(rows)) for rows in (direct, stable))
        return Sweep(bounds, first, second, done, provisional=done < 1)

    for epsilon in epsilons:
        direct[epsilon] = found = row(epsilon, "direct")
        known = [found[f"{name}_digits"] for name in FIGURES if not math.isnan(found[name])]
        if min(known, default=0) >= SURE or len(system) > EXTENDED_LIMIT:
            stable[epsilon] = found
        yield so_far()
    for epsilon in epsilons:
        if epsilon not in stable:
            stable[epsilon] = row(epsilon, "auto")
            yield so_far()


def choices(scenario: Scenario) -> Iterator[Choices]:
    check(scenario)
    found: dict[str, Selection | str] = {}
    for name in sorted(CRITERIA, key=lambda each: each not in ("hardy", "franke", "safe")):
        try:
            found[name] = select(scenario, name)
        except NotApplicableError:
            raise
        except ValueError as error:
            found[name] = str(error)
        yield Choices(dict(found), provisional=len(found) < len(CRITERIA))


def pick(scenario: Scenario) -> Iterator[Picked]:
    check(scenario)
    yield Picked(scenario.criterion, select(scenario, scenario.criterion))


def select(scenario: Scenario, name: str) -> Selection:
    if scenario.data and name == "error":
        raise ValueError("Measurements have no true function. Leave-one-out stands in for it.")
    system, (criterion, _, norm) = _system(scenario), name.partition("_")
    options: dict[str, Any] = {
        "degree": problem.degree(scenario),
        "smoothing": scenario.smoothing or 0.0,
        "norm": {"1": 1, "max": math.inf}.get(norm, math.inf if criterion == "error" else 2),
        "f": lambda points: problem.truth(scenario, points),
        "points": _points(scenario, few=criterion == "power"),
    }
    if scenario.smoothing is None and criterion in ("loocv", "likelihood"):
        options["smoothing"] = "auto"
    data = problem.data(scenario)
    return rbfcore.select_epsilon(system.sites, data, system.kernel, criterion, **options)


def _system(scenario: Scenario) -> System:
    return problem.system(scenario, scenario.smoothing or 0.0)


def _points(scenario: Scenario, few: bool = False) -> Array:
    """Where errors are measured, or with `few` the power function, which is dearer."""
    sides = {1: (401, 101), 2: (40, 11)}[scenario.dim]
    return grid_on(scenario.region, sides[few]).points
