"""K in extended precision, at one ε, with as many bits as it turns out to need."""

import math
from typing import Any

import numpy as np
from flint import arb

from rbfcore import memory
from rbfcore import multiprecision as mp
from rbfcore.arrays import Array, in_chunks
from rbfcore.errors import MethodError, SingularError
from rbfcore.solvers.patches import fewer_sites
from rbfcore.solvers.rounding import random_vectors
from rbfcore.system import System

# Bits to spare when all losses are counted.
_GUARD = 80
_MAX_BITS = 1 << 17


def expected_loss(system: System, epsilon: float) -> float:
    """A first guess at log₂ cond K: each polynomial degree that the nodes need costs ε²."""
    radial = system.kernel.radial
    flatness = max(math.log2(8 / (epsilon * system.diameter)), 1.0)
    if radial.analytic:
        degree = len(system.profile[0]) - 1
        return degree * (2 * flatness + (radial.singularity is None) * math.log2(degree + 1) * 0.7)
    return (radial.smoothness + 1) * (math.log2(len(system)) + (not radial.scale_free) * flatness)


class ExactSystem:
    """Solves for `data` and for one random column, raising the precision until that has settled.

    The random column's coefficients reveal ‖K⁻¹‖, and its interpolant reveals the cardinal
    functions' size. With too few bits those losses add up to the whole precision; we stop when
    they leave plenty over.
    """

    def __init__(self, system: System, data: Array, epsilon: float) -> None:
        self.system, self.epsilon = system, epsilon
        memory.require(400 * system.size**2, "Extended precision", fewer_sites(system))
        self._right = system.padded(np.hstack([data, random_vectors(len(system), 1)]))
        # P² lies a further degree below the least eigenvalue of K.
        spare = _GUARD + 2 * max(-math.log2(epsilon * system.diameter), 0)
        guess = 1.1 * expected_loss(system, epsilon) + spare + 40
        # A definite matrix is regular, so only the others can keep us raising the precision.
        most = _MAX_BITS if system.has_native_space else min(8 * guess + 1000, _MAX_BITS)
        self.bits = 64 * math.ceil(guess / 64)
        while self.bits <= most:
            memory.require(system.size**2 * (300 + self.bits / 2), "Extended precision")
            with mp.precision(self.bits):
                self.loss = self._solve()
            if self.loss + spare <= self.bits:
                return
            settled = self.loss < self.bits - 40
            self.bits = 64 * math.ceil(
                (self.loss + spare + 16 if settled else 1.6 * self.bits) / 64
            )
        if system.has_native_space:
            raise MethodError(
                f"This problem needs more than {_MAX_BITS} bits. Use a larger ε or fewer sites.",
                method="extended",
            )
        raise SingularError

    def _solve(self) -> float:
        """Solve at the present precision, and return how many bits that lost."""
        system, n = self.system, len(self.system)
        self.z = arb(self.epsilon) ** 2
        self.entries = system.bordered(self.rows(system.sites))
        self.matrix = mp.to_matrix(self.entries)
        try:
            self.coefficients = self.solve(self._right)
        except ZeroDivisionError:
            return math.inf
        # The radii say how much the kernel's own formula cancelled.
        sample = self.entries[: n : max(n // 4, 1), :n]
        radii = np.array([value.rad() for value in sample.flat])
        scale = max(mp.log2_size(sample), mp.log2_size(radii) + self.bits)
        self.probed = self.evaluate(system.probes[:: len(system.probes) // 24], self.coefficients)
        growth = max(scale + mp.log2_size(self.coefficients[:n, -1]), 0)
        loss = growth + 2 * max(mp.log2_size(self.probed[:, -1]), 0) + math.log2(n)
        return loss if math.isfinite(loss) else math.inf

    def rows(self, points: Array) -> Array:
        """b(x)ᵀ at points given as doubles or as arb numbers."""
        with mp.precision(self.bits):
            return self.system.rows(mp.exact(points), self.z)

    def solve(self, right: Array) -> Array:
        """K⁻¹ times columns. python-flint factors K afresh each time, so pass many at once."""
        with mp.precision(self.bits):
            return mp.to_array(self.matrix.solve(mp.to_matrix(right), algorithm="approx"))

    def evaluate(self, points: Array, coefficients: Array) -> Array:
        """The expansions with these columns of coefficients, as arb numbers."""
        with mp.precision(self.bits):
            columns: Any = mp.to_matrix(coefficients)
            return in_chunks(
                lambda p: mp.to_array(mp.to_matrix(self.rows(p)) * columns),
                points,
                self.system.size,
            )
