"""The cheapest method that delivers ten digits."""

from rbfcore.arrays import Array
from rbfcore.solvers import direct, extended, partition, rounding, sparse
from rbfcore.solvers.base import Solution, Solver
from rbfcore.solvers.escalation import EXTENDED_LIMIT, WANTED_DIGITS, Escalation
from rbfcore.system import System

DENSE_LIMIT = 8000
"""Past this many sites, `auto` solves sparsely or by a partition of unity."""

_MAX_NEIGHBOURS, _MAX_SPARSE = 300, {1: 2_000_000, 2: 200_000, 3: 30_000}

prefers_sparse = sparse.is_quicker


def solve(system: System, data: Array) -> Solution:
    if _prefers_partition(system):
        blend = partition.Partition(system, data)
        blend.notes = (f"Past {DENSE_LIMIT:,} sites, 'auto' fits locally.", *blend.notes)
        return blend
    escalation = Escalation(system, data)
    solution = escalation.solution()
    if solution.digits < WANTED_DIGITS and system.centres is None:
        solution.notes += (
            f"Past {EXTENDED_LIMIT} sites, 'auto' solves directly. For more digits "
            f"{rounding.remedy(system)}; or ask for method='extended', which is slow at this size.",
        )
    return escalation.backing(solution)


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
)
