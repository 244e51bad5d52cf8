"""Turns the library's many calls about a long solve into a few reports with the time left."""

import time
from collections.abc import Callable

from explorer.model.results import Progress

_INTERVAL_SECONDS = 0.5


class Reporter:
    """A callback for `rbfcore.watch`. A stage that ends within the first interval is not shown."""

    def __init__(
        self, send: Callable[[Progress | None], None], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._send, self._clock = send, clock
        self._start = self._last = clock()
        self._shown = False

    def __call__(self, stage: str, share: float) -> None:
        now = self._clock()
        if share == 0:
            self._start = self._last = now
        if share in (0, 1):
            if self._shown:
                self._send(None)
            self._shown = False
        elif now - self._last >= _INTERVAL_SECONDS:
            self._last, self._shown = now, True
            self._send(Progress(stage, share, (now - self._start) * (1 - share) / share))
