"""The thin plate spline on Halton points, with its values on a 256×256 grid."""

from collections.abc import Callable, Iterator

import numpy as np

import rbfcore
from benchmarks.timing import Row, alone, megabytes, paired, seconds

GRID = rbfcore.points.uniform(256**2, dim=2)
F = rbfcore.functions.franke_fasshauer


def ours(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return rbfcore.fit(x, y, rbfcore.kernel("thin_plate_spline"))(GRID)


def scipy(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    from scipy.interpolate import RBFInterpolator

    return RBFInterpolator(x, y, neighbors=50)(GRID)


def ferreus(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    from ferreus_rbf import RBFInterpolator
    from ferreus_rbf.interpolant_config import InterpolantSettings, RBFKernelType

    settings = InterpolantSettings(RBFKernelType.ThinPlateSpline)
    return np.ravel(RBFInterpolator(x, y[:, None], settings).evaluate(GRID))


def timed(solver: Callable[..., np.ndarray], n: int, errors: list[float]) -> float:
    x, found = rbfcore.points.halton(n, 2), []
    y = F(x)
    time = seconds(lambda: found.append(solver(x, y)))
    errors.append(np.sqrt(np.mean((found[0] - F(GRID)) ** 2)))
    return time


def rows() -> Iterator[Row]:
    timed(ours, 20_000, [])
    for label, peer in (("SciPy with 50 neighbours", scipy), ("ferreus-rbf", ferreus)):
        errors: list[float] = []
        row = paired(
            f"N = 100,000, against {label}",
            lambda _, p=peer, e=errors: (timed(ours, 10**5, e), timed(p, 10**5, e)),
            3,
        )
        yield row._replace(remark="RMS error {:.1e}, peer {:.1e}".format(*errors))
    row = paired(
        "N = 1,000,000, against 100,000",
        lambda _: (timed(ours, 10**6, []), timed(ours, 10**5, [])),
        3,
    )
    yield row._replace(remark=f"whole process {alone(__name__)[0]} MB")


if __name__ == "__main__":
    timed(ours, 10**6, [])
    print(megabytes("VmHWM"))
