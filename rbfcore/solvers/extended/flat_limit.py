"""ε = 0, as the limit of solves in extended precision.

The interpolant is a Laurent series in ε², so two solves at tiny ε either agree, and give the
limit to the last digit, or grow by a power of ε that is the order of the pole. Every other
quantity follows a power of ε too, which carries it to any ε below those two.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from rbfcore.arrays import Array
from rbfcore.errors import FlatLimitError
from rbfcore.solvers.base import Estimate, FullSolution
from rbfcore.solvers.extended.least_squares import ExtendedLeastSquares
from rbfcore.solvers.extended.solution import Expansions, Extended
from rbfcore.solvers.extended.solve import TRIALS
from rbfcore.system import System

# The second ε of a pair is 2^-STEP times the first.
STEP = 4
_MAX_LEVEL = 256


class FlatLimit(FullSolution):
    method = "extended"
    digits = Extended.digits
    cardinal_digits = Extended.cardinal_digits

    def __init__(self, system: System, data: Array) -> None:
        self._coarse, self._fine, orders = approach_zero(system, data)
        *data_orders, self.origin_order = orders
        if max(data_orders):
            raise no_limit("the interpolant has", max(data_orders))
        self._ratio = system.kernel.epsilon / self._fine.attempt.epsilon
        self.rank = self._fine.rank
        self.notes = (f"The flat limit, found with {self._fine.attempt.bits} bits of precision.",)

    @property
    def serves(self) -> bool:
        """Whether it gives every quantity at the system's own ε, if that is not 0."""
        return self._ratio <= 1 and not self.origin_order

    def values(self, points: Array) -> Array:
        return self._fine.values(points)

    def gradient(self, points: Array) -> Array:
        return self._fine.gradient(points)

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        if self.origin_order:
            raise no_limit("the cardinal functions have", self.origin_order)
        return self._fine.cardinal(points, node)

    def weights(self) -> Array:
        return self._limit(lambda each: Estimate(each.weights(), np.zeros(()))).value

    def power(self, points: Array) -> Estimate:
        system = self._fine.system
        # Otherwise P might tend to something other than zero.
        if self._ratio or system.kernel.order > 1 or self.origin_order or system.centres:
            return self._limit(lambda each: each.power(points))
        return Estimate(np.zeros(len(points)), np.zeros(len(points)))

    def loocv(self) -> Estimate:
        return self._limit(lambda each: each.loocv())

    def native_norm(self) -> Estimate:
        return self._limit(lambda each: each.native_norm())

    def condition(self) -> float:
        system = self._fine.system.centres or self._fine.system
        if not self._ratio and system.profile[0][-1] < len(system) - len(system.polynomials):
            return math.inf
        return float(
            self._limit(lambda each: Estimate(np.array(each.condition()), np.zeros(()))).value
        )

    def _limit(self, measure: Callable[[Expansions], Estimate]) -> Estimate:
        """The finer values, carried on along the power of ε that they follow."""
        (coarse, _), (fine, error) = measure(self._coarse), measure(self._fine)
        with np.errstate(all="ignore"):
            power = np.round(np.log2(np.abs(coarse / fine)) / STEP)
            factor = np.where(np.isfinite(power), np.float64(self._ratio) ** power, 1)
            return Estimate(fine * factor, np.where(factor < np.inf, error * factor, 0))


def at_epsilon(system: System, data: Array, epsilon: float) -> Expansions:
    return (Extended if system.centres is None else ExtendedLeastSquares)(system, data, epsilon)


def approach_zero(system: System, data: Array) -> tuple[Expansions, Expansions, list[int]]:
    """Two solves close to ε = 0, and the pole's order there for each column and for random data."""
    scales = [*np.abs(data).max(axis=0), *[1.0] * TRIALS]
    level, last = first_level(system), None
    while level <= _MAX_LEVEL:
        epsilon = 2.0**-level / system.diameter
        coarse = last or at_epsilon(system, data, epsilon)
        fine = at_epsilon(system, data, epsilon / 2**STEP)
        a, b = coarse.solved.probed, fine.solved.probed
        sizes = zip(*(each.T.log2_sizes() for each in (a, b, b - a)), scales, strict=True)
        orders, changes = zip(*(_order(*each) for each in sizes), strict=True)
        if min(orders) >= 0:
            return coarse, fine, [*orders[:-TRIALS], max(orders[-TRIALS:])]
        # What is left to change falls as ε², once the poles are passed.
        worst = max(change for order, change in zip(orders, changes, strict=True) if order < 0)
        further = math.ceil(worst / 2) + 1 if worst < 30 else level
        level, last = (level + STEP, fine) if further <= STEP else (level + further, None)
    raise FlatLimitError(
        "The flat limit could not be established for these sites: the interpolant still changes "
        "irregularly at the smallest ε tried. Use ε > 0."
    )


def first_level(system: System) -> int:
    """−log₂ εD to start from. Nodes that are degenerate only to rounding have poles near 2⁻⁵³."""
    own = system.centres or system
    counts = [len(np.unique(axis)) for axis in own.lifted.T]
    # On a tensor grid a separable kernel acts axis by axis, where nothing is degenerate.
    by_axes = own.kernel.radial.separable and own.kernel.euclidean and math.prod(counts) == len(own)
    return 20 + round(math.log2(len(own)) / 2) if own.profile[1] or by_axes else 64


def tiny_epsilons(system: System) -> Iterator[float]:
    """Ever smaller ε."""
    level = first_level(system)
    while level <= _MAX_LEVEL:
        yield 2.0**-level / system.diameter
        level *= 2


def _order(coarse: float, fine: float, change: float, scale: float) -> tuple[int, float]:
    """From log₂ of sizes: 0 if the values have settled, the pole's order if they grow steadily, and
    −1 otherwise; and by how many bits they miss having settled."""
    # The finer solve is 4^STEP times closer to the limit than the coarser.
    missing = change - max(fine, math.log2(scale)) + 36 if scale else -math.inf
    if missing < 0:
        return 0, missing
    growth = (fine - coarse) / STEP
    order = 2 * round(growth / 2) if math.isfinite(growth) else 0
    return order if order > 0 and abs(growth - order) < 1e-4 else -1, missing


def no_limit(subject: str, order: int) -> FlatLimitError:
    return FlatLimitError(
        f"The flat limit does not exist for these sites and this kernel: {subject} a pole of "
        f"order {order} at ε = 0. Use ε > 0, the Gaussian, or scattered sites.",
        order=order,
    )
