"""The guard of `runtime/sessions.py`, for a server that `panel serve` has made."""

import inspect
from functools import cache
from typing import Any
from weakref import WeakSet

from bokeh.server.views.session_handler import SessionHandler

from explorer.runtime import sessions

_guarded = WeakSet[Any]()


def guard_application(document: Any) -> None:
    """Turn away later requests that could expose a session of this document's application.

    A script cannot add a route to its server, so Bokeh's handler is patched. Other applications
    on the same server are left alone.
    """
    _patch_handler()
    _guarded.add(document.session_context.server_context.application_context)


@cache
def _patch_handler() -> None:
    prepare = SessionHandler.prepare

    async def prepare_or_turn_away(handler: Any) -> None:
        ours = handler.application_context in _guarded
        if ours and sessions.could_expose_session(handler.request):
            sessions.turn_away(handler)
        elif inspect.isawaitable(prepared := prepare(handler)):
            await prepared

    SessionHandler.prepare = prepare_or_turn_away
