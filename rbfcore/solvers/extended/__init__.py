"""Any kernel at any ε, in as many words as it takes."""

from contextlib import suppress

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.assembly.system import System
from rbfcore.errors import FlatLimitError
from rbfcore.solvers.base import FullSolution, Solver
from rbfcore.solvers.extended import lagrange, precision
from rbfcore.solvers.extended.flat_limit import FlatLimit, at_epsilon, levels


def solve(system: System, data: Array) -> FullSolution:
    precision.require_memory(system, 0, system.centres is not None)
    if system.is_flat:
        return (lagrange.Lagrange if lagrange.applies(system) else FlatLimit)(system, data)
    if _limit_is_cheaper(system):
        with suppress(FlatLimitError):
            if (limit := FlatLimit(system, data)).serves:
                return limit
    return at_epsilon(system, data, _epsilon(system))


def cost(system: System) -> float:
    if system.is_flat and lagrange.applies(system):
        return lagrange.seconds(system)
    if system.is_flat or _limit_is_cheaper(system):
        return _cost_of_limit(system)
    return precision.seconds(system, _epsilon(system))


def costs_at_most(system: System, seconds: float) -> bool:
    """Compare the cost with a limit, without examining sites that are far too many."""
    return precision.least_seconds(system) <= seconds and cost(system) <= seconds


def cost_of_columns(system: System, count: int) -> float:
    """The seconds for that many more right-hand sides. An inverse takes one for each site."""
    return count * precision.column_seconds(system, _epsilon(system))


def cost_of_power(system: System, points: int) -> float:
    """The seconds for the power function at that many points, once the system is factored."""
    if system.kernel.is_smooth and system.kernel.radial.analytic:
        side = precision.first_side(system, _epsilon(system) * system.diameter, 2)
        points = min(points, side ** system.sites.shape[1])
    return cost_of_columns(system, points)


def _epsilon(system: System) -> float:
    """With smoothing, ε = 0 is no limit, so an ε that is far below the rounding is used."""
    return system.kernel.epsilon or 2.0**-64 * min(np.min(system.ridge), 1) / system.diameter


def _cost_of_limit(system: System) -> float:
    coarse, fine = (2.0**-level / system.diameter for level in levels(system))
    return precision.seconds(system, coarse, 0) + precision.seconds(system, fine)


def _limit_is_cheaper(system: System) -> bool:
    epsilon = system.kernel.epsilon
    if (
        system.smoothing
        or not system.kernel.radial.analytic
        or epsilon * system.diameter > 2.0**-36
    ):
        return False
    return precision.seconds(system, epsilon) > 1 + _cost_of_limit(system)


SOLVER = Solver(
    "extended",
    "Extended precision",
    solve,
    cost,
    in_doubles=False,
    flat_limit=True,
    centres=True,
    functionals=True,
)
