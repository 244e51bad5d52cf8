"""Jobs for workers, which must be able to import them."""

import os
import sys
import time

from explorer.model.results import Setting
from rbfcore._util import memory, progress
from rbfcore.arithmetic.multiword import backend


def process(_):
    yield Setting(os.getpid())


def deaf(_):
    yield Setting(os.getpid(), provisional=True)
    time.sleep(600)


def endless_solve(_):
    yield Setting(os.getpid(), provisional=True)
    with progress.stage("Solving"):
        for _ in range(60_000):
            time.sleep(0.01)
            progress.advance(1e-5)


def loops(_):
    """The fork server may be older than the code on disk, which a worker then loads as it works."""
    for _ in range(600):
        progress.advance(0)
        if backend.LOOPS.module:
            break
        time.sleep(0.1)
    yield Setting(backend.loops_for(0).__name__)


def dying(lives):
    """Each file in the folder `lives` ends one process."""
    for life in sorted(lives.iterdir())[:1]:
        life.unlink()
        os._exit(1)
    yield Setting("survived")


def late_imports(_):
    before = set(sys.modules)
    memory.require(1 << 28, "This")
    yield Setting(set(sys.modules) - before)
