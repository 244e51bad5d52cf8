"""ε = 0, as the limit of solves in extended precision.

The interpolant is a Laurent series in ε², so two solves at tiny ε either agree, and give the
limit to the last digit, or grow by a power of ε that is the order of the pole.
"""

import math
from collections.abc import Iterator

import numpy as np

from rbfcore import multiprecision as mp
from rbfcore.arrays import Array
from rbfcore.errors import FlatLimitError
from rbfcore.solvers.base import Estimate, FullSolution
from rbfcore.solvers.exact_solution import Extended
from rbfcore.system import System

# The second ε of a pair is 2^-_STEP times the first.
_STEP = 6


class FlatLimit(FullSolution):
    method = "extended"
    digits = Extended.digits
    cardinal_digits = Extended.cardinal_digits

    def __init__(self, system: System, data: Array) -> None:
        self._coarse, self._fine, orders = approach_zero(system, data)
        *data_orders, self._origin_order = orders
        if max(data_orders):
            raise no_limit("the interpolant has", max(data_orders))
        self.notes = (f"The flat limit, found with {self._fine.exact.bits} bits of precision.",)

    def values(self, points: Array) -> Array:
        return self._fine.values(points)

    def gradient(self, points: Array) -> Array:
        return self._fine.gradient(points)

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        if self._origin_order:
            raise no_limit("the cardinal functions have", self._origin_order)
        return self._fine.cardinal(points, node)

    def weights(self) -> Array:
        pair = [each.weights() for each in (self._coarse, self._fine)]
        return _limit(*(Estimate(each, np.zeros(())) for each in pair)).value

    def power(self, points: Array) -> Estimate:
        if self._fine.system.kernel.order > 1 or self._origin_order:
            # Then P might tend to something other than zero.
            return _limit(self._coarse.power(points), self._fine.power(points))
        return Estimate(np.zeros(len(points)), np.zeros(len(points)))

    def loocv(self) -> Estimate:
        return _limit(self._coarse.loocv(), self._fine.loocv())

    def native_norm(self) -> Estimate:
        return _limit(self._coarse.native_norm(), self._fine.native_norm())

    def condition(self) -> float:
        system = self._fine.system
        if system.profile[0][-1] < len(system) - len(system.polynomials):
            return math.inf
        pair = [np.array(each.condition()) for each in (self._coarse, self._fine)]
        return float(_limit(*(Estimate(each, each * 0) for each in pair)).value)


def approach_zero(system: System, data: Array) -> tuple[Extended, Extended, list[int]]:
    """Two solves close to ε = 0, and the pole's order there for each column and for random data."""
    scales = [*np.abs(data).max(axis=0), 1.0]
    for epsilon in tiny_epsilons(system):
        coarse, fine = (Extended(system, data, epsilon / 2**step) for step in (0, _STEP))
        with mp.precision(fine.exact.bits):
            orders = [
                _order(coarse.exact.probed[:, column], fine.exact.probed[:, column], scale)
                for column, scale in enumerate(scales)
            ]
        if min(orders) >= 0:
            return coarse, fine, orders
    raise FlatLimitError(
        "The flat limit could not be established for these sites: the interpolant still changes "
        "irregularly at the smallest ε tried. Use ε > 0."
    )


def tiny_epsilons(system: System) -> Iterator[float]:
    """Ever smaller ε. Nodes that are degenerate only to rounding have poles near 2⁻²⁷ and 2⁻⁵³."""
    for level in (24, 48, 96, 192) if system.profile[1] else (64, 128, 256):
        yield 2.0**-level / system.diameter


def _order(coarse: Array, fine: Array, scale: float) -> int:
    """0 if the values have settled, the pole's order if they grow steadily, and −1 otherwise."""
    size = mp.log2_size(fine)
    change = mp.log2_size(fine - coarse)
    # The finer solve is 4^_STEP times closer to the limit than the coarser.
    if not scale or change < max(size, math.log2(scale)) - 36:
        return 0
    growth = (size - mp.log2_size(coarse)) / _STEP
    order = 2 * round(growth / 2)
    return order if order > 0 and abs(growth - order) < 1e-4 else -1


def _limit(coarse: Estimate, fine: Estimate) -> Estimate:
    """The finer values, with 0 or infinity for those that still follow a power of ε."""
    a, b = np.abs(coarse.value), np.abs(fine.value)
    value = np.where((b > 8 * a) | np.isinf(b), np.copysign(np.inf, fine.value), fine.value)
    return Estimate(np.where(b < a / 8, 0.0, value), np.zeros(value.shape))


def no_limit(subject: str, order: int) -> FlatLimitError:
    return FlatLimitError(
        f"The flat limit does not exist for these sites and this kernel: {subject} a pole of "
        f"order {order} at ε = 0. Use ε > 0, the Gaussian, or scattered sites.",
        order=order,
    )
