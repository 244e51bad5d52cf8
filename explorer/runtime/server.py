"""The web server behind `rbf-explorer serve`."""

import errno
import gc
import signal
import socket
import webbrowser
from collections.abc import Callable
from functools import partial
from typing import Any

from explorer.errors import UsageError
from explorer.runtime import hosts

_DEFAULT_PORT = 5006


def serve(
    page: Callable[[], Any], address: str, port: int | None, origins: list[str], show: bool
) -> None:
    """Serve a fresh `page()` to each visitor, until interrupted."""
    listen = partial(_listen, page, address, origins)
    try:
        server = listen(_DEFAULT_PORT if port is None else port)
    except (OSError, OverflowError) as error:
        if port is not None or getattr(error, "errno", 0) != errno.EADDRINUSE:
            raise UsageError(
                f"Cannot listen on {address}, port {port or _DEFAULT_PORT}: {error}. "
                "Choose another --port or --address."
            ) from None
        server = listen(0)
    host = "localhost" if address in hosts.EVERYWHERE else _bracketed(address)
    url = f"http://{host}:{server.port}/"
    print(f"RBF Explorer is at {url} (Ctrl+C stops it)", flush=True)
    loop = server.io_loop
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.asyncio_loop.call_soon_threadsafe(loop.stop))
    server.start()
    # Otherwise each full collection walks all that was imported, for a quarter of a second.
    gc.freeze()
    if show:
        loop.run_in_executor(None, webbrowser.open, url)
    loop.start()


def _listen(page: Callable[[], Any], address: str, origins: list[str], port: int) -> Any:
    import panel as pn

    if port == 0:
        with socket.create_server(("localhost", 0)) as free:
            port = free.getsockname()[1]
    names = [name.lower() for name in hosts.own_names(address) + origins]
    allowed = [name if ":" in name else f"{name}:{port}" for name in names]
    try:
        server = pn.serve(
            page,
            port=port,
            address=address,
            websocket_origin=allowed,
            title="RBF Explorer",
            start=False,
            show=False,
            verbose=False,
        )
    except ValueError as error:
        # Bokeh checks the origins, and the socket module the address.
        raise UsageError(f"{error}. Check --allow-origin and --address.") from None
    hosts.refuse_other_names(server._tornado, allowed)
    return server


def _bracketed(address: str) -> str:
    return f"[{address}]" if ":" in address else address
