"""The textbook method: one factorisation in doubles, and an estimate of what rounding did.

Rounding acts like a small residual r in the equations, which moves s(x) by u(x)ᵀr for the cardinal
functions u. We bound r, and measure ‖u‖ at probes in the hull by interpolating random vectors.
That argument needs the computed u to be roughly right, so past a condition number of about 1e15
nothing is vouched for.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from rbfcore import threads
from rbfcore.arithmetic import evaluation
from rbfcore.arrays import EPS, Array, in_chunks
from rbfcore.kernels.base import differences
from rbfcore.recent import Recent
from rbfcore.solvers.base import (
    Analysis,
    Estimate,
    Solution,
    digits_of,
    random_vectors,
    square_root,
)
from rbfcore.solvers.factorisation import Factorisation
from rbfcore.system import System

# Covers what probes and random vectors can miss of the largest ‖u‖.
_SAFETY = 5.0
# Up to this relative error of K⁻¹, refining hardly changes the coefficients' sizes.
_REFINABLE = 1e-3
# Solving for fewer points at a time than this would waste the BLAS.
_SOLVE_ROWS = 512
# Below this order, the BLAS gains less from its threads than the evaluation then loses to them.
_MIN_THREADED = 1800
# Factorisations up to this order, of 34 MB at most, are kept for other values at the same sites.
_MAX_KEPT = 2048
_FACTORS: Recent[System, Factorisation] = Recent(
    3, lambda a, b: a.kernel.epsilon == b.kernel.epsilon and a.same_but_for_epsilon(b)
)


class Direct(Solution, Analysis):
    method = "direct"

    def __init__(self, system: System, data: Array) -> None:
        self.system, self.data = system, data
        self._z = system.kernel.epsilon**2
        with threads.single_blas(len(system) < _MIN_THREADED):
            self._solve()

    def _solve(self) -> None:
        system = self.system
        self._factors = self._factor()
        span = float(np.linalg.norm(np.ptp(system.lifted, axis=0)))
        # How far rounding moves one entry of A.
        scale = system.kernel.rounding_scale(self._factors.largest, span)
        self._noise = EPS * (scale + system.smoothing)
        with np.errstate(all="ignore"):
            self._coefficients = self._factors.solve(system.padded(self.data))
            self._assess()

    def _factor(self) -> Any:
        system = self.system

        def factor() -> Factorisation:
            return Factorisation(
                lambda out: evaluation.matrix(system.kernel, system.lifted, system.lifted, out),
                system.polynomial_block,
                system.smoothing,
                system.has_native_space,
            )

        return _FACTORS.get(system, factor) if len(system) <= _MAX_KEPT else factor()

    def _assess(self) -> None:
        """Set the digits."""
        system, factors, n = self.system, self._factors, len(self.system)
        # The relative error of K⁻¹. Entries' rounding errors add up like a random matrix's.
        self._sensitivity = (
            np.sqrt(n) * self._noise * factors.inverse_norm + EPS * factors.polynomial_condition
        )
        if factors.singular or not self._sensitivity < 0.3:
            self._sensitivity = np.inf
        weights, polynomial = np.abs(self._coefficients[:n]), np.abs(self._coefficients[n:])
        rounding = self._noise * self._row_sums(weights)
        rounding += EPS * (system.degree + 1) * polynomial.sum(axis=0)
        misfit = self._misfit()
        if self._sensitivity < _REFINABLE and (np.abs(misfit) > rounding / 2).any():
            # The rotation to the null space adds rounding of its own, which one step removes.
            self._coefficients += factors.solve(system.padded(misfit))
            misfit = self._misfit()
        self._residual = np.abs(misfit).max(axis=0) + rounding
        if np.isinf(self._sensitivity):
            self.digits = self.cardinal_digits = 0
            self.notes = (
                "The matrix is singular to double precision, so the direct method cannot vouch "
                "for any digit, and its condition number is only a lower bound.",
            )
            return
        errors = random_vectors(system.size, 6)
        # The side conditions Pᵀc = 0 are rounded relative to P, not to A.
        errors[n:] *= EPS / self._noise
        spread = self._evaluate(system.probes, factors.solve(errors))
        amplification = 1 + np.sqrt(np.mean(spread**2, axis=1)).max()
        self.digits = digits_of(
            _SAFETY * amplification * self._residual, np.abs(self.data).max(axis=0)
        )
        self.cardinal_digits = digits_of(2 * _SAFETY * (self._sensitivity + np.sqrt(n) * EPS))

    def _misfit(self) -> Array:
        polynomial = self._polynomial(self.system.polynomial_block, self._coefficients)
        return self.data - self._factors.times(self._coefficients[: len(self.system)]) - polynomial

    @property
    def singular(self) -> bool:
        return self._factors.singular

    def values(self, points: Array) -> Array:
        return self._evaluate(points, self._coefficients)

    def gradient(self, points: Array) -> Array:
        def chunk(p: Array) -> Array:
            return expansion_gradient(self.system, p, self._coefficients, self._kernel_derivatives)

        return in_chunks(chunk, points, self._width)

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        system = self.system
        if node is not None:
            return self._evaluate(points, self._factors.solve(np.eye(system.size, 1, -node)))
        return in_chunks(
            lambda p: self._factors.solve(self._columns(p, len(points)))[: len(system)].T,
            points,
            system.size,
            _SOLVE_ROWS,
        )

    def power(self, points: Array) -> Estimate:
        system, n = self.system, len(self.system)
        diagonal = system.kernel.diagonal(self._z, system.lifted.shape[1])

        def squares(p: Array) -> Array:
            b = self._columns(p, len(points))
            u = self._factors.solve(b)
            lebesgue = 1 + np.abs(u[:n]).sum(axis=0)
            noise = np.maximum(self._noise, EPS * np.abs(b[:n]).max(axis=0))
            error = 4 * lebesgue * (noise * lebesgue + EPS * np.abs(u[n:]).sum(axis=0))
            return np.column_stack([diagonal - np.einsum("ij,ij->j", b, u), error])

        square, error = in_chunks(squares, points, 3 * system.size, _SOLVE_ROWS).T
        return square_root(square, error if np.isfinite(self._sensitivity) else error + np.inf)

    def loocv(self) -> Estimate:
        diagonal, lengths = self._inverse_columns
        with np.errstate(all="ignore"):
            errors = self._coefficients[: len(self.system)] / diagonal[:, None]
            amplification = (lengths / np.abs(diagonal))[:, None]
            bound = (
                _SAFETY
                * amplification
                * (self._residual + self._noise * lengths[:, None] * np.abs(errors))
            )
        return Estimate(errors, bound if np.isfinite(self._sensitivity) else bound + np.inf)

    def native_norm(self) -> Estimate:
        weights = self._coefficients[: len(self.system)]
        squares = np.einsum("ij,ij->j", weights, self._factors.times(weights))
        squares -= self.system.smoothing * np.sum(weights**2, axis=0)
        error = _SAFETY * np.abs(weights).sum(axis=0) * self._residual
        return square_root(squares, error if np.isfinite(self._sensitivity) else error + np.inf)

    def condition(self) -> float:
        if np.isfinite(self._sensitivity):
            return self._factors.condition()
        # BᵀAB may be nothing but rounding noise, which is well conditioned.
        norm = self._factors.largest + self.system.smoothing
        return float(np.fmax(norm * self._factors.inverse_norm, 1 / EPS))

    @cached_property
    def _inverse_columns(self) -> Array:
        """The diagonal of K⁻¹, and the length of each of its first N columns."""
        system, n = self.system, len(self.system)

        def measure(nodes: Array) -> Array:
            columns = self._factors.solve(np.eye(system.size, len(nodes), -nodes[0]))[:n]
            return np.column_stack([columns[nodes].diagonal(), np.linalg.norm(columns, axis=0)])

        return in_chunks(measure, np.arange(n), system.size, _SOLVE_ROWS).T

    @property
    def _width(self) -> int:
        """The entries in a row."""
        return self.system.size

    def _row_sums(self, weights: Array) -> Array:
        """The most that the weights met in one row add up to."""
        return weights.sum(axis=0)

    def _columns(self, points: Array, among: int) -> Array:
        """b(x) for a chunk from `among` points."""
        system, lifted = self.system, self.system.kernel.lift(points)
        # Spare nodes make room for the polynomials, which saves a copy.
        nodes = np.resize(system.lifted, (system.size, lifted.shape[1]))
        rows = evaluation.matrix(system.kernel, lifted, nodes, job=among * len(system))
        rows[:, len(system) :] = system.polynomials.matrix(lifted)
        return rows.T

    def _polynomial(self, basis: Array, coefficients: Array) -> Array:
        # Not a matrix product, which would wake the threads of NumPy's own BLAS.
        return np.einsum("ij,jk->ik", basis, coefficients[len(self.system) :])

    def _kernel_derivatives(self, lifted: Array) -> Any:
        return _dense_derivatives(self.system, lifted)

    def _evaluate(self, points: Array, coefficients: Array) -> Array:
        system, lifted = self.system, self.system.kernel.lift(points)
        values = evaluation.expansion(
            system.kernel, lifted, system.lifted, coefficients[: len(system)]
        )
        if (m := len(system.polynomials)) == 1:  # The constant.
            values += coefficients[-1]
        elif m:
            values += in_chunks(
                lambda p: self._polynomial(system.polynomials.matrix(p), coefficients), lifted, m
            )
        return values


def _dense_derivatives(system: System, lifted: Array) -> Array:
    return system.kernel.derivatives(differences(lifted, system.lifted), system.kernel.epsilon**2)


def expansion_gradient(
    system: System,
    points: Array,
    coefficients: Array,
    derivatives: Callable[[Array], Any] | None = None,
) -> Array:
    """The gradient of a kernel expansion, shape (M, d, q), by the chain rule through the lift."""
    n, lifted = len(system), system.kernel.lift(points)
    kernel_parts = derivatives(lifted) if derivatives else _dense_derivatives(system, lifted)
    parts = zip(kernel_parts, system.polynomials.derivatives(lifted), strict=True)
    slopes = [a @ coefficients[:n] + p @ coefficients[n:] for a, p in parts]
    return system.kernel.pull_back(points, np.stack(slopes, axis=1))
