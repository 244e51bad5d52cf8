"""The derivatives of a scenario's function, exact to rounding."""

import inspect
from functools import lru_cache

import numpy as np

from explorer.data.formula import Formula
from explorer.model.problem import calls
from explorer.model.problem.expression import evaluate
from explorer.model.results import NotApplicableError
from explorer.state.scenario import Scenario
from rbfcore.operators import Operator
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.equations import Function, derivatives_along, source_of
from rbfcore.toolkit.registries import FUNCTIONS
from rbfcore.toolkit.runtime import cached, digest

# Kinks and jumps are sought along so many lines parallel to each axis, in so many steps.
_LINES, _STEPS = 13, 2000
_MAX_CHECKED_ORDER = 2


def derivatives(scenario: Scenario, points: Array, order: int) -> Array:
    """Return the derivatives 1 to `order` along each axis, as shape (order, d, M)."""
    key = scenario.only("function", "formula")

    def compute() -> Array:
        f = _smooth_function(key, order)
        found = [derivatives_along(f, points, axis, order)[1:] for axis in np.eye(key.dim)]
        return _finite(np.stack(found, axis=1), order)

    # A drag of ε asks for the same ones at every frame.
    return cached((derivatives, key, digest(points), order), compute)


def applied(scenario: Scenario, operator: Operator, points: Array) -> Array:
    """Return the operator applied to the scenario's function, as shape (M,)."""
    f = _smooth_function(scenario.only("function", "formula"), operator.order)
    return _finite(source_of(operator, f, points), operator.order)


def _smooth_function(scenario: Scenario, order: int) -> Function:
    if _smoothness(scenario) < min(order, _MAX_CHECKED_ORDER):
        raise _too_rough(order)
    return _function(scenario)


def _finite(values: Array, order: int) -> Array:
    if not np.isfinite(values).all():
        raise _too_rough(order)
    return values


def _too_rough(order: int) -> NotApplicableError:
    needed = {1: "slopes", 2: "second derivatives"}.get(order, "higher derivatives")
    message = f"That needs the function's {needed}, which it does not have everywhere."
    return NotApplicableError(message, "Use Runge's function", function="runge")


def _function(scenario: Scenario) -> Function:
    """Return the function without the checks of its argument, so that it takes Taylor series."""
    if scenario.function == "formula":
        return Formula(scenario.formula, scenario.dim).unchecked
    formula = inspect.unwrap(FUNCTIONS[scenario.function].function)
    argument = calls.stretched(scenario)
    return lambda p: formula(evaluate(argument, {"p": p}))


@lru_cache(maxsize=16)
def _smoothness(scenario: Scenario) -> int:
    """Return 0 for a function with a jump, 1 for one with a kink, and otherwise 2."""
    (low, high), found = scenario.region.bounds, _MAX_CHECKED_ORDER
    # The offsets keep the points off round coordinates, where a singular point is likeliest.
    along, across = (np.arange(_STEPS) + 0.37) / _STEPS, (np.arange(_LINES) + 0.41) / _LINES
    lines = np.stack(np.meshgrid(along, across), axis=-1).reshape(-1, 2)[:, : scenario.dim]
    for axis, direction in enumerate(np.eye(scenario.dim)):
        points = low + (high - low) * np.roll(lines, axis, axis=1)
        try:
            table = derivatives_along(_function(scenario), points, direction, _MAX_CHECKED_ORDER)
        except (TypeError, AttributeError):  # It is no formula, as the crest's search is not.
            return 0
        table = np.where(scenario.region.contains(points), table, np.nan)
        table, step = table.reshape(-1, _LINES, _STEPS), (high - low)[axis] / _STEPS
        for order in range(_MAX_CHECKED_ORDER):
            if _has_jump(table[order], table[order + 1], step):
                found = min(found, order)
    return found


def _has_jump(values: Array, slopes: Array, step: float) -> bool:
    """Tell whether, along some row, a change of the values is not the integral of the slopes."""
    with np.errstate(invalid="ignore"):
        defect = np.abs(np.diff(values) - step * (slopes[:, 1:] + slopes[:, :-1]) / 2)
    allowed = 1.5 * step * np.nanmax(np.abs(slopes), initial=0)
    return bool((defect > allowed + 1e-9 * np.nanmax(np.abs(values), initial=0)).any())
