"""Processes for slow work.

Extended precision holds the interpreter's lock for seconds and cannot be interrupted. In a process
of its own it holds up nobody, and stale work is abandoned by ending the process.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any

_POLL_SECONDS = 0.02
CACHE_BYTES = 256 << 20
"""For the server, and for each worker: room for a few visitors' fits of the largest size."""
_PRELOAD = "explorer.runtime.preload"

Job = Callable[[Any], Iterator[Any]]


class _Worker:
    def __init__(self) -> None:
        forking = "forkserver" in multiprocessing.get_all_start_methods()
        context: Any = multiprocessing.get_context("forkserver" if forking else "spawn")
        if forking:
            # A new process imports the main script, which under `panel serve` imports Panel.
            main = ["panel.command"] if "panel.command" in sys.modules else []
            context.set_forkserver_preload([_PRELOAD, *main])
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Workers:
    """A bounded pool, shared by all visitors, whose processes start when first needed."""

    def __init__(self, max_workers: int) -> None:
        self._places = threading.Semaphore(max_workers)
        self._idle: list[_Worker] = []

    def warm_up(self) -> None:
        threading.Thread(target=lambda: self._idle.append(_Worker()), daemon=True).start()

    def run(self, job: Job, argument: Any, stale: Callable[[], bool]) -> Iterator[Any]:
        """What `job(argument)` yields in a worker, until it ends or `stale()` turns true."""
        while not self._places.acquire(timeout=_POLL_SECONDS):
            if stale():
                return
        worker = None
        try:
            worker = self._take()
            worker.pipe.send((job, argument))
            while not stale():
                if not worker.pipe.poll(_POLL_SECONDS):
                    continue
                done, value = worker.pipe.recv()
                if done:
                    self._idle.append(worker)
                    worker = None
                    return
                yield value
        finally:
            if worker:
                worker.end()
            self._places.release()

    def _take(self) -> _Worker:
        # The worker used last is the likeliest to have this visitor's fit in its cache.
        with suppress(IndexError):
            while not (worker := self._idle.pop()).process.is_alive():
                worker.end()
            return worker
        return _Worker()


WORKERS = Workers(max(os.cpu_count() or 1, 4))


def as_notice(error: Exception) -> Any:
    """What a visitor is told of an exception. All but a refusal is a bug, and is logged."""
    from explorer.model.results import Notice, notice_of
    from rbfcore.errors import RefusalError

    if isinstance(error, RefusalError):
        return notice_of(error)
    logging.getLogger("explorer").error("A computation failed", exc_info=error)
    return Notice("This could not be computed. The server's log has the details.")


def _work(pipe: Any) -> None:
    from threadpoolctl import threadpool_limits

    from rbfcore import cache
    from rbfcore.arithmetic.compiled.policy import set_compile_policy

    import_module(_PRELOAD)
    cache.resize(CACHE_BYTES)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # Quick frames come first.
    threadpool_limits(1)
    # A worker may be ended at any moment, so it compiles only for work that repays it.
    set_compile_policy("skip")
    if hasattr(os, "nice"):
        os.nice(10)
    with suppress(EOFError, OSError):
        while True:
            job, argument = pipe.recv()
            try:
                for value in job(argument):
                    pipe.send((False, value))
            except Exception as error:
                pipe.send((False, as_notice(error)))
            pipe.send((True, None))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        wait([parent.sentinel])
        os._exit(0)
