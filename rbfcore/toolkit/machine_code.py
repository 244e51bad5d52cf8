"""Loading and compiling the library's machine code at a time that suits a server."""

import threading
from typing import Any

from rbfcore.arithmetic.compiled.policy import compiled_module, set_compile_policy
from rbfcore.arithmetic.complex import products
from rbfcore.arithmetic.multiword import backend

__all__ = ["compile_all", "is_available", "load", "load_stored", "set_compile_policy"]


class _NotStored(BaseException):
    """It is no `Exception`, which the library would take for a broken Numba."""


def load() -> None:
    """Load the code for extended precision, and compile it first if it is not on disk."""
    backend.LOOPS.load()


def load_stored() -> bool:
    """Load the machine code if it is on disk, and say whether there is nothing left to wait for."""
    if not (event := compiled_module("numba.core.event")):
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
            backend.LOOPS.load()
            products.LOOPS.load()
    except _NotStored:
        return False
    return True


def compile_all() -> None:
    """Compile all the code that Numba keeps on disk for the page."""
    for name in (backend.LOOPS.name, products.LOOPS.name, "rbfcore.arithmetic.compiled.loops"):
        compiled_module(name)


def is_available() -> bool:
    """Whether Numba can run the code for extended precision here."""
    return compiled_module(backend.LOOPS.name) is not None
