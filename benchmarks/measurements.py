"""`autofit` beside scikit-learn's Gaussian process and PyKrige's ordinary kriging.

`rows` has the times. Run as a module, it prints their errors on points that none of them saw.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib import cbook
from scipy.interpolate import RegularGridInterpolator

import rbfcore
from benchmarks.timing import Row, paired, seconds, unpaired

_TESTED = 2000
Predict = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
"""Returns values, and the standard errors of new measurements."""


class Survey(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    points: np.ndarray
    truth: np.ndarray


def survey(f: Callable[[np.ndarray], np.ndarray], x: np.ndarray, noise: float, seed: int) -> Survey:
    rng = np.random.default_rng(seed)
    points = rng.uniform(0.02, 0.98, (_TESTED, x.shape[1]))
    y, truth = (f(p) + rng.normal(0, noise, len(p)) for p in (x, points))
    return Survey(x, y, points, truth)


def terrain(p: np.ndarray) -> np.ndarray:
    """Return heights from the elevation model that matplotlib ships, in metres."""
    heights = cbook.get_sample_data("jacksboro_fault_dem.npz")["elevation"].astype(float)
    return RegularGridInterpolator([np.linspace(0, 1, n) for n in heights.shape], heights)(p)


def ridges(p: np.ndarray) -> np.ndarray:
    along, across = p @ [0.87, 0.5], p @ [-0.5, 0.87]
    return np.sin(22 * across + 2 * along) + np.cos(9 * across - along)


def friedman(p: np.ndarray) -> np.ndarray:
    """Return the test function of J. H. Friedman, Ann. Statist. 19 (1991)."""
    return 10 * np.sin(np.pi * p[:, 0] * p[:, 1]) + 20 * (p[:, 2] - 0.5) ** 2 + p[:, 3:] @ [10, 5]


def scattered(n: int, seed: int, dim: int = 2) -> np.ndarray:
    return rbfcore.points.random(n, dim=dim, seed=seed + 100)


def tracks(seed: int) -> np.ndarray:
    ends = np.random.default_rng(seed + 100).random((12, 2))
    steps = np.linspace(0, 1, 80)
    lines = [np.column_stack([steps, a + (b - a) * steps]) for a, b in ends]
    return np.vstack([line[:, :: 1 if k % 2 else -1] for k, line in enumerate(lines)])


SURVEYS: dict[str, Callable[[int], Survey]] = {
    "Franke's function with noise, 300 sites": lambda k: survey(
        rbfcore.functions.franke, scattered(300, k), 0.05, k
    ),
    "Slanting ridges with noise, 200": lambda k: survey(ridges, scattered(200, k), 0.1, k),
    "Terrain, 500": lambda k: survey(terrain, scattered(500, k), 0, k),
    "Terrain on 12 tracks, 960": lambda k: survey(terrain, tracks(k), 2, k),
    "Friedman's function in 5D, 400": lambda k: survey(friedman, scattered(400, k, 5), 1, k),
}


def ours(x: np.ndarray, y: np.ndarray) -> Predict:
    s = rbfcore.autofit(x, y)
    return lambda p: (s(p), s.std(p, noise=True))


def scikit_learn(x: np.ndarray, y: np.ndarray) -> Predict:
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    kernel = 1.0 * kernels.Matern(np.full(x.shape[1], 0.3), nu=1.5) + kernels.WhiteKernel(0.1)
    process = GaussianProcessRegressor(kernel, normalize_y=True).fit(x, y)
    return lambda p: process.predict(p, return_std=True)


def pykrige(x: np.ndarray, y: np.ndarray) -> Predict:
    from pykrige.ok import OrdinaryKriging

    kriging = OrdinaryKriging(*x.T, y, variogram_model="spherical", nlags=20, weight=True)

    def predict(p: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, variances = kriging.execute("points", *p.T)
        return np.asarray(values), np.sqrt(np.maximum(np.asarray(variances), 0))

    return predict


def rows() -> Iterator[Row]:
    def timed(method: Callable[[np.ndarray, np.ndarray], Predict], n: int, seed: int) -> float:
        x, y, *_ = survey(terrain, scattered(n, seed), 2, seed)
        return seconds(lambda: method(x, y))

    timed(ours, 3000, 9)
    for n in (500, 100_000):
        yield unpaired(f"`autofit`, N = {n:,}", partial(timed, ours, n), 3)
    yield paired(
        "`autofit`, N = 1,000, against scikit-learn",
        lambda k: (timed(ours, 1000, k), timed(scikit_learn, 1000, k)),
        3,
    )


def cell(method: Callable[[np.ndarray, np.ndarray], Predict], surveys: list[Survey]) -> str:
    def figures(each: Survey) -> tuple[float, float, float]:
        found = []
        time = seconds(lambda: found.extend(method(each.x, each.y)(each.points)))
        errors = np.abs(found[0] - each.truth)
        return np.sqrt(np.mean(errors**2)), np.mean(errors <= 1.96 * found[1]), time

    if method is pykrige and surveys[0].x.shape[1] > 2:
        return ""
    rms, coverage, time = np.mean([figures(each) for each in surveys], axis=0)
    return f"{rms:.3g}, {100 * coverage:.0f} %, {time:.1f} s"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    ours(*survey(terrain, scattered(1000, 9), 2, 9)[:2])
    print("| Data | `autofit` | scikit-learn | PyKrige |\n|---|---|---|---|")
    for name, make in SURVEYS.items():
        surveys = [make(seed) for seed in range(3)]
        cells = [cell(method, surveys) for method in (ours, scikit_learn, pykrige)]
        print(f"| {' | '.join([name, *cells])} |", flush=True)
