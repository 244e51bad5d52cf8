"""The size of the interpolant's gradient."""

from collections.abc import Iterator

import numpy as np

from explorer.model import problem
from explorer.model.grid import Grid
from explorer.model.kinds import kind_of
from explorer.model.pictures.surface import final_grid, is_full, quick_grid
from explorer.model.problem.slices import points_of
from explorer.model.results import Field, Style
from explorer.model.scheduling import cost, fits, live
from explorer.model.scheduling.draft import coarser
from explorer.notation import number
from explorer.state.scenario import Scenario
from rbfcore import Interpolant

# Differentiating costs a few digits, and the page shows three.
_ENOUGH_DIGITS = 6


def quick(scenario: Scenario) -> Field | None:
    if problem.is_large(scenario):
        return None
    if verified := live.verified(slow, scenario):
        return verified
    fit, epsilon = fits.quick(scenario)
    grid = quick_grid(scenario)
    final = (
        epsilon == scenario.epsilon
        and is_full(scenario, grid)
        and (not fits.can_verify(scenario) or fit.report.digits >= _ENOUGH_DIGITS)
    )
    return _field(scenario, fit, grid, provisional=not final)


def slow(scenario: Scenario) -> Iterator[Field]:
    fit = fits.verified(scenario)
    yield _field(scenario, fit, final_grid(scenario, cost.SLOPE), False)


def _field(scenario: Scenario, fit: Interpolant, grid: Grid, provisional: bool) -> Field:
    grid = coarser(grid)
    values = np.linalg.norm(fit.gradient(points_of(scenario, grid)), axis=1)
    kind_of(scenario).check_values(scenario, values)
    doubtful = not provisional and fit.report.digits < 4
    caption = "may be noise" if doubtful else f"at most {number(np.nanmax(values))}"
    style: Style = "log" if np.nanmax(values) > 30 * np.nanmedian(values) > 0 else "plain"
    return problem.field(
        scenario, grid, values, style, caption=caption, doubtful=doubtful, provisional=provisional
    )
