"""When a kernel is worth compiling, and who waits for that."""

import logging
import threading
from functools import cache
from importlib import import_module
from typing import Any, Literal

from rbfcore.arithmetic.compiled.tape import Tape, record
from rbfcore.arithmetic.protocols import Evaluable

# Below this many kernel values NumPy does. The choice depends on nothing else, so results repeat.
_MIN_ENTRIES = 200_000
# From this many, NumPy would take about as long as compiling does.
_WORTH_WAITING = 50_000_000
# Machine code is never freed.
_MAX_COMPILED = 200

_COMPILED: dict[Tape, Any] = {}
_COMPILING = threading.Lock()
_policy: Literal["wait", "background", "skip"] = "wait"


def set_compile_policy(policy: Literal["wait", "background", "skip"]) -> None:
    """For a server: what small work does about a kernel that is not compiled yet."""
    global _policy
    _policy = policy


def profile_for(kernel: Evaluable, entries: int) -> int | None:
    """The address of the kernel's compiled profile, or None if NumPy is to do the work."""
    radial = kernel.euclidean
    if entries < _MIN_ENTRIES or not radial or not (tape := record(radial)):
        return None
    if tape not in _COMPILED:
        if _policy == "wait" or entries >= _WORTH_WAITING:
            _compile(tape)
        elif _policy == "background" and not _COMPILING.locked():
            threading.Thread(target=_compile, args=(tape,), daemon=True).start()
    compiled = _COMPILED.get(tape)
    return compiled.address if compiled else None


def _compile(tape: Tape) -> None:
    with _COMPILING:
        if tape not in _COMPILED and len(_COMPILED) < _MAX_COMPILED:
            emit = _load("loops") and _load("emit")
            _COMPILED[tape] = emit and emit.compile_tape(tape)


@cache
def _load(name: str) -> Any:
    """A module that needs Numba, or None where Numba is missing, disabled or broken."""
    try:
        if not import_module("numba").config.DISABLE_JIT:
            return import_module(f"{__package__}.{name}")
    except Exception as error:
        logging.getLogger("rbfcore").info("NumPy stands in for Numba: %r", error)
    return None
