"""A card's feed, made from the declaration of its view."""

from collections.abc import Callable
from typing import Any

from explorer.model import needs
from explorer.model.results import Result
from explorer.runtime.engine import Feed
from explorer.runtime.worker_process import Job
from explorer.state.scenario import Scenario
from explorer.state.store import Store


def view_feed(
    store: Store,
    tab: str,
    cards: tuple[str, ...],
    show: Callable[[Any], None],
    quick: Callable[[Scenario], Result | None] = lambda key: None,
    slow: Job | None = None,
    **options: Any,
) -> Feed:
    """Make the feed of cards that share one declaration. The `options` go to `Feed`.

    Its key is what the view honours. It refuses, before any computing, if a need is not met.
    """
    view = needs.declared(tab, cards[0])

    def key(scenario: Scenario) -> Scenario | None:
        return needs.key(scenario, view) if store.may_show(scenario, tab, *cards) else None

    return Feed(key, show, needs.guarded(view, quick), slow, **options)
