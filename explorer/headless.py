"""One tab without a server: each result is verified before it is shown."""

from collections import deque
from typing import Any

from explorer.components.page.status import Status
from explorer.model.results import Result
from explorer.runtime.engine import Feed
from explorer.runtime.worker_process import as_notice
from explorer.state.config import AppConfig
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs import view_class
from rbfcore.errors import CancelledError


class HeadlessTab:
    """Holds the scenario's tab. Nothing is computed until `update` or `show` is called."""

    def __init__(self, scenario: Scenario) -> None:
        self.store = Store(AppConfig(), scenario.changed(lesson="", step=1))
        self.status, self._tab = Status(), scenario.tab
        self._feeds = [self.status.feed]
        self.store.add_feeds = lambda *more: self._feeds.extend(more)
        self.view = view_class(scenario.tab)(self.store, self.status.feed)
        self._feeds += self.view.feeds

    def update(self, *_: Any) -> None:
        """Bring the views up to the store's scenario."""
        for feed in self._feeds:
            # Showing a result, such as an opened file, may change it.
            key = feed.key(self.store.scenario.changed(tab=self._tab))
            if key is not None and key != feed.current:
                feed.current, feed.latest = key, _final(feed, key)
                feed.show(feed.latest)

    def show(self, scenario: Scenario) -> None:
        self.store.scenario = scenario.changed(lesson="", step=1)
        self.update()


def _final(feed: Feed, key: Any) -> Result | None:
    try:
        result = feed.quick(key)
        if feed.slow and (result is None or result.provisional):
            return deque(feed.slow(key), 1)[0]
        return result
    except CancelledError:
        raise
    except Exception as error:
        return as_notice(error)
