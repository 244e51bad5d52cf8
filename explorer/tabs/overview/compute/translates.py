"""The weighted translates that add up to the fit; in 2D, their weights."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from explorer.model import problem
from explorer.model.grid import Grid
from explorer.model.problem.slices import points_of
from explorer.model.results import Field, NotApplicableError
from explorer.notation import number
from explorer.state.scenario import Scenario
from rbfcore import Interpolant

_MAX_CURVES = 80


def check(scenario: Scenario) -> None:
    if not problem.kernel(scenario).epsilon:
        message = "At ε = 0 the weights are infinite, though their sum is not."
        raise NotApplicableError(message, "Set ε to 0.1", epsilon=0.1)


def field(scenario: Scenario, fit: Interpolant, grid: Grid, provisional: bool) -> Field:
    centres = problem.centres(scenario)
    centres, weights = fit.sites if centres is None else centres, fit.coefficients
    if not (largest := np.abs(weights).max()) < 1e30:
        message = f"The weights reach {number(largest, 2)}, which is too large to draw."
        raise NotApplicableError(message, "Raise ε", epsilon=10 * scenario.epsilon)
    points, doubtful = points_of(scenario, grid), fit.report.cardinal_digits < 3 and not provisional
    caption = "may be noise" if doubtful else f"weights up to {number(largest, 2)}"
    common: dict[str, Any] = {"caption": caption, "doubtful": doubtful, "provisional": provisional}
    if grid.dim == 2:
        nearest = KDTree(centres).query(points)[1]
        return problem.field(scenario, grid, weights[nearest], "signed", **common)
    some = problem.a_few(np.arange(len(centres)), _MAX_CURVES)
    found = problem.field(scenario, grid, fit(points), "plain", **common)
    curves = (fit.kernel.matrix(points, centres[some]) * weights[some]).T
    return replace(found, others=curves, nodes=centres[some], heights=weights[some])
