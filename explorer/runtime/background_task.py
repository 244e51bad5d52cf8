"""Work that a click starts, rather than a change of the scenario."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any

from explorer.runtime.engine import Feed
from explorer.runtime.worker_process import Job
from explorer.state.scenario import Scenario
from explorer.state.store import Store


class BackgroundTask:
    """Runs `job` in a worker and passes its results to `show`.

    It is dropped, with `show(None)`, if `about(scenario)` changes meanwhile.
    """

    def __init__(
        self,
        store: Store,
        job: Job,
        show: Callable[[Any], None],
        about: Callable[[Scenario], Hashable] = lambda s: None,
    ) -> None:
        self._store, self._job, self._show, self._about = store, job, show, about
        self._request: tuple[Job, Any, int] | None = None
        self._subject: Hashable = None
        self._count = 0
        store.param.watch(self._follow, "scenario")
        self.feed = Feed(lambda _: self._request, self._deliver, slow=_run, queue=f"{id(self)}")
        store.add_feeds(self.feed)

    def start(self, argument: Any) -> None:
        self._count += 1
        self._request = self._job, argument, self._count
        self._subject = self._about(self._store.scenario)
        self._store.param.trigger("scenario")

    def _follow(self, event: Any) -> None:
        if self._count and self._about(event.new) != self._subject:
            self._request, self._subject = None, self._about(event.new)
            self._show(None)

    def _deliver(self, result: Any) -> None:
        if self._request:
            if not result.provisional:
                self._request = None
            self._show(result)


def _run(request: tuple[Job, Any, int]) -> Iterator[Any]:
    return request[0](request[1])
