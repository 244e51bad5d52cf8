"""The cheapest method that delivers ten digits."""

from rbfcore._util.arrays import Array
from rbfcore._util.progress import duration
from rbfcore.assembly.system import System
from rbfcore.solvers import direct, extended, partition, rounding, sparse
from rbfcore.solvers.base import Solution, Solver
from rbfcore.solvers.escalation import Escalation
from rbfcore.solvers.rounding import WANTED_DIGITS

DENSE_LIMIT = 8000
"""Past this many sites, `auto` solves sparsely or by a partition of unity."""

_MAX_NEIGHBOURS, _MAX_SPARSE = 300, {1: 2_000_000, 2: 200_000, 3: 30_000}

prefers_sparse = sparse.is_quicker


def solve(system: System, data: Array, wanted: int = WANTED_DIGITS) -> Solution:
    if _prefers_partition(system):
        blend = partition.Partition(system, data)
        blend.notes = (f"Past {DENSE_LIMIT:,} sites, 'auto' fits locally.", *blend.notes)
        return blend
    escalation = Escalation(system, data, wanted=wanted)
    solution = escalation.solution()
    if escalation.obstacle:
        solution.notes += (escalation.obstacle,)
    elif solution is escalation.doubles and escalation.budget and not solution.has_digits(wanted):
        solution.notes += (_why_not_more_digits(escalation),)
    return escalation.backing(solution)


def _why_not_more_digits(escalation: Escalation) -> str:
    system = escalation.system
    seconds = extended.cost(system)
    head = f"More digits would take about {duration(seconds)}"
    if seconds <= escalation.budget and escalation.is_noisy:
        return (
            f"{head}, and would not help: the values are noisy, and the fit amplifies their noise "
            "as it does rounding. Add smoothing, or ask for method='extended'."
        )
    return (
        f"{head}, which is past the budget of 'auto'. Ask for method='extended', or "
        f"{rounding.remedy(system)}."
    )


def _first_choice(system: System) -> Solver:
    if _prefers_partition(system):
        return partition.SOLVER
    if system.is_flat:
        return extended.SOLVER
    return sparse.SOLVER if sparse.is_quicker(system) else direct.SOLVER


def _prefers_partition(system: System) -> bool:
    if len(system) <= DENSE_LIMIT or partition.SOLVER.refusal(system):
        return False
    # A sparse factorisation is exact, but fills in as the supports or the sites grow.
    neighbours, dim = sparse.nonzero_share(system) * len(system), system.sites.shape[1]
    return neighbours > _MAX_NEIGHBOURS or len(system) > _MAX_SPARSE[dim]


SOLVER = Solver(
    "auto",
    "Automatic",
    solve,
    cost=lambda system: _first_choice(system).cost(system),
    in_doubles=False,
    flat_limit=True,
    centres=True,
    functionals=True,
)
