"""Notes, and on a terminal a line that says what a long run is doing."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self, TextIO


class Progress:
    def __init__(self, stream: TextIO) -> None:
        self._stream, self._stage, self._width = stream, "", 0
        self._lock, self._done = threading.Lock(), threading.Event()

    def __enter__(self) -> Self:
        if self._stream.isatty():
            threading.Thread(target=self._tick, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        with self.paused():
            self._done.set()

    def stage(self, name: str) -> None:
        self._stage = name

    def note(self, text: str) -> None:
        with self.paused():
            print(text, file=self._stream)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Clears the line, so that other output starts at its left."""
        with self._lock:
            if self._width:
                print("\r" + " " * self._width, end="\r", file=self._stream, flush=True)
                self._width = 0
            yield

    def _tick(self) -> None:
        start = time.monotonic()
        while not self._done.wait(0.5):
            with self._lock:
                if not self._done.is_set():
                    line = f"{self._stage}… {time.monotonic() - start:.0f} s".ljust(self._width)
                    print("\r" + line, end="", file=self._stream, flush=True)
                    self._width = len(line)
