"""What a link cannot carry, kept on the server for the one browser that it came from."""

import secrets
import threading
from weakref import WeakValueDictionary

from cachetools import TTLCache

from explorer.data.dataset import Dataset
from explorer.data.table import Table
from explorer.state import links
from explorer.state.scenario import Scenario

SECONDS = 15 * 60
"""The time for which data are kept after a visitor's last page has closed."""
_BYTES_IN_ALL, _BYTES_EACH, _MAX_PARTS = 512 << 20, 128 << 20, 100
_server = 0


class Kept:
    """What is kept for one browser. Only that browser knows the `secret`, which is its cookie."""

    def __init__(self) -> None:
        self.secret = f"{_server:02x}{secrets.token_hex(24)}"
        self.parts: dict[str, links.Part] = {}
        """The parts of scenarios by their digests, the oldest first."""
        self.sources: dict[Dataset, tuple[Table, tuple[float, ...]]] = {}
        """The whole table that each dataset came from, and its no-data marks; the oldest first."""
        self.fit: Scenario | None = None
        """The last scenario with the visitor's data."""

    def remember(self, scenario: Scenario) -> None:
        if scenario.data and not scenario.lesson:
            self.fit = scenario

    def add(self, parts: dict[str, links.Part]) -> None:
        self.parts = {k: each for k, each in self.parts.items() if k not in parts} | parts
        if not parts:
            return
        # The oldest parts go, but never those just added.
        while len(self.parts) > len(parts) and (
            len(self.parts) > _MAX_PARTS or self.size > _BYTES_EACH
        ):
            del self.parts[next(iter(self.parts))]

    def add_source(self, data: Dataset, table: Table, marks: tuple[float, ...]) -> None:
        self.sources.pop(data, None)
        self.sources[data] = table, marks
        while len(self.sources) > 1 and (len(self.sources) > _MAX_PARTS or self.size > _BYTES_EACH):
            del self.sources[next(iter(self.sources))]

    @property
    def size(self) -> int:
        """The approximate size in bytes."""
        fitted = (self.fit.data, self.fit.pinned and self.fit.pinned.data) if self.fit else ()
        held = {id(each): each for each in (*self.parts.values(), *self.sources, *fitted) if each}
        tables = {table for table, _ in self.sources.values()}
        columns = [column for table in tables for column in table.columns.values()]
        return 10_000 + sum(each.nbytes for each in columns) + sum(map(_size, held.values()))


def _size(part: links.Part) -> int:
    if isinstance(part, Dataset):
        return sum(column.nbytes for column in (*part.kept, *part.merged))
    return 120 * len(part)


_lock = threading.Lock()
_in_use = WeakValueDictionary[str, Kept]()
_left: TTLCache = TTLCache(_BYTES_IN_ALL, SECONDS, getsizeof=lambda kept: kept.size)


def share(number: int, servers: int) -> None:
    """Make this process one of several servers. Its secrets then begin with its number."""
    global _server, _left
    _server, _left = number, TTLCache(_BYTES_IN_ALL // servers, SECONDS, getsizeof=_left.getsizeof)


def kept_for(secret: str) -> Kept:
    """Return what is kept under a browser's cookie. A new one never takes its secret from there."""
    with _lock:
        _left.expire()
        kept = _in_use.get(secret) or Kept()
        _in_use[kept.secret] = kept
        return kept


def leave(kept: Kept) -> None:
    """Note that a page has closed. If memory is short, whoever left first is forgotten first."""
    with _lock:
        _left.pop(kept.secret, None)
        if (kept.parts or kept.fit) and kept.size <= _left.maxsize:
            _left[kept.secret] = kept


def forget_expired() -> None:
    with _lock:
        _left.expire()
