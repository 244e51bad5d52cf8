"""The engine's way into a browser tab."""

import asyncio
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from explorer.runtime import static
from explorer.runtime.compat.panel_speed import no_debounce
from explorer.state.scenario import Scenario

# On a busy server the answer queues behind the visitor's moves, which more frames would only delay.
_ACK_TIMEOUT_SECONDS = 10.0
# Shorter waits go unmarked, or a drag would flicker.
_STALE_SECONDS = 0.35


class FrameAck(JSComponent):
    """An invisible component that answers when the browser has drawn a frame."""

    frame = param.Dict(default={}, doc="The number, and whether the page is idle or verifying.")
    stale = param.Boolean(default=False, doc="The pictures are those of an earlier scenario.")

    _esm = static.read(__file__, "compat/bokeh_patches.js", "frame_ack.js")
    _answer: Callable[[int], None]

    def _handle_msg(self, number: int) -> None:
        self._answer(number)


class DocumentScreen:
    """Draws an engine's frames in a Bokeh document, on the server's event loop.

    `current` returns the newest scenario, and `verifying` whether the fit is still provisional.
    Bokeh 3.10 builds pages and runs plain callbacks on other threads, so ours are coroutines.
    """

    def __init__(
        self, document: Any, current: Callable[[], Scenario], verifying: Callable[[], bool]
    ) -> None:
        self._document, self._current, self._verifying = document, current, verifying
        self._loop: asyncio.AbstractEventLoop
        self.ack = no_debounce(FrameAck(width=0, height=0, margin=0))
        self.ack._answer = self._on_answer
        self.on_seen: Callable[[], None] = lambda: None
        self._answers, self._number, self._seen = threading.Condition(), 0, 0
        self._drawn: Scenario | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._started = False
        self._deferred: list[Callable[[], None]] = []
        self._loaded = False
        pn.state.onload(self._on_load)

    def start(self, then: Callable[[], None]) -> None:
        """Call `then` as soon as frames can be drawn."""

        async def take_loop() -> None:
            self._loop, self._started = asyncio.get_running_loop(), True
            then()

        self._document.add_next_tick_callback(take_loop)

    def draw(self, updates: list[Callable[[], None]], scenario: Scenario, idle: bool) -> None:
        applied = threading.Event()

        def apply() -> None:
            if self._is_loading():
                self._deferred.append(apply)
                return
            try:
                with (
                    set_curdoc(self._document),
                    pn.io.hold(self._document, freeze=not self._number),
                ):
                    for update in updates:
                        try:
                            update()
                        except Exception:
                            logging.getLogger("explorer").exception("A view failed to draw")
                    self._announce(scenario, idle)
            finally:
                applied.set()

        with self._answers:
            self._answers.wait_for(self._may_send, _ACK_TIMEOUT_SECONDS)
        with suppress(RuntimeError):  # The server has stopped.
            # Panel can lose a callback that another thread adds while the document is on hold.
            self._loop.call_soon_threadsafe(self._schedule, apply, applied.set)
        applied.wait(30)

    def expect_frame(self) -> None:
        """Mark the pictures as old, unless the frame of the changed scenario comes soon."""
        if self._started:
            self._loop.call_soon_threadsafe(self._start_timer)

    def _start_timer(self) -> None:
        if not self._timer and self._drawn not in (None, self._current()):
            self._timer = self._loop.call_later(_STALE_SECONDS, self._schedule, self._mark_stale)

    def _may_send(self) -> bool:
        """Say whether the browser is ready for another frame.

        One frame may travel while the last is painted, but not during the first, which takes long.
        """
        unanswered = self._number - self._seen
        return unanswered <= (1 if self._seen else 0)

    def _is_loading(self) -> bool:
        """Say whether the browser has the document but is not ready. Panel drops changes then."""
        context = self._document.session_context
        return not self._loaded and bool(context and context.session.connection_count)

    async def _on_load(self) -> None:
        self._loaded = True
        for apply in self._deferred:
            self._schedule(apply)

    def _mark_stale(self) -> None:
        with set_curdoc(self._document):
            self.ack.stale = self._drawn != self._current()

    def _schedule(self, callback: Callable[[], None], otherwise: Any = lambda: None) -> None:
        async def on_loop() -> None:
            callback()

        try:
            self._document.add_next_tick_callback(on_loop)
        except (AttributeError, RuntimeError):
            otherwise()  # The visitor has left.

    def _announce(self, scenario: Scenario, idle: bool) -> None:
        self._number += 1
        self._drawn, current = scenario, scenario == self._current()
        frame = {"number": self._number, "idle": idle and current, "verifying": self._verifying()}
        self.ack.param.update(frame=frame, stale=self.ack.stale and not current)
        if self._timer:
            self._timer.cancel()
        self._timer = None
        self._start_timer()

    def _on_answer(self, number: int) -> None:
        with self._answers:
            self._seen = max(self._seen, number)
            self._answers.notify()
        self.on_seen()
