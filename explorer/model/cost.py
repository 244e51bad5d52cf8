"""What a scenario's pictures cost in extended precision, and the grids that follow from that.

These are formulas, so a scenario has the same grids on every machine.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from explorer.model import problem
from explorer.model.grid import Grid, full_grid, grid_within
from explorer.model.kinds import kind_of
from explorer.state.groups import SYSTEM
from explorer.state.scenario import Scenario
from rbfcore.arithmetic.multiword.layout import BITS
from rbfcore.solvers import extended
from rbfcore.solvers.extended import flat_limit, precision
from rbfcore.system import System

# The seconds that a frame of a drag may take. Few nodes are for studying the flat limit, where a
# slower drag is better than a stand-in; 60 of them snap to a grid of 64.
_FRAME, _FRAME_FOR_FEW, _FEW = 0.08, 1.0, 64
# No frame with more nodes is cheap, and examining them would itself hold up a drag.
_MAX_EXAMINED = 250
# The seconds for one view, within a frame and in a worker.
_VIEW_IN_FRAME, _VIEW = 0.04, 6.0
# The points that keep the picture of a cheap frame smooth.
_SMOOTH = 65**2


class Work(NamedTuple):
    """What a quantity takes at each point, for n nodes."""

    translates: float
    """Kernel values, in units of n."""
    products: float = 0
    """In units of n²."""
    degrees: int = 1
    """How many interpolants it is a product of, which sets its smoothness."""


VALUES, SLOPE, LEBESGUE, POWER = Work(1), Work(5), Work(1, 1), Work(1, 0.5, 2)


@dataclass(frozen=True)
class _Prices:
    basis: System
    epsilon: float
    solve: float
    translates: float
    products: float

    def of_point(self, work: Work) -> float:
        return work.translates * self.translates + work.products * self.products

    def of_view(self, work: Work, points: int) -> float:
        basis = self.basis
        if basis.kernel.is_smooth:
            side = precision.first_side(basis, self.epsilon * basis.diameter, work.degrees)
            points = min(points, side ** basis.sites.shape[1])
        return points * self.of_point(work)


def fits_in_frame(scenario: Scenario) -> bool:
    """Whether the Overview can follow a drag in extended precision."""
    n = len(problem.nodes(scenario)) * kind_of(scenario).conditions_per_node(scenario)
    if (scenario.centers or n) > _MAX_EXAMINED or n > 4 * _MAX_EXAMINED:
        return False
    prices, points = _prices(scenario), len(full_grid(scenario.region, n).points)
    fewer = min(points, _SMOOTH)
    views = (VALUES, points), (VALUES, fewer), (POWER, fewer)
    seconds = prices.solve + sum(prices.of_view(*view) for view in views)
    return seconds <= (_FRAME_FOR_FEW if n <= _FEW else _FRAME)


def surface_grid(scenario: Scenario) -> Grid:
    """That of the values, on which the errors are measured."""
    return _grid(scenario, VALUES, _VIEW, 0)


def view_grid(scenario: Scenario, work: Work) -> Grid:
    """The full grid, or fewer points where each is dear."""
    if fits_in_frame(scenario):
        return _grid(scenario, work, _VIEW_IN_FRAME, _SMOOTH * (scenario.dim == 2))
    # Whoever has waited for a long solve should get a picture that is worth it.
    return _grid(scenario, work, max(_VIEW, 2 * _prices(scenario).solve), 0)


def _grid(scenario: Scenario, work: Work, seconds: float, least: int) -> Grid:
    n, prices = len(problem.nodes(scenario)), _prices(scenario)
    full = full_grid(scenario.region, n)
    if prices.of_view(work, len(full.points)) <= seconds:
        return full
    return grid_within(scenario.region, n, max(seconds / prices.of_point(work), least))


def _prices(scenario: Scenario) -> _Prices:
    return _prices_of(scenario.only(SYSTEM, "epsilon"))


@lru_cache(maxsize=4)
def _prices_of(scenario: Scenario) -> _Prices:
    system = kind_of(scenario).system(scenario)
    basis = system.centres or system
    tiny = 2.0 ** -flat_limit.levels(system)[-1] / system.diameter
    epsilon = system.kernel.epsilon or tiny
    n, bits = len(basis), precision.expected_bits(basis, epsilon)
    product = 1e-9 * (0.6 + 0.008 * math.ceil(bits / BITS + 2) ** 2)
    translates = n * precision.value_seconds(basis, bits)
    return _Prices(basis, epsilon, extended.cost(system), translates, n * len(system) * product)
