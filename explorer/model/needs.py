"""What follows from a view's declaration: its key, its refusal, and the controls that are shown."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from typing import TypeVar

from explorer.model import premises
from explorer.model.kinds import kind_of
from explorer.model.kinds.base import refusal_of_settings
from explorer.model.results import NotApplicableError, Notice
from explorer.state.groups import FIT
from explorer.state.scenario import FIELDS, Scenario, fields_in
from explorer.state.views import Need, Premise, ViewSpec
from explorer.tabs import TABS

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
    if notice := refusal_of(scenario, view):
        raise NotApplicableError(notice.message, notice.offer, **notice.changes)


def check(scenario: Scenario, *needs: Need) -> None:
    check_view(scenario, ViewSpec(needs=needs))


def are_met(scenario: Scenario, *needs: Need) -> bool:
    return not any(_unmet(scenario, need) for need in needs)


def refusal_of(scenario: Scenario, view: ViewSpec) -> Notice | None:
    """Name the first need that is not met, and offer the changes that meet all of them at once."""
    steps = list(_steps(scenario, view.in_mode(scenario)))
    if not steps:
        return None
    first, *others = dict.fromkeys(step.offer for step in steps)
    offer = " and ".join([first, *(each[0].lower() + each[1:] for each in others)])
    changes = {name: value for step in steps for name, value in step.changes.items()}
    return Notice(steps[0].message, offer, changes)


def _steps(scenario: Scenario, view: ViewSpec) -> Iterator[Notice]:
    """Yield each refusal that a visitor would meet, by taking one way out after another."""
    for need in view.needs:
        # Leaving one kind of fit may lead to another, such as from least squares to ridge.
        while notice := _unmet(scenario, need):
            yield replace(notice, message=view.says.get(need, notice.message))
            before, scenario = scenario, scenario.changed(**notice.changes)
            assert scenario != before, f"The way out for {need} changes nothing."
    if notice := refusal_of_settings(scenario, view.subject, view.refuses):
        yield notice


def _unmet(scenario: Scenario, need: Need) -> Notice | None:
    if isinstance(need, Premise):
        return premises.REFUSALS[need](scenario)
    kind = kind_of(scenario)
    return None if kind.can(need) else kind.refusal(need).notice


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
        if not next(_steps(scenario, view), None):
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
