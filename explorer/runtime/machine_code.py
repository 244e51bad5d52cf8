"""Getting the library's machine code into each process, without holding up a picture.

It is compiled once ever, in a process of low priority, and then loads from Numba's cache on disk.
"""

import os
import signal
import subprocess
import sys
import threading
from functools import cache
from typing import Any

from explorer.model import live
from explorer.runtime.environment import isolate_imports
from rbfcore.arithmetic.compiled import policy
from rbfcore.arithmetic.complex import products
from rbfcore.arithmetic.multiword import backend

_MULTIWORD = "rbfcore.arithmetic.multiword.loops"
_COMPLEX = "rbfcore.arithmetic.complex.loops"
_DOUBLE_PRECISION = "rbfcore.arithmetic.compiled.loops"


class _NotStored(BaseException):
    """Stops a compilation. The library would take an `Exception` for a broken Numba."""


def load_stored() -> bool:
    """Load the machine code if it is on disk, and say whether there is nothing left to wait for."""
    if not (event := policy.compiled_module("numba.core.event")):
        return True
    thread = threading.get_ident()

    class Refusal(event.Listener):  # type: ignore[name-defined]
        def on_start(self, _: Any) -> None:
            if threading.get_ident() == thread:
                raise _NotStored

        def on_end(self, _: Any) -> None:
            pass

    try:
        with event.install_listener("numba:compile", Refusal()):
            backend.load()
            products.load()
    except _NotStored:
        return False
    return True


def postpone() -> None:
    """Do without machine code until `prepare` has got it."""
    live.ENABLED.clear()
    policy.set_compile_policy("skip")


@cache
def prepare() -> None:
    threading.Thread(target=_prepare, daemon=True, name="machine code").start()


def _prepare() -> None:
    if not load_stored():
        _compile_elsewhere()
        # This compiles after all if there is nowhere to store the code.
        backend.load()
    policy.set_compile_policy("background")
    if policy.compiled_module(_MULTIWORD):
        live.ENABLED.set()


def _compile_elsewhere() -> None:
    """Compile in a child process, since compiling holds the interpreter's lock.

    The child ends when its standard input closes.
    """
    command = [sys.executable, "-m", __name__]
    isolate_imports()
    with subprocess.Popen(command, stdin=subprocess.PIPE) as child:
        child.wait()


def _compile() -> None:
    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        # The priority is no lower than that of the workers, which are slow until this is done.
        os.nice(10)
    for name in (_MULTIWORD, _COMPLEX, _DOUBLE_PRECISION):
        policy.compiled_module(name)


if __name__ == "__main__":
    _compile()
