"""The derivatives of a scenario's function, to rounding."""

import inspect
from functools import lru_cache

import numpy as np

from explorer.data.formula import Formula
from explorer.model import calls
from explorer.model.expression import evaluate
from explorer.model.jets import Jet, as_jet
from explorer.model.results import NotApplicableError
from explorer.state.scenario import Scenario
from rbfcore.arrays import Array
from rbfcore.cache import cached, digest
from rbfcore.functions import FUNCTIONS

_LINES, _STEPS = 13, 2000


def derivatives(scenario: Scenario, points: Array, order: int) -> Array:
    """The first, or the first and second, along each axis: shape (order, d, M)."""
    key = scenario.only("function", "formula")
    # A drag of ε asks for the same ones at every frame.
    return cached(
        (_derivatives, key, digest(points), order), lambda: _derivatives(key, points, order)
    )


def _derivatives(scenario: Scenario, points: Array, order: int) -> Array:
    found = None
    if _smoothness(scenario) >= order:
        found = np.array([_along(scenario, points, k).parts[1:] for k in range(scenario.dim)])
    if found is None or not np.isfinite(found[:, :order]).all():
        raise NotApplicableError(
            f"That needs the function's {('slopes', 'second derivatives')[order - 1]}, which it "
            "does not have everywhere.",
            "Use Runge's function",
            function="runge",
        )
    return found.swapaxes(0, 1)[:order]


def _along(scenario: Scenario, points: Array, axis: int) -> Jet:
    p = Jet(points, np.eye(points.shape[1])[axis])
    with np.errstate(all="ignore"):
        if scenario.function == "formula":
            return as_jet(Formula(scenario.formula, scenario.dim).unchecked(p))
        formula = inspect.unwrap(FUNCTIONS[scenario.function].function)
        return formula(evaluate(calls.stretched(scenario), {"p": p}))


@lru_cache(maxsize=16)
def _smoothness(scenario: Scenario) -> int:
    """2, 1 with a kink or 0 with a jump: there a change is not the integral of its derivative."""
    (low, high), found = scenario.region.bounds, 2
    along, across = (np.arange(_STEPS) + 0.37) / _STEPS, (np.arange(_LINES) + 0.41) / _LINES
    for axis in range(scenario.dim):
        lines = np.stack(np.meshgrid(along, across), axis=-1)[..., :: 1 - 2 * axis]
        points = low + (high - low) * lines[..., : scenario.dim].reshape(-1, scenario.dim)
        try:
            jet = _along(scenario, points, axis)
        except (TypeError, AttributeError):
            return 0
        inside = scenario.region.contains(points)
        parts = [np.where(inside, part, np.nan).reshape(_LINES, _STEPS) for part in jet.parts]
        step = (high - low)[axis] / _STEPS
        for order in (1, 0):
            value, slope = parts[order : order + 2]
            with np.errstate(invalid="ignore"):
                defect = np.abs(np.diff(value) - step * (slope[:, 1:] + slope[:, :-1]) / 2)
            allowed = 1.5 * step * np.nanmax(np.abs(slope), initial=0)
            if (defect > allowed + 1e-9 * np.nanmax(np.abs(value), initial=0)).any():
                found = min(found, order)
    return found
