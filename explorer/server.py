"""The web server behind `rbf-explorer serve`."""

import errno
import signal
import socket
import webbrowser
from typing import Any

from explorer.runtime.workers import WORKERS

_USUAL_PORT = 5006
_EVERYWHERE = ("0.0.0.0", "::", "")


def serve(port: int | None, address: str, origins: list[str], show: bool) -> None:
    """Serve until interrupted."""
    # The workers' imports overlap with ours.
    WORKERS.warm_up()
    try:
        server = _listen(_USUAL_PORT if port is None else port, address, origins)
    except (OSError, OverflowError) as error:
        if port is not None or getattr(error, "errno", 0) != errno.EADDRINUSE:
            raise ValueError(
                f"Cannot listen on {address}, port {port or _USUAL_PORT}: {error}. "
                "Choose another --port or --address."
            ) from None
        with socket.create_server(("localhost", 0)) as free:
            port = free.getsockname()[1]
        server = _listen(port, address, origins)
    host = "localhost" if address in _EVERYWHERE else _bracketed(address)
    url = f"http://{host}:{server.port}/"
    print(f"RBF Explorer is at {url} (Ctrl+C stops it)", flush=True)
    loop = server.io_loop
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.asyncio_loop.call_soon_threadsafe(loop.stop))
    server.start()
    if show:
        loop.run_in_executor(None, webbrowser.open, url)
    loop.start()


def _listen(port: int, address: str, origins: list[str]) -> Any:
    import panel as pn

    from explorer.shell import page

    if port == 0:
        with socket.create_server(("localhost", 0)) as free:
            port = free.getsockname()[1]
    hosts = ["localhost", "127.0.0.1"]
    if address in _EVERYWHERE:
        hosts.append(socket.gethostname().lower())
    elif ":" not in address:
        hosts.append(address)
    allowed = [host if ":" in host else f"{host}:{port}" for host in hosts + origins]
    return pn.serve(
        page,
        port=port,
        address=address,
        websocket_origin=allowed,
        title="RBF Explorer",
        start=False,
        show=False,
        verbose=False,
    )


def _bracketed(address: str) -> str:
    return f"[{address}]" if ":" in address else address
