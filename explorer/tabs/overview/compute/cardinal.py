"""The cardinal function of one node, or the Lebesgue function."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer.model import problem
from explorer.model.grid import Grid
from explorer.model.kinds import kind_of
from explorer.model.pictures.surface import inverse_grid, quick_grid, solving_grid
from explorer.model.problem.slices import points_of
from explorer.model.results import Field, NotApplicableError, round_up
from explorer.model.scheduling import cost, fits, live
from explorer.model.scheduling.draft import coarser
from explorer.notation import number
from explorer.state.scenario import Scenario
from explorer.tabs.overview.compute import translates
from explorer.tabs.overview.settings import Settings
from rbfcore import Interpolant
from rbfcore.toolkit.costs import DENSE_LIMIT

# Enough for every digit that the page shows.
_SHOWN_DIGITS = 4


def chosen_node(scenario: Scenario) -> int:
    """Return the chosen node's place among the nodes that are drawn."""
    nodes = problem.nodes(scenario)[problem.drawn(scenario), :2]
    node = Settings.of(scenario).node
    if node is not None and node < len(nodes):
        return node
    return int(np.argmin(np.linalg.norm(nodes - scenario.region.bounds.mean(axis=0), axis=1)))


def quick(scenario: Scenario) -> Field | None:
    if Settings.of(scenario).basis == "translates":
        translates.check(scenario)
    if (
        Settings.of(scenario).basis != "lebesgue"
        and (n := len(problem.nodes(scenario))) > DENSE_LIMIT
    ):
        message = f"Among {n:,} sites, a cardinal function is narrower than this picture's pixels."
        raise NotApplicableError(message, "Show the Lebesgue function", basis="lebesgue")
    if problem.is_large(scenario):
        return None
    if verified := live.verified(slow, scenario):
        return verified
    fit, _ = fits.quick(scenario)
    grid = quick_grid(scenario)
    final = _sufficient(scenario) and grid == solving_grid(scenario)
    return _field(scenario, fit, grid, provisional=not final)


def slow(scenario: Scenario) -> Iterator[Field]:
    if Settings.of(scenario).basis == "translates":
        translates.check(scenario)
    if fit := _sufficient(scenario):
        yield _field(scenario, fit, solving_grid(scenario), False)
    else:
        work = cost.LEBESGUE if Settings.of(scenario).basis == "lebesgue" else cost.VALUES
        yield _field(scenario, fits.verified(scenario), inverse_grid(scenario, work), False)


def _sufficient(scenario: Scenario) -> Interpolant | None:
    """Return the fit in double precision, if that is enough or there is nothing better."""
    fit = fits.in_doubles(scenario)
    enough = fit and fit.report.cardinal_digits >= _SHOWN_DIGITS
    return fit if enough or not fits.can_verify(scenario) else None


def _field(scenario: Scenario, fit: Interpolant, grid: Grid, provisional: bool) -> Field:
    grid = coarser(grid)
    if Settings.of(scenario).basis == "translates":
        return translates.field(scenario, fit, grid, provisional)
    digits = fit.report.cardinal_digits
    lebesgue = Settings.of(scenario).basis == "lebesgue"
    node = None if lebesgue else chosen_node(scenario)
    if node is None:
        values = fit.lebesgue(points_of(scenario, grid))
    else:
        values = fit.cardinal(points_of(scenario, grid), int(problem.drawn(scenario)[node]))
    kind = kind_of(scenario)
    kind.check_values(scenario, values)
    sizes = np.nan_to_num(np.abs(values))
    caption = f"at most {number(sizes.max())}" if lebesgue else "click a node"
    doubtful = digits < 3 and not provisional and not kind.blanks
    if doubtful:
        caption = f"only {digits} digits are reliable" if digits > 1 else "may be noise"
    field = problem.field(
        scenario,
        grid,
        values,
        ("log" if sizes.max() > 100 else "plain") if lebesgue else "signed",
        caption=caption,
        doubtful=doubtful,
        offer=fits.offer(scenario) if doubtful else None,
        marked=node,
        provisional=provisional,
    )
    if (node is not None and grid.dim == 1) or Settings.of(scenario).basis == "surface":
        at_nodes = np.eye(1, len(field.nodes), node or 0)[0]
        if not kind.passes_through_data(scenario):
            sites = problem.nodes(scenario)[problem.drawn(scenario)]
            at_nodes = np.nan_to_num(fit.cardinal(sites, int(problem.drawn(scenario)[node or 0])))
        field = replace(field, heights=at_nodes)
        if grid.dim == 2:
            return replace(field, caption=caption if doubtful else "")
    # Swings at the edge should not leave the rest of the map blank.
    limit = round_up(max(1.0, float(np.quantile(sizes, 0.9))))
    if lebesgue or field.high <= 2 * limit:
        return field
    caption = caption if doubtful else f"reaches ±{number(sizes.max(), 2)}"
    return replace(field, low=-limit, high=limit, caption=caption)
