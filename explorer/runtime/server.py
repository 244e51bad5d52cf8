"""The web server behind `rbf-explorer serve`."""

import errno
import gc
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from tornado.iostream import IOStream
from tornado.netutil import bind_sockets

from explorer.errors import UsageError
from explorer.runtime import hosts
from explorer.runtime.dispatcher import Dispatcher, OneRequest, receive
from explorer.runtime.workers import WORKERS
from explorer.state import kept

_DEFAULT_PORT = 5006

Pages = Callable[[], Callable[[], Any]]
"""Does the slow imports, and gives the function that makes a visitor's page. It must pickle."""


def serve(
    pages: Pages, address: str, port: int | None, origins: list[str], show: bool, count: int = 1
) -> None:
    """Serve a fresh page to each visitor, from `count` processes, until interrupted."""
    listeners = _bind(address, port)
    port = listeners[0].getsockname()[1]
    allowed = hosts.allowed_names(address, origins, port)
    host = "localhost" if address in hosts.EVERYWHERE else _bracketed(address)
    url = f"http://{host}:{port}/"

    def announce() -> None:
        print(f"RBF Explorer is at {url} (Ctrl+C stops it)", flush=True)
        if show:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    if count > 1:
        dispatcher = Dispatcher(partial(_serve_share, pages, allowed, count), count)
        announce()
        dispatcher.run(listeners)
        return
    server = _server(pages(), allowed)
    server._http.add_sockets(listeners)
    announce()
    _run(server)


def _bind(address: str, port: int | None) -> list[socket.socket]:
    # Tornado would take "::" for IPv6 alone.
    listen = partial(bind_sockets, address="" if address == "::" else address)
    try:
        return listen(_DEFAULT_PORT if port is None else range(1 << 16).index(port))
    except (OSError, ValueError) as error:
        if port is None and getattr(error, "errno", 0) == errno.EADDRINUSE:
            return listen(0)
        raise UsageError(
            f"Cannot listen on {address}, port {port or _DEFAULT_PORT}: {error}. "
            "Choose another --port or --address."
        ) from None


def _server(page: Callable[[], Any], allowed: list[str]) -> Any:
    """One that listens nowhere yet."""
    import panel as pn

    options = {"start": False, "show": False, "verbose": False, "title": "RBF Explorer"}
    server = pn.serve(page, port=0, address="127.0.0.1", websocket_origin=allowed, **options)
    # Bokeh insists on a socket of its own.
    for listener in server._http._sockets.values():
        server._http._handlers.pop(listener.fileno())()
        listener.close()
    server._http._sockets.clear()
    hosts.refuse_other_names(server._tornado, allowed)
    hosts.refuse_chosen_sessions(server._tornado)
    return server


def _run(server: Any) -> None:
    loop = server.io_loop
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.asyncio_loop.call_soon_threadsafe(loop.stop))
    server.start()
    # Otherwise each full collection walks all that was imported, for a quarter of a second.
    gc.freeze()
    loop.start()


def _serve_share(
    pages: Pages, allowed: list[str], count: int, number: int, pipe: Connection
) -> None:
    """One of several servers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    kept.share(number, count)
    WORKERS.share(count)
    WORKERS.warm_up()
    server = _server(pages(), allowed)
    server._tornado.add_transform(OneRequest)

    def handle(connection: socket.socket) -> None:
        with suppress(OSError):
            address = connection.getpeername()
            server._http.handle_stream(IOStream(connection), address)

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                server.io_loop.add_callback(handle, receive(pipe))
        server.io_loop.add_callback(server.io_loop.stop)

    threading.Thread(target=listen, daemon=True).start()
    _run(server)


def _bracketed(address: str) -> str:
    return f"[{address}]" if ":" in address else address
