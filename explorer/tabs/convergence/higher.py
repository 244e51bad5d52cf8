"""Convergence in the unit cube of three to six dimensions."""

import numpy as np

import rbfcore
from explorer.model import problem
from explorer.model.problem.calls import SEEDED
from explorer.state.scenario import Scenario
from rbfcore.toolkit.analysis import Row, node_row
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.registries import DISTRIBUTIONS, FUNCTIONS

# With 3, 5 and 9 a side, as in Fasshauer's tables 1.1 and 1.2, and some between.
SIZES = {
    3: (27, 125, 729, 2197, 4096),
    4: (16, 81, 256, 625, 2401),
    5: (32, 243, 1024, 3125),
    6: (64, 256, 729, 4096),
}


def row(scenario: Scenario, dim: int, before: list[Row], stationary: bool) -> Row:
    """Fit in the unit cube. The fill distance is measured on a sample, so it is a bit small."""
    entry, kernel = FUNCTIONS[scenario.function], problem.kernel(scenario)
    low, high = entry.home or (0, 1)

    def f(p: Array) -> Array:
        return entry.function(low + (high - low) * p)[:, None]

    seeded = {"seed": scenario.seed} if scenario.nodes in SEEDED else {}
    x = DISTRIBUTIONS[scenario.nodes][1](scenario.n, dim, **seeded)
    points = rbfcore.points.uniform((10 if dim == 3 else 4) ** dim, dim)
    fill = rbfcore.fill_distance(x, np.vstack([points, rbfcore.points.random(5000, dim, seed=99)]))
    if stationary and before and not kernel.radial.scale_free:
        kernel = kernel.with_epsilon(kernel.epsilon * before[0]["fill_distance"] / fill)
    fit = scenario.degree, "auto" if scenario.smoothing is None else scenario.smoothing
    return node_row(x, f(x), kernel, *fit, scenario.method, points, f(points), fill)  # type: ignore[arg-type]
