"""Processes for slow work.

Work in a process of its own, of low priority, holds up no picture. Stale work is cancelled where
the library listens for that, which keeps the worker's fits; otherwise the process is ended.
"""

import logging
import multiprocessing
import sys
import threading
import time
from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from explorer.runtime.environment import isolate_imports
from explorer.runtime.places import Places, Ticket
from explorer.runtime.worker_process import POLL_SECONDS, PRELOAD, Job, Message, Order, work
from rbfcore.errors import RefusalError
from rbfcore.toolkit.runtime import cores

# The longest wait for a cancellation to be noticed.
_GRACE_SECONDS = 1.0
# A shorter wait for a place goes unmentioned.
_NOTICEABLE_SECONDS = 0.5


class WorkerLostError(RefusalError):
    """A job's worker died, and so did the one that tried it again."""


class _WorkerDiedError(Exception):
    """The process ended in the middle of a job."""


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
        self._pipe, theirs = context.Pipe()
        with theirs:
            self.process = context.Process(target=work, args=(theirs,), daemon=True)
            self.process.start()

    def send(self, message: Any) -> None:
        try:
            self._pipe.send(message)
        except OSError:
            raise _WorkerDiedError from None

    def receive(self, timeout: float) -> tuple[Message | None, Any]:
        """Return the kind and the content of the next message. The kind is None if none comes."""
        try:
            return self._pipe.recv() if self._pipe.poll(timeout) else (None, None)
        except (EOFError, OSError):
            raise _WorkerDiedError from None

    def cancel(self) -> bool:
        """Ask the worker to give up its job, and say whether it did so in time."""
        end = time.monotonic() + _GRACE_SECONDS
        with suppress(_WorkerDiedError):
            self.send(Order.CANCEL)
            while kind := self.receive(max(end - time.monotonic(), 0))[0]:
                if kind is Message.DONE:
                    return True
        return False

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self._pipe.close()


@dataclass(frozen=True)
class _Request:
    """The arguments of `Workers.run`."""

    job: Job
    argument: Any
    stale: Callable[[], bool]
    report: Callable[[Any], None]
    owner: Hashable
    queued: Callable[[bool], None]


class Workers:
    """A bounded pool, shared by all visitors, whose processes start when first needed."""

    def __init__(self, regular_places: int, cores: int = 1) -> None:
        self._places, self._cores = Places(regular_places, cores), cores
        self._idle: list[_Worker] = []
        self._lock = threading.Lock()

    def share(self, servers: int) -> None:
        """Leave room for that many servers in all. Call this before any job."""
        self._cores = max(self._cores // servers, 1)
        self._places = Places(max(self._places.regular // servers, 3), self._cores)

    def warm_up(self) -> None:
        threading.Thread(target=lambda: self._idle.append(_Worker()), daemon=True).start()

    def run(
        self,
        job: Job,
        argument: Any,
        stale: Callable[[], bool],
        report: Callable[[Any], None] = lambda progress: None,
        owner: Hashable = None,
        queued: Callable[[bool], None] = lambda is_waiting: None,
    ) -> Iterator[Any]:
        """Yield what `job(argument)` yields in a worker, until it ends or `stale()` turns true.

        The jobs of one `owner` go to the same worker where possible, and so share its solves.
        `queued` is told when a noticeable wait for a place begins and ends. A job starts afresh if
        it has to give way to a shorter one, and once if its worker dies.
        """
        request = _Request(job, argument, stale, report, owner, queued)
        ticket, has_died = Ticket(), False
        while not stale():
            try:
                if not self._wait_for_place(request, ticket):
                    return
                if (yield from self._attempt(request, ticket)):
                    return
                ticket.interruptions += 1
            except _WorkerDiedError:
                logging.getLogger("explorer").warning("A worker process died during a job.")
                if has_died:
                    raise WorkerLostError(
                        "The process that computed this was ended twice, perhaps for lack of "
                        "memory. Try a smaller problem."
                    ) from None
                has_died = True
            finally:
                self._places.leave(ticket)

    def _wait_for_place(self, request: _Request, ticket: Ticket) -> bool:
        """Say whether the job got a place before it went stale."""
        noticeable, told = time.monotonic() + _NOTICEABLE_SECONDS, False
        while not self._places.enter(ticket, POLL_SECONDS):
            if request.stale():
                return False
            if not told and time.monotonic() > noticeable:
                told = True
                request.queued(True)
        if told:
            request.queued(False)
        return True

    def _attempt(self, request: _Request, ticket: Ticket) -> Generator[Any, None, bool]:
        """Yield the job's results, and return whether it ran to its end."""
        places, worker = self._places, self._take(request.owner) or _Worker()
        worker.owner = request.owner
        listening = slowed = is_free = False
        try:
            worker.send((request.job, request.argument, max(self._cores // places.running, 1)))
            while not (request.stale() or places.must_give_way(ticket)):
                if listening and slowed != places.must_slow_down(ticket):
                    slowed = not slowed
                    worker.send(Order.SLOW_DOWN if slowed else Order.FULL_SPEED)
                kind, value = worker.receive(POLL_SECONDS)
                if kind is Message.RESULT:
                    yield value
                elif kind is Message.PROGRESS:
                    request.report(value)
                elif kind is Message.LISTENING:
                    listening = True
                elif kind is Message.DONE:
                    is_free = True
                    return True
            is_free = listening and worker.cancel()
            return False
        finally:
            if is_free:
                with self._lock:
                    self._idle.append(worker)
            else:
                worker.end()

    def _take(self, owner: Hashable) -> _Worker | None:
        """Return an idle worker, but another owner's only if there is no room for a new one."""
        with self._lock:
            for worker in [each for each in self._idle if not each.process.is_alive()]:
                self._idle.remove(worker)
                worker.end()
            found = [each for mark in (owner, None) for each in self._idle if each.owner == mark]
            if not found and self._places.running + len(self._idle) > self._places.regular:
                found = list(self._idle)
            if not found:
                return None
            self._idle.remove(found[0])
            return found[0]


WORKERS = Workers(max(cores(), 4), cores())
