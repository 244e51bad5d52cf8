"""Global collocation, in Kansa's form or the symmetric one."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

import rbfcore
from explorer.model import problem
from explorer.model.equations import posing
from explorer.model.equations.methods.base import Errors, Method, Solved, SweepPoint
from explorer.model.grid import Grid
from explorer.model.measurements.selection import sample_points
from explorer.model.methods import AUTO
from explorer.model.results import Notice
from explorer.model.scheduling import budget
from explorer.state.scenario import Scenario
from rbfcore.toolkit import costs
from rbfcore.toolkit.analysis import Diagnostics, error_row
from rbfcore.toolkit.arrays import EPS, Array, mean_size
from rbfcore.toolkit.equations import Posed, posed
from rbfcore.toolkit.registries import SOLVERS

Form = Literal["symmetric", "kansa"]

# A solution with its pictures takes about as long as this many solves.
_SOLVES_IN_FRAME = 3
# Extended precision claims 9 digits of the cardinal functions, and gives them to the last bits.
_CLAIMED_IN_EXTENDED, _ERROR_IN_EXTENDED = 9, 1e-14


@dataclass(frozen=True)
class Collocation(Method):
    form: Form
    fields = ("method",)

    def solve(self, scenario: Scenario) -> Solved:
        return _Collocated(scenario, self.form)

    def is_quick(self, scenario: Scenario, seconds: float) -> bool:
        return (
            _SOLVES_IN_FRAME * costs.extended_seconds(_posed(scenario, self.form).system) <= seconds
        )

    def sweep_point(self, scenario: Scenario, solver: str) -> SweepPoint:
        conditions, points = _posed(scenario, self.form), sample_points(scenario)
        budget.check(solver, conditions.system)
        data, truth = conditions.scaled_values[:, None], problem.truth(scenario, points)[:, None]
        row = error_row(lambda: Diagnostics(conditions.system, data, solver), points, truth, False)
        return SweepPoint(row["method"], row["rms_error"], row["rms_error_digits"])

    def check(self, scenario: Scenario) -> None:
        system = _posed(scenario, self.form).system
        SOLVERS[scenario.method].check(system)
        budget.check(scenario.method, system)

    def offer_digits(self, scenario: Scenario) -> Notice | None:
        if scenario.method != AUTO:
            return None
        return budget.offer(_posed(scenario, self.form).system)


@lru_cache(maxsize=2)
def _posed(scenario: Scenario, form: Form) -> Posed:
    return posed(posing.conditions(scenario), problem.kernel(scenario), scenario.degree, form)


class _Collocated(Solved):
    condition_tip = "In the 2-norm, of the matrix that is solved, with the equation's rows scaled."

    def __init__(self, scenario: Scenario, form: Form) -> None:
        self._scenario, self.nodes = scenario, posing.nodes(scenario)
        conditions, kernel = posing.conditions(scenario), problem.kernel(scenario)
        self._fit = rbfcore.collocate(conditions, kernel, scenario.degree, form, scenario.method)
        self.solver, self.notes = self._fit.report.method, self._fit.report.notes

    @property
    def digits(self) -> int:
        return self._fit.report.digits

    def condition(self) -> tuple[float, bool]:
        report = self._fit.report
        return report.condition, report.cardinal_digits > 0

    def values(self, points: Array) -> Array:
        return self._fit(points)

    def applied(self, points: Array) -> tuple[Array, Array]:
        return self._fit.apply(posing.operator(self._scenario), points, return_error=True)

    def errors(self, grid: Grid, values: Array) -> Errors:
        sizes = np.abs(values - problem.truth(self._scenario, grid.points))
        return Errors(sizes, mean_size(sizes[grid.inside], 2), float(sizes.max()), grid.label)

    def matrix(self) -> tuple[Array, float]:
        # At the interior nodes, the cardinal functions give u = Gg + Hb, for the source g and the
        # boundary values b. So g = G⁻¹u − G⁻¹Hb.
        x = self.nodes
        green, rest = np.hsplit(self._fit.cardinal(x.points[x.interior]), [len(x.interior)])
        matrix = np.empty((len(green), len(x.points)))
        try:
            matrix[:, x.interior] = inverse = np.linalg.inv(green)
        except np.linalg.LinAlgError:
            return np.zeros(matrix.shape), np.inf
        matrix[:, x.boundary] = -inverse @ rest
        condition = np.linalg.norm(green, np.inf) * np.linalg.norm(inverse, np.inf)
        return matrix, self._cardinal_error() * condition

    def _cardinal_error(self) -> float:
        report = self._fit.report
        digits = report.cardinal_digits
        # Double precision could not give so many digits at this condition number.
        if digits == _CLAIMED_IN_EXTENDED and report.condition * EPS > 10.0**-digits:
            return _ERROR_IN_EXTENDED
        return 10.0**-digits if digits else np.inf
