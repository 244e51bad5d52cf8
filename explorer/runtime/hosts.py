"""The names under which the server answers."""

import re
import socket
from typing import Any

import psutil
from tornado.web import RequestHandler

EVERYWHERE = ("0.0.0.0", "::", "")


def own_names(address: str) -> list[str]:
    """What a visitor may type for a server at that address, without anyone allowing it."""
    names = ["localhost", "127.0.0.1"]
    if address not in EVERYWHERE:
        return names if ":" in address else [*names, address]
    cards = [each for card in psutil.net_if_addrs().values() for each in card]
    numbers = [each.address for each in cards if each.family == socket.AF_INET]
    return [*names, socket.gethostname().lower(), *numbers]


def refuse_other_names(application: Any, allowed: list[str]) -> None:
    """Tornado trusts any origin that equals the Host header, and a hostile site can point its own
    name at this machine. It cannot do that with an IP address."""
    names = [re.escape(each.rsplit(":", 1)[0]).replace(r"\*", ".*") for each in allowed]
    known = "|".join([*names, r"[\d.]+", r"\[.*\]"])
    application.add_handlers(f"(?!(?:{known})$).*", [(".*", _Refusal)])


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(
            "RBF Explorer does not answer to this name. Whoever runs the server can allow it with "
            f"--allow-origin {self.request.host}\n"
        )
