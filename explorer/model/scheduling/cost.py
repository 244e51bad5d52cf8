"""What a scenario's pictures cost in extended precision, and the grids that follow from that.

These are formulas, so a scenario has the same grids on every machine.
"""

from functools import lru_cache

from explorer.model import problem
from explorer.model.grid import Grid, full_grid, grid_within
from explorer.model.kinds import kind_of
from explorer.state.groups import SYSTEM
from explorer.state.scenario import Scenario
from rbfcore.toolkit.costs import LEBESGUE, POWER, SLOPE, VALUES, Prices, Work

__all__ = ["LEBESGUE", "POWER", "SLOPE", "VALUES", "fits_in_frame", "surface_grid", "view_grid"]

# The seconds that a frame of a drag may take. Few nodes are for studying the flat limit, where a
# slower drag is better than an approximate preview; 60 of them snap to a grid of 64.
_FRAME, _FRAME_FOR_FEW, _FEW = 0.08, 1.0, 64
# No frame with more nodes is cheap, and examining them would itself hold up a drag.
_MAX_EXAMINED = 250
# The seconds for one view, within a frame and in a worker.
_VIEW_IN_FRAME, _VIEW = 0.04, 6.0
# The points that keep the picture of a cheap frame smooth.
_SMOOTH = 65**2


def fits_in_frame(scenario: Scenario) -> bool:
    """Whether the Overview can follow a drag in extended precision."""
    n = len(problem.nodes(scenario)) * kind_of(scenario).conditions_per_node(scenario)
    if (scenario.centers or n) > _MAX_EXAMINED or n > 4 * _MAX_EXAMINED:
        return False
    prices, points = _prices(scenario), len(full_grid(scenario.region, n).points)
    fewer = min(points, _SMOOTH)
    views = (VALUES, points), (VALUES, fewer), (POWER, fewer)
    seconds = prices.solve + sum(prices.of_points(*view) for view in views)
    return seconds <= (_FRAME_FOR_FEW if n <= _FEW else _FRAME)


def surface_grid(scenario: Scenario) -> Grid:
    """The grid of the values, on which the errors are measured."""
    return _grid(scenario, VALUES, _VIEW, 0)


def view_grid(scenario: Scenario, work: Work) -> Grid:
    """The full grid, or fewer points where each is expensive."""
    if fits_in_frame(scenario):
        return _grid(scenario, work, _VIEW_IN_FRAME, _SMOOTH if scenario.dim == 2 else 0)
    # Whoever has waited for a long solve should get a picture that is worth it.
    return _grid(scenario, work, max(_VIEW, 2 * _prices(scenario).solve), 0)


def _grid(scenario: Scenario, work: Work, seconds: float, least: int) -> Grid:
    n, prices = len(problem.nodes(scenario)), _prices(scenario)
    full = full_grid(scenario.region, n)
    if prices.of_points(work, len(full.points)) <= seconds:
        return full
    return grid_within(scenario.region, n, max(seconds / prices.of_point(work), least))


def _prices(scenario: Scenario) -> Prices:
    return _prices_of(scenario.only(SYSTEM, "epsilon"))


@lru_cache(maxsize=4)
def _prices_of(scenario: Scenario) -> Prices:
    return Prices(kind_of(scenario).system(scenario))
