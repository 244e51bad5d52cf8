"""Paired runs, and the rows of the table that they fill."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[1]
HEADER = "| Work | Ours, ms | Peer, ms | Ratio | Remark |\n|---|---|---|---|---|"


class Row(NamedTuple):
    """One line of the table. Times are in seconds, and some work has no peer."""

    work: str
    ours: float
    peer: float | None = None
    ratio: float | None = None
    """Our time over the peer's."""
    remark: str = ""

    def __str__(self) -> str:
        cells = self.work, milliseconds(self.ours), milliseconds(self.peer), in_words(self.ratio)
        return f"| {' | '.join([*cells, self.remark])} |"


def milliseconds(time: float | None) -> str:
    if time is None:
        return ""
    decimals = 1 if time < 0.1 else 0
    return f"{1000 * time:,.{decimals}f}"


def in_words(ratio: float | None) -> str:
    if ratio is None:
        return ""
    if ratio < 1:
        return f"{float(f'{1 / ratio:.3g}'):g}× faster"
    return f"{ratio:.3g}× the time"


def seconds(work: Callable[[], Any]) -> float:
    # The BLAS's threads spin for a while after a call, which would be charged to the next runner.
    time.sleep(0.15)
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def paired(work: str, pair: Callable[[int], tuple[float, float]], runs: int) -> Row:
    """Return the medians of `pair(run)`, which times us and then the peer on a fresh problem."""
    ours, peer = zip(*(pair(run) for run in range(runs)), strict=True)
    ratio = statistics.median(a / b for a, b in zip(ours, peer, strict=True))
    return Row(work, statistics.median(ours), statistics.median(peer), ratio)


def unpaired(work: str, timed: Callable[[int], float], runs: int) -> Row:
    """Return the median of `timed(run)`, for work that has no peer."""
    return Row(work, statistics.median(timed(run) for run in range(runs)))


def alone(module: str, *arguments: str) -> list[str]:
    """Return the words that a module prints in a process of its own."""
    return subprocess.check_output([sys.executable, "-m", module, *arguments], text=True).split()


def megabytes(field: str) -> int:
    """Return a figure of this process's memory, on Linux. getrusage would add the parent's."""
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) // 1024
