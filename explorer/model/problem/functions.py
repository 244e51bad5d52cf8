"""A scenario's test function and scale function, whether named or typed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from explorer.data.formula import Formula
from explorer.model.problem import calls
from explorer.model.problem.expression import evaluate
from explorer.model.results import NotApplicableError
from explorer.state.scenario import Scenario
from rbfcore.errors import RefusalError
from rbfcore.toolkit.arrays import Array


def names(scenario: Scenario, **more: Any) -> dict[str, Any]:
    """Return the names with which the expressions of `calls` are evaluated."""
    return {**calls.GLOBALS, "domain": scenario.whole_region, **more}


def truth(scenario: Scenario, points: Array) -> Array:
    """Evaluate the test function at these points."""
    if scenario.function == "formula":
        return _typed(scenario.formula, points, function="sinc")
    return evaluate(calls.function(scenario), names(scenario, p=points))


def scale_function(scenario: Scenario) -> Callable[[Array], Array] | None:
    if scenario.scale == "none":
        return None
    if scenario.scale == "formula":
        return _TypedScale(scenario.scale_formula)
    return evaluate(calls.scale(scenario), names(scenario))


@dataclass(frozen=True)
class _TypedScale:
    text: str

    def __call__(self, points: Array) -> Array:
        return _typed(self.text, points, scale="none")


def _typed(text: str, points: Array, **way_out: Any) -> Array:
    try:
        return Formula(text, points.shape[1])(points)
    except RefusalError as error:
        raise NotApplicableError(str(error), "Drop the formula", **way_out) from None
