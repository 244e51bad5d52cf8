"""The Laurent series of the interpolant on the contour."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.model import problem
from explorer.model.grid import Grid, grid_on
from explorer.model.pictures.plane import epsilon_plane, on_contour
from explorer.model.results import NotApplicableError, Result
from explorer.state.scenario import Scenario
from rbfcore.toolkit.analysis import ComplexSystem, FewTerms
from rbfcore.toolkit.arrays import Array

SHOWN_POWERS = (-2, 0, 2, 4, 6, 8)
# The whole series is found at about this many points, and only the shown terms at the rest.
_WHOLE = 100
# By dimension, the points a side of the first grid and of the finest.
_SIDES = {1: (601, 601), 2: (32, 161)}
# For one grid. What a point costs varies a thousandfold with the kernel and the contour.
_SECONDS = 1.5


@dataclass(frozen=True, eq=False)
class Coefficient:
    power: int
    values: Array
    """They are given on the grid, with NaN where a branch point is too near."""
    size: float
    """This is the largest magnitude (in 1D, between the nodes), or a bound on it if `hidden`."""
    hidden: bool
    """It is no larger than the noise."""


@dataclass(frozen=True, eq=False)
class Laurent(Result):
    powers: Array
    sizes: Array
    """These are the largest magnitudes of the terms on the contour."""
    noise: float
    grid: Grid
    functions: tuple[Coefficient, ...]

    @property
    def resolved(self) -> bool:
        """Whether the noise is so far below the largest term that what it hides counts as zero."""
        return bool(self.noise <= 1e-3 * self.sizes.max())


def laurent(scenario: Scenario) -> Iterator[Laurent]:
    if scenario.whole_region.dim > 2:
        message = "The Laurent coefficients are drawn for one or two coordinates."
        raise NotApplicableError(message, "Use a test function", data=None)
    plane = epsilon_plane(scenario, scenario.radius)
    system, data = problem.kernel_system(problem.at_any_epsilon(scenario)), problem.data(scenario)

    def served(grid: Grid) -> tuple[Array, Array]:
        """Find the points for which no branch point lies inside the contour, and their reach."""
        reach = system.reach(grid.points)
        near = np.ones(len(reach), bool)
        if system.kernel.radial.singularity:
            near = reach * plane.radius < 0.96 * system.kernel.radial.singular_radius
        return near, reach[near]

    side, finest = _SIDES[scenario.dim]
    grid = grid_on(scenario.region, finest)
    near, reach = served(grid)
    points = grid.points[near]
    few = np.vstack([points[:: len(points) // _WHOLE + 1], points[np.argsort(reach)[-4:]]])
    with on_contour(scenario):
        whole = plane.laurent(data, few)
        terms = FewTerms(ComplexSystem(system), data[:, None], whole, SHOWN_POWERS)
        while True:
            grid, start = grid_on(scenario.region, side), time.thread_time()
            near, _ = served(grid)
            shown = terms(grid.points[near])
            growth = math.sqrt(_SECONDS / max(time.thread_time() - start, 1e-3))
            if (finer := min(int(side * growth), finest)) < 1.3 * side:
                break
            side = finer

    # On a line, the growth past the last node would flatten the rest of each curve.
    x, (low, high) = grid.points[:, 0], np.sort(system.sites[:, 0])[[0, -1]]
    between = near & (low <= x) & (x <= high)
    measured = between if scenario.dim == 1 and between.any() else near

    def function(power: int) -> Coefficient:
        values, floor = np.full(len(near), np.nan), 3 * shown.noise.max() / plane.radius**power
        values[near] = shown.coefficient(power)
        size = np.abs(values[measured]).max()
        return Coefficient(power, values, float(max(size, floor)), bool(size <= floor))

    sizes, functions = np.abs(whole.terms).max(axis=0), tuple(map(function, SHOWN_POWERS))
    yield Laurent(whole.powers, sizes, float(whole.noise.max()), grid, functions)
