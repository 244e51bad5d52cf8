"""Functions that Numba compiles once, and keeps on disk."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba


def stored(signature: str) -> Callable[[Any], Any]:
    def decorate(function: Any) -> Any:
        # Numba would notice a change to the function's own file, but not to those that it calls.
        sources = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
        function.__qualname__ += f"_{zlib.crc32(b''.join(each.read_bytes() for each in sources)):x}"
        options = {"nogil": True, "error_model": "numpy"}
        try:
            return numba.njit(signature, cache=True, **options)(function)
        except Exception:  # The cache on disk is damaged, or there is nowhere to write it.
            return numba.njit(signature, **options)(function)

    return decorate
