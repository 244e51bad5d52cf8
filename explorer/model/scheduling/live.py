"""Verified results within a frame of a drag, where they are cheap enough."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import TypeVar

import rbfcore
from explorer.model import methods
from explorer.model.kinds import kind_of
from explorer.model.scheduling import cost, fits
from explorer.state.groups import FIT
from explorer.state.scenario import Scenario
from rbfcore.errors import CancelledError

Outcome = TypeVar("Outcome")

ENABLED = threading.Event()
"""A server clears this until it has the machine code, without which no frame is cheap."""
ENABLED.set()

# Nearly degenerate nodes can take far more precision than was estimated.
_MAX_SECONDS = 2.0
_overran = deque[Scenario](maxlen=8)


def verified(job: Callable[[Scenario], Iterator[Outcome]], scenario: Scenario) -> Outcome | None:
    """Return the last result of a slow job, or None if the job belongs in a worker."""
    if not ENABLED.is_set() or scenario.method not in (methods.AUTO, methods.EXTENDED):
        return None
    fits.check(scenario)
    # Validating learnt faults means finding them again, which takes longer than a frame.
    if not kind_of(scenario).is_one_solve or scenario.has_learnt_faults:
        return None
    return within_frame(job, scenario, scenario.only(FIT)) if cost.fits_in_frame(scenario) else None


def within_frame(
    job: Callable[[Scenario], Iterator[Outcome]], scenario: Scenario, key: Scenario | None = None
) -> Outcome | None:
    """Run a job to its end. Return None if it takes too long, or one with that key did."""
    if not ENABLED.is_set() or (key or scenario) in list(_overran):
        return None
    # This thread's own time, so that a busy machine changes nothing.
    thread, end = threading.get_ident(), time.thread_time() + _MAX_SECONDS
    try:
        with rbfcore.watch(
            cancel=lambda: threading.get_ident() == thread and time.thread_time() > end
        ):
            return deque(job(scenario), 1)[0]
    except CancelledError:
        _overran.append(key or scenario)
        return None
