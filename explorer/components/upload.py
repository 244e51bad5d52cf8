"""The server's half of upload.js."""

import base64
from typing import Any

from explorer.components.messenger import Messenger
from explorer.data import limits
from explorer.errors import DataError


class Upload:
    def __init__(self, pane: Messenger) -> None:
        self._pane, self._state = pane, dict[str, Any]()

    @property
    def progress(self) -> str:
        state = self._state
        return f"Uploading, {100 * len(state['content']) // state['size']} %…" if state else ""

    def receive(self, message: dict[str, Any]) -> tuple[str, bytes] | None:
        """The file's name and content, once it is whole."""
        if "name" not in message and message["id"] != self._state.get("id"):
            return None
        state, self._state = self._state, {}
        if "name" in message:
            limits.check_size(message["size"])
            state = {**message, "content": bytearray()}
        elif not message.get("piece"):
            raise DataError("The browser could not read that file. Is it a folder?")
        else:
            state["content"] += base64.b64decode(message["piece"])
        if len(state["content"]) >= state["size"]:
            return str(state["name"]), bytes(state["content"])
        self._state = state
        self._pane.send(id=state["id"], start=len(state["content"]))
        return None
