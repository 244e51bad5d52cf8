"""Interpolation at any ε > 0, in as much precision as it takes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore._util.cache import cached_property
from rbfcore.arithmetic.multiword.cholesky import Cholesky
from rbfcore.arithmetic.multiword.layout import BITS, LANES, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, column_dots, product, vstack
from rbfcore.solvers.base import Estimate
from rbfcore.solvers.extended.basis import in_pieces, widening
from rbfcore.solvers.extended.expansions import Expansions
from rbfcore.solvers.extended.factors import Symmetric
from rbfcore.solvers.extended.precision import whole_words
from rbfcore.solvers.extended.solve import ACCURACY
from rbfcore.solvers.linalg.lanczos import spectral_norm
from rbfcore.solvers.rounding import square_root


class Extended(Expansions):
    """Interpolation and ridge regression."""

    def _cardinals(self, lifted: Matrix) -> Matrix:
        space, factors, weight = self.space, self.attempt.factors, weight_for(ACCURACY)
        if isinstance(factors, Symmetric):
            rest, head = widening(lambda e: self._solved_rows(lifted, factors.cholesky, e), 1)
        else:
            rows, head = widening(lambda exponent: space.rows(lifted, exponent), 0)
            rest = factors.solve(rows, space.weight)
        rest = rest.aligned(rest.top, weight - 1)
        if head:
            anchors = head.take_rows(slice(space.m, None))
            rest = vstack([anchors - product(space.lagrange, rest, weight, transposed=False), rest])
        return rest.aligned(rest.top, weight).take_rows(np.argsort(space.order))

    def _solved_rows(self, lifted: Matrix, cholesky: Cholesky, exponent: int) -> tuple[Matrix, Any]:
        rows, head = self.space.rows(lifted, exponent + math.ceil(self.solved.lebesgue / BITS))
        return cholesky.backward(cholesky.forward(rows)), head

    def power(self, points: Array) -> Estimate:
        space, factors = self.space, self.attempt.factors
        # Nine digits need fewer bits than the values' twelve.
        bits = min(whole_words(self.solved.needed - 8 - math.log2(len(self.system))), space.bits)

        def squares(lifted: Matrix, exponent: int) -> Matrix:
            rows, head = space.rows(lifted, exponent, bits=bits)
            if isinstance(factors, Symmetric):
                half = factors.cholesky.forward(rows)
                halves = half, half, factors.cholesky.signs
            else:
                halves = factors.halves(rows, space.weight)
            return space.diagonal(head, lifted) - column_dots(*halves[:2], rows.weight, halves[2])

        # P² may lie below the range of double precision, so its unit is the least pivot, made even.
        unit = space.basis.unit
        shift = 2 * round((factors.loss - unit) / 2) + unit
        function = self._function(
            lambda lifted: widening(lambda exponent: squares(lifted, exponent), 0),
            lambda values: 1e-9 * np.abs(values),
            shift,
        )
        square = self._sample(function, points, "Power function", degrees=2)[:, 0]
        noise = shift - bits + 2 * self.solved.lebesgue + space.growth + 4
        root = square_root(square, 1e-9 * np.abs(square) + 2.0 ** min(noise, 1000))
        return Estimate(*np.ldexp(root, (unit - shift) // 2))

    def loocv(self) -> Estimate:
        weights, shift = self.space.weights(self._expansion).scaled()
        diagonal, own, _ = self._inverse
        with np.errstate(all="ignore"):
            errors = np.ldexp(weights / diagonal[:, None], shift - own[:, None])
        noise = max(self.solved.lebesgue + self.space.growth + 8 - self.attempt.bits, -1000)
        return Estimate(errors[np.argsort(self.space.order)], np.exp2(noise))

    def native_norm(self) -> Estimate:
        space, weight = self.space, min(self.attempt.weight, self.space.weight)
        weights = space.weights(self._expansion)
        fitted = Matrix.from_doubles(self.data[space.order], weight)
        if space.smoothing:
            fitted -= space.misfit(weights)
        return self._norms(column_dots(weights, fitted, 2 * weight), space.bits)

    def likelihood(self) -> float:
        """Compute `RidgePath.likelihood`, by det BᵀAB = det κ / det(I + llᵀ)."""
        space, weight = self.space, min(self.attempt.weight, self.space.weight)
        weights, data = space.weights(self._expansion), self.data[space.order]
        squares = column_dots(weights, Matrix.from_doubles(data, weight), 2 * weight).log2_sizes()
        determinant = self.attempt.factors.log2_determinant
        if space.m:
            lagrange = space.lagrange.doubles()
            determinant -= np.log2(
                np.linalg.eigvalsh(np.eye(space.m) + lagrange @ lagrange.T)
            ).sum()
        with np.errstate(over="ignore"):
            return float(np.exp2((squares.mean() + determinant / space.rest.columns) / 2))

    def condition(self) -> float:
        if not self.space.rest.columns:
            return 1.0
        (inverse, own), (kernel, shift) = self._inverse[2], self._kernel_norm()
        with np.errstate(over="ignore"):
            return float(np.ldexp(kernel * inverse, shift + own))

    def _kernel_norm(self) -> tuple[float, int]:
        """‖BᵀAB‖ = ‖ΠκΠ‖, where Π projects on the null space of Pᵀ."""
        system, space = self.system, self.space
        kernel, shift = space.in_doubles()
        lagrange = space.lagrange.doubles() if space.m else np.zeros((0, len(system)))
        basis = np.linalg.qr(np.vstack([np.eye(space.m), lagrange.T]))[0]

        def projected(v: Array) -> Array:
            return v - basis @ (basis.T @ v)

        def apply(v: Array) -> Array:
            return projected(np.vstack([0 * v[: space.m], kernel @ projected(v)[space.m :]]))

        return _norm(apply, len(system)), shift

    @cached_property
    def _inverse(self) -> tuple[Array, Array, tuple[float, int]]:
        """The diagonal of K⁻¹ and the norm of its leading block, as floats and powers of two."""
        space, factors, weight = self.space, self.attempt.factors, self.attempt.weight
        n = len(self.system)

        def piece(identity: Matrix) -> tuple[Any, ...]:
            x, y, signs = factors.halves(space.reduced(identity, weight), weight)
            diagonal, shift = column_dots(x, y, x.top + y.top + weight - 2, signs).scaled()
            left = x.scaled()
            return (
                diagonal[0],
                np.full(x.columns, shift),
                left,
                left if y is x else y.scaled(),
                signs,
            )

        with progress.stage("Inverting"):
            parts = in_pieces(piece, Matrix.from_doubles(np.eye(n), 0), self.attempt.words)
        diagonal, shifts, lefts, rights, signs = zip(*parts, strict=True)
        (x, a), (y, b) = _joined(lefts), _joined(rights)
        y *= signs[0][:, None]
        norm = _norm(lambda v: x.T @ (y @ v), n), a + b
        return np.concatenate(diagonal), np.concatenate(shifts), norm


def _joined(parts: tuple[tuple[Array, int], ...]) -> tuple[Array, int]:
    shift = max(own for _, own in parts)
    return np.hstack([np.ldexp(values, own - shift) for values, own in parts]), shift


def _norm(apply: Callable[[Array], Array], n: int) -> float:
    """The 2-norm of a symmetric matrix, from its product with columns."""
    if n <= 3 * LANES:
        return float(np.abs(np.linalg.eigvalsh(apply(np.eye(n)))).max())
    return spectral_norm(lambda v: apply(v[:, None])[:, 0], n, 1e-10)
