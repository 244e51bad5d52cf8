"""The interpolant, its error, and the figures of the status strip."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer.compute import problem
from explorer.compute.grid import Grid, full_grid, grid_within
from explorer.compute.results import Field, Notice, Result, waiting
from explorer.notation import number
from explorer.scenario import Scenario
from rbfcore.arrays import Array
from rbfcore.interpolant import Interpolant
from rbfcore.solvers.choose import WANTED_DIGITS


@dataclass(frozen=True)
class Figures:
    """None stands for a figure that is still to come."""

    n: int
    fill: float
    separation: float
    method: str | None = None
    digits: int = 0
    notes: tuple[str, ...] = ()
    rms: float | None = None
    largest: float | None = None
    measured_on: str = ""
    within_rounding: bool = False
    """The errors are no larger than what the digits leave open."""
    condition: float | None = None
    condition_known: bool = True
    """False if the matrix is beyond doubles, and nothing better was used."""
    flat: bool = False
    extras: tuple[tuple[str, str, str], ...] = ()
    """Label, value and tip of the figures that only some scenarios have."""


@dataclass(frozen=True, eq=False)
class Surface(Result):
    height: Field
    error: Field
    truth: Array
    data: Array
    figures: Figures


@dataclass(frozen=True, eq=False)
class Shaded(Result):
    """A surface, and the field that one of its views shows."""

    surface: Surface
    shade: Field
    name: str


def shaded(request: tuple[Surface | Notice, Field | Notice | None, str]) -> Shaded | Notice:
    surface, slope, name = request
    if isinstance(surface, Notice):
        return surface
    shade = slope if name == "slope" else getattr(surface, name)
    if not isinstance(shade, Field):
        return shade or waiting("Computing…")
    return Shaded(surface, shade, name)


def quick_grid(scenario: Scenario) -> Grid:
    """As fine as can follow a drag."""
    n = len(problem.nodes(scenario))
    terms = 1 if scenario.stencil == "none" else 19 if scenario.twice else 7
    return grid_within(scenario.region, n, 1.6e6 / n / terms)


def slow_grid(scenario: Scenario, extended: bool, cost: float = 1) -> Grid:
    """The full grid, unless each point must be paid for in extended precision."""
    n = len(problem.nodes(scenario))
    if not extended:
        return full_grid(scenario.region, n)
    if scenario.stencil != "none":
        cost *= 19 if scenario.twice else 7
    budget = 6e6 if problem.kernel(scenario).is_smooth else 1e6
    return grid_within(scenario.region, n, budget / n / cost)


def quick(scenario: Scenario) -> Surface:
    fit, epsilon = problem.quick(scenario)
    grid, report = quick_grid(scenario), fit.report
    enough = report.digits >= WANTED_DIGITS and report.cardinal_digits >= 2
    settled = not problem.can_verify(scenario) or (scenario.method == "auto" and enough)
    stand_in = epsilon != scenario.epsilon
    final = settled and not stand_in and grid is slow_grid(scenario, False)
    surface = _surface(scenario, fit, grid, provisional=not final)
    if stand_in:
        caption = f"drawn at ε = {number(epsilon)} for now"
        return replace(
            surface,
            height=replace(surface.height, caption=caption),
            error=replace(surface.error, caption=caption, doubtful=False),
            figures=Figures(surface.figures.n, *problem.spacing(scenario)),
        )
    surface = replace(surface, provisional=not final or _shows_plain_condition(scenario))
    known = report.cardinal_digits >= 2 or not problem.can_verify(scenario)
    return _with_condition(surface, fit) if known else surface


def slow(scenario: Scenario) -> Iterator[Surface]:
    fit = problem.verified(scenario)
    surface = _surface(
        scenario, fit, slow_grid(scenario, fit.report.method not in ("direct", "sparse")), False
    )
    # The picture is final; only the condition number, which needs the whole inverse, is to come.
    yield replace(surface, provisional=True)
    surface = _with_condition(surface, fit)
    if _shows_plain_condition(scenario):
        yield replace(surface, provisional=True)
        extras = (*surface.figures.extras, _plain_condition(scenario))
        surface = replace(surface, figures=replace(surface.figures, extras=extras))
    yield surface


def _surface(scenario: Scenario, fit: Interpolant, grid: Grid, provisional: bool) -> Surface:
    nodes, data, report = problem.nodes(scenario), problem.data(scenario), fit.report
    values, truth = fit(grid.points), problem.truth(scenario, grid.points)
    error = np.abs(values - truth)
    largest = float(error.max())
    within_rounding = largest <= 10.0**-report.digits * np.abs(data).max()
    untrusted = report.digits < 3 and not provisional
    caption = "rounding may have spoiled this" if untrusted else ""
    error_caption = caption or ("this small, it may be rounding" if within_rounding else "")
    figures = Figures(
        len(nodes),
        *problem.spacing(scenario),
        method=report.method,
        digits=report.digits,
        notes=report.notes,
        rms=largest * float(np.sqrt(np.mean((error[grid.inside] / (largest or 1)) ** 2))),
        largest=largest,
        measured_on=grid.label,
        flat=scenario.epsilon == 0,
        extras=tuple(_extras(scenario, fit)),
        within_rounding=bool(within_rounding),
    )
    common = {"provisional": provisional, "doubtful": untrusted}
    return Surface(
        problem.field(scenario, grid, values, "plain", caption=caption, **common),
        problem.field(scenario, grid, error, "log", caption=error_caption, **common),
        truth,
        data,
        figures,
        provisional=provisional,
    )


def _extras(scenario: Scenario, fit: Interpolant) -> Iterator[tuple[str, str, str]]:
    report = fit.report
    if report.nonzero_share is not None:
        tip = "The share of the kernel matrix that is not zero."
        yield "Nonzeros", f"{number(100 * report.nonzero_share)} %", tip
    if (centres := problem.centres(scenario)) is not None:
        tip = "The rank of the least-squares matrix in doubles, and the number of centres."
        yield "Rank", f"{report.rank} of {len(centres)}", tip
    if scenario.smoothing is None:
        yield "Smoothing", number(report.smoothing, 2), "Chosen by generalised cross-validation."
    if notes := problem.system(scenario).notes:
        yield "Caution", "not definite", " ".join(notes)


def _shows_plain_condition(scenario: Scenario) -> bool:
    """Whoever picks a degree is studying what the null space does to the condition number."""
    return scenario.degree is not None and scenario.degree >= 0 and not scenario.centers


def _plain_condition(scenario: Scenario) -> tuple[str, str, str]:
    tip = "The condition number of A itself, without the polynomials."
    method = "auto" if problem.can_verify(scenario) else "direct"
    try:
        report = problem.verified(scenario.changed(degree=-1, method=method)).report
        return (
            "cond A",
            number(report.condition, 2) if report.cardinal_digits else "beyond doubles",
            tip,
        )
    except ValueError as error:
        return "cond A", "undefined", f"{tip} {error}"


def _with_condition(surface: Surface, fit: Interpolant) -> Surface:
    report = fit.report
    figures = replace(
        surface.figures, condition=report.condition, condition_known=report.cardinal_digits > 0
    )
    return replace(surface, figures=figures)
