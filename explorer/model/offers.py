"""The way out of a refusal that a visitor is offered."""

from collections.abc import Iterator
from typing import Any

from explorer.model import methods
from explorer.model.kinds import kind_of
from explorer.model.results import Notice
from explorer.state.scenario import Scenario
from rbfcore import errors

Offer = tuple[str, dict[str, Any]]


def with_offer(notice: Notice, scenario: Scenario) -> Notice:
    """Give a notice the first way out that changes this scenario.

    A computation sees only its key, and may have tried another ε or method than the visitor's. So
    the choice is made here, from the whole scenario.
    """
    if not (notice.changes or notice.cause):
        return notice
    for label, changes in _candidates(notice, scenario):
        if any(getattr(scenario, name) != value for name, value in changes.items()):
            return Notice(notice.message, label, changes)
    return Notice(notice.message)


def _candidates(notice: Notice, scenario: Scenario) -> Iterator[Offer]:
    if scenario.data and notice.changes.keys() & {"n", "nodes"}:
        # Measurements cannot be made fewer.
        yield from _by_cause(notice.cause, scenario)
        yield "Use a test function", {"data": None}
    placed = {"nodes": "halton"} if scenario.points and "n" in notice.changes else {}
    yield notice.offer, {**placed, **notice.changes}
    yield from _by_cause(notice.cause, scenario)
    yield from _simpler(scenario)


def _by_cause(cause: type[errors.RefusalError] | None, scenario: Scenario) -> Iterator[Offer]:
    def is_a(*kinds: type) -> bool:
        return cause is not None and issubclass(cause, kinds)

    if is_a(errors.MethodError, errors.ContourError, errors.MemoryLimitError):
        yield "Use the automatic solver", {"method": methods.AUTO}
    if is_a(errors.FlatLimitError, errors.NotAnalyticError) and scenario.epsilon == 0:
        yield "Set ε to 0.001", {"epsilon": 1e-3}
    if is_a(errors.UnisolvenceError) and scenario.data:
        yield "Use the Gaussian", {"kernel": "gaussian", "degree": None}
    if is_a(errors.TooFewSitesError, errors.UnisolvenceError) and not scenario.centers:
        yield "Use the kernel's own degree", {"degree": None}
        yield from _default_nodes(scenario)
    if is_a(errors.NotSmoothError):
        yield "Drop the scale function", {"scale": "none"}
        offer, changes = kind_of(scenario).kernel_offer
        yield offer, {**changes, "options": ()}
    if is_a(errors.TooFewSitesError, errors.UnisolvenceError) and scenario.tab == "equations":
        yield "Use the usual stencil size", {"neighbors": 0}
    if is_a(errors.SingularError):
        yield "Use the usual options", {"options": ()}


def _simpler(scenario: Scenario) -> Iterator[Offer]:
    """Yield steps towards plain interpolation, so that any chain of offers ends."""
    yield kind_of(scenario).way_out
    yield "Use the kernel's own degree", {"degree": None}
    yield "Use the automatic solver", {"method": methods.AUTO}
    yield "Use the usual options", {"options": ()}
    yield "Drop the stencil", {"stencil": "none"}
    yield "Drop the scale function", {"scale": "none"}
    yield from _default_nodes(scenario)


def _default_nodes(scenario: Scenario) -> Iterator[Offer]:
    if not scenario.data:
        yield "Use 40 Halton nodes", {"nodes": "halton", "n": 40}
