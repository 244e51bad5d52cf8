"""The interpolant at one complex ε in ball arithmetic, whose radii bound its rounding errors."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import acb, acb_mat

from rbfcore._util import progress
from rbfcore._util.arrays import EPS, Array, in_chunks
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.assembly.system import System
from rbfcore.errors import SingularError
from rbfcore.solvers.base import Estimate
from rbfcore.solvers.extended.precision import expected_loss

_ATTEMPTS = 5


class ExactFit:
    """The interpolant at ε + step. Its weights leave `bits` correct bits in its values."""

    def __init__(
        self, system: System, data: Array, epsilon: complex, step: Any = 0, bits: int = 64
    ) -> None:
        self.system = system
        # The radii of an elimination grow faster than its errors do.
        self.bits = 2 * expected_loss(system, abs(epsilon)) + len(system) + bits
        wanted = float(np.abs(data).max()) * 2.0**-bits
        for _ in range(_ATTEMPTS):
            progress.advance(0)
            with mp.precision(self.bits):
                root = acb(epsilon) + acb(step)
                self._z = root * root
                if self._solve(data) <= wanted:
                    return
            self.bits *= 2
        raise SingularError(
            f"There is no interpolant at ε = {epsilon:.6g}: it is a pole, or the kernel has no "
            "usable value there. Move ε a little."
        )

    def _solve(self, data: Array) -> Any:
        """Find the weights, and return the radius that they leave in s at the sites."""
        system = self.system
        matrix = _matrix(system.bordered(system.rows(mp.exact(system.sites), self._z)))
        try:
            self._weights = matrix.solve(_matrix(system.padded(data)), algorithm="lu")
        except ZeroDivisionError:
            return math.inf
        values = (matrix * self._weights).entries()
        if not all(value.is_finite() for value in values):
            return math.inf
        return max(value.rad() for value in values)

    @property
    def weights(self) -> Array:
        """The coefficients of the translates and the polynomials, in double precision."""
        return rounded(self._weights.entries()).value

    def balls(self, points: Array) -> Array:
        """Evaluate s as python-flint numbers, of shape (M,)."""

        def chunk(part: Array) -> Array:
            progress.advance(0)
            with mp.precision(self.bits):
                rows = _matrix(self.system.rows(mp.exact(part), self._z))
                return mp.to_array(rows * self._weights)[:, 0]

        return in_chunks(chunk, points, 16 * len(self.system))

    def __call__(self, points: Array) -> Estimate:
        return rounded(self.balls(points))


def rounded(balls: Sequence[Any] | Array) -> Estimate:
    """Round balls to double precision. One without a finite value becomes NaN."""
    values = np.array([complex(each) for each in balls], complex)
    error = np.array([float(each.rad()) for each in balls]) + EPS * np.abs(values)
    is_known = np.isfinite(error)
    return Estimate(np.where(is_known, values, np.nan), np.where(is_known, error, np.inf))


def _matrix(entries: Array) -> Any:
    return acb_mat(*entries.shape, entries.ravel().tolist())
