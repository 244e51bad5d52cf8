"""How many bits a solve needs, and what those cost."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

import numpy as np

from rbfcore._util import memory
from rbfcore.arithmetic.compiled.tape import record
from rbfcore.arithmetic.multiword.layout import BITS, weight_for
from rbfcore.assembly.system import System
from rbfcore.solvers.extended.degeneracy import degeneracy
from rbfcore.solvers.local.patches import fewer_sites

MAX_BITS = 1 << 17
# Below this εD, the rounding of the nodes' coordinates shows in the interpolant.
_PAST_ROUNDING = 2.0**-60

_SECONDS_LEFT: ContextVar[float] = ContextVar("seconds_left", default=math.inf)


class OverBudgetError(Exception):
    """A solve needs more bits than were expected, and those would take too long."""


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """Limit the estimated time of all the attempts to solve within a ``with`` block."""
    token = _SECONDS_LEFT.set(seconds)
    try:
        yield
    finally:
        _SECONDS_LEFT.reset(token)


def spend(system: System, bits: int, general: bool) -> None:
    """Take the time of one attempt from the allowance, or raise `OverBudgetError`."""
    n = len(system.centres or system)
    # The normal equations take a product of matrices first, and twice the words.
    products = 4 * n**3 / 6 if general else n**3 / 6
    needed = products * _product_seconds(2 * bits if general else bits)
    needed += n * n / 2 * value_seconds(system, bits)
    if needed > _SECONDS_LEFT.get():
        raise OverBudgetError
    _SECONDS_LEFT.set(_SECONDS_LEFT.get() - needed)


def expected_loss(system: System, epsilon: float) -> float:
    """A first guess at the bits that a solve loses, fitted to measurements on Halton points.

    With an analytic kernel, each polynomial degree that the nodes need costs about ε².
    """
    radial, flatness = system.kernel.radial, epsilon * system.diameter
    gap = system.separation / system.diameter
    if not radial.analytic:
        size = gap * (1 if radial.scale_free else min(flatness, 1 / gap))
        return 6 - (min(radial.smoothness, 8) + 1) * math.log2(size)
    degree, hidden = len(system.profile[0]) - 1, 0.0
    if flatness < _PAST_ROUNDING and not system.profile[1]:
        profile, depth = degeneracy(system)
        if -math.log2(flatness) > depth and len(profile) <= degree:
            # Past the last plateau, faint polynomials of low degree take the place of high ones.
            degree, hidden = len(profile) - 1, 3 * depth
    if radial.singularity:
        own = flatness / radial.singular_radius
        loss = 2 * degree * math.asinh((3.7 - 0.7 * math.tanh(own / 2)) / own) / math.log(2) + 6
    else:
        loss = math.lgamma(degree + 1) / math.log(2) + 2 * degree * math.log2(7.6 / flatness) + 6
    return max(loss + hidden, 10 - 2 * math.log2(min(gap * flatness, 1)))


def spare_bits(system: System, epsilon: float) -> float:
    """What must be left after all losses. P² lies a degree below the least eigenvalue."""
    flatness = max(-math.log2(epsilon * system.diameter), 0) * system.kernel.radial.analytic
    return 46 + math.log2(len(system)) + 2 * flatness


def expected_bits(system: System, epsilon: float) -> int:
    return whole_words(expected_loss(system, epsilon) + spare_bits(system, epsilon))


def whole_words(bits: float) -> int:
    """The most bits that take no more words than these."""
    return -BITS * (weight_for(bits) + 1)


def require_memory(system: System, bits: int, general: bool) -> None:
    """Require room for a triangular factor, and if `general` for the matrix and its transpose."""
    columns, words = len(system.centres or system), max(bits / BITS + 2, 5)
    size = 8 * words * columns * (columns + 3 * len(system) if general else 0.6 * columns)
    memory.require(size, "Extended precision", fewer_sites(system))


def value_seconds(system: System, bits: float) -> float:
    """The time for one kernel value. This and `seconds` were measured on two cores of a server."""
    words, kernel = bits / BITS + 2, system.kernel
    if system.order:
        more = 0 if kernel.radial.analytic else 40 * system.order
        return (1 + system.order) * value_seconds(replace(system, functionals=None), bits + more)
    terms = kernel.unwrapped.terms(system.lifted.shape[1])
    values = len(terms or "1") * kernel.radial.effort
    if terms and (tape := record(kernel.radial, any_power=True)):
        series = any(operation in ("exp", "log") for operation, _ in tape.steps)
        return values * 1e-9 * (80 + 0.25 * words**2 if series else 25 + 0.14 * words**2)
    return values * 1e-6 * (8 + 0.02 * words**2)


def seconds(system: System, epsilon: float, points: int = 10_000) -> float:
    """The time to solve, and to evaluate at that many points."""
    own = system.centres or system
    n, bits = len(own), expected_bits(own, epsilon)
    if own.kernel.is_smooth:
        side = first_side(own, epsilon * own.diameter, 1)
        points = min(points, side ** own.sites.shape[1])
    products, values = n**3 / 6 + 32 * n**2, n * (n / 2 + points)
    if system.centres:
        products, values = 4 * (products + len(system) * n**2), n * (len(system) + points)
    return 0.01 + products * _product_seconds(bits) + values * value_seconds(own, bits)


def column_seconds(system: System, epsilon: float) -> float:
    """The time for one more right-hand side, once the system is factored."""
    own = system.centres or system
    return len(own) ** 2 / 2 * _product_seconds(expected_bits(own, epsilon))


def _product_seconds(bits: float) -> float:
    return (0.3 + 0.007 * (bits / BITS + 2) ** 2) * 1e-9


def least_seconds(system: System) -> float:
    """The time to solve with the fewest words."""
    n = len(system.centres or system)
    return 1e-10 * len(system) * n**2


def first_side(system: System, flatness: float, degrees: int) -> int:
    """The Chebyshev points a side that a product of that many interpolants is likely to need.

    `flatness` is ε times the width of the points' box.
    """
    flatness, count = np.clip(flatness, 1e-30, 1e6), len(system.profile[0])
    if system.kernel.radial.singularity:
        extra = 29 / math.asinh(2 * system.kernel.radial.singular_radius / flatness) ** 0.8
    else:
        extra = 4 + 10.5 * math.sqrt(flatness) + flatness
    return max(degrees * count + math.ceil(extra * (1 + 0.017 * count * (degrees - 1))), 8)
