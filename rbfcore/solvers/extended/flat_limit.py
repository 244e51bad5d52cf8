"""ε = 0, as the limit of solves in extended precision.

The interpolant is a Laurent series in ε². Where det K follows one power of ε from a small ε down to
a tiny one, no pole lies between them, however weak. The two solves then either grow by a power of
ε that is the order of the pole at 0, or their difference says how near the limit the second is.
Sites near a curve bring plateaus before that, which `degeneracy` tells from the limit.
Every other quantity follows a power of ε too, which carries it to any ε below those two.

A level is −log₂ εD.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiword.matrix import Matrix
from rbfcore.assembly.functionals import Functionals
from rbfcore.assembly.polynomials import tensor_sides
from rbfcore.assembly.system import System
from rbfcore.errors import FlatLimitError
from rbfcore.solvers.base import Estimate, FullSolution
from rbfcore.solvers.extended import precision
from rbfcore.solvers.extended.degeneracy import degeneracy, is_past_plateaus
from rbfcore.solvers.extended.expansions import Expansions
from rbfcore.solvers.extended.least_squares import ExtendedLeastSquares
from rbfcore.solvers.extended.solution import Extended
from rbfcore.solvers.extended.solve import TRIALS
from rbfcore.solvers.rounding import WANTED_DIGITS

_MAX_LEVEL = 256
# The least ε that is tried. A kernel takes none below 1e-150, since ε² must not underflow.
_LEAST_EPSILON = 1e-149
_PAST_PLATEAU = 8
# Nodes that are degenerate only to rounding have poles near the levels 27 and 53.
_PAST_ROUNDING = 64
# The bits to which the limit is sought: of the data, or of the interpolant where that is larger.
_OF_DATA, _OF_VALUES = 43, 52
# Only a solve of less than this many seconds goes on for the first of those.
_CHEAP = 3.0


class FlatLimit(FullSolution):
    method = "extended"
    digits = Extended.digits
    cardinal_digits = Extended.cardinal_digits

    def __init__(self, system: System, data: Array) -> None:
        self._coarse, self._fine, orders, self.digits = approach_zero(system, data)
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
        size = np.abs(self._fine.data).max()
        return self._without_pole(Expansions.values, points, size, "the interpolant has")

    def gradient(self, points: Array) -> Array:
        size = np.abs(self._fine.data).max() / self._fine.system.diameter
        return self._without_pole(Expansions.gradient, points, size, "the interpolant has")

    def _without_pole(
        self, evaluate: Callable[[Expansions, Array], Array], points: Array, size: float, what: str
    ) -> Array:
        """Evaluate the finer solve, unless its largest value grows as ε shrinks.

        Past a jump of a scale function, there may be a pole that none of the probes has met.
        Values below `size` are taken to have none.
        """
        values = evaluate(self._fine, points)
        if self._fine.system.kernel.is_smooth or not values.size:
            return values
        sizes = np.nan_to_num(np.abs(values)).reshape(len(points), -1).max(axis=1)
        worst = int(sizes.argmax())
        if sizes[worst] > size:
            before = np.nan_to_num(np.abs(evaluate(self._coarse, points[[worst]]))).max()
            growth = math.log2(sizes[worst] / max(before, size)) / _step(self._coarse, self._fine)
            if growth > 1:
                raise no_limit(what, 2 * round(growth / 2))
        return values

    def apply(self, functionals: Functionals) -> Estimate:
        (coarse, _), (fine, error) = (
            each.apply(functionals) for each in (self._coarse, self._fine)
        )
        return Estimate(fine, error + np.abs(fine - coarse) / 4 ** _step(self._coarse, self._fine))

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        self._with_cardinals  # noqa: B018  It refuses a pole that the probes have met.
        return self._without_pole(
            lambda each, at: each.cardinal(at, node), points, 1, "the cardinal functions have"
        )

    def differences(self, functionals: Functionals) -> Array:
        return self._with_cardinals.differences(functionals)

    @property
    def _with_cardinals(self) -> Expansions:
        if self.origin_order:
            raise no_limit("the cardinal functions have", self.origin_order)
        return self._fine

    def weights(self) -> Array:
        return self._limit(Expansions.estimated_weights).value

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
            # A value that has overflowed or underflowed stays as it is.
            coarse = np.where(np.isfinite(fine) & (fine != 0), coarse, fine)
            power = np.round(np.log2(np.abs(coarse / fine)) / _step(self._coarse, self._fine))
            factor = np.where(np.isfinite(power), np.float64(self._ratio) ** power, 1)
            factor = np.where(np.abs(fine) > error, factor, 1)  # Noise follows no power.
            return Estimate(fine * factor, np.where(factor < np.inf, error * factor, 0))


def at_epsilon(system: System, data: Array, epsilon: float) -> Expansions:
    return (Extended if system.centres is None else ExtendedLeastSquares)(system, data, epsilon)


class Approach(NamedTuple):
    coarse: Expansions
    fine: Expansions
    orders: list[int]
    """The order of the pole at 0 for each column, and last for random data."""
    digits: int


def approach_zero(system: System, data: Array) -> Approach:
    """Solve at ever smaller ε, until two solves show the limit or the pole at 0."""

    def solve(level: float) -> Expansions:
        return at_epsilon(system, data, 2.0**-level / system.diameter)

    with np.errstate(divide="ignore"):
        scales = np.log2(np.append(np.abs(data).max(axis=0), np.ones(TRIALS)))
    first, level = levels(system)
    _require_within_reach(system, first)
    coarse, last = solve(first), max(_MAX_LEVEL, first + _MAX_LEVEL // 2)
    # An interpolant that swings far beyond the data must be nearer its limit, for their digits.
    given = scales > -np.inf
    swing = np.max((_sizes(coarse.solved.probed)[given] - scales[given])[:-TRIALS], initial=0)
    thorough = level + math.ceil(max(swing + _OF_DATA - _OF_VALUES, 0) / 2)
    if (
        thorough < min(last / 2, _deepest(system))
        and precision.seconds(system, 2.0**-thorough / system.diameter) < _CHEAP
    ):
        level = thorough
    while level <= min(last, _deepest(system)):
        fine = solve(level)
        trend = _trend(coarse, fine, scales)
        if trend.missing > 0 or not _is_even(trend.determinant_order, 0.05 / (level - first)):
            coarse, first = fine, level
            level += int(np.clip(trend.missing / 2 + 1, 4, min(level, _PAST_ROUNDING)))
            continue
        has_pole = trend.orders > 0
        # A pole with a residue of the size of rounding shows only at a tiny ε.
        poles_are_known = (
            has_pole[:-TRIALS].any()
            or has_pole[given].all()
            or level >= _PAST_ROUNDING
            or _is_regular(system)
        )
        if poles_are_known and is_past_plateaus(system, first, trend.determinant_order):
            orders = [*trend.orders[:-TRIALS].tolist(), int(trend.orders[-TRIALS:].max())]
            return Approach(coarse, fine, orders, trend.digits)
        first = _deep_level(system, level if poles_are_known else _PAST_ROUNDING)
        _require_within_reach(system, first)
        coarse, level, last = solve(first), first + 4, max(last, first + _MAX_LEVEL // 2)
    raise FlatLimitError(
        "The flat limit could not be established for these sites: the interpolant still changes "
        "irregularly at the smallest ε tried. Use ε > 0."
    )


class _Trend(NamedTuple):
    """How the interpolants of the data and of the random columns change between two solves."""

    orders: Array
    """The order of each column's pole at 0, which is 0 if the column does not grow."""
    missing: float
    """The bits by which the finer solve is still too far from the limit, if positive."""
    determinant_order: float
    digits: int


def _trend(coarse: Expansions, fine: Expansions, scales: Array) -> _Trend:
    """Compare two solves. All sizes are logarithms to the base 2, as the data's `scales` are.

    If s(ε) = s(0) + aε² + …, the solves differ by about aε₁². The finer one, at ε₂ = ε₁/2^step, is
    then off by that difference over 4^step.
    """
    a, b, step = coarse.solved.probed, fine.solved.probed, _step(coarse, fine)
    is_random = np.arange(len(scales)) >= len(scales) - TRIALS
    size, change = np.maximum(_sizes(b), scales), _sizes(b - a)
    distance = change - 2 * step
    with np.errstate(invalid="ignore"):
        growth = (_sizes(b) - _sizes(a)) / step
        has_pole = (growth > 1) & _is_even(growth, 1e-4)
        allowed = np.where(is_random, size - 36, np.maximum(scales - _OF_DATA, size - _OF_VALUES))
        # The ε² term rules only once the change is small.
        missing = np.fmax(distance - allowed, np.where(change > size - 8, 8, -np.inf))
    is_exact = np.all((distance <= scales - _OF_DATA)[~is_random])
    return _Trend(
        np.where(has_pole, np.round(growth), 0).astype(int),
        np.max(missing, where=~has_pole & (scales > -np.inf), initial=-np.inf),
        (coarse.solved.log2_determinant - fine.solved.log2_determinant) / step,
        Extended.digits if is_exact else WANTED_DIGITS,
    )


def levels(system: System) -> tuple[int, int]:
    """The first two levels to try. The ε² term grows about as the cube of the number of sites."""
    own = system if system.functionals else system.centres or system
    if not (own.profile[1] or _is_tensor_grid(own)):
        first = min(_deep_level(system, _PAST_ROUNDING), _deepest(system) - 3)
        return first, first + 4
    size = math.log2(len(own))
    return 10 + round(size / 2), max(19 + round(1.5 * size), 28)


def _deep_level(system: System, least: int) -> int:
    """A level that is past every plateau, and not below `least`."""
    return max(least, math.ceil(degeneracy(system).depth) + _PAST_PLATEAU)


def _deepest(system: System) -> int:
    """The level of the least ε."""
    return math.floor(-math.log2(_LEAST_EPSILON * system.diameter))


def _require_within_reach(system: System, level: int) -> None:
    if level + 4 > _deepest(system):
        raise FlatLimitError(
            "These sites lie so nearly on a line or a curve that the interpolant would still "
            f"change at ε = {_LEAST_EPSILON:g}, so its flat limit is out of "
            "reach. Use ε > 0, or fit along the curve with fewer coordinates."
        )


def _is_regular(system: System) -> bool:
    """Whether no pole can hide near 0. On a grid, a separable kernel acts axis by axis."""
    own = system if system.functionals else system.centres or system
    separable = own.kernel.euclidean and own.kernel.radial.separable and own.degree < 0
    return own.profile[1] or bool(separable and _is_tensor_grid(own))


def _is_tensor_grid(system: System) -> bool:
    """Such sites are degenerate exactly, not to rounding, so a pole that shows early is real."""
    plain = system.kernel.lift_is_identity and not system.functionals
    return plain and bool(tensor_sides(system.lifted))


def _step(coarse: Expansions, fine: Expansions) -> float:
    return math.log2(coarse.attempt.epsilon / fine.attempt.epsilon)


def _sizes(functions: Matrix) -> Array:
    return functions.T.log2_sizes()


def _is_even(value: Any, tolerance: float) -> Any:
    return np.abs(value - 2 * np.round(value / 2)) < tolerance


def no_limit(subject: str, order: int) -> FlatLimitError:
    return FlatLimitError(
        f"The flat limit does not exist for these sites and this kernel: {subject} a pole of "
        f"order {order} at ε = 0. Use ε > 0, the Gaussian, or scattered sites.",
        order=order,
    )
