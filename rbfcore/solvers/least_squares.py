"""Least squares on centres other than the sites (Fasshauer 2007, §19.3), by the SVD."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from rbfcore._util import memory
from rbfcore._util.arrays import EPS, Array, in_chunks
from rbfcore._util.cache import cached_property
from rbfcore._util.progress import plural
from rbfcore.assembly.functionals import Functionals, Places
from rbfcore.assembly.system import System
from rbfcore.errors import NotDefiniteError, TooFewSitesError
from rbfcore.solvers import rounding
from rbfcore.solvers.base import Estimate, FullSolution
from rbfcore.solvers.rounding import digits_of, square_root


class _Factors(NamedTuple):
    left: Array
    """The left singular vectors, at the sites."""
    inverse: Array
    """The map from coordinates in those vectors to coefficients."""
    sizes: Array
    rows: Array
    largest: float


class LeastSquares(FullSolution):
    """Minimises Σ (s(xᵢ) − yᵢ)² + smoothing·‖s‖²."""

    method = "direct"

    def __init__(self, system: System, data: Array) -> None:
        basis = check_centres(system)
        memory.require(40 * (len(system) + len(basis)) * basis.size, "This least-squares fit")
        self._system, self._basis, self._data = system, basis, data
        left, inverse, self.sizes, rows, self.largest = self._factors
        self._noise = (
            EPS * 2**system.order * basis.kernel.rounding_scale(self.largest, system.diameter)
        )
        self.rank, n = left.shape[1], len(basis)
        self._coefficients = inverse @ (left.T @ data)
        self._misfit = data - rows @ self._coefficients
        self.notes = (f"Least squares on {plural(n, 'centre')}, with rank {self.rank}.",)
        with np.errstate(all="ignore"):
            height = len(system)
            if system.smoothing:
                height += n - len(basis.polynomials)
            self._assess(system, rounding.sensitivity(height, self._noise, 1 / self.sizes[-1]))
        if system.functionals and self.rank == n:
            self.notes = ()
        elif system.functionals:
            self.notes = (
                "Kansa's matrix is singular to double precision, with rank "
                f"{self.rank} of {n}. This is the solution of least norm.",
            )
        elif self.rank < n:
            self.notes = (
                f"The least-squares matrix loses rank in double precision: rank {self.rank} of "
                f"{n}. This is the solution of least norm. Use fewer centres"
                + ("." if basis.kernel.radial.scale_free else ", or change ε."),
            )

    @cached_property
    def _factors(self) -> _Factors:
        system, basis = self._system, self._basis
        n, m = len(basis), len(basis.polynomials)
        rows = self._rows(system.conditions)
        largest = np.abs(rows[:, :n]).max() or 1.0
        # Coefficients that meet the side conditions; the polynomials are scaled like the kernel.
        null_space = linalg.qr(basis.polynomial_block)[0][:, m:] if m else np.eye(n)
        free = linalg.block_diag(null_space, largest * np.eye(m))
        design = np.vstack([rows @ free, self._penalty(null_space, system.smoothing, m)])
        left, sizes, right = linalg.svd(design, full_matrices=False)
        rank = int(np.sum(sizes > 4 * EPS * sizes[0]))
        inverse = free @ (right[:rank].T / sizes[:rank])
        return _Factors(left[: len(system), :rank], inverse, sizes, rows, largest)

    @cached_property
    def _kernel_block(self) -> Array:
        return self._rows(self._basis.sites)[:, : len(self._basis)]

    def _penalty(self, null_space: Array, smoothing: float, m: int) -> Array:
        if not smoothing:
            return np.zeros((0, len(self._basis)))
        sizes, vectors = linalg.eigh(null_space.T @ self._kernel_block @ null_space)
        root = np.sqrt(smoothing * np.maximum(sizes, 0))[:, None] * vectors.T
        return np.hstack([root, np.zeros((len(root), m))])

    def _assess(self, system: System, sensitivity: float) -> None:
        """Set the digits.

        If the matrix M is off by E, the solution c moves by M⁺Ec + (MᵀM)⁻¹Eᵀr, for the misfit r. So
        the fit acts as if the data were off by ‖Ec‖ + ‖E‖‖M⁺‖‖r‖, besides their own rounding, and
        the rows of the cardinal functions at the probes say how much that is magnified.
        """
        # The penalty's root carries the rounding of A, which the normal equations then see whole.
        sensitivity += (
            system.smoothing * np.sqrt(len(self._basis)) * self._noise / self.sizes[-1] ** 2
        )
        self._sensitivity = float(rounding.if_resolved(sensitivity, sensitivity))
        spread = np.linalg.norm(self._rows(system.probes) @ self._factors.inverse, axis=1).max()
        # Unlike interpolation, a misfit is magnified by the condition number.
        self._residual = (
            self._noise * np.abs(self._coefficients).sum(axis=0)
            + sensitivity * np.linalg.norm(self._misfit, axis=0)
            + system.smoothing
            * self._noise
            * np.abs(self._coefficients).sum(axis=0)
            / self.sizes[-1]
            + EPS * np.linalg.norm(self._data, axis=0)
        )
        self._error = rounding.SAFETY * (1 + spread) * self._residual
        trusted = np.isfinite(self._sensitivity) and self.rank == len(self._basis)
        self._error = self._error if trusted else np.full(self._data.shape[1], np.inf)
        scale = rounding.value_scale(system, self._data, lambda: self.values(system.probes))
        self.digits = digits_of(self._error, scale)
        self.cardinal_digits = rounding.cardinal_digits(self._sensitivity)

    def values(self, points: Array) -> Array:
        return in_chunks(lambda p: self._rows(p) @ self._coefficients, points, self._basis.size)

    def gradient(self, points: Array) -> Array:
        basis = self._basis
        return in_chunks(lambda p: basis.gradient(p, self._coefficients), points, basis.size)

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        left = self._factors.left if node is None else self._factors.left[[node]]
        return self._rows(points) @ self._factors.inverse @ left.T

    def apply(self, functionals: Functionals) -> Estimate:
        inverse = self._factors.inverse
        both = np.hstack(
            [self._coefficients, inverse @ rounding.random_vectors(inverse.shape[1], 6)]
        )
        sensitivity = self._sensitivity if self.rank == len(self._basis) else np.inf
        return rounding.applied(self._basis, functionals, both, self._residual, sensitivity)

    def weights(self) -> Array:
        return self._coefficients[: len(self._basis)]

    def loocv(self) -> Estimate:
        freedom = 1 - np.sum(self._factors.left**2, axis=1, keepdims=True)
        with np.errstate(all="ignore"):
            errors = self._misfit / freedom
            bound = self._error + rounding.SAFETY * self._sensitivity * np.abs(errors)
            return Estimate(
                errors, np.nan_to_num(bound / np.abs(freedom), nan=np.inf, posinf=np.inf)
            )

    def native_norm(self) -> Estimate:
        weights = self._coefficients[: len(self._basis)]
        squares = np.einsum("ij,ij->j", weights, self._kernel_block @ weights)
        return square_root(squares, np.abs(weights).sum(axis=0) * self._error)

    def condition(self) -> float:
        """The condition number of the least-squares matrix."""
        if not self.sizes[0]:
            return np.inf
        return float(self.sizes[0] / max(self.sizes[-1], EPS**2 * self.sizes[0]))

    def _rows(self, points: Places) -> Array:
        return self._basis.applied(points)


def check_centres(system: System) -> System:
    """The system on the centres, if they determine a fit."""
    basis = system.centres
    assert basis
    if len(basis) > len(system) and not system.smoothing:
        raise TooFewSitesError(
            f"Least squares needs at least as many sites as centres, but there are "
            f"{plural(len(system), 'site')} and {plural(len(basis), 'centre')}. "
            "Use fewer centres, or smoothing.",
            needed=len(basis),
        )
    if system.smoothing and not basis.has_native_space:
        raise NotDefiniteError(
            "Smoothing on other centres needs a definite kernel and its polynomials."
        )
    return basis
