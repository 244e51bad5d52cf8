"""Any kernel at any ε > 0, in as much precision as it takes."""

import math
from functools import cached_property

import numpy as np
from flint import arb

from rbfcore import multiprecision as mp
from rbfcore.arrays import Array, in_chunks
from rbfcore.solvers.base import Estimate, FullSolution
from rbfcore.solvers.chebyshev import Exact, Tolerance, evaluate_smooth
from rbfcore.solvers.exact_system import ExactSystem
from rbfcore.system import System


class Extended(FullSolution):
    """The solve is exact to the last bit of a double; `digits` is what evaluation keeps of that."""

    method = "extended"
    digits = 12
    cardinal_digits = 9

    def __init__(self, system: System, data: Array, epsilon: float | None = None) -> None:
        self.system, self.data = system, data
        self._epsilon = epsilon or system.kernel.epsilon
        self.notes = (f"Solved with {self.exact.bits} bits of precision.",)

    @cached_property
    def exact(self) -> ExactSystem:
        return ExactSystem(self.system, self.data, self._epsilon)

    @property
    def _coefficients(self) -> Array:
        return self.exact.coefficients[:, :-1]

    def weights(self) -> Array:
        return self._coefficients[: len(self.system)].astype(float)

    def values(self, points: Array) -> Array:
        scale = np.abs(self.data).max(axis=0)
        return self._sample(
            lambda p: self.exact.evaluate(p, self._coefficients),
            points,
            lambda values: 0.4 * 10.0**-self.digits * np.maximum(np.abs(values), scale),
        )

    def exact_values(self, points: Array) -> Array:
        """As `values`, but right to the last bit, and slower."""
        return self.exact.evaluate(points, self._coefficients).astype(float)

    def gradient(self, points: Array) -> Array:
        system, dim = self.system, points.shape[1]
        scale = np.tile(np.abs(self.data).max(axis=0), dim) / system.diameter

        def slopes(p: Array) -> Array:
            # The step's square is far below rounding, and the further bits pay for the difference.
            with mp.precision(self.exact.bits + 128):
                size, parts = arb(2) ** -64 * system.diameter, []
                for step in np.eye(dim, dtype=int).astype(object) * size:
                    ahead, behind = (
                        system.lifted_rows(system.kernel.lift_moved(p, s), self.exact.z)
                        for s in (step, -step)
                    )
                    change = mp.to_matrix(ahead - behind) * mp.to_matrix(self._coefficients)
                    parts.append(mp.to_array(change) / (2 * size))
                return np.hstack(parts)

        flat = self._sample(
            lambda p: in_chunks(slopes, p, system.size),
            points,
            lambda values: 1e-10 * np.maximum(np.abs(values), scale),
        )
        gradient = flat.reshape(len(points), dim, self.data.shape[1])
        # Where the scale function is infinitely steep, a difference means nothing.
        probe = np.ones((len(points), system.lifted.shape[1], 1))
        return np.where(np.isnan(system.kernel.pull_back(points, probe)), np.nan, gradient)

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        if node is None:
            columns = self._inverse
        else:
            columns = self.exact.solve(np.eye(self.system.size, 1, -node))
        return self._sample(
            lambda p: self.exact.evaluate(p, columns),
            points,
            lambda values: 1e-11 * np.maximum(np.abs(values).sum(axis=1, keepdims=True), 1),
        )

    def power(self, points: Array) -> Estimate:
        # P² may lie below the range of doubles, so its unit is its size at the probes.
        unit = self._power_unit

        def squares(p: Array) -> Array:
            with mp.precision(self.exact.bits):
                return self._power_squared(p)[:, None] / unit

        square = self._sample(squares, points, lambda values: 1e-9 * np.abs(values), degrees=2)
        with mp.precision(64):
            power = np.sqrt(np.maximum(square[:, 0], 0)) * float(unit.sqrt())
        return Estimate(power, 1e-9 * power)

    def loocv(self) -> Estimate:
        with mp.precision(self.exact.bits):
            errors = self._coefficients[: len(self.system)] / self._inverse.diagonal()[:, None]
        return Estimate(errors.astype(float), np.zeros(()))

    def native_norm(self) -> Estimate:
        with mp.precision(self.exact.bits):
            weights = self._coefficients[: len(self.system)]
            squares = np.sum(weights * (self.data - self.system.smoothing * weights), axis=0)
            norms = np.sqrt(np.abs(mp.midpoints(squares)))
        return Estimate(norms.astype(float), np.zeros(()))

    def condition(self) -> float:
        n = len(self.system)
        if n == len(self.system.polynomials):
            return 1.0
        with mp.precision(self.exact.bits):
            block = self.exact.entries[:n, :n]
            if len(self.system.polynomials):
                block = _projected(block, self.exact.entries[:n, n:])
            # The leading block of K⁻¹ is B(BᵀAB)⁻¹Bᵀ.
            return float(_spectral_norm(block) * _spectral_norm(self._inverse[:n]))

    @cached_property
    def _inverse(self) -> Array:
        """The first N columns of K⁻¹."""
        return self.exact.solve(np.eye(self.system.size, len(self.system)))

    @cached_property
    def _power_unit(self) -> arb:
        with mp.precision(self.exact.bits):
            return mp.normalised(self._power_squared(self.system.probes[-8:]))[1]

    def _power_squared(self, points: Array) -> Array:
        system = self.system
        diagonal = system.kernel.diagonal(self.exact.z, system.lifted.shape[1], object)

        def chunk(p: Array) -> Array:
            b = self.exact.rows(p).T
            return diagonal - np.sum(b * self.exact.solve(b), axis=0)

        return in_chunks(chunk, points, system.size, min_rows=2 * system.size)

    def _sample(self, exact: Exact, points: Array, tolerance: Tolerance, degrees: int = 1) -> Array:
        system = self.system
        if not len(points):
            return exact(system.sites[:1]).astype(float)[:0]
        if not system.kernel.is_smooth:
            return exact(points).astype(float)
        flatness = self.exact.epsilon * system.diameter
        extra = 30 / math.asinh(2 / flatness) if flatness < 20 else math.inf
        side = degrees * len(system.profile[0]) + min(extra, len(points)) + 2
        return evaluate_smooth(exact, points, max(math.ceil(side), 8), tolerance)


def _projected(block: Array, polynomials: Array) -> Array:
    """ΠAΠ, where Π projects on the null space of Pᵀ."""
    a, p = mp.to_matrix(block), mp.to_matrix(polynomials)
    pseudo_inverse = (p.transpose() * p).solve(p.transpose(), algorithm="approx")
    a -= p * (pseudo_inverse * a)
    return mp.to_array(a - (a * p) * pseudo_inverse)


def _spectral_norm(symmetric: Array) -> arb:
    doubles, unit = mp.normalised(symmetric)
    return unit * float(np.abs(np.linalg.eigvalsh(doubles)).max())
