"""What interpolation and least squares share: evaluating the functions that were solved for."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore._util.cache import cached_property
from rbfcore.arithmetic.multiword.layout import BITS
from rbfcore.arithmetic.multiword.matrix import Matrix, vstack
from rbfcore.assembly.functionals import Functionals
from rbfcore.assembly.system import System
from rbfcore.solvers.base import Estimate, FullSolution
from rbfcore.solvers.extended.basis import Points, in_pieces
from rbfcore.solvers.extended.chebyshev import Function, evaluate_smooth
from rbfcore.solvers.extended.null_space import Expansion, NullSpace
from rbfcore.solvers.extended.precision import first_side, whole_words
from rbfcore.solvers.extended.solve import ACCURACY, Solved
from rbfcore.solvers.rounding import value_scale

# A difference over 2^-_STEP of the sites' diameter is a derivative to far below rounding.
_STEP = 64


class Expansions(FullSolution):
    """Values, gradients and coefficients, whatever system they solve.

    The solve is exact to the last bit of a double; `digits` is what evaluation keeps of that.
    """

    method = "extended"
    digits = 12
    cardinal_digits = 9

    def __init__(self, system: System, data: Array, epsilon: float | None = None) -> None:
        self.system, self.data = system, data
        self.solved = Solved(system, data, epsilon or system.kernel.epsilon)
        self.attempt = self.solved.attempt
        self.notes = (f"Solved with {self.attempt.bits} bits of precision.",)

    @property
    def space(self) -> NullSpace:
        return self.attempt.space

    def values(self, points: Array) -> Array:
        return self._sample(self._values, points, "Evaluating")

    def exact_values(self, points: Array) -> Array:
        """Evaluate to the last bit, which is slower than `values`."""
        with progress.stage("Evaluating"):
            return self._values(points)

    @property
    def _values(self) -> Function:
        probed = self.solved.probed.take_rows(slice(self.data.shape[1]))
        scale = value_scale(self.system, self.data, lambda: probed.doubles().T)
        return self._function(
            self._evaluator(self.solved.expansion),
            lambda values: 0.4 * 10.0**-self.digits * np.maximum(np.abs(values), scale),
        )

    def gradient(self, points: Array) -> Array:
        system, dim, own = self.system, points.shape[1], self.system.centres or self.system
        size = math.frexp(np.linalg.norm(np.ptp(system.sites, axis=0)) or 1)[1] - _STEP
        scale = np.abs(self.data).max(axis=0) / system.diameter
        space = NullSpace(own, self.attempt.epsilon, self.space.bits + _STEP, 0)

        def along(axis: int) -> Function:
            def pieces(p: Points, finish: Callable[[Matrix], Any]) -> list[Any]:
                step = np.ldexp(np.eye(dim)[axis], size)
                both = vstack([space.basis.lift(p, each) for each in (step, -step)])
                return in_pieces(lambda piece: finish(change(piece)), both, 2 * self.attempt.words)

            return Function(
                pieces,
                lambda values: 1e-10 * np.maximum(np.abs(values), scale),
                space.bits,
                -size - 1,
            )

        def change(both: Matrix) -> Matrix:
            ahead, behind = (
                space.evaluate(both.take_rows(half), self.solved.expansion, ACCURACY + _STEP)
                for half in np.split(np.arange(both.rows), 2)
            )
            return ahead - behind

        gradient = np.stack([self._sample(along(k), points, "Slopes") for k in range(dim)], axis=1)
        # Where the scale function is infinitely steep, a difference means nothing.
        probe = np.ones((len(points), system.lifted.shape[1], 1))
        return np.where(np.isnan(system.kernel.pull_back(points, probe)), np.nan, gradient)

    def apply(self, functionals: Functionals) -> Estimate:
        space, expansion = self._for_order(functionals.order)
        table, scale = functionals.coefficients, 1e-3 * np.abs(self.data).max(axis=0)

        def work(lifted: Matrix) -> Matrix:
            return space.evaluate(lifted, expansion, ACCURACY)

        def tolerance(values: Array) -> Array:
            return 1e-11 * np.maximum(np.abs(values), scale)

        def pieces(points: Points, finish: Callable[[Matrix], Any]) -> list[Any]:
            lifted = space.basis.with_coefficients(space.basis.lift(points), table)
            return in_pieces(lambda piece: finish(work(piece)), lifted, self.attempt.words)

        exact = Function(pieces, tolerance, space.bits)
        if not len(table):
            values = np.zeros((0, len(scale)))
        elif (table == table[0]).all():
            table = table[:1]
            values = self._sample(exact, functionals.points, "Derivatives")
        else:
            with progress.stage("Derivatives"):
                values = exact(functionals.points)
        return Estimate(values, tolerance(values))

    def _for_order(self, order: int) -> tuple[NullSpace, Expansion]:
        """Add bits for what derivatives magnify: by Markov's inequality, or between near sites."""
        system, attempt, found = self.system, self.attempt, self.solved.expansion
        steepness = max(2 * len(system.profile[0]) ** 2, 4 * system.length / system.separation)
        size = max(found.rest.log2_size, found.head.log2_size, 0) + math.log2(len(system))
        noise = max(size + self.space.growth - attempt.bits, BITS * (attempt.weight + 1))
        missing = noise + self.solved.lebesgue + order * math.log2(steepness) + 44
        if missing <= 0:
            return self.space, found
        finer = attempt.finer(whole_words(attempt.bits + missing))
        return finer.space, finer.fit(self.data, attempt.weight - math.ceil(missing / BITS))

    def differences(self, functionals: Functionals) -> Array:
        self.attempt.factors  # noqa: B018  Before the threads ask for them.
        with progress.stage("Cardinal functions"):
            lifted, words = self.space.basis.lift(functionals), self.attempt.words
            return np.hstack(in_pieces(lambda p: self._cardinals(p).doubles(), lifted, words)).T

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        work: Callable[[Matrix], Matrix] = self._cardinals
        if node is not None:
            work = self._evaluator(self.attempt.fit(np.eye(len(self.system), 1, -node)))
        function = self._function(
            work, lambda values: 1e-11 * np.maximum(np.abs(values).sum(axis=1, keepdims=True), 1)
        )
        self.attempt.factors  # noqa: B018  Before the threads ask for them.
        return self._sample(function, points, "Cardinal functions")

    @abstractmethod
    def _cardinals(self, lifted: Matrix) -> Matrix:
        """All the cardinal functions, one a row."""

    def weights(self) -> Array:
        return self.estimated_weights().value

    def estimated_weights(self) -> Estimate:
        space = self.space
        weights = space.weights(self._expansion).doubles(-space.basis.unit)
        noise = self.solved.loss + 8 - self.attempt.bits - space.basis.unit
        return Estimate(weights[np.argsort(space.order)], np.exp2(min(noise, 1000)))

    @cached_property
    def _expansion(self) -> Expansion:
        """The expansion with coefficients that are right in themselves, as values do not need.

        Those of smooth data are far smaller than K⁻¹ could make them, and may be just its noise.
        """
        found, attempt = self.solved.expansion, self.attempt
        noise = self.solved.loss + BITS * (attempt.weight + 1)
        if found.rest.log2_sizes().min() > noise + 45:
            return found
        return attempt.fit(self.data, min(attempt.weight - 2, self.space.weight))

    def _norms(self, squares: Matrix, bits: int) -> Estimate:
        """Native norms, from their squares in the scaled units of a kernel of that many bits."""
        unit, weights = self.space.basis.unit, self.space.weights(self._expansion)
        with np.errstate(all="ignore"):
            logs = squares.log2_sizes()
            noise = 2 * weights.log2_sizes() + math.log2(weights.rows) + 2 - bits
            noise = np.maximum(noise, self.solved.loss + 8 - 2 * self.attempt.bits)
            values, shift = squares.scaled()
            half, odd = divmod(shift - unit, 2)
            norms = np.ldexp(np.sqrt(np.abs(values[0]) * 2**odd), half)
            error = np.exp2(np.fmin(noise - logs / 2, noise / 2) - unit / 2)
        return Estimate(norms, np.where(norms < np.inf, error, 0))

    def _evaluator(self, expansion: Expansion) -> Callable[[Matrix], Matrix]:
        return lambda lifted: self.space.evaluate(lifted, expansion, ACCURACY)

    def _function(
        self, work: Callable[[Matrix], Matrix], tolerance: Callable[[Array], Array], shift: int = 0
    ) -> Function:
        space = self.space

        def pieces(points: Points, finish: Callable[[Matrix], Any]) -> list[Any]:
            lifted = space.basis.lift(points)
            return in_pieces(lambda piece: finish(work(piece)), lifted, self.attempt.words)

        return Function(pieces, tolerance, space.bits, shift)

    def _sample(self, exact: Function, points: Array, stage: str, degrees: int = 1) -> Array:
        system = self.system.centres or self.system
        if not len(points):
            return exact(system.sites[:1])[:0]
        side = len(points)
        if system.kernel.is_smooth:
            ends = system.kernel.lift(np.array([points.min(axis=0), points.max(axis=0)]))
            flatness = self.attempt.epsilon * np.ptp(ends, axis=0).max()
            side = first_side(system, flatness, degrees)
        return evaluate_smooth(exact, points, side, stage)
