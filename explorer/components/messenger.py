"""A component whose browser half sends requests, not values."""

import base64
from collections.abc import Callable
from typing import Any, Self

from panel.custom import JSComponent

from explorer.runtime.compat.panel_speed import no_debounce


class Messenger(JSComponent):
    _listener: Callable[[Any], None]

    def listen(self, listener: Callable[[Any], None]) -> Self:
        self._listener = listener
        return no_debounce(self)

    def send(self, **message: Any) -> None:
        self._send_msg(message)

    def send_file(self, name: str, content: str | bytes) -> None:
        """For download.js."""
        raw = content.encode() if isinstance(content, str) else content
        self.send(name=name, base64=base64.b64encode(raw).decode())

    def _handle_msg(self, message: Any) -> None:
        self._listener(message)
