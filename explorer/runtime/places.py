"""Which jobs may run, so that long ones never shut out short ones.

Nobody knows beforehand how long a job takes. So a job counts as short until it has run for
`LONG_SECONDS`, and there are spare places that a long job must give up when they are needed.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

LONG_SECONDS = 3.0
# One page runs about three jobs at once.
SPARE_PLACES = 3
# A job that gave way starts afresh. Its next turn is this much longer, so that it ends some time.
_TURN_GROWTH = 4


@dataclass(eq=False)
class Ticket:
    """One job's claim to a place."""

    interruptions: int = 0
    """How often the job has given way."""
    started: float = 0.0


class Places:
    """There are `regular` places, in which a job runs to its end, and a few spare ones."""

    def __init__(
        self, regular: int, cores: int, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.regular, self.total, self._cores = regular, regular + SPARE_PLACES, cores
        self._clock, self._lock = clock, threading.Condition()
        self._waiting: list[Ticket] = []
        """Jobs that have given way least often come first, and then the earliest ones."""
        self._running: list[Ticket] = []
        """The oldest comes first. The first `regular` of them have the regular places."""

    @property
    def running(self) -> int:
        return len(self._running)

    def enter(self, ticket: Ticket, timeout: float = 0.0) -> bool:
        """Join the line, and say whether the job got a place in time. If not, it stays in line."""
        with self._lock:
            if ticket not in self._waiting:
                self._waiting.append(ticket)
                self._waiting.sort(key=lambda each: each.interruptions)
            if not self._lock.wait_for(lambda: self._may_start(ticket), timeout):
                return False
            ticket.started = self._clock()
            self._running.append(self._waiting.pop(0))
            self._lock.notify_all()
            return True

    def leave(self, ticket: Ticket) -> None:
        """Give up a place, or a position in the line."""
        with self._lock:
            for tickets in (self._waiting, self._running):
                if ticket in tickets:
                    tickets.remove(ticket)
            self._lock.notify_all()

    def must_give_way(self, ticket: Ticket) -> bool:
        """Say whether a job has outstayed its turn in a spare place that a new job needs."""
        with self._lock:
            is_needed = any(each.interruptions == 0 for each in self._waiting)
            if not is_needed or len(self._running) < self.total:
                return False
            overdue = [
                each
                for each in self._running[self.regular :]
                if self._age(each) > LONG_SECONDS * _TURN_GROWTH**each.interruptions
            ]
            # The youngest loses the least work.
            return bool(overdue) and ticket is overdue[-1]

    def must_slow_down(self, ticket: Ticket) -> bool:
        """Say whether this is one of several long jobs that fill the cores beside a short job."""
        with self._lock:
            long = self._long_jobs()
            return ticket in long and max(self._cores, 2) <= len(long) < len(self._running)

    def _may_start(self, ticket: Ticket) -> bool:
        short = len(self._running) - len(self._long_jobs())
        # The last place is for new jobs, whose turns are short.
        limit = self.total - 1 if ticket.interruptions else self.total
        has_room = len(self._running) < limit and short < self.regular
        return has_room and ticket is self._waiting[0]

    def _long_jobs(self) -> list[Ticket]:
        return [
            each for each in self._running if each.interruptions or self._age(each) > LONG_SECONDS
        ]

    def _age(self, ticket: Ticket) -> float:
        return self._clock() - ticket.started
