"""What runs inside a worker. The server starts workers before its own imports, so ours are late."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any

PRELOAD = "explorer.runtime.preload"
POLL_SECONDS = 0.02
CACHE_BYTES = 256 << 20
"""For the server, and for each worker: room for a few visitors' fits of the largest size."""
# The kinds of message to the server. A job that is listening can be cancelled.
RESULT, PROGRESS, LISTENING, DONE = range(4)
# Between looks for the machine code, while another process compiles it.
_RETRY_SECONDS = 2.0

Job = Callable[[Any], Iterator[Any]]


def as_notice(error: Exception) -> Any:
    """What a visitor is told of an exception. All but a refusal is a bug, and is logged."""
    from explorer.model.results import Notice, notice_of
    from rbfcore.errors import RefusalError

    if isinstance(error, RefusalError):
        return notice_of(error)
    logging.getLogger("explorer").error("A computation failed", exc_info=error)
    return Notice("This could not be computed. The server's log has the details.")


def work(pipe: Any) -> None:
    from rbfcore import cache
    from rbfcore.arithmetic.compiled.policy import set_compile_policy

    preloaded = import_module(PRELOAD).HAS_MACHINE_CODE
    cache.resize(CACHE_BYTES)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A worker may be ended at any moment, so it compiles only for work that repays it.
    set_compile_policy("skip")
    # Quick frames come first.
    if hasattr(os, "nice"):
        os.nice(10)
    runner = _Runner(pipe, preloaded)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if not preloaded:
        threading.Thread(target=runner.await_machine_code, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            # None is a cancellation, which is read only once its job has ended.
            if request := pipe.recv():
                runner.run(*request)


class _Runner:
    def __init__(self, pipe: Any, has_machine_code: bool) -> None:
        from threadpoolctl import ThreadpoolController

        self._pipe, self._sending, self._pools = pipe, threading.Lock(), ThreadpoolController()
        self._has_machine_code, self._extended = has_machine_code, threading.Event()
        self._asked = 0.0

    def run(self, job: Job, argument: Any, threads: int) -> None:
        from explorer.runtime.reporter import Reporter
        from rbfcore.errors import CancelledError
        from rbfcore.progress import watch

        report = Reporter(lambda progress: self._send(PROGRESS, progress))

        def advanced(stage: str, share: float) -> None:
            # Only the machine code gets more threads: the BLAS's own would spin.
            if share in (0, 1) and threading.current_thread() is threading.main_thread():
                self._pools.limit(limits=threads if self._has_machine_code and not share else 1)
            report(stage, share)

        self._asked = 0.0
        self._pools.limit(limits=1)
        try:
            with watch(advanced, self._is_cancelled):
                for value in job(argument):
                    self._send(RESULT, value)
                    if self._pipe.poll():
                        break
        except CancelledError:
            pass
        except Exception as error:
            self._send(RESULT, as_notice(error))
        self._send(DONE)

    def await_machine_code(self) -> None:
        from explorer.runtime.machine_code import load_stored

        while self._extended.wait() and not load_stored():
            self._extended.clear()
            time.sleep(_RETRY_SECONDS)
        self._has_machine_code = True

    def _is_cancelled(self) -> bool:
        if (now := time.monotonic()) - self._asked < POLL_SECONDS:
            return False
        if not self._asked:
            self._send(LISTENING)
        self._extended.set()
        if not (cancelled := self._pipe.poll()):
            self._asked = now
        return cancelled

    def _send(self, kind: int, value: Any = None) -> None:
        with self._sending:
            self._pipe.send((kind, value))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        wait([parent.sentinel])
        os._exit(0)
