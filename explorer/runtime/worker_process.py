"""What runs inside a worker. The server starts workers before its own imports, so ours are late."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum, auto
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any

PRELOAD = "explorer.runtime.preload"
POLL_SECONDS = 0.02
CACHE_BYTES = 256 << 20
"""The cache of the server, and of each worker, has room for a few fits of the largest size."""
# The time between looks for the machine code, while another process compiles it.
_RETRY_SECONDS = 2.0
# A job that is slowed down rests three times as long as it works, but never for long at once.
_REST_FACTOR, _LONGEST_REST_SECONDS = 3, 2.0

Job = Callable[[Any], Iterator[Any]]


class Message(Enum):
    """What a worker tells the server."""

    RESULT = auto()
    PROGRESS = auto()
    LISTENING = auto()
    """The job looks for orders as it works."""
    DONE = auto()


class Order(Enum):
    """What the server tells a worker during a job."""

    CANCEL = auto()
    SLOW_DOWN = auto()
    FULL_SPEED = auto()


def as_notice(error: Exception) -> Any:
    """Return what a visitor is told of an exception. All but a refusal is logged as a bug."""
    from explorer.model.results import Notice, notice_of
    from rbfcore.errors import RefusalError

    if isinstance(error, RefusalError):
        return notice_of(error)
    logging.getLogger("explorer").error("A computation failed", exc_info=error)
    return Notice("This could not be computed. The server's log has the details.")


def work(pipe: Any) -> None:
    from rbfcore.toolkit.machine_code import set_compile_policy
    from rbfcore.toolkit.runtime import resize

    preloaded = import_module(PRELOAD).HAS_MACHINE_CODE
    resize(CACHE_BYTES)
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
            # An order may arrive after its job has ended.
            if not isinstance(request := pipe.recv(), Order):
                runner.run(*request)


class _Runner:
    def __init__(self, pipe: Any, has_machine_code: bool) -> None:
        from threadpoolctl import ThreadpoolController

        self._pipe, self._sending, self._pools = pipe, threading.Lock(), ThreadpoolController()
        self._has_machine_code, self._extended = has_machine_code, threading.Event()
        self._reading = threading.Lock()
        self._cancelled = self._slowed = False
        self._last_look: float | None = None

    def run(self, job: Job, argument: Any, threads: int) -> None:
        from explorer.runtime.reporter import Reporter
        from rbfcore import watch
        from rbfcore.errors import CancelledError

        report = Reporter(lambda progress: self._send(Message.PROGRESS, progress))

        def advanced(stage: str, share: float) -> None:
            # Only the machine code gets more threads: the BLAS's own would spin.
            if share in (0, 1) and threading.current_thread() is threading.main_thread():
                is_starting = share == 0
                self._pools.limit(limits=threads if self._has_machine_code and is_starting else 1)
            report(stage, share)

        self._cancelled, self._slowed, self._last_look = False, False, None
        self._pools.limit(limits=1)
        try:
            with watch(advanced, self._is_cancelled):
                for value in job(argument):
                    self._send(Message.RESULT, value)
                    self._read_orders()
                    if self._cancelled:
                        break
        except CancelledError:
            pass
        except Exception as error:
            self._send(Message.RESULT, as_notice(error))
        self._send(Message.DONE)

    def await_machine_code(self) -> None:
        from explorer.runtime.machine_code import load_stored

        while self._extended.wait() and not load_stored():
            self._extended.clear()
            time.sleep(_RETRY_SECONDS)
        self._has_machine_code = True

    def _is_cancelled(self) -> bool:
        """Follow the server's orders. Any of the library's threads may call this."""
        with self._reading:
            if self._last_look is None:
                self._send(Message.LISTENING)
                worked = 0.0
            elif (worked := time.monotonic() - self._last_look) < POLL_SECONDS:
                return self._cancelled
            self._extended.set()
            if self._slowed and not self._cancelled:
                # An order ends the rest at once.
                self._pipe.poll(min(_REST_FACTOR * worked, _LONGEST_REST_SECONDS))
            self._read_orders()
            self._last_look = time.monotonic()
            return self._cancelled

    def _read_orders(self) -> None:
        while self._pipe.poll():
            order = self._pipe.recv()
            self._slowed = order is Order.SLOW_DOWN
            if order is Order.CANCEL:
                self._cancelled = True

    def _send(self, kind: Message, value: Any = None) -> None:
        with self._sending:
            self._pipe.send((kind, value))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        wait([parent.sentinel])
        os._exit(0)
