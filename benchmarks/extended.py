"""Fits in extended precision, with their views.

Run as a module, it prints the table of times and memory.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.timing import ROOT, Row, unpaired

EVERY_VIEW = ["values", "cardinal", "power", "condition"]
PROBLEMS = {
    "Four views, `multiquadric`, N = 200, ε = 2": (200, "multiquadric", 2, "auto", EVERY_VIEW),
    "Four views, `gaussian`, N = 120, ε = 0.05": (120, "gaussian", 0.05, "auto", EVERY_VIEW),
    "Contour-Padé's values, N = 41, ε = 0.1": (41, "multiquadric", 0.1, "contour_pade", ["values"]),
}
SIZES = [(n, e) for n in (500, 1000, 2000) for e in (2, 0.1, 0) if (n, e) != (2000, 0)]


def measured(*problem: object) -> dict:
    """Run `views.measure` in a process of its own, and return what it finds."""
    command = [sys.executable, "-m", "benchmarks.views", json.dumps(problem)]
    return json.loads(subprocess.check_output(command, cwd=ROOT))


def total_seconds(problem: tuple, run: int) -> float:
    return sum(measured(*problem, run)["seconds"].values())


def rows() -> Iterator[Row]:
    for work, problem in PROBLEMS.items():
        yield unpaired(work, partial(total_seconds, problem), 3)
    plain = 1000, "gaussian", 22, "direct", ["values"]
    yield unpaired("A plain fit and its values, N = 1,000", partial(total_seconds, plain), 9)


if __name__ == "__main__":
    print("| N | ε | Digits | Fit | Values | Cardinal | Power | Condition | Peak, MB |")
    print("|---" * 9 + "|")
    for n, epsilon in SIZES:
        found = measured(n, "multiquadric", epsilon, "auto", EVERY_VIEW, 0)
        cells = [
            f"{n:,}",
            epsilon,
            found["digits"],
            *(f"{t:.1f}" for t in found["seconds"].values()),
        ]
        print("|", " | ".join(map(str, [*cells, f"{found['megabytes']:,}"])), "|", flush=True)
