"""The power function."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from explorer.model import methods, problem
from explorer.model.grid import Grid
from explorer.model.pictures.surface import inverse_grid, quick_grid, solving_grid
from explorer.model.problem.slices import points_of
from explorer.model.results import Field, NotApplicableError, Notice, waiting
from explorer.model.scheduling import cost, fits, live
from explorer.model.scheduling.draft import coarser
from explorer.notation import number
from explorer.state.scenario import Scenario
from rbfcore import Interpolant

_COMPUTING = "It is too small for double precision. Computing it in extended precision…"


def quick(scenario: Scenario) -> Field | Notice:
    check(scenario)
    if problem.is_large(scenario):
        return waiting("Computing…")
    if verified := live.verified(slow, scenario):
        return verified
    if not (fit := _in_doubles(scenario)):
        return waiting(_COMPUTING)
    grid = quick_grid(scenario)
    return _field(scenario, fit, grid, fits.can_verify(scenario), grid != solving_grid(scenario))


def slow(scenario: Scenario) -> Iterator[Field | Notice]:
    check(scenario)
    if fit := _in_doubles(scenario):
        result = _field(scenario, fit, solving_grid(scenario), fits.can_verify(scenario))
        if not result.provisional:
            yield result
            return
    fit, grid = fits.verified(scenario), inverse_grid(scenario, cost.POWER)
    # A whole grid of zeros can take many seconds, at thousands of bits.
    if not cost.fits_in_frame(scenario) and _underflows(scenario, fit, grid):
        raise _vanishes(scenario)
    yield _field(scenario, fit, grid, False)


def _underflows(scenario: Scenario, fit: Interpolant, grid: Grid) -> bool:
    """Tell whether P rounds to zero where it is largest: in the widest gaps, and far out.

    That is below 10⁻³²³, which leaves fifteen orders for what these points miss.
    """
    points, nodes = points_of(scenario, grid), problem.nodes(scenario)
    gaps, out = KDTree(nodes).query(points)[0], np.linalg.norm(points - nodes.mean(axis=0), axis=1)
    chosen = [*np.argsort(gaps)[-4:], *np.argsort(np.where(gaps > gaps.max() / 20, out, 0))[-4:]]
    return not np.any(fit.power(points[chosen], return_error=True))


def _vanishes(scenario: Scenario) -> NotApplicableError:
    return NotApplicableError(
        "In the flat limit the power function is zero everywhere."
        if scenario.epsilon == 0
        else "The power function is below 10⁻³⁰⁸ everywhere, too small to draw.",
        "Raise ε",
        epsilon=max(10 * scenario.epsilon, 0.01),
    )


def _in_doubles(scenario: Scenario) -> Interpolant | None:
    """Return the fit in double precision, unless that must fail and there is a better one."""
    fit = fits.in_doubles(scenario)
    return fit if fit and (fit.report.cardinal_digits or not fits.can_verify(scenario)) else None


def check(scenario: Scenario) -> None:
    kernel = problem.kernel(scenario)
    if not kernel.is_definite(dim := scenario.whole_region.dim):
        raise NotApplicableError(
            f"There is no power function. {kernel.why_not_definite(dim)}",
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
    scenario: Scenario, fit: Interpolant, grid: Grid, improvable: bool, coarse: bool = False
) -> Field | Notice:
    grid = coarser(grid)
    values, error = fit.power(points_of(scenario, grid), return_error=True)
    noise = error > 0.02 * values
    better = improvable and noise.mean() > 0.01
    if noise.mean() > 0.8:
        if better:
            return waiting(_COMPUTING)
        raise fits.more_digits(scenario, "Rounding hides the power function here.")
    if not values.any():
        raise _vanishes(scenario)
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
