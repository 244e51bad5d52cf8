"""The textbook method: one factorisation in double precision, and an estimate of its error."""

from typing import Any

import numpy as np

from rbfcore._util import memory, threads
from rbfcore._util.arrays import EPS, Array, in_chunks
from rbfcore._util.cache import cached, cached_property
from rbfcore.arithmetic import evaluation
from rbfcore.assembly.functionals import Functionals, Places, kernel_block
from rbfcore.assembly.system import System
from rbfcore.errors import SingularError
from rbfcore.solvers import residual, rounding
from rbfcore.solvers.base import Estimate, FullSolution, Solver
from rbfcore.solvers.least_squares import LeastSquares
from rbfcore.solvers.linalg.factorisation import Factorisation
from rbfcore.solvers.local.patches import fewer_sites

# Up to this relative error of K⁻¹, refining hardly changes the coefficients' sizes.
_REFINABLE = 1e-3
# The model overstates that error, so up to this one it is worth measuring.
_MEASURABLE = 5
# Measuring seldom finds more digits than this beyond the bound.
_MAX_GAIN = 3
# Solving for fewer points at a time than this would waste the BLAS.
_SOLVE_ROWS = 512
# Below this order, the BLAS gains less from its threads than the evaluation then loses to them.
_MIN_THREADED = 1800


class Direct(FullSolution):
    method = "direct"

    def __init__(self, system: System, data: Array) -> None:
        self.system, self.data = system, data
        self._z = system.kernel.epsilon**2
        with threads.single_blas(len(system) < _MIN_THREADED):
            span = float(np.linalg.norm(np.ptp(system.lifted, axis=0)))
            self._noise = rounding.entry_noise(system, self._factors.largest, span)
            with np.errstate(all="ignore"):
                self._coefficients = self._factors.solve(system.padded(data))
                self._assess()

    @cached_property
    def _factors(self) -> Any:
        system = self.system

        def factor() -> Factorisation:
            memory.require(
                8 * len(system) ** 2,
                f"A dense solve for {len(system):,} sites",
                fewer_sites(system),
            )
            return Factorisation(
                lambda out: kernel_block(system.kernel, system.conditions, system.conditions, out),
                system.polynomial_block,
                system.ridge,
                system.has_native_space,
            )

        # Other values at the same sites then cost little.
        return cached((Factorisation, system.key, system.kernel.epsilon), factor)

    def _assess(self) -> None:
        """Set the digits.

        The computed c solves the system with a residual r, so s is off by u(x)ᵀr. Its size is at
        most that of the misfit that can be seen, plus noise·Σ|c| that rounding can hide.
        """
        system, factors, n = self.system, self._factors, len(self.system)
        self._sensitivity = rounding.sensitivity(n, self._noise, factors.inverse_norm)
        self._sensitivity += np.inf if factors.singular else EPS * factors.polynomial_condition
        weight_sums = self._row_sums(np.abs(self._coefficients[:n]))
        hidden = rounding.residual_noise(
            self._noise, weight_sums, self._coefficients[n:], system.degree
        )
        misfit = self._misfit()
        if self._sensitivity < _REFINABLE and (np.abs(misfit) > hidden / 2).any():
            # The rotation to the null space adds rounding of its own, which one step removes.
            self._coefficients += factors.solve(system.padded(misfit))
            misfit = self._misfit()
        self._residual = np.abs(misfit).max(axis=0) + hidden
        self.bound = self.cardinal_digits = 0
        """The digits that the rounding model allows."""
        self._digits: int | None = None
        if not rounding.resolved(self._sensitivity):
            if not self._sensitivity < _MEASURABLE:
                self._digits = 0
            lost = "" if self.digits else "the direct method cannot verify any digit, and "
            self.notes = (
                f"The matrix is singular to double precision, so {lost}its condition number is "
                "only a lower bound.",
            )
            return
        random_fits = self._evaluate(system.probes, self._random_coefficients())
        error = rounding.value_error(random_fits, self._residual)
        self.bound = rounding.digits_of(error, self._scale)
        self.cardinal_digits = rounding.cardinal_digits(self._sensitivity + np.sqrt(n) * EPS)

    def _random_coefficients(self) -> Array:
        errors = rounding.random_vectors(self.system.size, 6)
        # The side conditions Pᵀc = 0 are rounded relative to P, not to A, which may be zero.
        errors[len(self.system) :] *= EPS / (self._noise or EPS)
        return self._factors.solve(errors)

    @property
    def _scale(self) -> Array:
        return rounding.value_scale(self.system, self.data, lambda: self.values(self.system.probes))

    @property
    def digits(self) -> int:  # type: ignore[override]
        """The bound is about two digits too low, so where that matters the error is measured."""
        if self._digits is None:
            digits, system = self.bound, self.system
            if (
                digits < rounding.WANTED_DIGITS
                and system.kernel.epsilon
                and residual.is_affordable(system)
            ):
                with np.errstate(all="ignore"), threads.single_blas():
                    error = residual.measured_error(
                        system, self.data, self._coefficients, self._factors.solve, self._evaluate
                    )
                digits = max(rounding.digits_of(error, self._scale), digits)
            self._digits = digits
        return self._digits

    def has_digits(self, digits: int) -> bool:
        hopeless = self._digits is None and self.bound + _MAX_GAIN < digits
        return self.bound >= digits or (not hopeless and self.digits >= digits)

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
            return self.system.gradient(p, self._coefficients, self._kernel_derivatives)

        return in_chunks(chunk, points, self._width)

    def cardinal(self, points: Places, node: int | None = None) -> Array:
        system = self.system
        if node is not None:
            return self._evaluate(points, self._factors.solve(np.eye(system.size, 1, -node)))
        return in_chunks(
            lambda p: self._factors.solve(self._columns(p, len(points)))[: len(system)].T,
            points,
            system.size,
            _SOLVE_ROWS,
        )

    def apply(self, functionals: Functionals) -> Estimate:
        both = np.hstack([self._coefficients, self._random_coefficients()])
        return rounding.applied(self.system, functionals, both, self._residual, self._sensitivity)

    def differences(self, functionals: Functionals) -> Array:
        return self.cardinal(functionals)

    def weights(self) -> Array:
        return self._coefficients[: len(self.system)]

    def power(self, points: Array) -> Estimate:
        system, n = self.system, len(self.system)
        diagonal = system.kernel.diagonal(self._z, system.lifted.shape[1])

        def chunk(p: Array) -> Array:
            b = self._columns(p, len(points))
            u = self._factors.solve(b)
            return np.column_stack(
                rounding.power(diagonal, b, u, n, self._noise, self._sensitivity)
            )

        return Estimate(*in_chunks(chunk, points, 3 * system.size, _SOLVE_ROWS).T)

    def loocv(self) -> Estimate:
        diagonal, lengths = self._inverse_columns[..., None]
        weights = self._coefficients[: len(self.system)]
        return rounding.leave_one_out(
            weights, diagonal, lengths, self._noise, self._residual, self._sensitivity
        )

    def native_norm(self) -> Estimate:
        weights = self._coefficients[: len(self.system)]
        squares = np.einsum("ij,ij->j", weights, self._factors.times(weights))
        squares -= np.sum(self.system.ridge * weights.T**2, axis=1)
        error = rounding.SAFETY * np.abs(weights).sum(axis=0) * self._residual
        return rounding.square_root(squares, rounding.if_resolved(self._sensitivity, error))

    def condition(self) -> float:
        if rounding.resolved(self._sensitivity):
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

    def _columns(self, points: Places, among: int) -> Array:
        """b(x) for a chunk from `among` points."""
        if self.system.functionals or isinstance(points, Functionals):
            return self.system.applied(points).T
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
        return self.system.kernel_derivatives(lifted)

    def _evaluate(self, points: Places, coefficients: Array) -> Array:
        if self.system.functionals or isinstance(points, Functionals):
            system = self.system
            return in_chunks(
                lambda p: system.applied(p) @ coefficients, points, system.size // 2 + 1
            )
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


def solve(system: System, data: Array) -> FullSolution:
    if system.centres is not None:
        return LeastSquares(system, data)
    direct = Direct(system, data)
    # An analytic kernel's zero pivot comes from flatness, and a definite one's from rounding.
    if direct.singular and not (system.has_native_space or system.kernel.radial.analytic):
        raise SingularError
    return direct


def _cost(system: System) -> float:
    n = len(system)
    return 1e-11 * n**3 if system.centres is None else 2e-10 * n * len(system.centres) ** 2


SOLVER = Solver("direct", "Direct", solve, _cost, centres=True, functionals=True)
