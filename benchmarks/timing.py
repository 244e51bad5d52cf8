"""Paired runs, and the rows of the table that they fill."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

RELEASE, ROOT = "c470f84", Path(__file__).parents[1]


class Row(NamedTuple):
    work: str
    ours: float
    peer: float
    ratio: float
    """Our time over the peer's."""
    target: float
    """The greatest ratio that passes."""
    remark: str = ""

    def __str__(self) -> str:
        def said(ratio: float) -> str:
            return (
                f"{float(f'{1 / ratio:.3g}'):g}× faster" if ratio < 1 else f"{ratio:.3g}× the time"
            )

        verdict = "met" if self.ratio <= self.target else "**missed**"
        times = " | ".join(f"{1000 * t:,.{1 if t < 0.1 else 0}f}" for t in (self.ours, self.peer))
        cells = f"{said(self.ratio)} | {said(self.target)}: {verdict} | {self.remark}"
        return f"| {self.work} | {times} | {cells} |"


HEADER = "| Work | Ours, ms | Peer, ms | Ratio | Target | Remark |\n|---|---|---|---|---|---|"


def seconds(work: Callable[[], Any]) -> float:
    # The BLAS's threads spin for a while after a call, which would be charged to the next runner.
    time.sleep(0.15)
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def paired(work: str, pair: Callable[[int], tuple[float, float]], runs: int, target: float) -> Row:
    """The medians of `pair(run)`, which times us and then the peer on a fresh problem."""
    ours, peer = zip(*(pair(run) for run in range(runs)), strict=True)
    ratio = statistics.median(a / b for a, b in zip(ours, peer, strict=True))
    return Row(work, statistics.median(ours), statistics.median(peer), ratio, target)


def alone(module: str, *arguments: str) -> list[str]:
    """The words that a module prints in a process of its own."""
    return subprocess.check_output([sys.executable, "-m", module, *arguments], text=True).split()


@contextmanager
def release(*folders: str) -> Iterator[str]:
    """A folder with those of the first release, from git's history."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, *folders], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


def megabytes(field: str) -> int:
    """A figure of this process's memory, on Linux. Unlike getrusage, it leaves out the parent's."""
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) // 1024
