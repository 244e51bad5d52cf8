"""This module factors a symmetric matrix as A = GᵀSG. G is upper triangular, and S holds signs.

There is no pivoting. A definite matrix needs none, and fixed point suits it, since its factor is
bounded by its diagonal. Any other works unless a leading minor nearly vanishes, which shows as
`OutgrownError`.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from rbfcore._util import progress, threads
from rbfcore.arithmetic.multiword.backend import CALL, loops_for
from rbfcore.arithmetic.multiword.layout import BITS, LANES
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError, integer_of, words_of

# Less work than this is not worth a thread.
_MIN_SHARED = 3e7


class LostPivotError(ArithmeticError):
    """A pivot is lost in rounding. `sizes` holds log₂ of the size of each earlier pivot."""

    def __init__(self, sizes: list[float]) -> None:
        super().__init__()
        self.sizes = sizes


class Cholesky:
    """The factors of A. `columns(start, stop)` gives columns of A, at least down to row `stop`.

    A pivot below 2^floor counts as lost.
    """

    def __init__(
        self,
        columns: Callable[[int, int], Matrix],
        n: int,
        exponent: int,
        weight: int,
        floor: float,
    ) -> None:
        # The lower triangle is never touched, and so takes no memory.
        self.factor = g = Matrix.zeros(n, n, exponent, weight)
        length, panels = g.words.shape[2], range(len(g.words))
        self.signs, self._floor = np.ones(n), floor
        self.pivots: list[float] = []
        """The log₂ of each pivot's size."""
        self._inverses, self._exponents = np.zeros((n, length)), np.zeros(n, np.int64)
        work = n**3 * length**2 / 30
        self._loops, shared = loops_for(work + CALL * n), work > _MIN_SHARED

        def start(panel: int) -> None:
            """Fill in a panel, and take it as far as the factor is known."""
            stop = min((panel + 1) * LANES, n)
            part = columns(panel * LANES, stop).aligned(g.exponent, weight)
            g.words[panel, :stop], g.spans[panel, :stop] = (
                part.words[0, :stop],
                part.spans[0, :stop],
            )
            self._substitute(g.panels(panel, panel + 1), False, 0, len(self.pivots), 0)
            progress.advance((stop**3 - (panel * LANES) ** 3) / n**3)

        # A few panels at a time, so that too low a precision shows before most of the work.
        group = 2 * threads.allowed() if shared else 1
        for first in panels[::group]:
            some = panels[first : first + group]
            threads.each(start, some)
            for panel in some:
                low, high = panel * LANES, min((panel + 1) * LANES, n)
                self._diagonal_block(panel, low, high)
                later = [g.panels(each, each + 1) for each in some if each > panel]
                threads.each(
                    partial(self._substitute, backward=False, start=low, stop=high, known=0), later
                )

    def forward(self, v: Matrix) -> Matrix:
        """Overwrite v with S·G⁻ᵀv. Then vᵀA⁻¹v is the signed sum of its squares."""
        self._substitute(v, False, 0, v.rows, 0)
        return v

    def backward(self, v: Matrix) -> Matrix:
        """Overwrite v with G⁻¹v. After `forward`, the result is A⁻¹v."""
        self._substitute(v, True, 0, v.rows, v.rows)
        return v

    def _substitute(self, v: Matrix, backward: bool, start: int, stop: int, known: int) -> None:
        g, inverses, signs = self.factor, self._inverses, self.signs
        if backward:
            inverses, signs = inverses * signs[:, None], np.ones(len(signs))
        work = v.words.size * (stop - start) * g.words.shape[2] // 8
        if not loops_for(work + CALL * (stop - start)).substitute(
            *(v.words, v.spans, g.words, g.spans, signs, inverses, self._exponents),
            *(backward, start, stop, known, -g.exponent),
        ):
            raise OutgrownError

    def _diagonal_block(self, panel: int, start: int, stop: int) -> None:
        g, block = self.factor, self.factor.panels(panel, panel + 1)
        words, length = block.words[0], g.words.shape[2]
        matrices = block.words, block.spans, g.words, g.spans, block.words, block.spans, self.signs
        fits = self._loops.subtract(*matrices, False, start, stop, 0, start, -g.exponent)
        for j in range(start, stop):
            words[j, :, : j - start] = 0
            if not (
                fits and self._loops.subtract(*matrices, False, j, j + 1, start, j, -g.exponent)
            ):
                raise OutgrownError
            pivot = integer_of(words[j, :, j - start])
            size = math.log2(abs(pivot) or 1) + BITS * g.weight
            if size < self._floor:
                raise LostPivotError(self.pivots)
            exponent = math.floor((1.5 - size / 2) / BITS)
            inverse = math.isqrt(
                (1 << BITS * (2 * (length - 1 - exponent) - g.weight)) // abs(pivot)
            )
            self.signs[j] = sign = 1 if pivot > 0 else -1
            self._inverses[j], self._exponents[j] = words_of([sign * inverse], length)[0], exponent
            words[j, :, : j - start] = 0
            self._substitute(block, False, j, j + 1, j)
            self.pivots.append(size)
