"""This module gives an equation's solution, error and residual, and the strip's numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from explorer.model import problem
from explorer.model.equations import methods, posing
from explorer.model.equations.methods import Solved, method_of
from explorer.model.equations.methods.base import Errors
from explorer.model.equations.posing import Nodes
from explorer.model.equations.spectrum import MAX_EIGENVALUES, Discretisation, discretisation
from explorer.model.grid import Grid, grid_within
from explorer.model.methods import AUTO, DIRECT, in_doubles
from explorer.model.pictures.surface import GOOD_DIGITS, StripNumbers, Surface
from explorer.model.results import Field, NotApplicableError, Notice, Style, make_field, waiting
from explorer.model.scheduling import live
from explorer.model.scheduling.draft import coarser
from explorer.notation import number
from explorer.state.equations import equation_of
from explorer.state.scenario import Scenario
from rbfcore.toolkit.arrays import WANTED_DIGITS, Array, mean_size
from rbfcore.toolkit.runtime import single_blas

# A frame of a drag may solve for so many nodes, and spend so many seconds in extended precision.
_MAX_IN_FRAME, _FRAME_SECONDS = 330, 0.25
# With fewer digits, a result is not worth a preview, or is marked as noise.
_PREVIEW_DIGITS, _NOISE_DIGITS = 2, 3
# The residual's grid has so many points, and so many to a side during a drag.
_RESIDUAL_POINTS, _RESIDUAL_DRAFT_SIDE = 61**2, 29


@dataclass(frozen=True, eq=False)
class Solution(Surface):
    residual: Field
    discrete: Discretisation | None
    """The matrix that stands for L. It is None if there are too many nodes."""


def quick(scenario: Scenario) -> Solution | Notice:
    """Return what a frame has time for: the final solution, a preview, or a notice to wait."""
    _check(scenario)
    if len(posing.nodes(scenario).points) > _MAX_IN_FRAME:
        return waiting("Solving…")
    with single_blas():  # At these sizes, its threads would only wait for each other.
        return _quick(scenario)


def slow(scenario: Scenario) -> Iterator[Solution]:
    _check(scenario)
    yield _solution(scenario, methods.solved(scenario), provisional=False)


def _check(scenario: Scenario) -> None:
    posing.check(scenario)
    method_of(scenario).check(scenario)


def _quick(scenario: Scenario) -> Solution | Notice:
    method = method_of(scenario)
    if method.has_solvers and in_doubles(scenario.method):
        return _solution(scenario, methods.solved(scenario), provisional=False)
    # With so many digits the pictures are the same, and a drag need not wait for more.
    if scenario.method == AUTO and (direct := _direct(scenario, GOOD_DIGITS)):
        found = _solution(scenario, direct, provisional=direct.digits < WANTED_DIGITS)
        return replace(found, provisional=found.provisional or _has_doubts(found))
    is_quick = method.is_quick(scenario, _FRAME_SECONDS)
    if is_quick and (final := live.within_frame(slow, scenario)):
        return final
    if direct := _direct(scenario, _PREVIEW_DIGITS):
        return _solution(scenario, direct, provisional=True)
    return waiting("Solving…")


def _direct(scenario: Scenario, digits: int) -> Solved | None:
    """Return the solution in double precision, if there is one with that many digits."""
    if not (method_of(scenario).has_solvers and scenario.epsilon):
        return None
    direct = methods.solved(scenario.changed(method=DIRECT))
    return direct if direct.digits >= digits else None


def _has_doubts(found: Solution) -> bool:
    unreliable = found.discrete and not found.discrete.reliable
    return bool(unreliable or found.residual.doubtful or found.numbers.within_rounding)


def _grid(scenario: Scenario, points: float = 1e6) -> Grid:
    """Return a grid of at most that many points, and of fewer if there are many nodes."""
    n = len(posing.nodes(scenario).points)
    return grid_within(scenario.region, n, min(points, 1e7 / n))


def _solution(scenario: Scenario, solved: Solved, provisional: bool) -> Solution:
    x, grid, is_noise = solved.nodes, coarser(_grid(scenario)), solved.digits < _NOISE_DIGITS
    field = partial(_field, x, provisional)
    values, offer = solved.values(grid.points), None
    if solved.digits < GOOD_DIGITS and not provisional:
        offer = method_of(scenario).offer_digits(scenario)
    height = field(grid, values, "plain", posing.words(scenario), is_noise, offer)

    fewer = grid
    if solved.is_sparse or scenario.dim == 2:
        fewer = coarser(_grid(scenario, _RESIDUAL_POINTS), _RESIDUAL_DRAFT_SIDE)
    applied, rounding = solved.applied(fewer.points)
    sizes = np.abs(applied - posing.source(scenario, fewer.points))
    is_rounding = not rounding.max() <= 0.1 * sizes.max()
    residual = field(fewer, sizes, "log", f"at most {number(sizes.max(), 2)}", is_rounding)

    error: Field | Notice
    try:
        posing.require_exact_solution(scenario)
    except NotApplicableError as refusal:
        # The strip then has the residual in the place of the error.
        error, truth = refusal.notice, None
        errors = Errors(sizes, mean_size(sizes[fewer.inside], 2), float(sizes.max()), fewer.label)
    else:
        errors, truth = solved.errors(grid, values), problem.truth(scenario, grid.points)
        is_rounding = bool(errors.largest <= 10.0**-solved.digits * np.abs(values).max())
        caption = "may be rounding" if is_rounding else solved.between_nodes
        error = field(grid, errors.on_grid, "log", caption, is_noise)
    return Solution(
        height,
        error,
        truth,
        solved.values(x.points[: x.own]),
        _strip(scenario, solved, errors, is_rounding),
        residual,
        _discretisation(scenario, solved),
        provisional=provisional,
    )


def _field(
    x: Nodes,
    provisional: bool,
    grid: Grid,
    values: Array,
    style: Style,
    caption: str,
    is_noise: bool,
    offer: Notice | None = None,
) -> Field:
    return make_field(
        grid,
        values,
        style,
        x.points[: x.own],
        centres=x.points[x.own :],
        caption="may be noise" if is_noise else caption,
        doubtful=is_noise and not provisional,
        provisional=provisional,
        offer=offer,
    )


def _strip(scenario: Scenario, solved: Solved, errors: Errors, is_rounding: bool) -> StripNumbers:
    condition, is_known = solved.condition()
    return StripNumbers(
        len(solved.nodes.points),
        *posing.spacing(scenario),
        method=solved.solver,
        digits=solved.digits,
        notes=solved.notes,
        rms=errors.rms,
        largest=errors.largest,
        measured_on=errors.measured_on,
        within_rounding=is_rounding,
        condition=condition,
        condition_known=is_known,
        condition_tip=solved.condition_tip,
        flat=not problem.kernel(scenario).epsilon,
        boundary=len(solved.nodes.boundary),
        residuals=not posing.has_exact_solution(scenario),
    )


def _discretisation(scenario: Scenario, solved: Solved) -> Discretisation | None:
    if not solved.is_sparse and len(solved.nodes.interior) > MAX_EIGENVALUES:
        return None
    shift, name = posing.shift(scenario), equation_of(scenario).growth_name
    return discretisation(solved.nodes, *solved.matrix(), shift, name)
