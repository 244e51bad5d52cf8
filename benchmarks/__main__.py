"""Prints the table of docs/benchmarks.md. Name some groups to run only those."""

import sys
import warnings
from importlib import import_module

from benchmarks.timing import HEADER
from rbfcore import AccuracyWarning

GROUPS = [
    "dense",
    "large",
    "flat",
    "extended",
    "measurements",
    "differences",
    "approximation",
    "reading",
    "drag",
    "page",
    "live",
    "equations",
]

if __name__ == "__main__":
    warnings.simplefilter("ignore", AccuracyWarning)
    print(HEADER)
    for group in sys.argv[1:] or GROUPS:
        for row in import_module(f"benchmarks.{group}").rows():
            print(row, flush=True)
