"""Beyond doubles: against the first release, and at the far end of the sliders.

Run as a module, it prints the table of times and memory.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.timing import ROOT, Row, paired, release

EVERY_VIEW = ["values", "cardinal", "power", "condition"]
SIZES = [(n, e) for n in (500, 1000, 2000) for e in (2, 0.1, 0) if (n, e) != (2000, 0)]


def measured(folder: object, *problem: object) -> dict:
    """In a process of its own, with the rbfcore in that folder."""
    command = [sys.executable, "-P", ROOT / "benchmarks" / "views.py", json.dumps(problem)]
    output = subprocess.check_output(command, env={**os.environ, "PYTHONPATH": str(folder)})
    return json.loads(output)


def against_release(folder: str, problem: tuple, tolerance: float, run: int) -> tuple[float, float]:
    ours, theirs = (measured(each, *problem, run) for each in (ROOT, folder))
    for view, expected in theirs["samples"].items():
        size = tolerance * np.abs(expected).max()
        np.testing.assert_allclose(ours["samples"][view], expected, rtol=0, atol=size)
    return sum(ours["seconds"].values()), sum(theirs["seconds"].values())


def rows() -> Iterator[Row]:
    with release("rbfcore") as folder:
        for work, problem, tolerance, target in (
            ("Four views, `multiquadric`, N = 200, ε = 2", (200, "multiquadric", 2), 1e-8, 50),
            ("Four views, `gaussian`, N = 120, ε = 0.05", (120, "gaussian", 0.05), 1e-8, 10),
            ("Contour-Padé's values, N = 41, ε = 0.1", (41, "multiquadric", 0.1), 1e-6, 10),
        ):
            how = ("auto", EVERY_VIEW) if problem[0] > 41 else ("contour_pade", ["values"])
            pair = partial(against_release, folder, (*problem, *how), tolerance)
            yield paired(f"{work}, against the release", pair, 3, 1 / target)
        plain = partial(against_release, folder, (1000, "gaussian", 22, "direct", ["values"]), 1e-8)
        yield paired("A plain fit and its values, N = 1,000, against the release", plain, 9, 1)


if __name__ == "__main__":
    print("| N | ε | Digits | Fit | Values | Cardinal | Power | Condition | Peak, MB |")
    print("|---" * 9 + "|")
    for n, epsilon in SIZES:
        found = measured(ROOT, n, "multiquadric", epsilon, "auto", EVERY_VIEW, 0)
        cells = [
            f"{n:,}",
            epsilon,
            found["digits"],
            *(f"{t:.1f}" for t in found["seconds"].values()),
        ]
        print("|", " | ".join(map(str, [*cells, f"{found['megabytes']:,}"])), "|", flush=True)
