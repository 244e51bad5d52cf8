"""Keeps one browser tab's views up to date with its scenario.

One thread computes quick results for the newest scenario only, and has them drawn together once the
browser has painted the last. So frames come in order, none queue up, and the last value always gets
one. Provisional results are then improved in worker processes, one job to a queue.
"""

import threading
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from explorer.model.results import Notice, Progress, Result, Setting, waiting
from explorer.model.scheduling.draft import drafting
from explorer.runtime.worker_process import Job, as_notice
from explorer.runtime.workers import WORKERS
from explorer.state.scenario import Scenario
from rbfcore.toolkit.runtime import cached

# Dragging a node should not start a job at every step.
_SETTLE_SECONDS = 0.12
# A sweep yields after each row, and painting them all would take the processor from it.
_PROMPT_RESULTS, _PARTIAL_SECONDS = 10, 0.4


class _Queued(Progress):
    """Takes the place of a job's progress while it waits for a worker."""

    @property
    def done(self) -> str:
        return "Waiting"

    @property
    def left(self) -> str:
        return "the server is busy"


QUEUED_PROGRESS = _Queued("Waiting", 0.0, 0.0)
QUEUED_NOTICE = waiting("Waiting for a turn: the server is busy with other work…")


@dataclass(eq=False)
class Feed:
    """A feed says how a view gets its results."""

    key: Callable[[Scenario], Hashable | None]
    """Returns all that the result depends on, or None while the view is hidden."""
    show: Callable[[Any], None]
    quick: Callable[[Any], Result | None] = lambda key: None
    """Returns a result at once, or None if there is nothing to show until the slow job reports."""
    slow: Job | None = None
    queue: str = "verify"
    """Feeds that share a queue take turns, in the order in which they were added."""
    cache: bool = False
    """Whether to keep the final result, for this and other visitors."""
    current: Hashable | None = None
    latest: Result | None = None
    progress: Progress | None = None
    """The progress of the slow job, while it waits or a stage of it takes long."""
    _since: float = 0.0
    _turn: object = field(default_factory=object)
    """This is replaced with each new key, which makes results on their way stale."""
    _unfinished: bool = False
    _coarse: bool = False
    """Whether `latest` is a draft, made while a slider moved."""


def progress_of(feeds: Sequence[Feed], show: Callable[[Progress | None], None]) -> Feed:
    """Return a feed that shows the progress of the first of these feeds that reports any."""
    return Feed(
        lambda _: (next((feed.progress for feed in feeds if feed.progress), None),),
        lambda setting: show(*setting.value),
        Setting,
    )


class Screen(Protocol):
    def draw(self, updates: list[Callable[[], None]], scenario: Scenario, idle: bool) -> None:
        """Run the updates together, once the browser has shown the last ones."""


class Engine:
    def __init__(self, screen: Screen, scenario: Scenario) -> None:
        self._screen, self._scenario = screen, scenario
        self._feeds: list[Feed] = []
        self._queues: set[str] = set()
        self._arrived: dict[Feed, Result] = {}
        self._state = threading.Condition()
        self._dirty, self._closed, self._held = True, False, False

    def add(self, *feeds: Feed) -> None:
        with self._state:
            self._feeds += feeds
        self.follow(self._scenario, self._held)

    def start(self) -> None:
        threading.Thread(target=self._run, daemon=True, name="frames").start()

    def follow(self, scenario: Scenario, held: bool = False) -> None:
        """Bring the views up to this scenario. While a slider is `held`, no slow job starts."""
        with self._state:
            self._scenario, self._held, self._dirty = scenario, held, True
            self._state.notify_all()

    def close(self) -> None:
        with self._state:
            self._closed = True
            self._state.notify_all()

    def _run(self) -> None:
        while True:
            with self._state:
                self._state.wait_for(lambda: self._dirty or self._closed)
                if self._closed:
                    return
                scenario, feeds, self._dirty = self._scenario, list(self._feeds), False
                held = self._held
            results = [(feed, self._next_result(feed, scenario, held)) for feed in feeds]
            with self._state:
                idle = not (self._dirty or held or any(feed._unfinished for feed in feeds))
            updates = [partial(feed.show, result) for feed, result in results if result]
            self._screen.draw(list(updates), scenario, idle)

    def _next_result(self, feed: Feed, scenario: Scenario, held: bool) -> Result | None:
        key = feed.key(scenario)
        with self._state:
            result = self._arrived.pop(feed, None)
            # A hidden view keeps a finished picture for when it is shown again.
            same = key == feed.current and (held or not feed._coarse)
            if same or (key is None and not feed._unfinished):
                feed.latest = result or feed.latest
                return result
            feed.current, feed._turn, feed._unfinished = key, object(), False
            feed.progress, feed._since = None, time.monotonic()
        if key is None:
            return None
        with drafting(held) as draft:
            try:
                result = _cached_result(feed, key) or feed.quick(key) or waiting("Computing…")
            except Exception as error:
                result = as_notice(error)
        has_job = result.provisional and feed.slow is not None
        # A slow job will replace a provisional draft.
        feed.latest, feed._coarse = result, draft.coarse and not has_job
        if has_job:
            self._improve(feed)
        return result

    def _improve(self, feed: Feed) -> None:
        with self._state:
            feed._unfinished = True
            if feed.queue not in self._queues:
                self._queues.add(feed.queue)
                threading.Thread(target=self._run_queue, args=(feed.queue,), daemon=True).start()

    def _run_queue(self, queue: str) -> None:
        while True:
            with self._state:
                self._state.wait_for(lambda: not self._held or self._closed)
                feed = next((f for f in self._feeds if f.queue == queue and f._unfinished), None)
                if feed is None or self._closed:
                    self._queues.remove(queue)
                    return
                key, turn = feed.current, feed._turn
            self._run_job(feed, key, turn)

    def _run_job(self, feed: Feed, key: Hashable, turn: object) -> None:
        def stale() -> bool:
            return self._closed or feed._turn is not turn

        def deliver(result: Result | None, finished: bool = False) -> None:
            with self._state:
                if not stale():
                    if result:
                        self._arrived[feed] = result
                    feed._unfinished, self._dirty = not finished, True
                    feed.progress = None
                    self._state.notify_all()

        def report(progress: Progress | None) -> None:
            with self._state:
                if not stale():
                    feed.progress, self._dirty = progress, True
                    self._state.notify_all()

        # The words, such as "Computing…", that come back when a wait for a worker is over.
        replaced: Notice | None = None

        def queued(is_waiting: bool) -> None:
            nonlocal replaced
            latest = self._arrived.get(feed, feed.latest)
            if is_waiting and isinstance(latest, Notice) and latest.provisional:
                replaced = latest
                deliver(QUEUED_NOTICE)
            elif is_waiting:
                report(QUEUED_PROGRESS)
            else:
                deliver(replaced)
                replaced = None

        assert feed.slow
        time.sleep(max(feed._since + _SETTLE_SECONDS - time.monotonic(), 0))
        if stale():
            return
        due, skipped = 0.0, None
        try:
            results = WORKERS.run(feed.slow, key, stale, report, (id(self), feed.queue), queued)
            for count, result in enumerate(results):
                if count < _PROMPT_RESULTS or not result.provisional or time.monotonic() > due:
                    deliver(result)
                    due, skipped = time.monotonic() + _PARTIAL_SECONDS, None
                else:
                    skipped = result
                if feed.cache and not result.provisional:
                    _cache_entry(feed, key)["result"] = result
        except Exception as error:
            skipped = as_notice(error)
        deliver(skipped, finished=True)


def _cached_result(feed: Feed, key: Hashable) -> Result | None:
    return _cache_entry(feed, key).get("result") if feed.cache else None


def _cache_entry(feed: Feed, key: Hashable) -> dict[str, Result]:
    """Return the place of a result in the cache. It is empty until the job has finished."""
    return cached((feed.slow, key), dict)
