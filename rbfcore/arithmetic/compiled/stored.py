"""Functions that Numba compiles once, and keeps on disk."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def stored(signature: str) -> Callable[[Any], Any]:
    def decorate(function: Any) -> Any:
        # Numba would notice a change to the function's own file, but not to those that it calls.
        sources = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
        function.__qualname__ += f"_{zlib.crc32(b''.join(each.read_bytes() for each in sources)):x}"
        try:
            return numba.njit(signature, cache=True, **_OPTIONS)(function)
        except Exception:  # The cache on disk is damaged, or there is nowhere to write it.
            pass
        try:
            return _stored_afresh(function, signature)
        except Exception:
            return numba.njit(signature, **_OPTIONS)(function)

    return decorate


def _stored_afresh(function: Any, signature: str) -> Any:
    """Compile a function, and write its code over whatever the cache holds for it."""
    compiled = numba.njit(cache=True, **_OPTIONS)(function)
    # There is nothing to compile again yet, so this only empties the function's index on disk.
    compiled.recompile()
    compiled.compile(signature)
    compiled.disable_compile()
    return compiled
