"""Today's benchmarks on the working tree and on a commit from git's history, in turns.

Each side runs in a process of its own, which measures one row each time that it is asked. So the
two times of a row are taken one right after the other, and never at once.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from pathlib import Path

from benchmarks.timing import ROOT, Row

# The loops that Numba keeps on disk are compiled beforehand, by a fit in extended precision.
_COMPILE = """
import rbfcore
x = rbfcore.points.halton(400, 2)
rbfcore.fit(x, x[:, 0] ** 2, rbfcore.kernel("gaussian", 0.1))(rbfcore.points.uniform(10_000, 2))
"""


def exists(commit: str) -> bool:
    command = ["git", "cat-file", "-e", "--end-of-options", f"{commit}^{{commit}}"]
    return subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 0


@contextmanager
def checked_out(commit: str) -> Iterator[Path]:
    """Yield a folder with that commit's two packages, and today's benchmarks and browser driver."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["git", "archive", commit, "rbfcore", "explorer"]
        archive = subprocess.check_output(command, cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for name in ("benchmarks", "tests"):
            shutil.copytree(ROOT / name, Path(folder, name))
        yield Path(folder)


def rows(commit: str, groups: list[str]) -> Iterator[Row]:
    """Yield the rows of these groups, with the commit's own time as the peer's."""
    with checked_out(commit) as folder:
        for each in (ROOT, folder):
            subprocess.run([sys.executable, "-c", _COMPILE], cwd=each, env=_environment(each))
        for group in groups:
            yield from compared(measured(ROOT, group), measured(folder, group))


def compared(ours: Iterator[Row], theirs: Iterator[Row]) -> Iterator[Row]:
    """Pair two runs of one group. An old commit may lack what the benchmark needs."""
    for row in ours:
        try:
            peer = next(theirs).ours
        except (subprocess.CalledProcessError, StopIteration):
            yield Row(row.work, row.ours, remark="This does not run on that commit.")
        else:
            yield Row(row.work, row.ours, peer, row.ours / peer)


def measured(folder: Path, group: str) -> Iterator[Row]:
    """Yield a group's rows from a process that imports the packages in that folder."""
    command = [sys.executable, "-m", "benchmarks.commits", group]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, env=_environment(folder), **pipes) as process:
        for line in process.stdout:
            yield Row(*json.loads(line))
            process.stdin.write(b"next\n")
            process.stdin.flush()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)


def _environment(folder: Path) -> dict[str, str]:
    return {**os.environ, "PYTHONPATH": str(folder)}


def _report(group: str) -> None:
    """Print each row, and wait to be asked for the next."""
    warnings.simplefilter("ignore")
    output = sys.stdout
    with redirect_stdout(sys.stderr):
        for row in import_module(f"benchmarks.{group}").rows():
            print(json.dumps(row), file=output, flush=True)
            if not sys.stdin.readline():
                break


if __name__ == "__main__":
    _report(sys.argv[1])
