"""How long the page computes unasked, and its offer to go on."""

from collections.abc import Callable

from explorer.model import methods
from explorer.model.results import NotApplicableError, Notice
from rbfcore.errors import FlatLimitError, MethodError
from rbfcore.toolkit import costs
from rbfcore.toolkit.arrays import Array, duration
from rbfcore.toolkit.fits import System
from rbfcore.toolkit.registries import SOLVERS


def affords(method: str, system: System, values: Callable[[], Array] | None = None) -> bool:
    """Whether the page solves in extended precision where double precision falls short.

    `values` gives those that are fitted, since noisy ones have a smaller budget.
    """
    return method == methods.EXTENDED or costs.auto_affords_extended(system, values)


def offer(system: System, subject: str = "More digits") -> Notice | None:
    """Say what extended precision would cost, unless there is no memory for it."""
    if not costs.extended_fits_in_memory(system):
        return None
    message = f"{subject} would take about {duration(costs.extended_seconds(system))}."
    return Notice(message, "Go on", {"method": methods.EXTENDED})


def check(method: str, system: System) -> None:
    """Refuse a solve past the budget, where double precision cannot replace it."""
    if method == methods.AUTO and system.is_flat and not affords(method, system):
        subject = f"With {len(system):,} nodes, the flat limit"
        if notice := offer(system, subject):
            raise NotApplicableError(notice.message, notice.offer, **notice.changes)
        message = f"{subject} needs more memory than there is."
        raise NotApplicableError(message, "Use 60 nodes", FlatLimitError, n=60)
    if (
        methods.is_slow(method)
        and method != methods.EXTENDED
        and costs.is_past_budget(system, method)
    ):
        label, time = SOLVERS[method].label, duration(costs.seconds(system, method))
        raise NotApplicableError(
            f"With {len(system):,} nodes, {label} would take about {time}.",
            "Use the automatic solver",
            MethodError,
            method=methods.AUTO,
        )
