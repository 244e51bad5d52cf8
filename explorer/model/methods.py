"""The methods that the page turns to by itself, and how far it lets the slow ones go."""

from explorer.model.results import NotApplicableError
from rbfcore.errors import FlatLimitError, MethodError
from rbfcore.solvers import SOLVERS, auto, direct, extended, partition, sparse
from rbfcore.solvers.escalation import EXTENDED_LIMIT

AUTO, DIRECT, SPARSE, EXTENDED, PARTITION = (
    module.SOLVER.name for module in (auto, direct, sparse, extended, partition)
)


def is_slow(method: str) -> bool:
    """Whether it works beyond doubles even where they would do."""
    return method != AUTO and not SOLVERS[method].in_doubles


def affords_extended(n: int) -> bool:
    """Whether the page goes beyond doubles for that many nodes."""
    return n <= EXTENDED_LIMIT


def check_time(method: str, n: int, flat: bool = False) -> None:
    """Refuse what would take too long."""
    if (flat or is_slow(method)) and not affords_extended(n):
        raise NotApplicableError(
            f"{'The flat limit' if flat else 'This solver'} would take too long with {n} nodes; "
            f"the page allows it up to {EXTENDED_LIMIT}.",
            "Use 60 nodes",
            FlatLimitError if flat else MethodError,
            n=60,
        )
