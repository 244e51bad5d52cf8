"""Keeping each visitor's session and cookie to that visitor."""

import secrets
import socket
import zlib
from dataclasses import dataclass, field
from html import escape
from typing import Any
from urllib.parse import parse_qsl, urlencode

from tornado.web import RequestHandler

# Bokeh opens the session that either of these names. Signing sessions does not stop that, since
# anybody can get a signed one by opening the page.
_SESSION_FIELDS = ("bokeh-session-id", "bokeh-token")


@dataclass(frozen=True)
class Access:
    """Who may use a server. All the processes behind one port share this."""

    origins: list[str]
    """Each HOST:PORT whose pages may open a websocket."""
    cookie: str
    """The name of the cookie under which a visitor's data are kept."""
    key: bytes = field(default_factory=lambda: secrets.token_hex(32).encode(), repr=False)
    """The key that signs sessions, so that a browser cannot make one up."""


def cookie_name(place: str) -> str:
    """Return the name of the cookie for the server that listens at `place` on this machine.

    A browser sends one set of cookies to all ports of a host, so each server needs its own name.
    It stays the same after a restart, so that old cookies do not pile up.
    """
    return f"rbf-explorer-{zlib.crc32(f'{socket.gethostname()} {place}'.encode()):08x}"


def could_expose_session(request: Any) -> bool:
    """Say whether somebody other than the visitor could get at the session of this request.

    Whoever wrote an address that names a session can open it too. Bokeh's script for embedding
    hands the session, with the visitor's cookie, to the page that includes it.
    """
    if request.path.endswith("/autoload.js"):
        return True
    return any(name in request.query_arguments for name in _SESSION_FIELDS)


def turn_away(handler: RequestHandler) -> None:
    """Answer a request that `could_expose_session`. A link opens, but in a session of its own."""
    if handler.request.path.endswith("/autoload.js"):
        handler.send_error(404)
    else:
        handler.redirect(_without_session(handler.request.query))


def redirecting_html(request: Any) -> str:
    """Return a page that does as `turn_away`, for when it is too late for a redirection."""
    address = escape(_without_session(request.query))
    return f'<!DOCTYPE html><meta http-equiv="refresh" content="0; url={address}">'


def _without_session(query: str) -> str:
    # Latin-1 passes every byte through unchanged.
    pairs = parse_qsl(query, keep_blank_values=True, encoding="latin-1")
    others = [(name, value) for name, value in pairs if name not in _SESSION_FIELDS]
    return "?" + urlencode(others, encoding="latin-1")
