"""The private settings of Panel that the page needs, kept in this one place."""

import logging
from functools import cache
from typing import Any, TypeVar

import panel as pn
from panel.io import document as writing
from panel.io.location import Location
from tornado.websocket import WebSocketClosedError

T = TypeVar("T")


def no_debounce(component: T) -> T:
    """Handle the component's changes at once, and without flashing the page's busy state.

    Panel otherwise waits 50 ms, and tells the browser twice about being busy.
    """
    vars(component).update(_debounce=0, _busy__ignore=list(component.param))  # type: ignore[attr-defined]
    return component


@cache
def patch_busy_counter() -> None:
    """Nothing shows whether the server is busy, and counting takes 2 ms for each message."""
    for name in ("_add_busy_event", "_remove_busy_event"):
        setattr(type(pn.state), name, lambda state, event: None)


class _UnparsedLocation(Location):
    @property
    def query_params(self) -> dict[str, Any]:
        return {}


def disable_query_parsing(document: Any) -> None:
    """Panel parses every address itself, and refuses the whole page for a field such as n=²."""
    pn.state._locations[document] = _UnparsedLocation()


@cache
def patch_message_flush() -> None:
    """Panel 1.9 holds back a message that it queues while writing another, until a third comes."""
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
    """Panel never awaits the rest of a message once a part fails, and asyncio logs each."""
    logging.getLogger("asyncio").addFilter(
        lambda record: not (record.exc_info and record.exc_info[0] is WebSocketClosedError)
    )
