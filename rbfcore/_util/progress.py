"""How far a long computation has got, and stopping it."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rbfcore.errors import CancelledError

Callback = Callable[[str, float], object]

_WATCHERS: ContextVar[tuple[Callback | None, Callable[[], bool] | None]] = ContextVar(
    "watchers", default=(None, None)
)


class _Stage:
    def __init__(self, name: str) -> None:
        self.name, self.done, self.lock = name, 0.0, threading.Lock()


_STAGE: ContextVar[_Stage | None] = ContextVar("stage", default=None)


@contextmanager
def watch(
    progress: Callable[[str, float], object] | None = None, cancel: Callable[[], bool] | None = None
) -> Iterator[None]:
    """Follow long solves and evaluations within a ``with`` block.

    These are the ones in extended precision, and dense ones with thousands of sites.

    Parameters
    ----------
    progress : callable, optional
        It is called with a stage's name, such as "Solving", and the share of it that is done. A
        stage starts again if it turns out to need more precision. Calls may come from any of the
        library's threads, one at a time.
    cancel : callable, optional
        It is called between pieces of work, and stops them by returning true.

    Raises
    ------
    rbfcore.errors.CancelledError
        Once `cancel` returns true. A fit that was being evaluated can still be used.

    Examples
    --------
    >>> import rbfcore
    >>> x, done = rbfcore.points.halton(100, dim=2), {}
    >>> with rbfcore.watch(progress=done.__setitem__):
    ...     s = rbfcore.fit(x, rbfcore.functions.franke(x), rbfcore.kernel("gaussian", 0.1))
    >>> done["Solving"]
    1.0
    """
    token = _WATCHERS.set((progress, cancel))
    try:
        yield
    finally:
        _WATCHERS.reset(token)


@contextmanager
def stage(name: str | None) -> Iterator[None]:
    """Enclose work whose pieces call `advance`. Without a name, they only check for cancelling."""
    token = _STAGE.set(_Stage(name) if name else None)
    try:
        advance(0)
        yield
        advance(1)
    finally:
        _STAGE.reset(token)


def check_cancelled() -> None:
    """Raise `CancelledError` if whoever watches this computation has asked for that."""
    cancel = _WATCHERS.get()[1]
    if cancel and cancel():
        raise CancelledError("The computation was cancelled.")


def advance(share: float) -> None:
    """Report that a further share of the present stage is done."""
    check_cancelled()
    progress, present = _WATCHERS.get()[0], _STAGE.get()
    if progress and present:
        with present.lock:
            present.done = min(present.done + share, 1.0)
            progress(present.name, present.done)


def duration(seconds: float) -> str:
    """A rough time in words, such as "3 minutes"."""
    units = ("second", 1, 90), ("minute", 60, 90), ("hour", 3600, 36), ("day", 86400, math.inf)
    name, size, _ = next(unit for unit in units if seconds < unit[1] * unit[2])
    amount = seconds / size
    digits = 2 if amount < 20 else 1
    return plural(max(round(float(f"{amount:.{digits}g}")), 1), name)


def plural(count: int, noun: str) -> str:
    """Count things in words, as in "1 digit" or "2,000 sites"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
