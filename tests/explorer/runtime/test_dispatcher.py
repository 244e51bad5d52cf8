import asyncio
import socket
import threading

from explorer.runtime import dispatcher


class Process:
    """A server that was never started."""

    pid = 0

    def is_alive(self):
        return True


def test_a_server_that_takes_no_connection_holds_up_only_its_own_visitors(monkeypatch):
    """On macOS `send_handle` waits for the server, which may still be starting."""
    ready, taken = threading.Event(), []

    def start(server):
        server._process, server._pipe = Process(), server._number

    def send_handle(number, handle, pid):
        if number == 0:
            ready.wait(20)
        taken.append(number)

    async def visit(servers, number):
        browser, connection = socket.socketpair()
        with browser:
            cookies = f"other=0{1 - number}ab; ours=0{number}ab"
            browser.sendall(f"GET / HTTP/1.1\r\nCookie: {cookies}\r\n\r\n".encode())
            await servers._hand_over(connection)

    async def run():
        servers = dispatcher.Dispatcher(None, 2, "ours")
        stalled = asyncio.create_task(visit(servers, 0))
        await asyncio.sleep(0.05)
        await visit(servers, 1)
        ready.set()
        await stalled

    monkeypatch.setattr(dispatcher._ServerProcess, "_start", start)
    monkeypatch.setattr(dispatcher, "send_handle", send_handle)
    asyncio.run(run())
    assert taken == [1, 0]
