"""Threads for work that releases the interpreter's lock.

There are as many as the BLAS is allowed, up to the cores, so one setting governs both. They are
started for each call: a pool would not survive a fork, and callers would queue for it.
"""

import _thread
import contextvars
import os
import re
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from rbfcore._util import cgroups

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_cores = cache(cgroups.cores)
_INSIDE = threading.local()
_LOCK = threading.Lock()
# The number of threads that the BLAS had, while one of our threads limits it to one.
_before: int | None = None


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


def allowed() -> int:
    """The number of threads that may be started. Within one of them, it is 1."""
    if getattr(_INSIDE, "busy", False):
        return 1
    with _LOCK:
        return _before or _blas_threads()


def _blas_threads() -> int:
    counts = [library.num_threads for library in _blas().lib_controllers]
    return min(*counts, _cores()) if counts else _asked_for() or _cores()


def _asked_for() -> int:
    """Read the number of threads from the environment, since Apple's BLAS cannot be asked."""
    texts = (os.environ.get(name, "") for name in ("VECLIB_MAXIMUM_THREADS", "OMP_NUM_THREADS"))
    return next((int(found[0]) for text in texts if (found := re.match(r"[1-9]\d*", text))), 0)


def each(
    work: Callable[[Item], Outcome], items: Sequence[Item], uses_blas: bool = False
) -> list[Outcome]:
    """Call `work` on each item. If it `uses_blas`, the BLAS keeps to one thread meanwhile."""
    count = min(allowed(), len(items)) if len(items) > 1 else 1
    if count == 1:
        return [work(item) for item in items]
    results: dict[int, Outcome] = {}
    errors: list[BaseException] = []
    queue = iter(range(len(items)))

    def serve(working: AbstractContextManager[Any]) -> None:
        _INSIDE.busy = True
        with working:
            try:
                for index in queue:
                    if not errors:
                        results[index] = work(items[index])
            except BaseException as error:
                errors.append(error)
        _INSIDE.busy = False

    with single_blas(uses_blas):
        helpers = [threading.Lock() for _ in range(count - 1)]
        for working in helpers:
            # Thread.start would wait for a sleeping core, which takes as long as a small job.
            _thread.start_new_thread(contextvars.copy_context().run, (serve, working))
        serve(nullcontext())
        for working in helpers:
            with working:  # A helper that has yet to start will find nothing left.
                pass
    if errors:
        raise errors[0]
    return [results[index] for index in range(len(items))]


@contextmanager
def single_blas(wanted: bool = True) -> Iterator[None]:
    """Limit the BLAS to one thread.

    After a call, the BLAS's threads spin for a while, and take the cores from ours. threadpoolctl
    lets only the thread that set a limit lift it, so the first thread to come does both.
    """
    global _before
    with ExitStack() as limit:
        with _LOCK:
            if first := wanted and _before is None and (count := _blas_threads()) > 1:
                limit.enter_context(_blas().limit(limits=1))
                _before = count
        try:
            yield
        finally:
            if first:
                with _LOCK:
                    limit.close()
                    _before = None
