"""Least squares on other centres, in as much precision as it takes."""

import math

import numpy as np

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore._util.progress import plural
from rbfcore.arithmetic.multiword.layout import weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, column_dots, hstack, product, vstack
from rbfcore.assembly.system import System
from rbfcore.solvers.base import Estimate
from rbfcore.solvers.extended.basis import in_pieces, widening
from rbfcore.solvers.extended.expansions import Expansions
from rbfcore.solvers.extended.factors import NormalEquations
from rbfcore.solvers.extended.solve import ACCURACY
from rbfcore.solvers.least_squares import LeastSquares, check_centres


class ExtendedLeastSquares(Expansions):
    def __init__(self, system: System, data: Array, epsilon: float | None = None) -> None:
        check_centres(system)
        super().__init__(system, data, epsilon)
        self.rank = len(self.space.order)
        if not system.functionals:
            centres = plural(self.rank, "centre")
            self.notes = (f"Least squares on {centres}, with full rank.", *self.notes)

    @property
    def _equations(self) -> NormalEquations:
        assert isinstance(self.attempt.factors, NormalEquations)
        return self.attempt.factors

    def _cardinals(self, lifted: Matrix) -> Matrix:
        space, equations = self.space, self._equations
        rows, head = widening(lambda exponent: space.rows(lifted, exponent), 0)
        rows = vstack([head.take_rows(slice(space.m, None)), rows]) if head else rows
        solved = equations.gram.solve(rows, weight_for(self.attempt.bits))
        return product(equations.matrix, solved, weight_for(ACCURACY), transposed=False)

    def loocv(self) -> Estimate:
        """Each misfit, over 1 less its site's leverage."""
        gram, weight = self._equations.gram, weight_for(2 * self.attempt.bits)

        def freedom(rows: Matrix) -> Matrix:
            x, y, signs = gram.halves(rows, weight)
            leverage = column_dots(x, y, weight_for(self.attempt.bits), signs)
            return Matrix.from_doubles(np.ones((1, rows.columns)), 0) - leverage

        with progress.stage("Inverting"):
            free = hstack(in_pieces(freedom, self.attempt.design, 2 * self.attempt.words))
        unknowns = self._equations.solve(
            data := Matrix.from_doubles(self.data, weight), weight_for(self.attempt.bits)
        )
        misfit = data - product(self.attempt.design, unknowns, weight_for(self.attempt.bits))
        noise = 2.0 ** max(
            self._equations.loss + self.solved.lebesgue + 8 - self.attempt.bits, -1000
        )
        with np.errstate(all="ignore"):
            left = free.doubles().T
            errors = misfit.doubles() / left
            return Estimate(
                errors,
                np.nan_to_num(
                    noise * (1 + np.abs(errors)) / np.abs(left), nan=np.inf, posinf=np.inf
                ),
            )

    def native_norm(self) -> Estimate:
        weights, weight = self._expansion.rest, self.space.weight
        # The squares of the weights cancel, where the solve had to outlast only their first power.
        finer = self.attempt.finer(2 * self.attempt.bits)
        values = product(finer.kernel_matrix(), weights, weight - max(weights.top, 0) - 1)
        return self._norms(column_dots(weights, values, weight), finer.bits)

    def condition(self) -> float:
        """The condition number of the least-squares matrix, scaled as in `LeastSquares`."""
        system, space, weight = self.system, self.space, self.attempt.weight
        doubles = LeastSquares(system.with_epsilon(self.attempt.epsilon), self.data)
        gram = self._equations.gram
        identity = Matrix.from_doubles(np.eye(len(space.order)), 0)
        # The coefficients of functions that are orthonormal on the sites.
        orthonormal = self.attempt.from_unknowns(gram.halves(identity, weight)[0].T, weight)
        parts = [(space.weights(orthonormal), 2.0**-space.basis.unit)]
        if space.m:
            lagrange = orthonormal.head.take_rows(slice(space.m, None))
            own = product(space.to_lagrange, lagrange, weight, transposed=False)
            parts.append((own, 1 / doubles.largest))
        shift = math.ceil(max(each.log2_size for each, _ in parts))
        scaled = np.vstack([each.doubles(-shift) * factor for each, factor in parts])
        with np.errstate(over="ignore"):
            return float(np.ldexp(np.linalg.norm(scaled, 2) * doubles.sizes[0], shift))
