"""How a scenario's figures change with ε, and which ε each criterion picks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.model import methods, needs, problem
from explorer.model.kinds import kind_of
from explorer.model.measurements.selection import sample_points, select, study_system
from explorer.model.pictures.plane import probe
from explorer.model.pictures.rows import fitted_row
from explorer.model.results import NotApplicableError, Result
from explorer.model.scheduling import budget
from explorer.state.choices import CRITERIA, MAX_N
from explorer.state.scenario import Scenario
from explorer.state.views import CRITERIA_NEEDS, Ability
from explorer.tabs.shape.settings import SWEEP_NEEDS
from rbfcore.errors import RefusalError
from rbfcore.toolkit.analysis import RELIABLE_DIGITS, Row, Selection, default_bounds, epsilon_row
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.geometry import mean_spacing

FIGURES = ("max_error", "loocv", "power", "condition")
_STEPS = 49


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    bounds: tuple[float, float]
    direct: tuple[Row, ...]
    stable: tuple[Row, ...]
    """Both lists are sorted by rising ε."""
    progress: float


@dataclass(frozen=True, eq=False)
class Choices(Result):
    found: dict[str, Selection | str]
    """For each criterion, this is its choice or the reason why it has none."""


def epsilons_of(scenario: Scenario) -> tuple[tuple[float, float], list[float]]:
    """Return the ends of the sweep, and its values from the largest down."""
    system = study_system(scenario)
    bounds = default_bounds(system, mean_spacing(system.lifted))
    return bounds, np.geomspace(*bounds, _STEPS if len(system) <= 100 else _STEPS // 2 + 1)[
        ::-1
    ].tolist()


def measured_at(scenario: Scenario) -> Array:
    """Return the points where the error is measured: the probe, if the key has one."""
    return np.array([probe(scenario)]) if "probe" in vars(scenario) else sample_points(scenario)


def check(scenario: Scenario) -> None:
    if scenario.data:
        # Without a true function, only the system's leave-one-out errors can be swept.
        needs.check(scenario, *CRITERIA_NEEDS)
    needs.check(scenario, *SWEEP_NEEDS)


def sweep(scenario: Scenario) -> Iterator[Sweep]:
    """Sweep by the direct method first, and then by extended precision where that fell short."""
    check(scenario)
    if problem.is_large(scenario):
        message = f"The page sweeps over ε for up to {MAX_N:,} sites. “Autofit” takes any number."
        raise NotApplicableError(message, "Open the Data tab", tab="data")
    system, data = study_system(scenario), problem.data(scenario)[:, None]
    bounds, epsilons = epsilons_of(scenario)
    points, few = measured_at(scenario), sample_points(scenario, few=True)
    truth = None if scenario.data else problem.truth(scenario, points)[:, None]
    direct: dict[float, Row] = {}
    stable: dict[float, Row] = {}

    def row(epsilon: float, method: str) -> Row:
        if not kind_of(scenario).can(Ability.SYSTEM_OF_VALUES):
            return fitted_row(scenario.changed(epsilon=epsilon, method=method), points)
        by_gcv = scenario.smoothing is None
        return epsilon_row(system.with_epsilon(epsilon), data, method, by_gcv, points, truth, few)

    def so_far() -> Sweep:
        done = (len(direct) + 4 * len(stable)) / (5 * len(epsilons))
        first, second = (tuple(rows[key] for key in sorted(rows)) for rows in (direct, stable))
        if not kind_of(scenario).uses_solvers:
            first = ()  # It has only one method, so the two curves are the same.
        return Sweep(bounds, first, second, done, provisional=done < 1)

    for epsilon in epsilons:
        direct[epsilon] = found = row(epsilon, methods.DIRECT)
        known = [found[f"{name}_digits"] for name in FIGURES if not math.isnan(found[name])]
        reliable = min(known, default=0) >= RELIABLE_DIGITS
        if reliable or not budget.affords(methods.AUTO, system.with_epsilon(epsilon)):
            stable[epsilon] = found
        yield so_far()
    for epsilon in epsilons:
        if epsilon not in stable:
            stable[epsilon] = row(epsilon, methods.AUTO)
            yield so_far()


def choices(scenario: Scenario) -> Iterator[Choices]:
    study_system(scenario)  # What is wrong with this is wrong for every criterion.
    found: dict[str, Selection | str] = {}
    for name in sorted(CRITERIA, key=lambda each: each not in ("hardy", "franke", "safe")):
        found[name] = _choice(scenario, name)
        yield Choices(dict(found), provisional=len(found) < len(CRITERIA))


def _choice(scenario: Scenario, criterion: str) -> Selection | str:
    try:
        return select(scenario, criterion)
    except NotApplicableError:
        raise
    except RefusalError as error:
        return str(error)
