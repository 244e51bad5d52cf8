"""Many small interpolants at once, one for each patch of a group."""

from typing import NamedTuple

import numpy as np

from rbfcore._util import threads
from rbfcore._util.arrays import Array
from rbfcore.arithmetic import evaluation
from rbfcore.arithmetic.monomials import exponents
from rbfcore.assembly.system import System
from rbfcore.errors import KernelOverflowError
from rbfcore.solvers import rounding
from rbfcore.solvers.local import stacks
from rbfcore.solvers.local.patches import Cover, Group, local_frame, local_monomials
from rbfcore.solvers.rounding import random_vectors

_TRIALS = 3
_ENTRIES = 400_000


class _Solved(NamedTuple):
    coefficients: Array
    middle: Array
    width: Array
    noise: Array
    """How far rounding moves one entry of the matrix."""
    sensitivity: Array
    """The relative error of its inverse."""
    residual: Array
    error: Array


class LocalFits:
    """`rows` are positions in the group, and `points` have shape (len(rows), M, d)."""

    def __init__(self, system: System, data: Array, cover: Cover, group: Group) -> None:
        self.system, self._data, self._cover = system, data, cover
        self.patches, self.members = group.patches, group.members
        self.size = group.members.shape[1]
        self._powers = exponents(cover.dim, system.degree, cover.dim)
        self._trials = random_vectors(self.size, _TRIALS)
        parts = threads.each(self._solve, self._shares(), uses_blas=True)
        self.solved = _Solved(*map(np.concatenate, zip(*parts, strict=True)))

    def values(self, rows: Array, points: Array) -> Array:
        """Evaluate the local fits, with shape (len(rows), M, q)."""
        return self._basis(rows, points) @ self.solved.coefficients[rows]

    def gradients(self, rows: Array, points: Array) -> Array:
        """Evaluate the gradients in the lifted coordinates, at one point for each row."""
        system, k, dim = self.system, self.size, self._cover.dim
        gaps = np.moveaxis(points - system.lifted[self.members[rows]], -1, 0)
        parts = system.kernel.derivatives(list(gaps), system.kernel.epsilon**2)
        coefficients, frame = self.solved.coefficients[rows], self._frame(rows)
        result = np.moveaxis(parts, 0, 1) @ coefficients[:, :k]
        steps = 1e-30 * frame[1].mT
        moved = points[..., :dim] + 1j * steps * np.eye(dim)
        result[:, :dim] += (
            local_monomials(moved, frame, system.degree).imag / steps @ coefficients[:, k:]
        )
        return result

    def cardinals(self, row: int, points: Array) -> tuple[Array, Array]:
        """Compute b(x) and K⁻¹b(x) as columns, for one patch and points of shape (M, d)."""
        rows = np.array([row])
        basis = self._basis(rows, points[None])[0].T
        return basis, stacks.solve(self._matrices(rows)[0], basis[None])[0]

    def left_out(self) -> tuple[Array, Array]:
        """Each member's leave-one-out error in its patch, and its rounding: (B, K, q)."""
        k, solved = self.size, self.solved

        def share(rows: slice) -> tuple[Array, Array]:
            matrices = self._matrices(rows)[0]
            inverse = stacks.solve(matrices, np.eye(matrices.shape[1], k))[:, :k]
            diagonal = np.diagonal(inverse, axis1=1, axis2=2)[..., None]
            lengths = np.sqrt(np.einsum("bij,bij->bj", inverse, inverse))[..., None]
            return rounding.leave_one_out(
                solved.coefficients[rows, :k],
                diagonal,
                lengths,
                solved.noise[rows, None, None],
                solved.residual[rows, None],
                solved.sensitivity[rows, None, None],
            )

        errors, bounds = zip(*threads.each(share, self._shares(), uses_blas=True), strict=True)
        return np.concatenate(errors), np.concatenate(bounds)

    def squares(self) -> Array:
        """The sum of cᵀy over the patches, shape (q,)."""
        weights = self.solved.coefficients[:, : self.size]
        return np.einsum("bkq,bkq->q", weights, self._data[self.members])

    @property
    def freedom(self) -> int:
        """The sum of N − Q over the patches."""
        return len(self.patches) * (self.size - len(self._powers))

    def _shares(self) -> list[slice]:
        step = _ENTRIES // self.size**2 + 1
        return [slice(k, k + step) for k in range(0, len(self.patches), step)]

    def _frame(self, rows: Array) -> tuple[Array, Array]:
        return self.solved.middle[rows], self.solved.width[rows]

    def _basis(self, rows: Array, points: Array, frame: tuple[Array, Array] | None = None) -> Array:
        nodes = np.take(self.system.lifted, self.members[rows], axis=0)
        polynomials = local_monomials(
            points[..., : self._cover.dim], frame or self._frame(rows), self.system.degree
        )
        return np.concatenate(
            [evaluation.matrices(self.system.kernel, points, nodes), polynomials], 2
        )

    def _matrices(self, rows: Array | slice) -> tuple[Array, tuple[Array, Array], Array]:
        """K for each patch, its frame, and its largest kernel value."""
        system, k = self.system, self.size
        nodes = np.take(system.lifted, self.members[rows], axis=0)
        frame = local_frame(nodes[..., : self._cover.dim])
        with np.errstate(all="ignore"):
            block = evaluation.matrices(system.kernel, nodes, nodes)
        largest = np.maximum(block.max(axis=(1, 2)), -block.min(axis=(1, 2)))
        if not np.isfinite(largest).all():
            raise KernelOverflowError(
                "The kernel's values overflow. Rescale the sites, or lower ε."
            )
        polynomials = local_monomials(nodes[..., : self._cover.dim], frame, system.degree)
        matrices = stacks.bordered(block, polynomials)
        if system.smoothing:
            matrices[:, np.arange(k), np.arange(k)] += system.ridge_at(self.members[rows])
        return matrices, frame, largest

    def _solve(self, rows: slice) -> _Solved:
        system, k, q = self.system, self.size, self._data.shape[1]
        matrices, frame, largest = self._matrices(rows)
        right = np.zeros((*matrices.shape[:2], q + _TRIALS))
        right[:, :k, :q], right[:, :k, q:] = self._data[self.members[rows]], self._trials
        spans = 2 * np.linalg.norm(frame[1][:, 0], axis=1)
        sizes = zip(largest.tolist(), spans.tolist(), strict=True)
        noise = np.array([rounding.entry_noise(system, *each) for each in sizes])
        with np.errstate(all="ignore"):
            solution = stacks.solve(matrices, right)
            own, trials = solution[..., :q], solution[..., q:]
            inverse_norm = np.sqrt(np.sum(trials[:, :k] ** 2, axis=(1, 2)))
            sensitivity = rounding.sensitivity(k, noise, inverse_norm)
            residual = np.abs(right[:, :k, :q] - matrices[:, :k] @ own).max(axis=1)
            residual += rounding.residual_noise(
                noise[:, None], np.abs(own[:, :k]).sum(axis=1), own[:, k:], system.degree
            )
            indices = np.arange(*rows.indices(len(self.patches)))
            random_fits = self._basis(indices, self._probes(rows), frame) @ trials
            error = rounding.value_error(random_fits, residual)
            error = rounding.if_resolved(sensitivity[:, None], error)
        return _Solved(own.copy(), *frame, noise, sensitivity, residual, error)

    def _probes(self, rows: slice) -> Array:
        """The cells' corners, lifted as their nearest sites are."""
        corners, lifted = self._cover.corners(self.patches[rows]), self.system.lifted
        added = lifted[self.members[rows, :1], self._cover.dim :]
        return np.concatenate([corners, np.repeat(added, corners.shape[1], axis=1)], axis=2)
