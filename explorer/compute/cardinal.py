"""The cardinal function of one node, or the Lebesgue function."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer.compute import problem
from explorer.compute.grid import Grid
from explorer.compute.results import Field, round_up
from explorer.compute.surface import quick_grid, slow_grid
from explorer.notation import number
from explorer.scenario import Scenario
from rbfcore.interpolant import Interpolant

# Enough for every digit that the page shows.
_SHOWN_DIGITS = 4


def chosen_node(scenario: Scenario) -> int:
    nodes = problem.nodes(scenario)
    if scenario.node is not None and scenario.node < len(nodes):
        return scenario.node
    return int(np.argmin(np.linalg.norm(nodes - scenario.region.bounds.mean(axis=0), axis=1)))


def quick(scenario: Scenario) -> Field:
    fit, _ = problem.quick(scenario)
    grid = quick_grid(scenario)
    final = doubles_suffice(scenario) and grid is slow_grid(scenario, False)
    return _field(scenario, fit, grid, provisional=not final)


def slow(scenario: Scenario) -> Iterator[Field]:
    if doubles_suffice(scenario):
        yield _field(scenario, problem.quick(scenario)[0], slow_grid(scenario, False), False)
    else:
        grid = slow_grid(scenario, True, cost=20 if scenario.basis == "lebesgue" else 1)
        yield _field(scenario, problem.verified(scenario), grid, False)


def doubles_suffice(scenario: Scenario) -> bool:
    """Whether they give the digits that are shown, or else are all there is."""
    fit, epsilon = problem.quick(scenario)
    enough = epsilon == scenario.epsilon and fit.report.cardinal_digits >= _SHOWN_DIGITS
    return enough or not problem.can_verify(scenario)


def _field(scenario: Scenario, fit: Interpolant, grid: Grid, provisional: bool) -> Field:
    digits = fit.report.cardinal_digits
    lebesgue = scenario.basis == "lebesgue"
    node = None if lebesgue else chosen_node(scenario)
    values = fit.lebesgue(grid.points) if lebesgue else fit.cardinal(grid.points, node)
    caption = f"at most {number(values.max())}" if lebesgue else "click a node"
    doubtful = digits < 3 and not provisional
    if doubtful:
        caption = (
            f"only {digits} digits are sure" if digits > 1 else "rounding may have spoiled this"
        )
    field = problem.field(
        scenario,
        grid,
        values,
        ("log" if values.max() > 100 else "plain") if lebesgue else "signed",
        caption=caption,
        doubtful=doubtful,
        marked=node,
        provisional=provisional,
    )
    # Swings at the edge should not leave the rest of the map blank.
    limit = round_up(max(1.0, float(np.quantile(np.abs(values), 0.9))))
    if lebesgue or field.high <= 2 * limit:
        return field
    caption = caption if doubtful else f"reaches ±{number(np.abs(values).max(), 2)}"
    return replace(field, low=-limit, high=limit, caption=caption)
