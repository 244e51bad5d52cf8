"""This module decides when a kernel is worth compiling, and who waits for that."""

import logging
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, Literal

from rbfcore.arithmetic.compiled.tape import Tape, record
from rbfcore.arithmetic.protocols import Evaluable

# Below this many kernel values, NumPy is fast enough. Nothing else decides, so results repeat.
_MIN_ENTRIES = 200_000
# From this many, NumPy would take about as long as compiling does.
_WORTH_WAITING = 50_000_000
# Machine code is never freed.
_MAX_COMPILED = 200

_COMPILED: dict[Tape, Any] = {}
_COMPILING = threading.Lock()
_policy: Literal["wait", "background", "skip"] = "wait"


def set_compile_policy(policy: Literal["wait", "background", "skip"]) -> None:
    """Choose what small jobs do about a kernel that is not compiled yet. A server sets this."""
    global _policy
    _policy = policy


def profile_for(kernel: Evaluable, entries: int) -> int | None:
    """Return the address of the kernel's compiled profile, or None if NumPy is to do the work."""
    radial = kernel.euclidean
    if entries < _MIN_ENTRIES or not radial or not (tape := record(radial)):
        return None
    if tape not in _COMPILED:
        request(lambda: _compile(tape), worth_waiting=entries >= _WORTH_WAITING)
    compiled = _COMPILED.get(tape)
    return compiled.address if compiled else None


def request(work: Callable[[], None], worth_waiting: bool) -> None:
    """Compile something now, in the background, or not at all, as the policy says."""

    def alone() -> None:
        with _COMPILING:
            work()

    if _policy == "wait" or worth_waiting:
        alone()
    elif _policy == "background" and not _COMPILING.locked():
        threading.Thread(target=alone, daemon=True).start()


@cache
def compiled_module(name: str) -> Any:
    """Import a module that needs Numba. Return None if Numba is missing, disabled or broken."""
    try:
        if not import_module("numba").config.DISABLE_JIT:
            return import_module(name)
    except Exception as error:
        logging.getLogger("rbfcore").info("NumPy is used instead of Numba: %r", error)
    return None


class MachineCode:
    """A module that needs Numba, and is loaded only once it is worth the time.

    Until then `module` is None. Where Numba cannot run, it becomes the `fallback`.
    """

    def __init__(self, name: str, fallback: ModuleType | None = None) -> None:
        self.name, self._fallback = name, fallback
        self.module: Any = None

    def load(self) -> None:
        """Load it from disk, which takes a second, or compile it the first time ever."""
        self.module = compiled_module(self.name) or self._fallback

    def request(self, worth_waiting: bool) -> None:
        """Load it now, in the background, or not at all, as the policy says."""
        if not self.module:
            request(self.load, worth_waiting)


def _compile(tape: Tape) -> None:
    if tape not in _COMPILED and len(_COMPILED) < _MAX_COMPILED:
        emit = compiled_module(f"{__package__}.loops") and compiled_module(f"{__package__}.emit")
        _COMPILED[tape] = emit and emit.compile_tape(tape)
