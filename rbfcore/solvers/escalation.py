"""When doubles are given up for extended precision: the one policy of `auto`, sweeps and searches.

Smooth values survive a far larger condition number than cardinal functions do, so the choice is
made for each quantity, when it is first asked for.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from rbfcore.arrays import Array
from rbfcore.solvers import direct, extended, sparse
from rbfcore.solvers.base import Analysis, Estimate, FullSolution, Solution
from rbfcore.system import System

Outcome = TypeVar("Outcome")

EXTENDED_LIMIT = 500
"""Extended precision is turned to up to this many sites."""
WANTED_DIGITS = 10
_WANTED_ERROR = 1e-9


def can_escalate(system: System) -> bool:
    """Whether extended precision is turned to where doubles fall short."""
    return system.centres is None and (len(system) <= EXTENDED_LIMIT or system.is_flat)


class Escalation(Analysis):
    """Each quantity in doubles where they are good enough, and in extended precision otherwise."""

    def __init__(self, system: System, data: Array, allowed: bool = True) -> None:
        self.system, self.data = system, data
        self.allowed = allowed and can_escalate(system)

    @cached_property
    def doubles(self) -> FullSolution | None:
        if self.system.centres is None and sparse.is_quicker(self.system):
            return sparse.Sparse(self.system, self.data)
        return None if self.system.is_flat else direct.solve(self.system, self.data)

    @cached_property
    def precise(self) -> FullSolution:
        return extended.solve(self.system, self.data)

    def first(
        self,
        measure: Callable[[FullSolution], Outcome],
        enough: Callable[[Outcome], bool],
        inverse_digits: int = 0,
    ) -> Outcome:
        """`measure` of the solve in doubles if that is `enough`, or all there is; else the precise.

        Doubles are not even tried unless K⁻¹ has `inverse_digits`.
        """
        doubles = self.doubles
        if doubles and not self.allowed:
            return measure(doubles)
        if doubles and doubles.cardinal_digits >= inverse_digits:
            with np.errstate(all="ignore"):
                if enough(outcome := measure(doubles)):
                    return outcome
        return measure(self.precise)

    def solution(self) -> FullSolution:
        return self.first(lambda solver: solver, lambda solver: solver.digits >= WANTED_DIGITS)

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
        if self.doubles and (not self.allowed or self.doubles.cardinal_digits >= 9):
            return self.doubles.cardinal_digits
        return extended.Extended.cardinal_digits

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        return self.first(lambda solver: solver.cardinal(points, node), lambda _: True, 9)

    def weights(self) -> Array:
        return self.first(lambda solver: solver.weights(), lambda _: True, 9)

    def condition(self) -> float:
        return self.first(lambda solver: solver.condition(), lambda _: True, 3)

    def power(self, points: Array) -> Estimate:
        value, error = np.zeros((2, len(points)))
        poor = np.ones(len(points), bool)

        def improve(solver: FullSolution) -> Array:
            value[poor], error[poor] = solver.power(points[poor])
            poor[:] = error > np.minimum(_WANTED_ERROR * value.max(initial=0), 1e-3 * value)
            return poor

        self.first(improve, lambda left: not left.any(), 1)
        return Estimate(value, error)

    def loocv(self) -> Estimate:
        return self.first(lambda solver: solver.loocv(), _holds, 1)

    def native_norm(self) -> Estimate:
        return self.first(lambda solver: solver.native_norm(), _holds, 1)


def _holds(estimate: Estimate) -> bool:
    return estimate.holds(_WANTED_ERROR)
