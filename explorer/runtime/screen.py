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
from explorer.runtime.panel_patches import no_debounce
from explorer.state.scenario import Scenario

# On a busy server the answer queues behind the visitor's moves, which more frames would only delay.
_ACK_TIMEOUT_SECONDS = 10.0


class FrameAck(JSComponent):
    """An invisible component that answers when the browser has drawn a frame."""

    frame = param.Integer(default=0)
    seen = param.Integer(default=0)
    idle = param.Boolean(default=False)

    _esm = static.read(__file__, "keyboard.js", "echo.js", "frame_ack.js")


class DocumentScreen:
    def __init__(self, document: Any, current: Callable[[], Scenario]) -> None:
        self._document, self._current = document, current
        self.ack = no_debounce(FrameAck(width=0, height=0, margin=0))
        self._answered = threading.Event()
        self.ack.param.watch(self._on_answer, "seen")

    def on_load(self, start: Callable[[], None]) -> None:
        """Call `start` once there is a browser to draw in."""

        async def loaded() -> None:
            self._loop = asyncio.get_running_loop()
            start()

        pn.state.onload(loaded)

    def draw(self, updates: list[Callable[[], None]], scenario: Scenario, idle: bool) -> None:
        applied = threading.Event()

        def apply() -> None:
            try:
                with set_curdoc(self._document), pn.io.hold(self._document):
                    for update in updates:
                        try:
                            update()
                        except Exception:
                            logging.getLogger("explorer").exception("A view failed to draw")
                    self._answered.clear()
                    settled = idle and scenario == self._current()
                    self.ack.param.update(frame=self.ack.frame + 1, idle=settled)
            finally:
                applied.set()

        def schedule() -> None:
            try:
                self._document.add_next_tick_callback(apply)
            except (AttributeError, RuntimeError):
                applied.set()  # The visitor has left.

        # Panel can lose a callback that another thread adds while the document is on hold.
        with suppress(RuntimeError):  # The server has stopped.
            self._loop.call_soon_threadsafe(schedule)
        if applied.wait(30):
            self._answered.wait(_ACK_TIMEOUT_SECONDS)

    def _on_answer(self, event: Any) -> None:
        if event.new == self.ack.frame:
            self._answered.set()
