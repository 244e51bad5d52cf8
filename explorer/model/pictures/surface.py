"""The interpolant, its error, and the numbers of the status strip."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.model import methods, problem
from explorer.model.grid import Grid, full_grid, grid_within
from explorer.model.kinds import kind_of
from explorer.model.measurements import misfit
from explorer.model.measurements.overshoot import overshoot
from explorer.model.pictures.marks import marked
from explorer.model.problem import slices
from explorer.model.results import Field, Notice, Result, notice_of, waiting
from explorer.model.scheduling import cost, fits, live
from explorer.model.scheduling.draft import coarser, thinned
from explorer.notation import number
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from rbfcore import Interpolant
from rbfcore.errors import RefusalError, UndefinedError
from rbfcore.toolkit.arrays import WANTED_DIGITS, Array
from rbfcore.toolkit.costs import DENSE_LIMIT
from rbfcore.toolkit.registries import SOLVERS

GOOD_DIGITS = 6
"""With fewer, the badge is amber, and more are offered."""


@dataclass(frozen=True)
class StripNumbers:
    """The numbers of the status strip. None stands for one that is still to come."""

    n: int
    fill: float
    separation: float
    fill_exact: bool = True
    left_out: bool = False
    """The errors are leave-one-out errors."""
    flattery: str = ""
    """If those errors flatter the fit, this sentence says why."""
    held_out: tuple[float, str] | None = None
    """If they do, this is the RMS error on held-out folds, with its description."""
    method: str | None = None
    digits: int = 0
    notes: tuple[str, ...] = ()
    rms: float | None = None
    largest: float | None = None
    measured_on: str = ""
    within_rounding: bool = False
    """The errors are so small that they may be rounding."""
    condition: float | None = None
    condition_known: bool = True
    """It is False if double precision cannot measure it, and nothing better was used."""
    condition_tip: str = "It is still being computed."
    """It says which matrix the condition number belongs to."""
    flat: bool = False
    boundary: int = 0
    """For an equation, this many of the nodes are on the boundary."""
    residuals: bool = False
    """The errors are an equation's residuals."""
    extras: tuple[tuple[str, str, str], ...] = ()
    """Each is the label, value and tip of a number that only some scenarios have."""


@dataclass(frozen=True, eq=False)
class Surface(Result):
    height: Field
    error: Field | Notice
    truth: Array | None
    data: Array
    numbers: StripNumbers

    def label(self, shade: str) -> str:
        error = "leave-one-out" if self.numbers.left_out else "|s − f|"
        return {"height": self.height.axes_info.value, "error": error, "slope": "‖∇s‖"}[shade]


@dataclass(frozen=True, eq=False)
class Shaded(Result):
    """A surface, and the field that one of its views shows."""

    surface: Surface
    shade: Field
    name: str


def shaded(
    request: tuple[Surface | Notice, Field | Notice | None, str, Scenario],
) -> Shaded | Notice:
    """Pair a surface with the field that shades it, and add the scenario's marks."""
    surface, slope, name, scenario = request
    if isinstance(surface, Notice):
        return surface
    shade = slope if name == "slope" else getattr(surface, name)
    if not isinstance(shade, Field):
        return shade or waiting("Computing…")
    height = marked(surface.height, scenario) if scenario.dim == 1 else surface.height
    return Shaded(replace(surface, height=thinned(height)), thinned(marked(shade, scenario)), name)


def quick_grid(scenario: Scenario) -> Grid:
    """Return the finest grid that can follow a drag."""
    n = len(problem.nodes(scenario))
    terms = kind_of(scenario).cost_per_point(scenario)
    if scenario.stencil != "none":
        terms *= 19 if scenario.twice else 7
    grid = grid_within(scenario.region, n, 1.6e6 / n / terms)
    return grid if is_full(scenario, grid) else coarser(grid, 41 if grid.dim == 2 else None)


def final_grid(scenario: Scenario, work: cost.Work | None = None) -> Grid:
    """Wait for the verified fit, and return the grid for its values or for other `work`."""
    if methods.in_doubles(fits.verified(scenario).report.method):
        return full_grid(scenario.region, len(problem.nodes(scenario)))
    return cost.view_grid(scenario, work) if work else cost.surface_grid(scenario)


def inverse_grid(scenario: Scenario, work: cost.Work) -> Grid:
    """Return the grid for a quantity of which double precision leaves too few digits."""
    extended = fits.can_verify(scenario) and fits.affords_extended(scenario)
    return cost.view_grid(scenario, work) if extended else solving_grid(scenario)


def is_full(scenario: Scenario, grid: Grid) -> bool:
    return grid == full_grid(scenario.region, len(problem.nodes(scenario)))


def solving_grid(scenario: Scenario) -> Grid:
    """Return the full grid, unless a solve for each of its points would take too long."""
    n = len(problem.nodes(scenario))
    return grid_within(scenario.region, n, 1.4e11 / n**2 if n <= DENSE_LIMIT else 128**2)


def quick(scenario: Scenario) -> Surface | Notice:
    if problem.is_large(scenario):
        return waiting(f"Fitting {len(problem.nodes(scenario)):,} sites…")
    if verified := live.verified(slow, scenario):
        return verified
    fit, epsilon = fits.quick(scenario)
    grid, report, is_preview = quick_grid(scenario), fit.report, epsilon != scenario.epsilon
    final = not is_preview and is_full(scenario, grid) and is_settled(scenario, fit)
    surface = _surface(scenario, fit, grid, provisional=not final)
    if is_preview:
        caption = f"drawn at ε = {number(epsilon)} for now"
        return replace(
            surface,
            height=replace(surface.height, caption=caption),
            error=(
                replace(surface.error, caption=caption, doubtful=False)
                if isinstance(surface.error, Field)
                else surface.error
            ),
            numbers=_bare_numbers(scenario),
        )
    more = _shows_plain_condition(scenario) or bool(surface.numbers.flattery)
    surface = replace(surface, provisional=not final or more)
    known = report.cardinal_digits >= 2 or not fits.can_verify(scenario)
    return _with_condition(surface, scenario, fit) if known else surface


def is_settled(scenario: Scenario, fit: Interpolant) -> bool:
    """Tell whether a worker would do no better than this fit in double precision."""
    return not fits.can_verify(scenario) or (
        scenario.method == methods.AUTO
        and fit.report.cardinal_digits >= (5 if scenario.data else 2)
        and fit.report.digits >= WANTED_DIGITS
    )


def slow(scenario: Scenario) -> Iterator[Surface]:
    fit = fits.verified(scenario)
    surface = _surface(scenario, fit, final_grid(scenario), False)
    # The picture is final; only the condition number, which needs the whole inverse, is to come.
    yield replace(surface, provisional=True)
    if surface.numbers.flattery:
        surface = replace(surface, numbers=replace(surface.numbers, held_out=_held_out(scenario)))
        yield replace(surface, provisional=True)
    surface = _with_condition(surface, scenario, fit)
    if _shows_plain_condition(scenario):
        yield replace(surface, provisional=True)
        extras = (*surface.numbers.extras, _plain_condition(scenario))
        surface = replace(surface, numbers=replace(surface.numbers, extras=extras))
    yield surface


def _held_out(scenario: Scenario) -> tuple[float, str]:
    try:
        found = fits.held_out(scenario)
    except UndefinedError as error:
        return math.nan, f"on held-out blocks. {error}".rstrip(".")
    return found.rms, found.description


def caution(scenario: Scenario, values: Array) -> Notice | None:
    """Return a warning if these values of the fit overshoot the data."""
    data, transformed = scenario.data, scenario.transform != "none"
    if not (found := data and overshoot(data, values, scenario.smoothed, transformed)):
        return None
    offers: dict[str, tuple[str, dict[str, Any]]] = {
        "smoothing": ("Smooth the fit", {"smoothing": None}),
        "log": ("Fit the logarithm", {"transform": "log"}),
        "sqrt": ("Fit the square root", {"transform": "sqrt"}),
        "kernel": ("Use the linear kernel", {"kernel": "linear", "options": ()}),
    }
    label, changes = offers.get(found.cure, ("", {}))
    if all(getattr(scenario, name) == value for name, value in changes.items()):
        return Notice(found.message)
    return Notice(found.message, label, changes)


def _surface(scenario: Scenario, fit: Interpolant, grid: Grid, provisional: bool) -> Surface:
    values, report = fit(slices.points_of(scenario, grid)), fit.report
    # Measuring the digits of a large fit would hold up a drag.
    digits = None if provisional else report.digits
    untrusted = digits is not None and digits < 3
    caption = "may be noise" if untrusted else ""
    kind = kind_of(scenario)
    kind.check_values(scenario, values)
    if kind.blanks and (untrusted or np.isnan(values).any()):
        caption, untrusted = kind.blanks, False
    common = {"provisional": provisional, "doubtful": untrusted, "masked": True}
    offer = fits.offer(scenario) if digits is not None and digits < GOOD_DIGITS else None
    n, shown = len(problem.nodes(scenario)), problem.drawn(scenario)
    sampled = f"{len(shown):,} of {n:,} sites drawn" if len(shown) < n else ""
    visible = slices.visible(scenario, grid, values)
    if scenario.data and not untrusted:
        near = slices.visible(scenario.changed(mask="auto"), grid, values)
        offer = offer or caution(scenario, near)
        sampled = "no site is near this slice" if np.isnan(visible).all() else sampled
    height = problem.field(
        scenario, grid, visible, "plain", caption=caption or sampled, offer=offer, **common
    )
    numbers = replace(
        _bare_numbers(scenario),
        method=report.method if report.method in SOLVERS else kind.method_label,
        condition_tip=kind.condition_tip,
        digits=digits or 0,
        notes=report.notes,
        measured_on=grid.label,
        flat=not problem.kernel(scenario).epsilon,
        extras=tuple(_extras(scenario, fit)),
    )
    data = (problem.samples(scenario).values if scenario.data else problem.data(scenario))[shown]
    if not scenario.data:
        off = misfit.against_truth(scenario, digits, grid, values)
    else:
        try:
            off = misfit.leaving_one_out(scenario, fit, grid)
        except RefusalError as error:
            numbers = replace(numbers, rms=math.nan, largest=math.nan)
            return Surface(height, notice_of(error), None, data, numbers, provisional=provisional)
    if not caption and off.within_rounding:
        caption = "may be rounding"
    elif not caption and off.worst:
        caption = "worst: rows " + ", ".join(map(str, off.worst))
    return Surface(
        height,
        problem.field(scenario, grid, off.on_grid, "log", caption=caption, **common),
        off.truth,
        data,
        replace(numbers, rms=off.rms, largest=off.largest, within_rounding=off.within_rounding),
        provisional=provisional,
    )


def _bare_numbers(scenario: Scenario) -> StripNumbers:
    n = len(problem.nodes(scenario))
    exact, flattery = problem.has_exact_fill(scenario, n), ""
    if fits.is_clustered(scenario):
        flattery = "These sites are in tracks or clusters, where that flatters the fit."
    elif scenario.has_learnt_faults:
        flattery = "The faults were found from these values, so that flatters the fit."
    return StripNumbers(n, *problem.spacing(scenario), exact, bool(scenario.data), flattery)


def _extras(scenario: Scenario, fit: Interpolant) -> Iterator[tuple[str, str, str]]:
    report = fit.report
    if report.nonzero_share is not None:
        tip = "The share of the kernel matrix that is not zero."
        yield "Nonzeros", f"{number(100 * report.nonzero_share)} %", tip
    for note in report.notes:
        # In the badge's tip alone, this would go unread beside a green badge.
        if thin := re.match(r"The sites are (nearly [^:]+):", note):
            yield "Sites", thin[1], note
    yield from kind_of(scenario).extras(scenario, fit)


def _shows_plain_condition(scenario: Scenario) -> bool:
    """Tell whether to show cond A too: whoever picks a degree is studying its effect."""
    chosen = scenario.degree is not None and scenario.degree >= 0
    plain = kind_of(scenario).can(Ability.SYSTEM_OF_VALUES) and not scenario.data
    return chosen and plain and not _is_polynomial(scenario)


def _plain_condition(scenario: Scenario) -> tuple[str, str, str]:
    tip = "The condition number of A itself, without the polynomials."
    method = methods.AUTO if fits.can_verify(scenario) else methods.DIRECT
    try:
        report = fits.aside(scenario.changed(degree=-1, method=method)).report
        return (
            "cond A",
            number(report.condition, 2) if report.cardinal_digits else "too large",
            tip,
        )
    except RefusalError as error:
        return "cond A", "undefined", f"{tip} {error}"


def _is_polynomial(scenario: Scenario) -> bool:
    """Tell whether there are as many polynomials as nodes, which leaves the kernel no part."""
    if not kind_of(scenario).can(Ability.SYSTEM_OF_VALUES):
        return False
    degree, dim = problem.degree(scenario), scenario.whole_region.dim
    degree = problem.kernel(scenario).order - 1 if degree is None else degree
    return len(problem.nodes(scenario)) == math.comb(degree + dim, dim)


def condition(scenario: Scenario, fit: Interpolant) -> float:
    """Return the condition number of the kernel's matrix, or of the polynomials' if alone."""
    if _is_polynomial(scenario):
        return float(np.linalg.cond(problem.kernel_system(scenario).polynomial_block))
    return fit.report.condition


def _with_condition(surface: Surface, scenario: Scenario, fit: Interpolant) -> Surface:
    known = fit.report.cardinal_digits > 0
    numbers = replace(surface.numbers, condition=condition(scenario, fit), condition_known=known)
    return replace(surface, numbers=numbers)
