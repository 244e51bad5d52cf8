"""`rbf-explorer serve`: from its arguments to a running server."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from explorer.data.reading import read_bytes
from explorer.errors import DataError
from explorer.lessons.format import built_in, read_lessons
from explorer.model.scheduling.opening import load
from explorer.runtime.server import serve
from explorer.state.config import AppConfig, with_known_lesson
from explorer.state.scenario import Scenario


def run(options: argparse.Namespace) -> None:
    config = _config(options.file, options.lessons)
    show, pages = not options.no_show, partial(_pages, config)
    serve(pages, options.address, options.port, options.allow_origin, show, options.servers)


def _pages(config: AppConfig) -> Callable[[str], Any]:
    # Bad input is refused before the wait for Panel.
    from explorer.shell import page

    return partial(page, config)


def _config(file: Path | None, lessons: list[Path]) -> AppConfig:
    own = read_lessons(lessons)
    config = AppConfig(lessons={k: v for k, v in built_in().items() if k not in own} | own)
    if not file:
        return config
    loaded = load(file.name, read_bytes(file))
    if not (loaded.data or loaded.scenario):
        raise DataError(f"{loaded.problems[0]} On the page's Data tab, columns can be chosen.")
    start = loaded.scenario or Scenario().changed(data=loaded.data)
    notes = list(loaded.problems)
    if start.data:
        notes += [f"{start.data.summary}.", *start.data.notes(start.smoothing != 0)]
        notes.append(start.data.unlike_axes)
    for note in filter(None, notes):
        print(note, file=sys.stderr)
    return replace(config, start=with_known_lesson(config, start))
