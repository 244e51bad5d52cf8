"""The interpolant at one complex ε, or its residue at a chosen pole."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer.model import problem
from explorer.model.grid import Grid, grid_within
from explorer.model.pictures import plane
from explorer.model.problem.slices import points_of
from explorer.model.results import Field, NotApplicableError, Notice, Result, Setting, waiting
from explorer.model.scheduling.draft import coarser
from explorer.notation import complex_number, number
from explorer.state.scenario import Scenario
from explorer.tabs.complex.settings import Settings
from rbfcore.errors import FlatLimitError, InputError, SingularError
from rbfcore.toolkit.analysis import ComplexSystem, Determinant, Goal, interpolant_at, residue_at
from rbfcore.toolkit.arrays import Array, digits_of
from rbfcore.toolkit.costs import plane_seconds
from rbfcore.toolkit.fits import System

# For each part: how it is taken, and its label, with a gap for the function's letter.
_PARTS: dict[str, tuple[Callable[[Array], Array], str]] = {
    "real": (np.real, "Re {}"),
    "imaginary": (np.imag, "Im {}"),
    "size": (np.abs, "|{}|"),
}
_DRAG_DIGITS, _FINAL_DIGITS = 3, 5
# A frame may use ball arithmetic at this many points, if `plane_seconds` is below this.
_FRAME_POINTS, _FRAME_SECONDS = 600, 2e-3
# The kernel values that a grid may take: in a frame, and in a worker's ball arithmetic.
_QUICK_VALUES, _SLOW_VALUES = 4.5e5, 1.6e5


@dataclass(frozen=True, eq=False)
class AtPoint(Result):
    """A complex function on the domain."""

    is_residue: bool
    parts: dict[str, tuple[Field, str]]
    """For each choice of `part`, this is the field with its label."""
    largest: float
    digits: int
    """This is the number of correct digits, relative to the largest magnitude."""


def place(scenario: Scenario) -> complex:
    """Return the chosen pole, or else the dragged point, which starts beside the contour."""
    own = Settings.of(scenario)
    if given := own.pole or own.at:
        return complex(*given)
    unit = 1 / _system(scenario).diameter
    return complex(float(f"{1.3 * unit:.2g}"), float(f"{0.8 * unit:.2g}"))


def marker(scenario: Scenario) -> Setting:
    plane.check(scenario)
    return Setting(place(scenario))


def quick(scenario: Scenario) -> AtPoint | Notice:
    plane.check(scenario)
    if Settings.of(scenario).pole:
        return waiting("Computing the residue…")
    system, epsilon = _system(scenario), place(scenario)
    whole = _grid(scenario, system, _QUICK_VALUES)
    grid = coarser(whole)
    digits = _FINAL_DIGITS if grid is whole else _DRAG_DIGITS
    most_points = _FRAME_POINTS if _seconds(system, epsilon) < _FRAME_SECONDS else 0
    found = _interpolant(scenario, system, grid, Goal(10.0**-digits, True, most_points))
    if not found or found.digits < 2:
        return waiting("Double precision fails at this ε. Solving with more digits…")
    is_provisional = found.digits < digits
    parts = {
        name: (replace(field, provisional=is_provisional, draft=grid is not whole), label)
        for name, (field, label) in found.parts.items()
    }
    return replace(found, parts=parts, provisional=is_provisional)


def slow(scenario: Scenario) -> Iterator[AtPoint]:
    plane.check(scenario)
    system, epsilon = _system(scenario), place(scenario)
    grid, goal = _grid(scenario, system, _SLOW_VALUES), Goal(10.0**-_FINAL_DIGITS, True)
    if epsilon and math.isinf(_seconds(system, epsilon)):
        raise _reset(f"At ε = {complex_number(epsilon)}, these nodes would need too many digits.")
    compute = _residue if Settings.of(scenario).pole else _interpolant
    if not (found := compute(scenario, system, grid, goal)):
        raise _reset(f"At ε = {complex_number(epsilon)}, the values are too large to draw.")
    yield found


def _reset(message: str) -> NotApplicableError:
    return NotApplicableError(message, "Put the point back", at=(), pole=())


def _system(scenario: Scenario) -> System:
    return problem.kernel_system(problem.at_any_epsilon(scenario))


def _seconds(system: System, epsilon: complex) -> float:
    return float(plane_seconds(system, np.array([epsilon**2]))[0]) if epsilon else math.inf


def _grid(scenario: Scenario, system: System, kernel_values: float) -> Grid:
    terms = system.kernel.unwrapped.terms(system.lifted.shape[1])
    per_point = len(system) * (len(terms) if terms else 1)
    return grid_within(scenario.region, len(system), kernel_values / per_point)


def _interpolant(scenario: Scenario, system: System, grid: Grid, goal: Goal) -> AtPoint | None:
    data, epsilon = problem.data(scenario), place(scenario)
    points = points_of(scenario, grid)
    try:
        found = interpolant_at(ComplexSystem(system), data[:, None], epsilon, points, goal)
    except (SingularError, FlatLimitError) as error:
        raise _reset(str(error)) from None
    return _at_point(scenario, grid, *found, data[problem.drawn(scenario)])


def _residue(scenario: Scenario, system: System, grid: Grid, goal: Goal) -> AtPoint | None:
    data, pole = problem.data(scenario), place(scenario)
    points = points_of(scenario, grid)
    try:
        found = residue_at(Determinant(system), data[:, None], pole, points, goal)
    except (InputError, SingularError):
        message = f"These nodes and this kernel have no pole at ε = {complex_number(pole)}."
        raise NotApplicableError(message, "Show the interpolant", pole=()) from None
    return _at_point(scenario, grid, *found, 0 * data[problem.drawn(scenario)])


def _at_point(
    scenario: Scenario, grid: Grid, values: Array, errors: Array, at_nodes: Array
) -> AtPoint | None:
    """Make the fields of all the parts, or return None if no value can be drawn."""
    # The browser draws in single precision.
    is_known = np.isfinite(errors) & (np.abs(values) < 1e36)
    if is_known.mean() < 0.5:
        return None
    is_residue = bool(Settings.of(scenario).pole)
    letter = "R" if is_residue else "s"
    largest, error = float(np.abs(values[is_known]).max()), float(errors[is_known].max())
    digits = digits_of(error, largest)
    remarks = [f"ε = {complex_number(place(scenario))}"]
    if digits:
        remarks += [f"max |{letter}| = {number(largest, min(digits, 3))}", f"{digits} digits"]
    else:
        remarks.append(f"|{letter}| < {number(2 * (largest + error), 1)}")
    if not is_known.all():
        remarks.append("blank where it is infinite or too large")
    parts = {}
    for name, (take, label) in _PARTS.items():
        part, caption = np.where(is_known, take(values), np.nan), "; ".join(remarks)
        # Otherwise the colours and the axis would stretch mere rounding into a picture.
        if np.nanmax(np.abs(part)) <= error:
            part, caption = 0 * part, f"{caption}; {label.format(letter)} is 0 within rounding"
        field = problem.field(
            scenario, grid, part, "plain", caption=caption, heights=take(at_nodes)
        )
        parts[name] = field, label.format(letter)
    return AtPoint(is_residue, parts, largest, digits)
