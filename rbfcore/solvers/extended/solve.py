"""One system at one ε in multi-word numbers, with as many words as it turns out to need.

Beside the data we fit random columns. Their coefficients reveal ‖K⁻¹‖, and their interpolants the
cardinal functions' size. With too few bits those losses add up to the whole precision; we stop
when they leave enough over.
"""

import math
from fractions import Fraction

import numpy as np

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore._util.cache import Recomputes, cached_property
from rbfcore.arithmetic.multiword.cholesky import LostPivotError
from rbfcore.arithmetic.multiword.layout import BITS, LANES, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError, hstack, vstack
from rbfcore.assembly.system import System
from rbfcore.errors import MethodError, SingularError
from rbfcore.solvers.extended import precision
from rbfcore.solvers.extended.basis import in_pieces, widening
from rbfcore.solvers.extended.factors import NormalEquations, Symmetric
from rbfcore.solvers.extended.null_space import Expansion, NullSpace
from rbfcore.solvers.rounding import random_vectors

TRIALS = 2
ACCURACY = 60
"""The bits, below the data's size, to which functions are evaluated."""


class Attempt(Recomputes):
    """The system at one precision. `general` solves it through the normal equations."""

    def __init__(self, system: System, epsilon: float, bits: int, general: bool) -> None:
        self.system, self.epsilon, self.bits, self.general = system, epsilon, bits, general

    @cached_property
    def space(self) -> NullSpace:
        system = self.system
        if system.centres is None:
            return NullSpace(system, self.epsilon, self.bits, system.smoothing)
        # The penalty enters the normal equations as it is, not squared.
        bits = 2 * self.bits if system.smoothing else self.bits
        return NullSpace(system.centres, self.epsilon, bits, 0)

    @cached_property
    def factors(self) -> Symmetric | NormalEquations:
        system = self.system
        precision.require_memory(system, self.bits, self.general)
        with progress.stage("Solving"):
            space = self.space
            if system.centres is not None:
                return NormalEquations(self.design.T, self.bits, self._penalty())
            if self.general:
                return NormalEquations(self.kernel_matrix(), self.bits)
            exponent = max(math.frexp(space.smoothing)[1] + 2, 0) // BITS
            return Symmetric(space.columns, space.rest.columns, self.bits, exponent)

    @cached_property
    def design(self) -> Matrix:
        """The matrix of least squares: l and κ at the sites, with one site a column."""
        space = self.space

        def piece(lifted: Matrix) -> Matrix:
            rows, head = widening(lambda exponent: space.rows(lifted, exponent), 0)
            return vstack([head.take_rows(slice(space.m, None)), rows]) if head else rows

        with progress.stage(None):
            return hstack(in_pieces(piece, space.basis.lift(self.system.conditions), self.words))

    def finer(self, bits: int) -> "Attempt":
        return Attempt(self.system, self.epsilon, bits, self.general)

    def kernel_matrix(self) -> Matrix:
        """κ, with the smoothing of an interpolation."""
        space, n = self.space, self.space.rest.columns
        starts = range(0, n, LANES)
        parts = [space.columns(start, min(start + LANES, n), whole=True) for start in starts]
        return hstack(parts) if parts else Matrix.zeros(0, 0, 0, 0)

    @property
    def words(self) -> int:
        """The number of words in the translates at one point."""
        return len(self.space.order) * (1 - self.space.weight)

    @property
    def weight(self) -> int:
        """The last word of a solution: the bits that the pivots leave, and ten to spare."""
        ridge = max(math.frexp(self.space.smoothing)[1], 0)
        return weight_for(max(self.bits - self.factors.loss, ACCURACY) + 10 + ridge)

    def fit(self, data: Array, weight: int | None = None) -> Expansion:
        space, weight = self.space, self.weight if weight is None else weight
        if self.system.centres is not None:
            return self.from_unknowns(
                self.factors.solve(Matrix.from_doubles(data, weight), weight), weight
            )
        values = Matrix.from_doubles(data[space.order], weight)
        weights = self.factors.solve(space.reduced(values, weight), weight)
        return space.expansion(values.take_rows(slice(space.m)), weights, weight)

    def from_unknowns(self, unknowns: Matrix, weight: int) -> Expansion:
        """Make an expansion from the values at the anchors, followed by the weights."""
        m = self.space.m
        parts = unknowns.take_rows(slice(m)), unknowns.take_rows(slice(m, None))
        return self.space.expansion(*parts, weight)

    def _penalty(self) -> Matrix | None:
        if not self.system.smoothing:
            return None
        space = self.space
        factor = Fraction(self.system.smoothing) / Fraction(2) ** space.basis.unit
        scaled = self.kernel_matrix().times(factor, space.weight)
        words = np.pad(scaled.unpacked(), [(space.m, 0), (0, 0), (space.m, 0)])
        return Matrix.from_words(words, scaled.exponent)


class Solved:
    """`attempt` is the one that succeeded, and `probed` holds the fits' values at a few probes."""

    def __init__(self, system: System, data: Array, epsilon: float) -> None:
        own = system.centres or system
        right = np.hstack([data, random_vectors(len(system), TRIALS)])
        spare, bits = precision.spare_bits(own, epsilon), precision.expected_bits(own, epsilon)
        general, lost_at = system.centres is not None, list[int]()
        # A definite matrix is regular, so only the others can keep us raising the precision.
        regular = system.has_native_space and system.centres is None
        limit = min(4 * bits + 1000, precision.MAX_BITS)
        while bits <= (precision.MAX_BITS if regular and not general else limit):
            # The cost of least squares already allows for the normal equations.
            precision.spend(system, bits, general and system.centres is None)
            self.attempt = Attempt(system, epsilon, bits, general)
            try:
                self.loss = self._measure(right)
                self.needed = needed = self.loss + spare
            except LostPivotError as error:
                lost_at.append(len(error.sizes))
                # A pivot that more bits do not bring back is a vanishing minor.
                if not general and lost_at.count(lost_at[-1]) > (4 if regular else 1):
                    general, bits = True, precision.expected_bits(own, epsilon)
                else:
                    bits = precision.whole_words(bits * _shortfall(own, lost_at[-1]))
            except OutgrownError:
                general, bits = True, precision.whole_words(bits * (1.5 if general else 1))
            else:
                if needed <= bits:
                    return
                bits = precision.whole_words(needed + 4)
        if regular and not general:
            raise MethodError(
                f"This problem needs more than {precision.MAX_BITS} bits. Use a larger ε or fewer "
                "sites.",
                method="extended",
            )
        raise SingularError

    def _measure(self, right: Array) -> float:
        """Solve, and return how many bits that lost.

        Entries that are off by δ move the power function's square by up to Λ²δ, for the Lebesgue
        function Λ, and that square is about 1/‖K⁻¹‖. Eliminating the anchors magnifies δ first.
        """
        attempt, probes = self.attempt, self.attempt.system.probes
        space, every = attempt.space, attempt.fit(right)
        self.expansion = every.take_columns(slice(-TRIALS))
        lifted = space.basis.lift(probes[:: -(-len(probes) // LANES)])
        self.probed = space.evaluate(lifted, every, ACCURACY)
        self.lebesgue = max(self.probed.take_rows(slice(-TRIALS, None)).log2_size, 0)
        """log₂ of about the largest Lebesgue function."""
        self.log2_determinant = (
            attempt.factors.log2_determinant + space.rest.columns * space.basis.unit
        )
        """log₂ det κ, or for least squares half that of the normal equations."""
        growth = every.rest.take_columns(slice(-TRIALS, None)).log2_size
        if not space.rest.columns:
            # Nothing is solved for, but the power function is as small as if there were.
            flatness = attempt.epsilon * attempt.system.diameter
            growth = 2 * (attempt.system.degree + 1) * max(math.log2(8 / flatness), 1)
        return max(growth, attempt.factors.loss, 0) + 2 * self.lebesgue + space.growth


def _shortfall(system: System, reached: int) -> float:
    """The factor by which to raise the bits, when they lasted for that many pivots."""
    if not system.kernel.radial.analytic:
        return 1.5
    degrees = np.cumsum(system.profile[0])
    lasted = np.searchsorted(degrees, reached + len(system.polynomials)) + 1
    return float(np.clip(1.15 * len(degrees) / lasted, 1.25, 3))
