"""What follows from a view's declaration: its key, its refusal, and the controls that are shown."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from typing import Any, TypeVar

from explorer.data.dataset import example
from explorer.model.kinds import kind_of
from explorer.model.kinds.base import refuse_settings
from explorer.model.results import NotApplicableError, Notice
from explorer.state.groups import FIT
from explorer.state.scenario import FIELDS, Scenario, fields_in
from explorer.state.views import Need, Premise, ViewSpec
from explorer.tabs import TABS
from rbfcore.kernels import KERNELS

Outcome = TypeVar("Outcome")

_FIT_FIELDS = frozenset(fields_in(FIT))


def declared(tab: str, card: str) -> ViewSpec:
    return TABS[tab].views[card]


def key(scenario: Scenario, view: ViewSpec) -> Scenario:
    """Return the part of the scenario that this view honours."""
    return scenario.only(*view.in_mode(scenario).honours)


def strip_key(scenario: Scenario) -> Scenario:
    """Return the part of the scenario that the status strip describes on the present tab."""
    return key(scenario, TABS[scenario.tab].strip)


def guarded(view: ViewSpec, quick: Callable[[Scenario], Outcome]) -> Callable[[Scenario], Outcome]:
    """Make a feed's `quick` function refuse first, if the view's needs are not met."""

    def checked(scenario: Scenario) -> Outcome:
        check_view(scenario, view)
        return quick(scenario)

    return checked


def check_view(scenario: Scenario, view: ViewSpec) -> None:
    _refuse(refusal_of(scenario, view))
    refuse_settings(scenario, view.subject, view.refuses)


def refusal_of(scenario: Scenario, view: ViewSpec) -> Notice | None:
    """Return the refusal for a need of this view that is not met."""
    return _refusal(scenario, view.in_mode(scenario).needs, view.says)


def check(scenario: Scenario, *needs: Need) -> None:
    _refuse(_refusal(scenario, needs, {}))


def _refuse(notice: Notice | None) -> None:
    if notice:
        raise NotApplicableError(notice.message, notice.offer, **notice.changes)


def are_met(scenario: Scenario, *needs: Need) -> bool:
    return not any(_unmet(scenario, need) for need in needs)


def _refusal(scenario: Scenario, needs: Iterable[Need], says: Mapping[Need, str]) -> Notice | None:
    """Name the first need that is not met, and offer the changes that meet all of them at once."""
    messages, offers, changes = list[str](), list[str](), dict[str, Any]()
    for need in needs:
        # Leaving one kind of fit may lead to another, such as from least squares to ridge.
        while notice := _unmet(scenario, need):
            messages.append(says.get(need, notice.message))
            offers.append(notice.offer)
            changes |= notice.changes
            before, scenario = scenario, scenario.changed(**notice.changes)
            assert scenario != before, f"The way out for {need} changes nothing."
    if not messages:
        return None
    first, *others = dict.fromkeys(offers)
    offer = " and ".join([first, *(each[0].lower() + each[1:] for each in others)])
    return Notice(messages[0], offer, changes)


def _unmet(scenario: Scenario, need: Need) -> Notice | None:
    if isinstance(need, Premise):
        return _PREMISES[need](scenario)
    kind = kind_of(scenario)
    return None if kind.can(need) else kind.refusal(need).notice


def _without_test_function(scenario: Scenario) -> Notice | None:
    if not scenario.data:
        return None
    message = "This view samples a known function at points of its own, and a file has none."
    return Notice(message, "Use a test function", {"data": None})


def _without_measurements(scenario: Scenario) -> Notice | None:
    if scenario.data:
        return None
    message = "Open a file of scattered measurements to see this view."
    return Notice(message, "Use Davis's heights", {"data": example("davis")})


def _without_epsilon(scenario: Scenario) -> Notice | None:
    kernel = KERNELS[scenario.kernel]
    if not kernel.scale_free:
        return None
    message = f"With the {kernel.label} kernel the fit does not depend on ε."
    return Notice(message, *kind_of(scenario).kernel_offer)


def _without_analytic_kernel(scenario: Scenario) -> Notice | None:
    kernel = KERNELS[scenario.kernel]
    if kernel.analytic:
        return None
    why = "does not depend on ε" if kernel.scale_free else "is not analytic in ε"
    message = f"With the {kernel.label} kernel the interpolant {why}, so it has no complex ε-plane."
    return Notice(message, *kind_of(scenario).kernel_offer)


_PREMISES = {
    Premise.TEST_FUNCTION: _without_test_function,
    Premise.MEASUREMENTS: _without_measurements,
    Premise.SHAPE_PARAMETER: _without_epsilon,
    Premise.ANALYTIC_KERNEL: _without_analytic_kernel,
}


@lru_cache(maxsize=1)
def idle_fields(scenario: Scenario) -> frozenset[str]:
    """Return the fields that would change nothing in sight, or only bring on a refusal.

    Their controls are hidden. A field that no view declares is left to its control.
    """
    tab, kind = TABS[scenario.tab], kind_of(scenario)
    in_sight = [tab.views[scenario.large]] if scenario.large in tab.views else tab.views.values()
    honoured = set(_FIT_FIELDS)
    for whole in (tab.strip, *in_sight):
        view = whole.in_mode(scenario)
        if are_met(scenario, *view.needs):
            honoured.update(fields_in(*view.honours))
    # A switch counts even while its mode is refused, or its card is out of sight.
    honoured.update(view.switch for view in tab.views.values() if are_met(scenario, *view.needs))
    refused = (*kind.refuses, *tab.strip.refuses)
    unused = {name for name in refused if getattr(scenario, name) == FIELDS[name].default}
    return (_declared_fields() - honoured).union(unused, kind.ignores)


@cache
def _declared_fields() -> frozenset[str]:
    views = [view for tab in TABS.values() for view in (tab.strip, *tab.views.values())]
    views += [mode for view in views for mode in view.modes.values()]
    switches = [view.switch for view in views if view.switch]
    return frozenset(fields_in(*switches, *(part for view in views for part in view.honours)))
