"""The Laurent series of the interpolant on the contour."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.model import problem
from explorer.model.grid import grid_on
from explorer.model.plane import epsilon_plane, on_contour
from explorer.model.results import Field, Result, make_field
from explorer.notation import number
from explorer.state.scenario import Scenario
from rbfcore.arrays import Array

SHOWN_POWERS = (-2, 0, 2, 4, 6, 8)


@dataclass(frozen=True, eq=False)
class Laurent(Result):
    powers: Array
    sizes: Array
    """The largest magnitude of each term on the contour."""
    noise: float
    functions: tuple[Field, ...]
    """d₋₂, d₀, …, each with its size as its caption."""


def laurent(scenario: Scenario) -> Iterator[Laurent]:
    plane, nodes = epsilon_plane(scenario, scenario.radius), problem.nodes(scenario)
    kernel = problem.kernel(problem.at_any_epsilon(scenario))
    grid = grid_on(scenario.region, 201 if scenario.dim == 1 else 36)
    served = np.ones(len(grid.points), bool)
    if kernel.radial.singularity:
        # Seen from a point far outside the hull, a branch point lies inside the contour.
        reach = kernel.for_sites(nodes).reach(grid.points, nodes)
        served = reach * plane.radius < 0.96
    with on_contour(scenario):
        series = plane.laurent(problem.data(scenario), grid.points[served])
    sizes, noise = np.abs(series.terms).max(axis=0), float(series.noise.max())

    def function(power: int) -> Field:
        values, floor = np.full(len(served), np.nan), noise / plane.radius**power
        values[served] = series.coefficient(power)
        size = np.nanmax(np.abs(values))
        if size < 3 * floor:
            return make_field(
                grid, values * 0, "signed", nodes, caption=f"< {number(3 * floor, 1)}"
            )
        # A spike in one corner should not leave the rest of the map blank.
        most = np.nanquantile(np.abs(values), 0.9)
        scale = most if size > 5 * most > 15 * floor else size
        caption = f"±{number(scale, 2)}{'+' * bool(scale < size)}"
        return Field(grid, values, "signed", -scale, scale, nodes, caption)

    yield Laurent(series.powers, sizes, noise, tuple(map(function, SHOWN_POWERS)))
