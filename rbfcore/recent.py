"""Keeping the last few results, for when only ε or only the values change."""

import threading
from collections import deque
from collections.abc import Callable
from typing import Generic, TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class Recent(Generic[Key, Value]):
    """A small cache whose keys hold arrays, and so are compared by `same`."""

    def __init__(self, size: int, same: Callable[[Key, Key], bool]) -> None:
        self._entries: deque[tuple[Key, Value]] = deque(maxlen=size)
        self._same, self._lock = same, threading.Lock()

    def get(self, key: Key, make: Callable[[], Value]) -> Value:
        with self._lock:
            entries = list(self._entries)
        for other, value in entries:
            if self._same(key, other):
                return value
        value = make()
        with self._lock:
            self._entries.append((key, value))
        return value
