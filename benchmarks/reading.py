"""A million plain rows, from bytes to a table and to a cleaned dataset."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.timing import ROOT, Row, unpaired

SCRIPT = """
import sys, time
from explorer.data.dataset import from_table
from explorer.data.reading import read_table
content, start = open(sys.argv[1], "rb").read(), time.perf_counter()
table = read_table("rows.csv", content)
read, data = time.perf_counter() - start, from_table(table)
print(read, time.perf_counter() - start)
"""


def timed(path: Path) -> list[float]:
    """Return the seconds until the table, and until the dataset, in a process of its own."""
    output = subprocess.check_output([sys.executable, "-c", SCRIPT, path], cwd=ROOT)
    return [float(word) for word in output.split()]


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        path, numbers = Path(scratch, "rows.csv"), np.random.default_rng(0).random((10**6, 3))
        np.savetxt(path, 1000 * numbers, "%.6f", ",", header="x,y,z", comments="")
        reading, both = zip(*(timed(path) for _ in range(3)), strict=True)
    yield unpaired("Reading a million rows", reading.__getitem__, 3)
    yield unpaired("Reading and cleaning a million rows", both.__getitem__, 3)
