"""Patches to the way in which Panel writes to a browser."""

import logging
from functools import cache
from typing import Any

from panel.io import document as writing
from tornado.websocket import WebSocketClosedError


@cache
def flush_queued_messages() -> None:
    """Send a message that was queued while another was written.

    Panel 1.9 holds it back until a third comes. Later versions have no such queue.
    """
    if not hasattr(writing, "_WRITE_MSGS"):
        return
    dispatch = writing._dispatch_msgs

    async def dispatch_all(document: Any) -> None:
        if document in writing._WRITE_MSGS:
            writing._WRITE_BLOCK[document] = True
        await dispatch(document)

    writing._dispatch_msgs = dispatch_all


@cache
def ignore_closed_sockets() -> None:
    """Keep writes to a closed browser tab out of the log.

    Panel never awaits the rest of a message once a part fails, and asyncio logs each such part.
    """
    logging.getLogger("asyncio").addFilter(
        lambda record: not (record.exc_info and record.exc_info[0] is WebSocketClosedError)
    )
