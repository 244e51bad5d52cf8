"""The quantities by which a fit is judged, each with the digits that it has."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rbfcore import solvers
from rbfcore._util.arrays import EPS, Array, as_columns, as_points, mean_size
from rbfcore._util.progress import plural
from rbfcore.assembly.system import System
from rbfcore.errors import InputError
from rbfcore.solvers import auto, direct
from rbfcore.solvers.base import FullSolution
from rbfcore.solvers.escalation import Escalation
from rbfcore.solvers.extended.solution import Extended
from rbfcore.solvers.rounding import digits_of
from rbfcore.solvers.smoothing import RidgePath

RELIABLE_DIGITS = 3
"""A quantity with this many digits is not computed again in extended precision."""
# Sweeps and searches make dozens of fits.
_BUDGET = 10.0


class Diagnostic(NamedTuple):
    value: float
    digits: int


class Diagnostics:
    """One fit by any method. With "auto", each quantity comes from the cheapest that will do."""

    def __init__(self, system: System, data: Array, method: str, by_gcv: bool = False) -> None:
        chosen = solvers.solver(method)
        chosen.check(system)
        if by_gcv:
            path = RidgePath(system, data)
            system = replace(system, smoothing=path.best(path.gcv))
        self.system, self.data = system, data
        self._escalation = Escalation(system, data, _BUDGET if chosen is auto.SOLVER else 0.0)
        own = chosen not in (auto.SOLVER, direct.SOLVER)
        self._solution = chosen.solve(system, data) if own else None
        self.used: Any = None
        """The best solution that any quantity has needed."""

    def errors(self, points: Array, truth: Array) -> tuple[Diagnostic, Diagnostic]:
        """Compute the root mean square and the maximum of |s − f| at the points.

        If s is off by δ, so are both of these. So their digits are those of δ against their size.
        """
        scale, found = np.abs(self.data).max(), list[Array]()

        def measure(solver: Any) -> Diagnostic:
            values, noise = solver.values(points), 10.0**-solver.digits
            if isinstance(solver, Extended) and np.abs(values - truth).max() < 1e3 * noise * scale:
                values, noise = solver.exact_values(points), 2 * EPS
            found[:] = [np.abs(values - truth)]
            size = mean_size(found[0], 2)
            return Diagnostic(size, digits_of(noise * scale, size) if solver.digits else 0)

        rms = self._most_reliable(measure, of_values=True)
        return rms, Diagnostic(float(found[0].max()), rms.digits)

    def loocv(self, norm: float = 2) -> Diagnostic:
        self.system.check_leave_one_out()

        def measure(solver: Any) -> Diagnostic:
            value, error = solver.loocv()
            size = mean_size(value, norm)
            return Diagnostic(size, digits_of(mean_size(error + 0 * value, norm), size))

        return self._most_reliable(measure)

    def power(self, points: Array) -> Diagnostic:
        """The power function's maximum over the points."""

        def measure(solver: Any) -> Diagnostic:
            value, error = solver.power(points)
            return Diagnostic(float(value.max()), digits_of(np.max(error), value.max()))

        return self._most_reliable(measure)

    def condition(self) -> Diagnostic:
        return self._most_reliable(
            lambda solver: Diagnostic(solver.condition(), solver.cardinal_digits)
        )

    def likelihood(self) -> Diagnostic:
        """As `RidgePath.likelihood`."""

        def measure(solver: Any) -> Diagnostic:
            if isinstance(solver, Extended):
                return Diagnostic(solver.likelihood(), solver.cardinal_digits)
            if not solver.cardinal_digits:
                return Diagnostic(math.nan, 0)
            value = RidgePath(self.system, self.data).likelihood(self.system.smoothing)
            return Diagnostic(value, solver.cardinal_digits)

        return self._most_reliable(measure)

    def _most_reliable(
        self, measure: Callable[[Any], Diagnostic], of_values: bool = False
    ) -> Diagnostic:
        if solution := self._solution:
            self.used = solution
            return measure(solution if of_values else solution.analysis)

        def noted(each: FullSolution) -> Diagnostic:
            self.used = each if each is not self._escalation.doubles else self.used or each
            with np.errstate(all="ignore"):
                return measure(each)

        return self._escalation.first(noted, lambda found: found.digits, RELIABLE_DIGITS)


def check_points(
    system: System, points: ArrayLike | None, f: Callable[[Array], ArrayLike] | None, data: Array
) -> tuple[Array, Array | None]:
    """Where a fit is measured, by default in the sites' hull, and the true values there."""
    where = system.probes if points is None else as_points(points, dim=system.sites.shape[1])
    if not len(where):
        raise InputError("points must not be empty.")
    truth = None if f is None else as_columns(f(where), len(where))
    if truth is not None and truth.shape[1] != data.shape[1]:
        raise InputError(f"f gives {plural(truth.shape[1], 'column')}, but y has {data.shape[1]}.")
    return where, truth
