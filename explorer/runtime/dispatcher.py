"""Several servers behind one port. Each visitor stays with the one that keeps their data."""

import asyncio
import itertools
import multiprocessing
import re
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle, send_handle
from typing import Any

from tornado.web import OutputTransform

from explorer.state.kept import COOKIE

# The first two digits of a visitor's secret are the number of their server.
_SERVER_OF = re.compile(rf"\r\ncookie:[^\r]*\b{COOKIE}=([0-9a-f]{{2}})".encode(), re.IGNORECASE)
_HEAD_BYTES, _HEAD_SECONDS = 1 << 15, 30.0

Serve = Callable[[int, Connection], None]
"""Runs the server of that number, which takes its connections from the pipe."""


class OneRequest(OutputTransform):
    """A connection that is used again would stay with a server chosen before the cookie came."""

    def transform_first_chunk(
        self, status_code: int, headers: Any, chunk: bytes, finishing: bool
    ) -> tuple[int, Any, bytes]:
        headers.setdefault("Connection", "close")
        return status_code, headers, chunk


class Dispatcher:
    def __init__(self, serve: Serve, count: int) -> None:
        self._serve, self._turns = serve, itertools.cycle(range(count))
        self._servers = [self._start(number) for number in range(count)]
        self._tasks: set[asyncio.Task[None]] = set()

    def _start(self, number: int) -> tuple[Any, Connection]:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=self._serve, args=(number, theirs))
        process.start()
        theirs.close()
        return process, ours  # type: ignore[return-value]

    def run(self, listeners: list[socket.socket]) -> None:
        """Until interrupted. The servers end when their pipes close."""
        signal.signal(signal.SIGTERM, signal.default_int_handler)

        async def accept_all() -> None:
            await asyncio.gather(*map(self._accept, listeners))

        try:
            with suppress(KeyboardInterrupt):
                asyncio.run(accept_all())
        finally:
            for _, pipe in self._servers:
                pipe.close()
            for process, _ in self._servers:
                process.join(10)
                process.kill()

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
            found = _SERVER_OF.search(await asyncio.wait_for(_head(connection), _HEAD_SECONDS))
            number = int(found[1], 16) % len(self._servers) if found else next(self._turns)
            if not self._servers[number][0].is_alive():
                self._servers[number][1].close()
                self._servers[number] = self._start(number)
            process, pipe = self._servers[number]
            # Pickling the socket would need the temporary folder.
            if sys.platform == "win32":
                pipe.send_bytes(connection.share(process.pid))
            else:
                send_handle(pipe, connection.fileno(), process.pid)


def receive(pipe: Connection) -> socket.socket:
    """The next connection that a dispatcher hands to a server."""
    if sys.platform == "win32":
        return socket.fromshare(pipe.recv_bytes())
    return socket.socket(fileno=recv_handle(pipe))


async def _head(connection: socket.socket) -> bytes:
    """A request's headers, which stay to be read."""
    for pause in itertools.count(1):
        with suppress(BlockingIOError):
            head = connection.recv(_HEAD_BYTES, socket.MSG_PEEK)
            if b"\r\n\r\n" in head or len(head) in (0, _HEAD_BYTES):
                break
        await asyncio.sleep(min(pause / 1000, 0.05))
    return head
