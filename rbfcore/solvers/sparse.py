"""The direct method for compactly supported kernels, on a sparse matrix."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from rbfcore._util import memory
from rbfcore._util.arrays import Array, in_chunks
from rbfcore._util.cache import cached_property
from rbfcore.assembly.functionals import Functionals, Places
from rbfcore.assembly.system import System
from rbfcore.errors import SingularError
from rbfcore.solvers.base import Solver
from rbfcore.solvers.direct import Direct
from rbfcore.solvers.linalg.lanczos import spectral_norm
from rbfcore.solvers.rounding import random_vectors

_MAX_NONZEROS = 1e8
# Measured.
_MIN_SITES, _MAX_SHARE = 800, 0.035


def nonzero_share(system: System) -> float:
    """About what share of the kernel matrix is not zero."""
    radius = system.kernel.support_radius
    if radius == np.inf:
        return 1.0
    sample = system.lifted[:: max(len(system) // 64, 1)]
    counts = KDTree(system.lifted).query_ball_point(
        sample, radius, p=system.kernel.radial.p, return_length=True
    )
    return float(counts.mean()) / len(system)


def is_quicker(system: System) -> bool:
    """Whether a sparse solve and evaluation beat dense ones."""
    return (
        len(system) >= _MIN_SITES and not system.functionals and nonzero_share(system) < _MAX_SHARE
    )


def _neighbours(system: System) -> int:
    return int(nonzero_share(system) * len(system)) + 1


def _unsupported(system: System) -> str:
    if system.kernel.support_radius == np.inf:
        return (
            f"The sparse method needs a compactly supported kernel, which the "
            f"{system.kernel.radial.label} kernel is not. Use Wendland's, or the method 'auto'."
        )
    if (neighbours := _neighbours(system)) * len(system) > _MAX_NONZEROS:
        return (
            f"Each support holds about {neighbours} of the {len(system)} sites, which is too many "
            "for a sparse matrix. Raise ε."
        )
    return ""


class Sparse(Direct):
    method = "sparse"
    nonzero_share: float

    def __init__(self, system: System, data: Array) -> None:
        SOLVER.check(system)
        self._neighbours = _neighbours(system)
        # The factors fill in to several times the matrix.
        memory.require(150 * self._neighbours * len(system), "This sparse solve")
        super().__init__(system, data)
        self.notes += (f"{100 * self.nonzero_share:.3g} % of the matrix is not zero.",)

    @property
    def _width(self) -> int:
        return self._neighbours + len(self.system.polynomials)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.system.lifted)

    @cached_property
    def _factors(self) -> Any:
        system, n = self.system, len(self.system)
        block = self._rows(system.sites)[:, :n]
        self.nonzero_share = block.count_nonzero() / n**2
        return _SparseFactorisation(
            block, system.polynomial_block, system.ridge, system.has_native_space
        )

    def _row_sums(self, weights: Array) -> Array:
        return ((self._factors.kernel_block != 0) @ weights).max(axis=0)

    def _pairs(self, lifted: Array) -> tuple[Any, list[Array]]:
        """The indices of the points and nodes that meet, and their differences."""
        kernel = self.system.kernel
        found = KDTree(lifted).sparse_distance_matrix(
            self._tree, kernel.support_radius, p=kernel.radial.p, output_type="ndarray"
        )
        i, j = found["i"], found["j"]
        return (i, j), [a[i] - b[j] for a, b in zip(lifted.T, self.system.lifted.T, strict=True)]

    def _rows(self, points: Array) -> Any:
        kernel, lifted = self.system.kernel, self.system.kernel.lift(points)
        indices, gaps = self._pairs(lifted)
        values = kernel.evaluate(kernel.measure(gaps), self._z, len(gaps))
        block = sparse.csr_array((values, indices), shape=(len(points), len(self.system)))
        polynomials = sparse.csr_array(self.system.polynomials.matrix(lifted))
        return sparse.hstack([block, polynomials], format="csr")

    def _columns(self, points: Places, among: int) -> Array:
        if isinstance(points, Functionals):
            return super()._columns(points, among)
        return self._rows(points).toarray().T

    def _evaluate(self, points: Places, coefficients: Array) -> Array:
        if isinstance(points, Functionals):
            return super()._evaluate(points, coefficients)
        return in_chunks(lambda p: self._rows(p) @ coefficients, points, self._width)

    def _kernel_derivatives(self, lifted: Array) -> list[Any]:
        indices, gaps = self._pairs(lifted)
        shape = len(lifted), len(self.system)
        parts = self.system.kernel.derivatives(gaps, self._z)
        return [sparse.csr_array((part, indices), shape=shape) for part in parts]


class _SparseFactorisation:
    """A sparse `Factorisation`. A Schur complement eliminates the dense polynomial columns."""

    singular = False

    def __init__(
        self, kernel_block: Any, polynomial_block: Array, smoothing: Any, definite: bool
    ) -> None:
        self.largest = float(abs(kernel_block).max())
        kernel_block = kernel_block + sparse.diags_array(smoothing * np.ones(len(polynomial_block)))
        self.kernel_block, self._p = kernel_block, polynomial_block
        symmetric = {
            "permc_spec": "MMD_AT_PLUS_A",
            "diag_pivot_thresh": 0,
            "options": {"SymmetricMode": True},
        }
        try:
            self._lu = splu(kernel_block.tocsc(), **(symmetric if definite else {}))
        except RuntimeError:
            raise SingularError from None
        self._solved_p = self._lu.solve(polynomial_block)
        self._schur = polynomial_block.T @ self._solved_p
        self.polynomial_condition = float(np.linalg.cond(self._schur)) if self._schur.size else 1.0

    def times(self, columns: Array) -> Array:
        return self.kernel_block @ columns

    def solve(self, right: Array) -> Array:
        n = len(self._p)
        weights = self._lu.solve(right[:n])
        polynomial = np.linalg.solve(self._schur, self._p.T @ weights - right[n:])
        return np.vstack([weights - self._solved_p @ polynomial, polynomial])

    @cached_property
    def inverse_norm(self) -> float:
        """‖A⁻¹‖₂, to within a small factor. It is A that is factored, so A's errors count."""
        vectors = random_vectors(len(self._p), 2)
        for _ in range(3):
            vectors = self._lu.solve(vectors / np.linalg.norm(vectors))
        return float(np.linalg.norm(vectors))

    def condition(self) -> float:
        n, m = self._p.shape
        if n - m <= 1:
            return 1.0
        basis = np.linalg.qr(self._p)[0]

        def project(v: Array) -> Array:
            return v - basis @ (basis.T @ v)

        def inverse(v: Array) -> Array:
            return self.solve(np.append(v, np.zeros(m))[:, None])[:n, 0]

        norm = spectral_norm(lambda v: project(self.kernel_block @ project(v)), n)
        return norm * spectral_norm(inverse, n)


SOLVER = Solver(
    "sparse",
    "Sparse",
    Sparse,
    cost=lambda system: 3e-9 * len(system) ** 1.5 * _neighbours(system),
    unsupported=_unsupported,
)
