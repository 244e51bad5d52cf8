"""A component whose browser half sends requests, not values."""

from collections.abc import Callable
from typing import Any, Self

from panel.custom import JSComponent

from explorer.views.tuning import prompt


class Messenger(JSComponent):
    _listener: Callable[[Any], None]

    def listen(self, listener: Callable[[Any], None]) -> Self:
        self._listener = listener
        return prompt(self)

    def send(self, **message: Any) -> None:
        self._send_msg(message)

    def _handle_msg(self, message: Any) -> None:
        self._listener(message)
