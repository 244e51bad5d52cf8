"""A million plain rows, from bytes to a table and to a cleaned dataset, against the release."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.timing import ROOT, Row, paired, release

SCRIPT = """
import sys, time
from explorer.data.dataset import from_table
from explorer.data.reading import read_table
content, start = open(sys.argv[1], "rb").read(), time.perf_counter()
table = read_table("rows.csv", content)
read, data = time.perf_counter() - start, from_table(table)
print(read, time.perf_counter() - start, data.digest, data.spacings[0], data.notes(False))
"""


def timed(folder: object, path: Path) -> list[str]:
    command = [sys.executable, "-P", "-c", SCRIPT, path]
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    return subprocess.check_output(command, env=environment, text=True).split(maxsplit=2)


def rows() -> Iterator[Row]:
    with release("rbfcore", "explorer") as folder, tempfile.TemporaryDirectory() as scratch:
        path, numbers = Path(scratch, "rows.csv"), np.random.default_rng(0).random((10**6, 3))
        np.savetxt(path, 1000 * numbers, "%.6f", ",", header="x,y,z", comments="")
        runs = [(timed(ROOT, path), timed(folder, path)) for _ in range(3)]
    assert all(ours[2] == theirs[2] for ours, theirs in runs)
    for k, (work, target) in enumerate((("Reading", 1 / 5), ("Reading and cleaning", 1))):
        times = [(float(ours[k]), float(theirs[k])) for ours, theirs in runs]
        yield paired(f"{work} a million rows, against the release", times.__getitem__, 3, target)
