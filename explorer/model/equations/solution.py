"""An equation's solution, error and residual, and the figures of the status strip."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.model import budget, live, problem
from explorer.model.draft import coarser
from explorer.model.equations import methods, posing
from explorer.model.equations.methods import Collocated, Differenced
from explorer.model.equations.spectrum import MAX_EIGENVALUES, Discretisation, discretisation
from explorer.model.grid import Grid, grid_within
from explorer.model.methods import AUTO, DIRECT
from explorer.model.results import Field, NotApplicableError, Notice, Style, make_field, waiting
from explorer.model.surface import FEW_DIGITS, Figures, Surface
from explorer.notation import number
from explorer.state.scenario import Scenario
from rbfcore.arrays import Array, mean_size
from rbfcore.solvers import SOLVERS
from rbfcore.solvers.rounding import WANTED_DIGITS
from rbfcore.threads import single_blas

# In a frame of a drag: the most nodes, and the seconds for extended precision.
_MAX_IN_FRAME, _FRAME = 330, 0.25


@dataclass(frozen=True, eq=False)
class Solution(Surface):
    residual: Field
    discrete: Discretisation | None
    """None if there are too many nodes."""


def quick(scenario: Scenario) -> Solution | Notice:
    _check(scenario)
    if len(posing.nodes(scenario).points) > _MAX_IN_FRAME:
        return waiting("Solving…")
    with single_blas():  # At these sizes, its threads would only wait for each other.
        return _quick(scenario)


def _quick(scenario: Scenario) -> Solution | Notice:
    if SOLVERS[scenario.method].in_doubles and scenario.form != "fd":
        return _solution(scenario, methods.solved(scenario), False)
    if scenario.form != "fd" and scenario.method == AUTO and scenario.epsilon:
        direct = methods.solved(scenario.changed(method=DIRECT))
        # So many digits give the same pictures, and a drag need not wait for more.
        if direct.digits >= FEW_DIGITS:
            found = _solution(scenario, direct, direct.digits < WANTED_DIGITS)
            return replace(found, provisional=found.provisional or _has_doubts(found))
    cheap = methods.seconds(scenario) <= _FRAME or (
        scenario.form == "fd" and problem.kernel(scenario).radial.scale_free
    )
    return (cheap and live.within_frame(slow, scenario)) or _stand_in(scenario)


def _stand_in(scenario: Scenario) -> Solution | Notice:
    """Doubles where they give a fair picture, which a worker will verify."""
    if scenario.form != "fd" and scenario.epsilon:
        direct = methods.solved(scenario.changed(method=DIRECT))
        if direct.digits >= 2:
            return _solution(scenario, direct, True)
    return waiting("Solving…")


def slow(scenario: Scenario) -> Iterator[Solution]:
    _check(scenario)
    yield _solution(scenario, methods.solved(scenario), False)


def _check(scenario: Scenario) -> None:
    posing.check(scenario)
    if scenario.form != "fd":
        system = methods.collocation_system(scenario).system
        SOLVERS[scenario.method].check(system)
        budget.check(scenario.method, system)


def _has_doubts(found: Solution) -> bool:
    unsure = found.discrete and not found.discrete.sure
    return bool(unsure or found.residual.doubtful or found.figures.within_rounding)


def grid_for(scenario: Scenario, points: float = 1e6) -> Grid:
    """Fewer points than that, and than a frame can take if it is one."""
    n = len(posing.nodes(scenario).points)
    return grid_within(scenario.region, n, min(points, 1e7 / n))


def unknown() -> NotApplicableError:
    message = "With a typed source the exact solution is not known. See the residual."
    return NotApplicableError(message, "Take f as the solution", given="function")


def errors(
    scenario: Scenario, solved: Collocated | Differenced, grid: Grid, values: Array
) -> tuple[Array, float, float]:
    """|u − f| on the grid, its root mean square and its maximum; for RBF-FD, from the nodes."""
    if scenario.given == "typed":
        raise unknown()
    if isinstance(solved, Collocated):
        sizes = np.abs(values - problem.truth(scenario, grid.points))
        return sizes, mean_size(sizes[grid.inside], 2), float(sizes.max())
    x = solved.nodes
    signed = solved.at_nodes - problem.truth(scenario, x.points)
    on_grid = np.abs(methods.linear(x.points, signed, grid.points))
    return on_grid, mean_size(signed[x.interior], 2), float(np.abs(signed).max())


def _solution(scenario: Scenario, solved: Collocated | Differenced, provisional: bool) -> Solution:
    x, digits, at_nodes = solved.nodes, solved.digits, isinstance(solved, Differenced)
    grid = coarser(grid_for(scenario))

    def field(
        on: Grid, values: Array, style: Style, caption: str, doubt: bool, **rest: Any
    ) -> Field:
        marks = {"centres": x.points[x.own :], "doubtful": doubt and not provisional}
        caption = "may be noise" if doubt else caption
        own = x.points[: x.own]
        return make_field(
            on, values, style, own, caption=caption, provisional=provisional, **marks, **rest
        )

    values, offer = solved.values(grid.points), None
    if not (at_nodes or provisional) and digits < FEW_DIGITS and scenario.method == AUTO:
        offer = budget.offer(methods.collocation_system(scenario).system)
    between = "linear between the nodes" * at_nodes
    height = field(grid, values, "plain", posing.words(scenario), digits < 3, offer=offer)
    # Each point of RBF-FD's residual takes a solve.
    fewer = coarser(grid_for(scenario, 61**2), 29) if at_nodes or scenario.dim == 2 else grid
    applied, rounding = solved.applied(fewer.points)
    sizes = np.abs(applied - posing.source(scenario, fewer.points))
    unsure = not rounding.max() <= 0.1 * sizes.max()
    residual = field(fewer, sizes, "log", f"at most {number(sizes.max(), 2)}", unsure)
    figures = Figures(
        len(x.points),
        *posing.spacing(scenario),
        method=solved.method,
        digits=digits,
        notes=solved.notes,
        flat=not problem.kernel(scenario).epsilon,
        boundary=len(x.boundary),
    )
    condition, known = solved.condition()
    figures = replace(figures, condition=condition, condition_known=known)
    error: Field | Notice
    try:
        on_grid, rms, largest = errors(scenario, solved, grid, values)
    except NotApplicableError as refusal:
        error, truth = refusal.notice, None
        rms, largest, on = mean_size(sizes[fewer.inside], 2), float(sizes.max()), fewer.label
        figures = replace(figures, residuals=True)
    else:
        unsure = bool(largest <= 10.0**-digits * np.abs(values).max())
        error = field(grid, on_grid, "log", "may be rounding" if unsure else between, digits < 3)
        truth, on = (
            problem.truth(scenario, grid.points),
            "the interior nodes" if at_nodes else grid.label,
        )
    discrete = None
    if at_nodes or len(x.interior) <= MAX_EIGENVALUES:
        discrete = discretisation(x, *solved.matrix(), posing.shift(scenario))
    return Solution(
        height,
        error,
        truth,
        solved.values(x.points[: x.own]),
        replace(figures, rms=rms, largest=largest, measured_on=on, within_rounding=unsure),
        residual,
        discrete,
        provisional=provisional,
    )
