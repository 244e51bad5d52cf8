"""Prints the table of docs/benchmarks.md, or compares the working tree with a commit."""

import argparse
import warnings
from importlib import import_module

from benchmarks import commits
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
    "busy",
    "live",
    "equations",
]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--against", metavar="COMMIT", help="take this commit as the peer")
    options = parser.parse_args()
    if unknown := [each for each in options.groups if each not in GROUPS]:
        parser.error(f"There is no group {unknown[0]}. There are: {', '.join(GROUPS)}.")
    groups = options.groups or GROUPS
    if options.against is None:
        rows = (row for group in groups for row in import_module(f"benchmarks.{group}").rows())
    elif commits.exists(options.against):
        rows = commits.rows(options.against, groups)
    else:
        parser.error(f"There is no commit {options.against} in this clone's history.")
    warnings.simplefilter("ignore", AccuracyWarning)
    print(HEADER, flush=True)
    for row in rows:
        print(row, flush=True)


if __name__ == "__main__":
    main()
