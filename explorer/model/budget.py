"""How long the page computes unasked, and its offer to go on."""

from collections.abc import Callable

from explorer.model import methods
from explorer.model.results import NotApplicableError, Notice
from rbfcore.arrays import Array
from rbfcore.errors import FlatLimitError, MemoryLimitError, MethodError
from rbfcore.progress import duration
from rbfcore.solvers import SOLVERS, escalation, extended
from rbfcore.solvers.extended.precision import require_memory
from rbfcore.solvers.noise import is_noisy
from rbfcore.system import System


def affords(method: str, system: System, values: Callable[[], Array] | None = None) -> bool:
    """Whether the page solves in extended precision where double precision falls short.

    `values` gives those that are fitted, since noisy ones have a smaller budget.
    """

    def noisy() -> bool:
        if values is None or system.is_flat:
            return False
        return is_noisy(system, values()[:, None])

    return method == methods.EXTENDED or escalation.is_worth(system, escalation.BUDGET, noisy)


def offer(system: System, subject: str = "More digits") -> Notice | None:
    """What extended precision would cost, unless there is no memory for it."""
    try:
        require_memory(system, 0, system.centres is not None)
    except MemoryLimitError:
        return None
    message = f"{subject} would take about {duration(extended.cost(system))}."
    return Notice(message, "Go on", {"method": methods.EXTENDED})


def check(method: str, system: System) -> None:
    """Refuse a solve past the budget, where doubles cannot stand in for it."""
    if method == methods.AUTO and system.is_flat and not affords(method, system):
        subject = f"With {len(system):,} nodes, the flat limit"
        if notice := offer(system, subject):
            raise NotApplicableError(notice.message, notice.offer, **notice.changes)
        message = f"{subject} needs more memory than there is."
        raise NotApplicableError(message, "Use 60 nodes", FlatLimitError, n=60)
    if methods.is_slow(method) and method != methods.EXTENDED:
        solver = SOLVERS[method]
        if (seconds := solver.cost(system)) > escalation.BUDGET:
            raise NotApplicableError(
                f"With {len(system):,} nodes, {solver.label} would take about {duration(seconds)}.",
                "Use the automatic solver",
                MethodError,
                method=methods.AUTO,
            )
