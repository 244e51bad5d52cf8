"""When to turn to extended precision: the one policy of `auto`, sweeps and searches.

Smooth values survive a far larger condition number than cardinal functions do, so the choice is
made for each quantity, when it is first asked for. The fewer digits double precision leaves of it,
the more time the rest is worth. Noisy values are worth little of it.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore._util.cache import cached_property
from rbfcore.assembly.functionals import Functionals
from rbfcore.assembly.system import System
from rbfcore.errors import MemoryLimitError, SingularError
from rbfcore.solvers import direct, extended, sparse
from rbfcore.solvers.base import Analysis, Estimate, FullSolution, Solution
from rbfcore.solvers.extended.precision import OverBudgetError, allowance
from rbfcore.solvers.extended.solution import Extended
from rbfcore.solvers.noise import is_noisy
from rbfcore.solvers.rounding import WANTED_DIGITS, digits_of, remedy

Outcome = TypeVar("Outcome")

BUDGET = 75.0
"""The most seconds, by `Solver.cost`, that extended precision may take unasked."""
NOISY_BUDGET = 10.0
"""The same for noisy values, whose own error outweighs what more digits would mend."""
# The seconds that more digits are worth, when double precision leaves at least so many.
_FOR_VALUES = {6: 10.0, 0: BUDGET}
_FOR_OTHERS = {6: 0.3, 3: 10.0, 0: BUDGET}
_OTHER_DIGITS = 9
# Where the caller wants fewer digits of the values, these are enough of the other quantities.
_USABLE_DIGITS = 5
# A derivative that all but vanishes needs digits only against this share of the data.
_FLOOR = 0.01
_MAP_POINTS = 10_000


def is_worth(system: System, seconds: float, noisy: Callable[[], bool]) -> bool:
    """Whether extended precision takes at most that long, and no longer than the values deserve."""
    if not extended.costs_at_most(system, seconds):
        return False
    return extended.costs_at_most(system, NOISY_BUDGET) or not noisy()


class Escalation(Analysis):
    """Each quantity in double precision where that is good enough, and in extended otherwise.

    `wanted` is the number of digits of the values at which nothing more is tried. The other
    quantities need no more than that either.
    """

    def __init__(
        self, system: System, data: Array, budget: float = BUDGET, wanted: int = WANTED_DIGITS
    ) -> None:
        self.system, self.data, self.budget = system, data, budget
        self.wanted, self._derivative_digits = wanted, min(wanted, _OTHER_DIGITS)
        self._other_digits = _OTHER_DIGITS if wanted >= WANTED_DIGITS else _USABLE_DIGITS
        self.obstacle = ""
        """Why extended precision was given up, if the memory or the time was the cause."""

    @cached_property
    def is_noisy(self) -> bool:
        return is_noisy(self.system, self.data)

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
            self.budget = 0
            if isinstance(error, MemoryLimitError):
                self.obstacle = str(error)
            return self.doubles

    def _within_budget(self) -> FullSolution:
        """`precise`, unless it turns out to need so many bits that it would break the budget."""
        if not self.doubles:
            return self.precise
        try:
            with allowance(self.budget):
                return self.precise
        except OverBudgetError:
            self.budget = 0
            self.obstacle = (
                "More digits would take longer than the budget of 'auto'. Ask for "
                f"method='extended', or {remedy(self.system)}."
            )
            return self.doubles

    def _affords(self, seconds: float) -> bool:
        """Whether the budget has room for a quantity that takes that long after the solve."""
        if "precise" not in vars(self):
            seconds += extended.cost(self.system)
        return seconds <= self.budget and (seconds <= NOISY_BUDGET or not self.is_noisy)

    def escalates(self, digits: int, wanted: int, worth: dict[int, float] = _FOR_OTHERS) -> bool:
        """Whether a quantity with that many digits in double precision is computed again."""
        if digits >= wanted or not self.budget:
            return False
        seconds = min(next(worth[least] for least in worth if digits >= least), self.budget)
        # A solve that has been paid for serves every quantity.
        paid = "precise" in vars(self) and digits < max(worth)
        return paid or is_worth(self.system, seconds, lambda: self.is_noisy)

    def first(
        self,
        measure: Callable[[FullSolution], Outcome],
        digits: Callable[[Outcome], int],
        wanted: int = _OTHER_DIGITS,
        affordable: Callable[[], bool] = lambda: True,
    ) -> Outcome:
        """Apply `measure` in double precision, and again if more `digits` are worth the time."""
        if self.doubles:
            with np.errstate(all="ignore"):
                outcome = measure(self.doubles)
            if not (self.escalates(digits(outcome), wanted) and affordable()):
                return outcome
        return measure(self._within_budget())

    def solution(self) -> FullSolution:
        """Choose the solution that gives the values."""
        doubles = self.doubles
        if not doubles:
            return self.precise
        if doubles.has_digits(self.wanted):
            return doubles
        # The digits are measured only if the choice hangs on them.
        for digits in _FOR_VALUES:
            if self.escalates(min(digits, self.wanted - 1), self.wanted, _FOR_VALUES):
                return self._within_budget()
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
        doubles = self._doubles_for(self._other_digits)
        return doubles.cardinal_digits if doubles else Extended.cardinal_digits

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        return (self._doubles_for(self._other_digits) or self.precise).cardinal(points, node)

    def apply(self, functionals: Functionals) -> Estimate:
        """A derivative is as much the result as a value is, so it is worth as much time."""
        if doubles := self.doubles:
            with np.errstate(all="ignore"):
                value, error = found = doubles.apply(functionals)
            sizes = np.abs(value).max(axis=0, initial=0) + _FLOOR * np.abs(self.data).max(axis=0)
            if not len(value) or not self.escalates(
                digits_of(error, sizes), self._derivative_digits, _FOR_VALUES
            ):
                return found
        return self._within_budget().apply(functionals)

    @property
    def for_differences(self) -> FullSolution:
        """The solution that gives a differentiation matrix."""
        doubles = self.doubles
        if doubles and not self.escalates(doubles.cardinal_digits, _OTHER_DIGITS, _FOR_VALUES):
            return doubles
        return self.precise

    def weights(self) -> Array:
        return (self._doubles_for(self._other_digits) or self.precise).weights()

    def condition(self) -> float:
        return (self._doubles_for(3) or self.precise).condition()

    def power(self, points: Array) -> Estimate:
        doubles, wanted = self.doubles, self._other_digits
        if not doubles or (not self._doubles_for(4) and self._affords_power(points)):
            return self._within_budget().power(points)
        value, error = estimate = doubles.power(points)
        poor = error > np.minimum(10.0**-wanted * value.max(initial=0), 1e-3 * value)
        # Beside a node the values are small, and their errors say little of the rest.
        digits = min(digits_of(np.median(estimate.error), value.max(initial=0)), wanted - 1)
        if poor.any() and self.escalates(digits, wanted) and self._affords_power(points[poor]):
            value[poor], error[poor] = self._within_budget().power(points[poor])
        return estimate

    def _affords_power(self, points: Array) -> bool:
        # As for the values, the budget covers a map. The time for more points is the caller's.
        return self._affords(extended.cost_of_power(self.system, min(len(points), _MAP_POINTS)))

    def loocv(self) -> Estimate:
        # The inverse takes about three times as long as the factorisation.
        def affordable() -> bool:
            return self._affords(extended.cost_of_columns(self.system, len(self.system)))

        return self._estimated(lambda solver: solver.loocv(), affordable)

    def native_norm(self) -> Estimate:
        return self._estimated(lambda solver: solver.native_norm())

    def _estimated(
        self,
        measure: Callable[[FullSolution], Estimate],
        affordable: Callable[[], bool] = lambda: True,
    ) -> Estimate:
        if not self.doubles or (not self._doubles_for(1) and affordable()):
            return measure(self._within_budget())

        def digits(found: Estimate) -> int:
            return digits_of(found.error, np.abs(found.value).max())

        return self.first(measure, digits, self._other_digits, affordable)

    def _doubles_for(self, wanted: int) -> FullSolution | None:
        """The solve in double precision, unless more digits of its inverse are worth the time."""
        doubles = self.doubles
        return doubles if doubles and not self.escalates(doubles.cardinal_digits, wanted) else None
