"""Results that are worth keeping, in one least-recently-used cache with a bound in bytes."""

import functools
import hashlib
import sys
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from cachetools import LRUCache

from rbfcore._util.arrays import Array

Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., Any])

# This leaves room for one factorisation of 2,000 sites, and many smaller things.
DEFAULT_BYTES = 48 << 20
# An array of objects holds python-flint's numbers, each of about this size.
_BYTES_PER_OBJECT = 200

_LOCK = threading.Lock()
_entries: LRUCache[Hashable, tuple[Any, int]] = LRUCache(DEFAULT_BYTES, lambda entry: entry[1])
# Values compute things when first asked, so those handed out may have grown since.
_handed_out: set[Hashable] = set()


def cached(key: Hashable, make: Callable[[], Value]) -> Value:
    """Give the value that is kept under `key`, or else call `make` and keep it if it fits."""
    with _LOCK:
        if entry := _entries.get(key):
            _handed_out.add(key)
            return cast(Value, entry[0])
    value = make()
    with _LOCK:
        grown = {each: _entries.pop(each)[0] for each in _handed_out if each in _entries}
        _handed_out.clear()
        for each, kept in {**grown, key: value}.items():
            with suppress(ValueError):  # It is larger than the whole cache.
                _entries[each] = kept, size_of((each, kept))
        _handed_out.add(key)
    return value


def memoize(function: Function) -> Function:
    """Keep a function's results by its arguments, which must be hashable."""

    @functools.wraps(function)
    def memoized(*arguments: Hashable) -> Any:
        return cached((function, *arguments), lambda: function(*arguments))

    return cast(Function, memoized)


def resize(size: int) -> None:
    """Empty the cache, and bound it to that many bytes."""
    global _entries
    with _LOCK:
        _entries = LRUCache(size, _entries.getsizeof)


def digest(array: Array) -> Hashable:
    """Hash an array's content, so that it can be part of a key."""
    content = np.ascontiguousarray(array).data
    return array.shape, hashlib.sha1(content, usedforsecurity=False).digest()


def size_of(value: Any) -> int:
    """Estimate how many bytes `value` keeps alive."""
    total, seen, stack = 0, set[int](), [value]
    while stack:
        item = stack.pop()
        if id(item) in seen or isinstance(item, type | FunctionType | ModuleType):
            continue
        seen.add(id(item))
        total += sys.getsizeof(item)
        if isinstance(item, np.ndarray):
            stack.append(item.base)
            if item.dtype == object:
                total += _BYTES_PER_OBJECT * item.size
        elif isinstance(item, dict):
            stack += list(item.values())
        elif isinstance(item, tuple | list):
            stack += item
        elif hasattr(item, "__dict__"):
            stack += list(vars(item).values())
        else:
            # SuperLU's factors lie outside Python's memory.
            total += 12 * getattr(item, "nnz", 0)
    return total


class cached_property(functools.cached_property[Value]):
    """A cached property without a lock, as in Python 3.12.

    In 3.11 all instances share one lock, so threads with different fits would wait for each other.
    """

    if not TYPE_CHECKING:

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            return vars(instance).setdefault(self.attrname, self.func(instance))


class Recomputes:
    """A base class that is pickled without its cached properties, and computes them again."""

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), functools.cached_property)
        }
