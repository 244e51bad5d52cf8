"""The web server behind `rbf-explorer serve`."""

import argparse
import errno
import gc
import signal
import socket
import sys
import webbrowser
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from explorer import hosts
from explorer.compute.opening import load
from explorer.data.reading import read_bytes
from explorer.lessons.format import built_in, read_lessons
from explorer.scenario import Scenario
from explorer.visits import Site, with_known_lesson

_DEFAULT_PORT = 5006


def serve(options: argparse.Namespace) -> None:
    """Serve until interrupted."""
    port, address = options.port, options.address
    listen = partial(_listen, _site(options.file, options.lessons), address, options.allow_origin)
    try:
        server = listen(_DEFAULT_PORT if port is None else port)
    except (OSError, OverflowError) as error:
        if port is not None or getattr(error, "errno", 0) != errno.EADDRINUSE:
            raise ValueError(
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
    if not options.no_show:
        loop.run_in_executor(None, webbrowser.open, url)
    loop.start()


def _site(file: Path | None, lessons: list[Path]) -> Site:
    site = Site(lessons={**built_in(), **read_lessons(lessons)})
    if not file:
        return site
    loaded = load(file.name, read_bytes(file))
    if not (loaded.data or loaded.scenario):
        raise ValueError(f"{loaded.problems[0]} On the page's Data tab, columns can be chosen.")
    start = loaded.scenario or Scenario().changed(data=loaded.data)
    notes = (
        [f"{start.data.summary}.", *start.data.notes(start.smoothing != 0)] if start.data else []
    )
    for note in filter(None, [*loaded.problems, *notes, start.data and start.data.unlike_axes]):
        print(note, file=sys.stderr)
    return replace(site, start=with_known_lesson(site, start))


def _listen(site: Site, address: str, origins: list[str], port: int) -> Any:
    import panel as pn

    from explorer.shell import page

    if port == 0:
        with socket.create_server(("localhost", 0)) as free:
            port = free.getsockname()[1]
    names = [name.lower() for name in hosts.own_names(address) + origins]
    allowed = [name if ":" in name else f"{name}:{port}" for name in names]
    server = pn.serve(
        lambda: page(site),
        port=port,
        address=address,
        websocket_origin=allowed,
        title="RBF Explorer",
        start=False,
        show=False,
        verbose=False,
    )
    hosts.refuse_other_names(server._tornado, allowed)
    return server


def _bracketed(address: str) -> str:
    return f"[{address}]" if ":" in address else address
