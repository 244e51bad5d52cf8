"""Hermite interpolation: the fit matches the test function's values and slopes at the nodes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from explorer.model import problem
from explorer.model.kinds.base import KERNEL, Changes, Extra, FitKind, caution_of_kernel
from explorer.model.problem import calls, exact
from explorer.model.problem.expression import Expression, Name
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from rbfcore import Interpolant, operators
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.equations import posed
from rbfcore.toolkit.fits import System


class Hermite(FitKind):
    label = "Hermite (gradients)"
    scheme = Scenario.scheme
    abilities = frozenset({Ability.MATRIX, Ability.POWER, Ability.STUDIES})
    limitation = "solves for slopes as well as values"
    way_out = "Drop the gradients", {"gradients": False}
    refuses = "smoothing", "centers", "scale"
    ignores = ()
    is_one_solve = True
    condition_tip = "In the 2-norm, of the matrix of values and slopes, with the slopes scaled."

    @property
    def subject(self) -> str:
        return "Interpolation with gradients"

    def is_chosen(self, scenario: Scenario) -> bool:
        return scenario.gradients

    def is_offered(self, scenario: Scenario) -> bool:
        return not scenario.data

    def start(self, scenario: Scenario) -> Changes:
        return {"gradients": True}

    def call(self, scenario: Scenario) -> Expression:
        return calls.rbfcore.collocate(
            Name("conditions"), KERNEL, scenario.degree, method=scenario.method
        )

    def inputs(self, scenario: Scenario) -> dict[str, Any]:
        return {"conditions": _conditions(scenario, [problem.data(scenario), *_slopes(scenario)])}

    def script_inputs(self, scenario: Scenario) -> Iterator[str]:
        sources = ["y", *(repr(slopes.tolist()) for slopes in _slopes(scenario))]
        yield "conditions = ["
        for operator, _, values in _conditions(scenario, sources):
            yield f"    (rbfcore.operators.{operator!r}, x, {values}),"
        yield "]"

    def matrix(self, scenario: Scenario, fit: Interpolant | None) -> Array:
        system = self.system(scenario)
        return system.applied(system.conditions)[:, : len(system)]

    def system(self, scenario: Scenario) -> System:
        zeros = np.zeros((self.conditions_per_node(scenario), len(problem.nodes(scenario))))
        conditions = _conditions(scenario, list(zeros))
        return posed(conditions, problem.kernel(scenario), scenario.degree, "symmetric").system

    def conditions_per_node(self, scenario: Scenario) -> int:
        return 1 + scenario.dim

    def passes_through_data(self, scenario: Scenario) -> bool:
        return True

    def words(self, scenario: Scenario) -> str:
        return "with gradients"

    def extras(self, scenario: Scenario, fit: Interpolant) -> Iterator[Extra]:
        return caution_of_kernel(scenario)


def _slopes(scenario: Scenario) -> Array:
    return exact.derivatives(scenario, problem.nodes(scenario), 1)[0]


def _conditions(
    scenario: Scenario, values: list[Any]
) -> list[tuple[operators.Operator, Array, Any]]:
    """Pair the identity, and then the derivative along each axis, with these values."""
    partials = [operators.partial(*orders) for orders in np.eye(scenario.dim, dtype=int)]
    pairs = zip([operators.identity, *partials], values, strict=True)
    return [(operator, problem.nodes(scenario), each) for operator, each in pairs]


KIND = Hermite()
