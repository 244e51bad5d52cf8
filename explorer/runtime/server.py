"""The web server behind `rbf-explorer serve`."""

import asyncio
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

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.iostream import IOStream
from tornado.netutil import bind_sockets

from explorer.errors import UsageError
from explorer.runtime import hosts
from explorer.runtime.dispatcher import Dispatcher, OneRequest, receive
from explorer.runtime.sessions import Access, cookie_name
from explorer.runtime.workers import WORKERS
from explorer.state import kept

_DEFAULT_PORT = 5006
_LARGEST_PORT = 65535

Pages = Callable[[], Callable[[str], Any]]
"""Does the slow imports, and returns the function that makes a visitor's page from the name of the
cookie. It must be picklable."""


def serve(
    pages: Pages, address: str, port: int | None, origins: list[str], show: bool, count: int = 1
) -> None:
    """Serve a fresh page to each visitor, from `count` processes, until interrupted."""
    listeners = _bind(address, port)
    port = listeners[0].getsockname()[1]
    access = Access(hosts.allowed_origins(address, origins, port), cookie_name(f"{address} {port}"))
    host = "localhost" if address in hosts.EVERYWHERE else _bracketed(address)
    url = f"http://{host}:{port}/"

    def announce() -> None:
        print(f"RBF Explorer is at {url} (Ctrl+C stops it)", flush=True)
        if show:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    if count > 1:
        dispatcher = Dispatcher(partial(_serve_share, pages, access, count), count, access.cookie)
        announce()
        dispatcher.run(listeners)
        return
    server = _Server(pages(), access)
    server.http.add_sockets(listeners)
    announce()
    server.run()


def _bind(address: str, port: int | None) -> list[socket.socket]:
    # Tornado would take "::" for IPv6 alone.
    listen = partial(bind_sockets, address="" if address == "::" else address)
    try:
        if port is not None and not 0 <= port <= _LARGEST_PORT:
            raise ValueError(f"a port is from 0 to {_LARGEST_PORT}")
        return listen(_DEFAULT_PORT if port is None else port)
    except (OSError, ValueError) as error:
        if port is None and getattr(error, "errno", 0) == errno.EADDRINUSE:
            return listen(0)
        raise UsageError(
            f"Cannot listen on {address}, port {port or _DEFAULT_PORT}: {error}. "
            "Choose another --port or --address."
        ) from None


class _Server:
    """A server that listens nowhere until its `http` is given sockets or connections."""

    def __init__(self, page: Callable[[str], Any], access: Access) -> None:
        # A dispatcher, and a command with bad input, should not wait for Panel to load.
        from explorer.runtime.application import Application

        self.loop = asyncio.new_event_loop()
        asyncio.set_event_loop(self.loop)
        self.application = Application(page, access)
        self.application.initialize(IOLoop.current())
        self.http = HTTPServer(self.application)

    def run(self) -> None:
        """Serve until interrupted or stopped."""
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self.stop())
        self.application.start()
        # Otherwise each full collection walks all that was imported, for a quarter of a second.
        gc.freeze()
        self.loop.run_forever()

    def stop(self) -> None:
        """End `run`, from any thread."""
        self.loop.call_soon_threadsafe(self.loop.stop)


def _serve_share(pages: Pages, access: Access, count: int, number: int, pipe: Connection) -> None:
    """Run one of `count` servers, which takes its connections from the dispatcher's pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    kept.share(number, count)
    WORKERS.share(count)
    WORKERS.warm_up()
    server = _Server(pages(), access)
    server.application.add_transform(OneRequest)

    def handle(connection: socket.socket) -> None:
        with suppress(OSError):
            address = connection.getpeername()
            server.http.handle_stream(IOStream(connection), address)

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                server.loop.call_soon_threadsafe(handle, receive(pipe))
        server.stop()

    threading.Thread(target=listen, daemon=True).start()
    server.run()


def _bracketed(address: str) -> str:
    return f"[{address}]" if ":" in address else address
