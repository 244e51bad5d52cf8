"""One tab of the page, with its controls, for a notebook or a Panel app of one's own."""

from collections import deque
from typing import Any

import panel as pn

from explorer.components.cards.layout import filling
from explorer.components.page.sidebar import sidebar
from explorer.components.page.status import Status
from explorer.errors import FieldError
from explorer.model.results import Result
from explorer.runtime.engine import Feed
from explorer.runtime.worker_process import as_notice
from explorer.state import links
from explorer.state.config import AppConfig
from explorer.state.store import Store
from explorer.tabs import view_class

__all__ = ["view"]


def view(link: str = "", height: int = 720) -> Any:
    """The tab that a link opens, with the sidebar's controls, as a Panel layout.

    Nothing runs in the background: each change waits for its verified result.

    Parameters
    ----------
    link : str, optional
        An address of the page, or just its query. The default is the page as it opens.
    height : int, optional
        In pixels. The layout takes the width that there is.

    Returns
    -------
    panel.Row
        To display in a notebook after ``panel.extension("katex")``, or to put in a Panel app.

    Raises
    ------
    ValueError
        If the link has an unknown field, or a value that its field cannot hold.

    Examples
    --------
    >>> from explorer.notebook import view
    >>> view("?dim=1&kernel=gaussian&epsilon=3", height=500).height
    500
    """
    scenario, notices = links.from_query(link.split("?")[-1])
    if notices:
        raise FieldError(" ".join(notices))
    store, status = Store(AppConfig(), scenario.changed(lesson="", step=1)), Status()
    feeds = [status.feed]
    store.add_feeds = lambda *more: feeds.extend(more)
    tab = view_class(scenario.tab)(store, status.feed)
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
    except Exception as error:
        return as_notice(error)
