"""Files that are being made for a visitor."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from explorer.model.files.export import Download
from explorer.model.results import Notice
from explorer.runtime.background_task import BackgroundTask
from explorer.runtime.worker_process import Job
from explorer.state.store import Store

# With two, one slow file holds up no other, and one visitor does not take all the workers.
_AT_ONCE = 2


class DownloadQueue:
    """Makes every file that is asked for, in workers, and passes each to `send`.

    `report` is told how the work is getting on, and is given "" when there is none.
    """

    def __init__(
        self, store: Store, send: Callable[[Download], None], report: Callable[[str], None]
    ) -> None:
        self._store, self._send, self._report = store, send, report
        self._tasks = [
            BackgroundTask(store, _run, partial(self._receive, slot)) for slot in range(_AT_ONCE)
        ]
        self._waiting = deque[tuple[Job, Any]]()
        self._running: dict[int, str] = {}
        """The latest word from each task that is at work."""
        self._remarks: list[str] = []
        """What the banner says of the files since the queue was last empty."""

    def add(self, job: Job, argument: Any) -> None:
        """Ask for the file that `job(argument)` yields."""
        if not self._running:
            self._remarks = []
        self._waiting.append((job, argument))
        self._start_waiting()

    def _start_waiting(self) -> None:
        for slot, task in enumerate(self._tasks):
            if self._waiting and slot not in self._running:
                self._running[slot] = "Computing…"
                task.start(self._waiting.popleft())
        words = next(iter(self._running.values()), "")
        if (others := len(self._running) + len(self._waiting) - 1) > 0:
            words += f" ({others} more to come)"
        self._report(words)

    def _receive(self, slot: int, result: Download | Notice) -> None:
        if isinstance(result, Notice) and result.provisional:
            self._running[slot] = result.message
        else:
            del self._running[slot]
            self._finish(result)
        self._start_waiting()

    def _finish(self, result: Download | Notice) -> None:
        if isinstance(result, Notice):
            self._remarks.append(f"There is nothing to download. {result.message}")
        else:
            self._send(result)
            if result.warning:
                self._remarks.append(f"{result.name}: {result.warning}")
        self._store.notices = list(dict.fromkeys(self._remarks))


def _run(request: tuple[Job, Any]) -> Iterator[Any]:
    job, argument = request
    return job(argument)
