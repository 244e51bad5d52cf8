"""The power function."""

from collections.abc import Iterator

import numpy as np

from explorer.model import fits, methods, problem
from explorer.model.grid import Grid
from explorer.model.results import Field, NotApplicableError, Notice, waiting
from explorer.model.surface import quick_grid, slow_grid, solving_grid
from explorer.notation import number
from explorer.state.scenario import Scenario
from rbfcore.interpolant import Interpolant

_COMPUTING = "Too small for doubles: computing it in extended precision…"


def quick(scenario: Scenario) -> Field | Notice:
    _check(scenario)
    if problem.is_large(scenario):
        return waiting("Computing…")
    fit, epsilon = fits.quick(scenario)
    if epsilon != scenario.epsilon:
        return waiting(_COMPUTING)
    grid = quick_grid(scenario)
    return _field(scenario, fit, grid, coarse=grid != solving_grid(scenario))


def slow(scenario: Scenario) -> Iterator[Field | Notice]:
    _check(scenario)
    fit, epsilon = fits.quick(scenario)
    if epsilon == scenario.epsilon:
        result = _field(scenario, fit, solving_grid(scenario))
        if not result.provisional:
            yield result
            return
    precise = fits.verified(scenario.changed(method=methods.EXTENDED))
    yield _field(scenario, precise, slow_grid(scenario, True, cost=12))


def _check(scenario: Scenario) -> None:
    kernel = problem.kernel(scenario)
    if scenario.centers:
        message = "The power function belongs to interpolation, not to least squares."
        raise NotApplicableError(message, "Interpolate instead", centers=0)
    if not kernel.is_definite(scenario.dim):
        raise NotApplicableError(
            f"There is no power function. {kernel.why_not_definite(scenario.dim)}",
            "Use the Matérn kernel",
            kernel="matern",
            options=(),
        )
    if scenario.degree is not None and scenario.degree < kernel.order - 1:
        raise NotApplicableError(
            f"The power function of this kernel needs polynomials of degree {kernel.order - 1}.",
            f"Use degree {kernel.order - 1}",
            degree=None,
        )


def _field(
    scenario: Scenario, fit: Interpolant, grid: Grid, coarse: bool = False
) -> Field | Notice:
    values, error = fit.power(grid.points, return_error=True)
    noise = error > 0.02 * values
    better = fits.can_verify(scenario) and noise.mean() > 0.01
    if noise.mean() > 0.8:
        if better:
            return waiting(_COMPUTING)
        raise fits.more_digits(scenario, "In doubles, rounding hides the power function here.")
    if not values.any():
        raise NotApplicableError(
            "In the flat limit the power function is zero everywhere."
            if scenario.epsilon == 0
            else "The power function is below 10⁻³⁰⁸ everywhere.",
            "Raise ε",
            epsilon=max(10 * scenario.epsilon, 0.01),
        )
    caption = f"at most {number(values[~noise].max())}"
    if fit.report.method == methods.PARTITION:
        caption = f"local; {caption}"
    if noise.mean() > 0.01:
        caption += "; blank where rounding hides it"
    return problem.field(
        scenario,
        grid,
        np.where(noise, np.nan, values),
        "log",
        caption=caption,
        provisional=bool(better or coarse),
    )
