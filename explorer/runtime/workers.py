"""Processes for slow work.

In a process of its own, of low priority, it holds up nobody. Stale work is cancelled where the
library listens for that, which keeps the worker's fits; otherwise the process is ended.
"""

import multiprocessing
import sys
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from typing import Any

from explorer.runtime.environment import isolate_imports
from explorer.runtime.worker_process import (
    DONE,
    LISTENING,
    POLL_SECONDS,
    PRELOAD,
    PROGRESS,
    RESULT,
    Job,
    work,
)
from rbfcore import cgroups

# The longest wait for a cancellation to be noticed.
_GRACE_SECONDS = 1.0


class _Worker:
    def __init__(self) -> None:
        isolate_imports()
        try:
            self._start("forkserver")
        except (OSError, EOFError, ValueError):
            # Windows has no fork server. Elsewhere its socket lies in the temporary folder, whose
            # path may be too long, or which may have been cleaned.
            self._start("spawn")
        self.owner: Hashable = None

    def _start(self, method: str) -> None:
        context: Any = multiprocessing.get_context(method)
        if method == "forkserver":
            # A new process imports the main script, which under `panel serve` imports Panel.
            main = ["panel.command"] if "panel.command" in sys.modules else []
            context.set_forkserver_preload([PRELOAD, *main])
        self.pipe, theirs = context.Pipe()
        with theirs:
            self.process = context.Process(target=work, args=(theirs,), daemon=True)
            self.process.start()

    def cancel(self) -> bool:
        """Whether it gave up its job in time."""
        end = time.monotonic() + _GRACE_SECONDS
        with suppress(EOFError, OSError):
            self.pipe.send(None)
            while self.pipe.poll(max(end - time.monotonic(), 0)):
                if self.pipe.recv()[0] == DONE:
                    return True
        return False

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Workers:
    """A bounded pool, shared by all visitors, whose processes start when first needed."""

    def __init__(self, max_workers: int, cores: int = 1) -> None:
        self._places = threading.Semaphore(max_workers)
        self._idle: list[_Worker] = []
        self._cores = cores
        self._max, self._busy, self._lock = max_workers, 0, threading.Lock()

    def share(self, servers: int) -> None:
        """Leave room for that many servers in all. Call this before any job."""
        self._max, self._cores = max(self._max // servers, 3), max(self._cores // servers, 1)
        self._places = threading.Semaphore(self._max)

    def warm_up(self) -> None:
        threading.Thread(target=lambda: self._idle.append(_Worker()), daemon=True).start()

    def run(
        self,
        job: Job,
        argument: Any,
        stale: Callable[[], bool],
        report: Callable[[Any], None] = lambda progress: None,
        owner: Hashable = None,
    ) -> Iterator[Any]:
        """What `job(argument)` yields in a worker, until it ends or `stale()` turns true.

        The jobs of one `owner` go to the same worker where possible, and so share its solves.
        """
        while not self._places.acquire(timeout=POLL_SECONDS):
            if stale():
                return
        with self._lock:
            self._busy += 1
            threads, worker = max(self._cores // self._busy, 1), self._take(owner)
        listening = done = False
        try:
            worker = worker or _Worker()
            worker.owner = owner
            worker.pipe.send((job, argument, threads))
            while not (done or stale()):
                if not worker.pipe.poll(POLL_SECONDS):
                    continue
                kind, value = worker.pipe.recv()
                listening, done = listening or kind == LISTENING, kind == DONE
                if kind == RESULT:
                    yield value
                elif kind == PROGRESS:
                    report(value)
            done = done or (listening and worker.cancel())
        finally:
            if worker and not done:
                worker.end()
            with self._lock:
                self._busy -= 1
                if worker and done:
                    self._idle.append(worker)
            self._places.release()

    def _take(self, owner: Hashable) -> _Worker | None:
        """An idle worker. Another owner's is taken only if there is no room for a new one."""
        for worker in [each for each in self._idle if not each.process.is_alive()]:
            self._idle.remove(worker)
            worker.end()
        full = self._busy + len(self._idle) > self._max
        found = [each for mark in (owner, None) for each in self._idle if each.owner == mark]
        if found := found or (self._idle if full else []):
            return self._idle.pop(self._idle.index(found[0]))
        return None


WORKERS = Workers(max(cgroups.cores(), 4), cgroups.cores())
