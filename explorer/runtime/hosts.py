"""The names under which the server answers."""

import re
import socket
from typing import Any
from urllib.parse import parse_qsl, urlencode

import psutil
from tornado.routing import Matcher, Rule
from tornado.web import RequestHandler

from explorer.errors import UsageError

EVERYWHERE = ("0.0.0.0", "::", "")


def own_names(address: str) -> list[str]:
    """What a visitor may type for a server at that address, without anyone allowing it."""
    names = ["localhost", "127.0.0.1"]
    if address not in EVERYWHERE:
        return names if ":" in address else [*names, address]
    cards = [each for card in psutil.net_if_addrs().values() for each in card]
    numbers = [each.address for each in cards if each.family == socket.AF_INET]
    return [*names, socket.gethostname().lower(), *numbers]


def allowed_names(address: str, origins: list[str], port: int) -> list[str]:
    """Each with its port."""
    for origin in origins:
        if not re.fullmatch(r"[^:]+(:\d+)?", origin):
            raise UsageError(f"--allow-origin takes HOST or HOST:PORT, not {origin!r}.")
    names = [name.lower() for name in own_names(address) + origins]
    return [name if ":" in name else f"{name}:{port}" for name in names]


def refuse_other_names(application: Any, allowed: list[str]) -> None:
    """Tornado trusts any origin that equals the Host header, and a hostile site can point its own
    name at this machine. It cannot do that with an IP address."""
    names = [re.escape(each.rsplit(":", 1)[0]).replace(r"\*", ".*") for each in allowed]
    known = "|".join([*names, r"[\d.]+", r"\[.*\]"])
    application.add_handlers(f"(?!(?:{known})$).*", [(".*", _Refusal)])


def refuse_chosen_sessions(application: Any) -> None:
    """With an address that names a session, whoever wrote it would see the visitor's data."""
    application.default_router.rules.insert(0, Rule(_NamesSession(), _OwnSession))


class _NamesSession(Matcher):
    def match(self, request: Any) -> dict[str, Any] | None:
        return {} if "bokeh-session-id" in request.query_arguments else None


class _OwnSession(RequestHandler):
    def get(self) -> None:
        pairs = parse_qsl(self.request.query, keep_blank_values=True)
        self.redirect("?" + urlencode([pair for pair in pairs if pair[0] != "bokeh-session-id"]))


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(
            "RBF Explorer does not answer to this name. Whoever runs the server can allow it with "
            f"--allow-origin {self.request.host}\n"
        )
