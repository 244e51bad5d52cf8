"""How far a fit is off: from the true function, or for measurements, by leaving each one out."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from explorer.model import problem
from explorer.model.grid import Grid
from explorer.model.problem import slices
from explorer.state.scenario import Scenario
from rbfcore import Interpolant
from rbfcore.errors import UndefinedError
from rbfcore.toolkit.arrays import Array, mean_size


@dataclass(frozen=True, eq=False)
class Misfit:
    on_grid: Array
    rms: float
    largest: float
    within_rounding: bool
    """The errors are so small that they may be rounding."""
    truth: Array | None = None
    worst: tuple[int, ...] = ()
    """These are the file's rows for the sites that are predicted least well."""


def against_truth(scenario: Scenario, digits: int | None, grid: Grid, values: Array) -> Misfit:
    """Compare values with the test function. They have this many `digits`, if that is known."""
    truth = problem.truth(scenario, grid.points)
    error = np.abs(values - truth)
    noise = -1 if digits is None else 10.0**-digits * np.abs(problem.data(scenario)).max()
    # Moving least squares may leave blanks.
    largest, counted = float(np.nanmax(error)), grid.inside & ~np.isnan(error)
    return Misfit(error, mean_size(error[counted], 2), largest, bool(largest <= noise), truth)


def leaving_one_out(scenario: Scenario, fit: Interpolant, grid: Grid) -> Misfit:
    """Give each point of the grid the leave-one-out error of the site nearest to it."""
    sites, _, rows = problem.samples(scenario)
    errors, rounding = fit.loocv(return_error=True)
    if not np.isfinite(errors).all():
        raise UndefinedError(
            "Leave-one-out errors do not exist here: a site cannot be done without.",
            quantity="loocv",
        )
    sizes, rms = np.abs(errors), mean_size(errors, 2)
    unit = np.ptp(scenario.whole_region.bounds, axis=0)
    unit[0] /= problem.axes_info(scenario).aspect
    tree = KDTree(sites / unit, balanced_tree=False)
    nearest = tree.query(slices.points_of(scenario, grid) / unit)[1]
    worst = tuple(rows[np.argsort(-sizes, kind="stable")[:3]].tolist())
    is_noise = not mean_size(rounding, 2) <= 0.01 * rms
    return Misfit(
        slices.visible(scenario, grid, sizes[nearest]),
        rms,
        float(sizes.max()),
        is_noise,
        worst=worst,
    )
