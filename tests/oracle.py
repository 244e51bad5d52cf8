"""Answers that owe nothing to rbfcore: stored values, and textbook formulas in mpmath."""

import csv
import json
import math
from fractions import Fraction
from itertools import product
from pathlib import Path

import mpmath as mp
import numpy as np

REFERENCE = Path(__file__).parent / "reference"
PROBLEMS = json.loads((REFERENCE / "interpolants.json").read_text())
RUNS = [(problem, run) for problem in PROBLEMS for run in problem["runs"]]
RUN_IDS = [f"{problem['name']}-{run['epsilon']}" for problem, run in RUNS]
LARGE = json.loads((REFERENCE / "large.json").read_text())
POLES = json.loads((REFERENCE / "poles.json").read_text())
PUBLISHED = list(csv.DictReader((REFERENCE / "published.csv").read_text().splitlines()))

PHI = {
    "gaussian": lambda r: mp.exp(-r * r),
    "multiquadric": lambda r: -mp.sqrt(1 + r * r),
    "inverse_multiquadric": lambda r: 1 / mp.sqrt(1 + r * r),
    "inverse_quadratic": lambda r: 1 / (1 + r * r),
    "matern": lambda r: (1 + r) * mp.exp(-r),
    "linear": lambda r: -r,
    "cubic": lambda r: r**3,
    "quintic": lambda r: -(r**5),
    "thin_plate_spline": lambda r: r * r * mp.log(r) if r else r,
    "wendland": lambda r: max(1 - r, 0) ** 4 * (4 * r + 1),
}


def rows(points, x, name, epsilon, degree):
    """Kernel and monomial values, at mpmath's present precision."""
    powers = [p for p in product(range(degree + 1), repeat=len(x[0])) if sum(p) <= degree]

    def distance(a, b):
        return mp.sqrt(sum((mp.mpf(u) - mp.mpf(v)) ** 2 for u, v in zip(a, b, strict=True)))

    return [
        [PHI[name](epsilon * distance(p, node)) for node in x]
        + [mp.fprod(mp.mpf(u) ** k for u, k in zip(p, ks, strict=True)) for ks in powers]
        for p in points
    ]


def system(x, name, epsilon, degree):
    top, n = rows(x, x, name, epsilon, degree), len(x)
    m = len(top[0]) - n
    return mp.matrix(top + [[row[n + j] for row in top] + [0] * m for j in range(m)])


def interpolate(x, y, name, epsilon, degree, points, digits=150):
    with mp.workdps(digits):
        matrix = system(x, name, epsilon, degree)
        c = mp.lu_solve(matrix, list(y) + [0] * (matrix.rows - len(y)))
        return np.array([float(mp.fdot(row, c)) for row in rows(points, x, name, epsilon, degree)])


def large_problem(run):
    """The sites and values of a run in `LARGE`: exact fractions, each rounded once to a double."""

    def mirrored(index, base):
        return (index % base + mirrored(index // base, base)) / base if index else Fraction(0)

    def f(u, v):
        return 1 / (1 + (3 * u - 1) ** 2 + (5 * v - 3) ** 2) + u * v / 2

    if run["nodes"] == "grid":
        side = math.isqrt(run["n"])
        nodes = product([Fraction(k, side - 1) for k in range(side)], repeat=2)
    else:
        nodes = [(mirrored(k, 2), mirrored(k, 3)) for k in range(1, run["n"] + 1)]
    x = [(float(u), float(v)) for u, v in nodes]
    return np.array(x), np.array([float(f(Fraction(u), Fraction(v))) for u, v in x])


def promised_error(values, exact, y):
    """The error that `report.digits` speaks of."""
    return np.max(np.abs(values - exact) / np.maximum(np.abs(exact), np.abs(y).max()))


def relative_error(values, exact):
    return np.abs(values - np.asarray(exact)).max() / np.abs(exact).max()


def awkward_nodes(rng, kind, n, dim):
    x = rng.random((n, dim))
    if kind == "clustered":
        x[: n // 2] = x[0] + 10 ** rng.uniform(-4, -1) * x[: n // 2]
    if kind == "gridded":
        side = max(round(n ** (1 / dim)), 2)
        x = np.array(list(product(np.linspace(0, 1, side), repeat=dim)))
    if kind == "shifted":
        x += 10 ** rng.uniform(1, 6)
    return x


def in_hull(rng, x, count):
    corners = x[rng.integers(len(x), size=(count, x.shape[1] + 1))] - x[0]
    weights = rng.dirichlet(np.full(x.shape[1] + 1, 0.3), count)
    return x[0] + np.einsum("ij,ijk->ik", weights, corners)


def as_differences(terms, point, step):
    """An operator {multi-index: coefficient} at a point, as central differences."""
    return [
        (
            mp.mpf(c)
            / step ** sum(index)
            * math.prod((-1) ** j * math.comb(k, j) for k, j in zip(index, js, strict=True)),
            [mp.mpf(u) + (k - 2 * j) * step / 2 for u, k, j in zip(point, index, js, strict=True)],
        )
        for index, c in terms.items()
        for js in product(*(range(k + 1) for k in index))
    ]


def collocate(conditions, y, name, epsilon, degree, kansa, wanted, digits=260):
    """`conditions` and `wanted` list (terms, point). Steps of 1e-25 stand for derivatives."""
    with mp.workdps(digits):
        step, n = mp.mpf(10) ** -25, len(conditions)
        left, asked = (
            [as_differences(*each, step) for each in side] for side in (conditions, wanted)
        )
        right = [[(1, point)] for _, point in conditions] if kansa else left

        def row(functional, columns):
            weights, points = zip(*functional, strict=True)
            nodes = [point for column in columns for _, point in column]
            table = zip(*rows(points, nodes or points[:1], name, epsilon, degree), strict=True)
            sums = iter([mp.fdot(weights, each) for each in table][not nodes :])
            return [mp.fsum(w * next(sums) for w, _ in column) for column in columns] + list(sums)

        top, sides = [row(each, right) for each in left], [row(each, []) for each in right]
        m = len(top[0]) - n
        matrix = mp.matrix(top + [[each[j] for each in sides] + [0] * m for j in range(m)])
        c = mp.lu_solve(matrix, list(y) + [0] * m)
        return np.array([float(mp.fdot(row(each, right), c)) for each in asked])
