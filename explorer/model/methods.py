"""The methods that the page turns to by itself."""

from rbfcore.solvers import SOLVERS, auto, direct, extended, partition, sparse

AUTO, DIRECT, SPARSE, EXTENDED, PARTITION = (
    module.SOLVER.name for module in (auto, direct, sparse, extended, partition)
)


def is_slow(method: str) -> bool:
    """Whether it works beyond doubles even where they would do."""
    return method != AUTO and not SOLVERS[method].in_doubles


def in_doubles(reported: str) -> bool:
    """For a report's method, which for moving least squares is none of the solvers."""
    return reported not in SOLVERS or SOLVERS[reported].in_doubles
