"""What a solve costs, for callers that plan their work. Times are in seconds on two cores.

These are formulas, not measurements, so a problem gets the same plan on every machine.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiword.layout import BITS
from rbfcore.assembly.system import System
from rbfcore.errors import MemoryLimitError
from rbfcore.solvers import escalation, extended, solver
from rbfcore.solvers.extended import flat_limit, precision
from rbfcore.solvers.noise import is_noisy


def seconds(system: System, method: str) -> float:
    """Estimate the time of a solve by that method."""
    return solver(method).cost(system)


def extended_seconds(system: System) -> float:
    """Estimate the time of a solve in extended precision."""
    return extended.cost(system)


def extended_takes_at_most(system: System, limit: float) -> bool:
    """Compare the time of extended precision with a limit, quickly even for very many sites."""
    return extended.costs_at_most(system, limit)


def is_past_budget(system: System, method: str) -> bool:
    """Whether a solve by that method takes longer than "auto" would spend unasked."""
    return seconds(system, method) > escalation.BUDGET


def auto_affords_extended(system: System, values: Callable[[], Array] | None = None) -> bool:
    """Whether "auto" would turn to extended precision if double precision left no digit.

    `values` gives those that are fitted, since noisy ones have a smaller budget.
    """

    def noisy() -> bool:
        if values is None or system.is_flat:
            return False
        return is_noisy(system, values()[:, None])

    return escalation.is_worth(system, escalation.BUDGET, noisy)


def extended_fits_in_memory(system: System) -> bool:
    """Whether the free memory holds a solve in extended precision with the fewest words."""
    try:
        precision.require_memory(system, 0, system.centres is not None)
    except MemoryLimitError:
        return False
    return True


class Work(NamedTuple):
    """What a quantity takes at each point, for n nodes."""

    translates: float
    """The number of kernel values, in units of n."""
    products: float = 0
    """The number of multiplications, in units of n²."""
    degrees: int = 1
    """How many interpolants it is a product of, which sets its smoothness."""


VALUES, SLOPE, LEBESGUE, POWER = Work(1), Work(5), Work(1, 1), Work(1, 0.5, 2)


class Prices:
    """The times for one system in extended precision."""

    def __init__(self, system: System) -> None:
        self._basis = basis = system.centres or system
        self._epsilon = system.kernel.epsilon
        if not self._epsilon:
            self._epsilon = 2.0 ** -flat_limit.levels(system)[-1] / system.diameter
        bits = precision.expected_bits(basis, self._epsilon)
        product = 1e-9 * (0.6 + 0.008 * math.ceil(bits / BITS + 2) ** 2)
        self._translates = len(basis) * precision.value_seconds(basis, bits)
        self._products = len(basis) * len(system) * product
        self.solve = extended.cost(system)

    def of_point(self, work: Work) -> float:
        """The time for a quantity at one point."""
        return work.translates * self._translates + work.products * self._products

    def of_points(self, work: Work, count: int) -> float:
        """The time at that many points. A smooth quantity needs only a Chebyshev grid of them."""
        basis = self._basis
        if basis.kernel.is_smooth:
            side = precision.first_side(basis, self._epsilon * basis.diameter, work.degrees)
            count = min(count, side ** basis.sites.shape[1])
        return count * self.of_point(work)
