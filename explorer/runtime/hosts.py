"""The names under which the server answers."""

import re
import socket

import psutil

from explorer.errors import UsageError

EVERYWHERE = ("0.0.0.0", "::", "")


def own_names(address: str) -> list[str]:
    """Return the names that a visitor may type for a server at that address, unasked."""
    names = ["localhost", "127.0.0.1"]
    if address not in EVERYWHERE:
        return names if ":" in address else [*names, address]
    cards = [each for card in psutil.net_if_addrs().values() for each in card]
    numbers = [each.address for each in cards if each.family == socket.AF_INET]
    return [*names, socket.gethostname().lower(), *numbers]


def allowed_origins(address: str, origins: list[str], port: int) -> list[str]:
    """Return every HOST:PORT whose pages may open a websocket, in the form that Bokeh reads.

    A browser leaves out the usual port of HTTP and of HTTPS, and Bokeh then takes it for 80.
    """
    allowed = [f"{name}:{port}" for name in own_names(address)]
    for origin in origins:
        if not (found := re.fullmatch(r"([^:/]+)(?::(\d+))?", origin)):
            raise UsageError(f"--allow-origin takes HOST or HOST:PORT, not {origin!r}.")
        name, given_port = found.groups()
        allowed.append(f"{name}:{given_port or port}")
        if given_port in (None, "443"):
            allowed.append(f"{name}:80")
    return [each.lower() for each in allowed]


def name_pattern(allowed: list[str]) -> re.Pattern[str]:
    """Return a pattern for the host names to answer to: those of `allowed`, and IP addresses.

    Tornado trusts any origin that equals the Host header, and a hostile site can point its own
    name at this machine. It cannot do that with an IP address.
    """
    names = [re.escape(each.rsplit(":", 1)[0]).replace(r"\*", ".*") for each in allowed]
    return re.compile("|".join([*names, r"[\d.]+", r"\[.*\]"]))
