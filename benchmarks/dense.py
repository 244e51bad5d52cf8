"""A fit and its values on a 128×128 grid, against SciPy and treverhines-rbf."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np
from rbf.interpolate import RBFInterpolant
from scipy.interpolate import RBFInterpolator

import rbfcore
from benchmarks.timing import Row, alone, megabytes, paired, seconds

GRID = rbfcore.points.uniform(128**2, dim=2)
PEER_NAMES = {"gaussian": "ga", "multiquadric": "mq", "thin_plate_spline": "phs2"}
# Every run has sites of its own, so no cache helps.
SEEDS = count()


def solvers(name: str, n: int) -> dict[str, Callable[[], np.ndarray]]:
    x = rbfcore.points.halton(n, 2) + np.random.default_rng(next(SEEDS)).normal(0, 1e-6, (n, 2))
    y = rbfcore.functions.franke(x)
    epsilon = 1.0 if name == "thin_plate_spline" else 0.7 * np.sqrt(n)
    kernel = rbfcore.kernel(name, epsilon)
    degree = kernel.order - 1
    return {
        "direct": lambda: rbfcore.fit(x, y, kernel, method="direct")(GRID),
        "auto": lambda: rbfcore.fit(x + 1e-15, y, kernel)(GRID),
        "scipy": lambda: RBFInterpolator(x, y, kernel=name, epsilon=epsilon, degree=degree)(GRID),
        "hines": lambda: RBFInterpolant(x, y, 0.0, PEER_NAMES[name], epsilon, degree)(GRID),
    }


def against_peers(name: str, n: int, run: int) -> tuple[float, float]:
    ways = solvers(name, n)
    return seconds(ways["direct"]), min(seconds(ways["scipy"]), seconds(ways["hines"]))


def auto_against_direct(n: int, run: int) -> tuple[float, float]:
    ways = solvers("multiquadric", n)
    return seconds(ways["auto"]), seconds(ways["direct"])


def memory(name: str) -> str:
    """Describe the memory that N = 4,000 adds to a warm process, and that process's peak."""
    (ours, whole), (peer, theirs) = (alone(__name__, name, way) for way in ("direct", "scipy"))
    return f"adds {ours} MB, SciPy {peer}; whole process {whole} MB, SciPy {theirs}"


def rows() -> Iterator[Row]:
    for n, runs in ((100, 21), (1000, 9), (4000, 3)):
        for name in PEER_NAMES:
            # This also compiles ours and treverhines-rbf's.
            ours, _, *peers = (work() for work in solvers(name, n).values())
            np.testing.assert_allclose([ours, ours], peers, rtol=0, atol=1e-8)
            row = paired(f"`{name}`, N = {n:,}", partial(against_peers, name, n), runs)
            if n == 4000:
                row = row._replace(remark=memory(name))
            yield row
    for n in (100, 1000):
        yield paired(f"`auto` against `direct`, N = {n:,}", partial(auto_against_direct, n), 21)


if __name__ == "__main__":
    solvers(sys.argv[1], 500)[sys.argv[2]]()
    before = megabytes("VmRSS")
    solvers(sys.argv[1], 4000)[sys.argv[2]]()
    print(megabytes("VmHWM") - before, megabytes("VmHWM"))
