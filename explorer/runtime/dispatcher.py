"""Several servers behind one port. Each visitor stays with the one that keeps their data."""

import asyncio
import itertools
import multiprocessing
import re
import signal
import socket
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle, send_handle
from typing import Any

from tornado.web import OutputTransform

_HEAD_BYTES, _HEAD_SECONDS = 1 << 15, 30.0
_ENDING_SECONDS = 10.0

Serve = Callable[[int, Connection], None]
"""Runs the server of that number, which takes its connections from the pipe."""


class OneRequest(OutputTransform):
    """Closes a connection after one request.

    One that is used again would stay with a server that was chosen before the cookie came.
    """

    def transform_first_chunk(
        self, status_code: int, headers: Any, chunk: bytes, finishing: bool
    ) -> tuple[int, Any, bytes]:
        headers.setdefault("Connection", "close")
        return status_code, headers, chunk


class _ServerProcess:
    """One server, which is replaced if it dies.

    Starting it blocks, and on macOS so does handing it a connection, until it has taken that. So
    each server has a thread for both, and one that is slow holds up only its own visitors.
    """

    def __init__(self, serve: Serve, number: int) -> None:
        self._serve, self._number = serve, number
        self._thread = ThreadPoolExecutor(1)
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        with theirs:
            self._process = context.Process(target=self._serve, args=(self._number, theirs))
            self._process.start()

    async def take(self, connection: socket.socket) -> None:
        await asyncio.wrap_future(self._thread.submit(self._send, connection))

    def _send(self, connection: socket.socket) -> None:
        if not self._process.is_alive():
            self._pipe.close()
            self._start()
        # Pickling the socket would need the temporary folder.
        if sys.platform == "win32":
            self._pipe.send_bytes(connection.share(self._process.pid))
        else:
            # This is how `send_handle` says that the server died before it took the connection.
            with suppress(RuntimeError):
                send_handle(self._pipe, connection.fileno(), self._process.pid)

    def ask_to_end(self) -> None:
        """Close the server's pipe, once no connection is on its way through it."""
        self._thread.submit(lambda: self._pipe.close())
        self._thread.shutdown(wait=False)

    def wait_for_end(self) -> None:
        self._process.join(_ENDING_SECONDS)
        self._process.kill()


class Dispatcher:
    """Accepts connections, and hands each to the server that the visitor's `cookie` names."""

    def __init__(self, serve: Serve, count: int, cookie: str) -> None:
        self._servers = [_ServerProcess(serve, number) for number in range(count)]
        self._turns = itertools.cycle(range(count))
        # The first two digits of a visitor's secret are the number of their server.
        pattern = rf"\r\ncookie:[^\r]*\b{re.escape(cookie)}=([0-9a-f]{{2}})"
        self._number_in_cookie = re.compile(pattern.encode(), re.IGNORECASE)
        self._tasks: set[asyncio.Task[None]] = set()

    def run(self, listeners: list[socket.socket]) -> None:
        """Serve until interrupted, and then end the servers."""
        signal.signal(signal.SIGTERM, signal.default_int_handler)

        async def accept_all() -> None:
            await asyncio.gather(*map(self._accept, listeners))

        try:
            with suppress(KeyboardInterrupt):
                asyncio.run(accept_all())
        finally:
            for server in self._servers:
                server.ask_to_end()
            for server in self._servers:
                server.wait_for_end()

    async def _accept(self, listener: socket.socket) -> None:
        while True:
            try:
                connection, _ = await asyncio.get_running_loop().sock_accept(listener)
            except OSError:  # Such as too many open files.
                await asyncio.sleep(0.1)
                continue
            self._tasks.add(task := asyncio.create_task(self._hand_over(connection)))
            task.add_done_callback(self._tasks.discard)

    async def _hand_over(self, connection: socket.socket) -> None:
        with connection, suppress(OSError):
            head = await asyncio.wait_for(_head(connection), _HEAD_SECONDS)
            found = self._number_in_cookie.search(head)
            number = int(found[1], 16) % len(self._servers) if found else next(self._turns)
            await self._servers[number].take(connection)


def receive(pipe: Connection) -> socket.socket:
    """Return the next connection that a dispatcher hands to a server."""
    if sys.platform == "win32":
        return socket.fromshare(pipe.recv_bytes())
    return socket.socket(fileno=recv_handle(pipe))


async def _head(connection: socket.socket) -> bytes:
    """Return a request's headers, and leave them in the socket for the server to read."""
    for pause in itertools.count(1):
        with suppress(BlockingIOError):
            head = connection.recv(_HEAD_BYTES, socket.MSG_PEEK)
            if b"\r\n\r\n" in head or len(head) in (0, _HEAD_BYTES):
                break
        await asyncio.sleep(min(pause / 1000, 0.05))
    return head
