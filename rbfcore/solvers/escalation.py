"""When doubles are given up for extended precision: the one policy of `auto`, sweeps and searches.

Smooth values survive a far larger condition number than cardinal functions do, so the choice is
made for each quantity, when it is first asked for. The fewer digits doubles leave of it, the more
time the rest is worth.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from rbfcore.arrays import Array
from rbfcore.cache import cached_property
from rbfcore.errors import MemoryLimitError, SingularError
from rbfcore.functionals import Functionals
from rbfcore.solvers import direct, extended, sparse
from rbfcore.solvers.base import Analysis, Estimate, FullSolution, Solution
from rbfcore.solvers.extended.solution import Extended
from rbfcore.solvers.rounding import WANTED_DIGITS, digits_of
from rbfcore.system import System

Outcome = TypeVar("Outcome")

BUDGET = 75.0
"""The most seconds, by `Solver.cost`, that extended precision may take unasked."""
# The seconds that more digits are worth, when doubles leave at least so many.
_FOR_VALUES = {6: 10.0, 0: BUDGET}
_FOR_OTHERS = {6: 0.3, 3: 10.0, 0: BUDGET}
_OTHER_DIGITS = 9
# A derivative that all but vanishes needs digits only against this share of the data.
_FLOOR = 0.01


class Escalation(Analysis):
    """Each quantity in doubles where they are good enough, and in extended precision otherwise."""

    def __init__(self, system: System, data: Array, budget: float = BUDGET) -> None:
        self.system, self.data, self.budget = system, data, budget
        self.obstacle = ""
        """Why extended precision was refused, if the memory was the cause."""

    @cached_property
    def doubles(self) -> FullSolution | None:
        if self.system.centres is None and sparse.is_quicker(self.system):
            return sparse.Sparse(self.system, self.data)
        return None if self.system.is_flat else direct.solve(self.system, self.data)

    @cached_property
    def precise(self) -> FullSolution:
        try:
            return extended.solve(self.system, self.data)
        except (SingularError, MemoryLimitError) as error:
            # Least squares that truly loses rank still has its solution of least norm.
            if not self.doubles or (isinstance(error, SingularError) and not self.system.centres):
                raise
            self.budget, self.obstacle = 0, str(error) * isinstance(error, MemoryLimitError)
            return self.doubles

    def escalates(self, digits: int, wanted: int, worth: dict[int, float] = _FOR_OTHERS) -> bool:
        """Whether a quantity of which doubles leave that many digits is computed again."""
        if digits >= wanted or not self.budget:
            return False
        seconds = min(next(worth[least] for least in worth if digits >= least), self.budget)
        # A solve that has been paid for serves every quantity.
        paid = "precise" in vars(self) and digits < max(worth)
        return paid or extended.costs_at_most(self.system, seconds)

    def first(
        self,
        measure: Callable[[FullSolution], Outcome],
        digits: Callable[[Outcome], int],
        wanted: int = _OTHER_DIGITS,
    ) -> Outcome:
        """`measure` of the solve in doubles, unless its `digits` are too few and worth mending."""
        if self.doubles:
            with np.errstate(all="ignore"):
                outcome = measure(self.doubles)
            if not self.escalates(digits(outcome), wanted):
                return outcome
        return measure(self.precise)

    def solution(self) -> FullSolution:
        """The one that gives the values."""
        doubles = self.doubles
        if not doubles:
            return self.precise
        if doubles.has_digits(WANTED_DIGITS):
            return doubles
        # The digits are measured only if the choice hangs on them.
        for digits in _FOR_VALUES:
            if self.escalates(digits, WANTED_DIGITS, _FOR_VALUES):
                return self.precise
            if doubles.has_digits(digits):
                break
        return doubles

    def backing(self, solution: Solution) -> Solution:
        """`solution`, with this to work out its other quantities."""
        # A copy, since a cycle would keep the factors until the garbage collector came.
        backed = object.__new__(type(solution))
        vars(backed).update(vars(solution))
        backed.analysis = self
        return backed

    @property
    def cardinal_digits(self) -> int:  # type: ignore[override]
        # This is read before each warning, which should not cost a solve.
        doubles = self._doubles_for(_OTHER_DIGITS)
        return doubles.cardinal_digits if doubles else Extended.cardinal_digits

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        return (self._doubles_for(_OTHER_DIGITS) or self.precise).cardinal(points, node)

    def apply(self, functionals: Functionals) -> Estimate:
        """A derivative is as much the result as a value is, so it is worth as much time."""
        if doubles := self.doubles:
            with np.errstate(all="ignore"):
                value, error = found = doubles.apply(functionals)
            sizes = np.abs(value).max(axis=0, initial=0) + _FLOOR * np.abs(self.data).max(axis=0)
            if not len(value) or not self.escalates(
                digits_of(error, sizes), _OTHER_DIGITS, _FOR_VALUES
            ):
                return found
        return self.precise.apply(functionals)

    @property
    def for_differences(self) -> FullSolution:
        """As `solution`, where the result is a differentiation matrix."""
        doubles = self.doubles
        if doubles and not self.escalates(doubles.cardinal_digits, _OTHER_DIGITS, _FOR_VALUES):
            return doubles
        return self.precise

    def weights(self) -> Array:
        return (self._doubles_for(_OTHER_DIGITS) or self.precise).weights()

    def condition(self) -> float:
        return (self._doubles_for(3) or self.precise).condition()

    def power(self, points: Array) -> Estimate:
        if not (doubles := self._doubles_for(4)):
            return self.precise.power(points)
        value, error = estimate = doubles.power(points)
        poor = error > np.minimum(10.0**-_OTHER_DIGITS * value.max(initial=0), 1e-3 * value)
        # Beside a node the values are small, and their errors say little of the rest.
        digits = min(digits_of(np.median(estimate.error), value.max(initial=0)), _OTHER_DIGITS - 1)
        if poor.any() and self.escalates(digits, _OTHER_DIGITS):
            value[poor], error[poor] = self.precise.power(points[poor])
        return estimate

    def loocv(self) -> Estimate:
        return self._estimated(lambda solver: solver.loocv())

    def native_norm(self) -> Estimate:
        return self._estimated(lambda solver: solver.native_norm())

    def _estimated(self, measure: Callable[[FullSolution], Estimate]) -> Estimate:
        if not self._doubles_for(1):
            return measure(self.precise)
        return self.first(measure, lambda found: digits_of(found.error, np.abs(found.value).max()))

    def _doubles_for(self, wanted: int) -> FullSolution | None:
        """The solve in doubles, unless its inverse has too few digits and more are worth it."""
        doubles = self.doubles
        return doubles if doubles and not self.escalates(doubles.cardinal_digits, wanted) else None
