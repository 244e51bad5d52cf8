"""The methods, and their registry. Each is a module with a `Solver`."""

from rbfcore.errors import InputError
from rbfcore.solvers import auto, contour_pade, direct, extended, partition, sparse
from rbfcore.solvers.base import Solver

SOLVERS: dict[str, Solver] = {
    module.SOLVER.name: module.SOLVER
    for module in (auto, direct, sparse, contour_pade, extended, partition)
}


def solver(method: str) -> Solver:
    """The registry's entry of that name."""
    if not isinstance(method, str) or method not in SOLVERS:
        raise InputError(f"Unknown method {method!r}. The methods are: {', '.join(SOLVERS)}.")
    return SOLVERS[method]
