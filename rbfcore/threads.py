"""Threads for work that releases the interpreter's lock.

There are as many as the BLAS is allowed, so one setting governs both. They are started for each
call: a pool would not survive a fork, and callers would queue for it.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_INSIDE = threading.local()
_TURN = threading.Lock()


@cache
def _blas() -> Any:
    return ThreadpoolController().select(user_api="blas")


def allowed() -> int:
    if getattr(_INSIDE, "busy", False):
        return 1
    return min((each.num_threads for each in _blas().lib_controllers), default=os.cpu_count() or 1)


def each(
    work: Callable[[Item], Outcome], items: Sequence[Item], uses_blas: bool = False
) -> list[Outcome]:
    """`work` on each item. If it `uses_blas`, the BLAS keeps to one thread meanwhile."""
    count = min(allowed(), len(items)) if len(items) > 1 else 1
    if count == 1:
        return [work(item) for item in items]
    results: dict[int, Outcome] = {}
    errors: list[BaseException] = []
    queue = iter(range(len(items)))

    def serve() -> None:
        _INSIDE.busy = True
        try:
            for index in queue:
                if not errors:
                    results[index] = work(items[index])
        except BaseException as error:
            errors.append(error)
        _INSIDE.busy = False

    with _single_blas(uses_blas):
        helpers = [threading.Thread(target=serve) for _ in range(count - 1)]
        for helper in helpers:
            helper.start()
        serve()
        for helper in helpers:
            helper.join()
    if errors:
        raise errors[0]
    return [results[index] for index in range(len(items))]


@contextmanager
def _single_blas(wanted: bool) -> Iterator[None]:
    if wanted:
        # The limit is the whole process's, so those who set and restore it take turns.
        with _TURN, _blas().limit(limits=1):
            yield
    else:
        yield
