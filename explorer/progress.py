"""Notes, and on a terminal a line that says what a long run is doing."""

import threading
from contextlib import AbstractContextManager
from typing import Self, TextIO

from tqdm import tqdm

_STAGE = "{desc}… {elapsed}"
_COUNTED = "{desc} {percentage:3.0f} %|{bar}| {elapsed}<{remaining}"
_TICK_SECONDS = 0.5
_STEPS = 1000


class Progress:
    """The command's notes and its progress bar. Use it as a context manager."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._done = stream, threading.Event()
        self._bar = tqdm(file=stream, disable=None, leave=False, bar_format=_STAGE, desc="Starting")
        self._ticker = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> Self:
        self._ticker.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._ticker.join()
        self._bar.close()

    def stage(self, name: str, total: int | None = None) -> None:
        """Begin a stage of the work. If it has a total, `advance` fills a bar."""
        self._bar.set_description_str(name, refresh=False)
        self._bar.bar_format = _STAGE
        if total:
            self._bar.reset(total)
            self._bar.bar_format = _COUNTED

    def advance(self, count: int) -> None:
        self._bar.update(count)

    def follow(self, stage: str, share: float) -> None:
        """Show the share of a stage that is done. This is a callback for `rbfcore.watch`."""
        if not share:
            self.stage(stage, _STEPS)
        self.advance(round(share * _STEPS) - self._bar.n)

    def note(self, text: str) -> None:
        tqdm.write(text, file=self._stream)

    def paused(self) -> AbstractContextManager[None]:
        """Clear the line for a while, so that other output starts at its left."""
        return tqdm.external_write_mode(self._stream)

    def _tick(self) -> None:
        # tqdm redraws only when told to, and a fit is one long call.
        while not self._done.wait(_TICK_SECONDS):
            self._bar.refresh()
