"""The flat regime: N = 100, ε = 0.05, on a 100×100 grid."""

from collections.abc import Iterator

import mpmath as mp
import numpy as np

import rbfcore
from benchmarks.timing import Row, paired, seconds

GRID = rbfcore.points.uniform(100**2, dim=2)
SAMPLE = slice(None, None, 50)
# The condition number is 1e45; this leaves mpmath the twelve digits that we deliver.
DIGITS = 60


def by_mpmath(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the values on a fiftieth of the grid, and the time that the whole grid would take."""
    with mp.workdps(DIGITS):
        nodes, z = [[mp.mpf(c) for c in p] for p in x], mp.mpf(0.05) ** 2
        weights, values = [], []

        def row(p: list) -> list:
            return [mp.sqrt(1 + z * ((p[0] - a) ** 2 + (p[1] - b) ** 2)) for a, b in nodes]

        solve = seconds(lambda: weights.extend(mp.lu_solve([row(p) for p in nodes], list(y))))
        points = [[mp.mpf(c) for c in p] for p in GRID[SAMPLE]]
        evaluate = seconds(lambda: values.extend(mp.fdot(row(p), weights) for p in points))
    return np.array(values, float), solve + evaluate * len(GRID) / len(points)


def against_mpmath(run: int) -> tuple[float, float]:
    x = rbfcore.points.halton(100 + run, dim=2)[run:]
    y, found = rbfcore.functions.franke(x), []
    kernel = rbfcore.kernel("multiquadric", epsilon=0.05)
    ours = seconds(lambda: found.append(rbfcore.fit(x, y, kernel, degree=-1)(GRID)))
    exact, peer = by_mpmath(x, y)
    np.testing.assert_allclose(found[0][SAMPLE], exact, rtol=1e-10, atol=1e-10)
    return ours, peer


def further_epsilon(run: int) -> tuple[float, float]:
    x = rbfcore.points.halton(100 + run, domain=rbfcore.domains.disk())[run:]
    y, grid = rbfcore.functions.fornberg_wright(x), 1.3 * (GRID - 0.5)

    def surface(epsilon: float) -> np.ndarray:
        return rbfcore.fit(x, y, rbfcore.kernel("gaussian", epsilon), method="contour_pade")(grid)

    first = seconds(lambda: surface(0.05))
    return seconds(lambda: surface(0.08)), first


def rows() -> Iterator[Row]:
    yield paired("Verified flat surface, against mpmath", against_mpmath, 3)
    yield paired("A further ε on a contour, against the first", further_epsilon, 3)
