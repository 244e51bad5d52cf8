"""One tab of the page, with its controls, for a notebook or a Panel app of one's own."""

from collections import deque
from typing import Any

import panel as pn

from explorer import links
from explorer.compute.results import Result
from explorer.runtime.engine import Feed
from explorer.runtime.workers import as_notice
from explorer.store import Store
from explorer.views.layout import filling
from explorer.views.sidebar import sidebar
from explorer.views.status import Status
from explorer.views.tabs import TAB_VIEWS
from explorer.visits import Site

__all__ = ["view"]


def view(link: str = "", height: int = 720) -> Any:
    """The tab that a link opens, as a Panel layout. Each change waits for its verified result."""
    scenario, notices = links.from_query(link.split("?")[-1])
    if notices:
        raise ValueError(" ".join(notices))
    store, status = Store(Site(), scenario.changed(lesson="", step=1)), Status()
    feeds = [status.feed]
    store.add_feeds = lambda *more: feeds.extend(more)
    tab = TAB_VIEWS[scenario.tab](store, status.feed)
    feeds += tab.feeds
    controls = pn.Column(sidebar(store), width=300, height=height, scroll="y-auto")

    def update(*_: Any) -> None:
        for feed in feeds:
            key = feed.key(store.scenario.changed(tab=scenario.tab))
            if key is not None and key != feed.current:
                feed.current, feed.latest = key, _final(feed, key)
                feed.show(feed.latest)

    # After the views' own watchers, which may ask for work.
    store.param.watch(update, "scenario", precedence=1)
    update()
    views = filling(status.pane, tab.pane)
    return pn.Row(controls, views, height=height, sizing_mode="stretch_width")


def _final(feed: Feed, key: Any) -> Result | None:
    try:
        result = feed.quick(key)
        if feed.slow and (result is None or result.provisional):
            return deque(feed.slow(key), 1)[0]
        return result
    except ValueError as error:
        return as_notice(error)
