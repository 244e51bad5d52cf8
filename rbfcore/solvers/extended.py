"""Any kernel at any ε, in as much precision as it takes."""

from rbfcore.arrays import Array
from rbfcore.solvers.base import FullSolution, Solver
from rbfcore.solvers.exact_solution import Extended
from rbfcore.solvers.flat_limit import FlatLimit
from rbfcore.system import System


def solve(system: System, data: Array) -> FullSolution:
    if system.kernel.epsilon:
        return Extended(system, data)
    if system.smoothing:
        return Extended(system, data, 2.0**-128 * min(system.smoothing, 1) / system.diameter)
    return FlatLimit(system, data)


SOLVER = Solver(
    "extended",
    "Extended precision",
    solve,
    cost=lambda system: 2e-8 * len(system) ** 3,
    in_doubles=False,
    flat_limit=True,
)
