"""Getting the library's machine code into each process, without holding up a picture.

It is compiled once ever, in a process of low priority, and then loads from Numba's cache on disk.
"""

import os
import signal
import subprocess
import sys
import threading
from functools import cache

from explorer.model.scheduling import live
from explorer.runtime.environment import isolate_imports
from rbfcore.toolkit import machine_code

load_stored = machine_code.load_stored


def postpone() -> None:
    """Do without machine code until `prepare` has got it."""
    live.ENABLED.clear()
    machine_code.set_compile_policy("skip")


@cache
def prepare() -> None:
    threading.Thread(target=_prepare, daemon=True, name="machine code").start()


def _prepare() -> None:
    if not load_stored():
        _compile_elsewhere()
        # This compiles after all if there is nowhere to store the code.
        machine_code.load()
    machine_code.set_compile_policy("background")
    if machine_code.is_available():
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
    machine_code.compile_all()


if __name__ == "__main__":
    _compile()
