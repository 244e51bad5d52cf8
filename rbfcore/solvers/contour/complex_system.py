"""The system K at many complex z = ε², in double precision."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from rbfcore._util import memory, threads
from rbfcore._util.arrays import EPS, Array, in_chunks
from rbfcore.assembly.system import System
from rbfcore.errors import NotAnalyticError
from rbfcore.solvers.rounding import random_vectors, sensitivity


@dataclass(frozen=True, eq=False)
class Solves:
    """The results of the solves, with one row for each z."""

    z: Array
    condition: Array
    """cond₂ BᵀAB, if it was asked for."""
    sensitivity: Array
    """About how much of K⁻¹ is rounding error; from 1 on, all of it."""
    noise: Array
    """How far rounding moves an entry of A."""
    log_determinant: Array
    """log det K, with its phase known modulo 2π."""
    coefficients: Array
    """The solutions, with shape (len(z), N + m, q)."""


def why_not_analytic(system: System) -> str:
    radial = system.kernel.radial
    if radial.analytic:
        return ""
    return (
        f"The {radial.label} kernel is not analytic in ε, so it has no complex ε-plane and no "
        "contour. The Gaussian and the multiquadrics have."
    )


class ComplexSystem:
    """Keeps the geometry of a system, and solves it for any z."""

    def __init__(self, system: System) -> None:
        if reason := why_not_analytic(system):
            raise NotAnalyticError(reason)
        memory.require(120 * len(system) ** 2, "The complex ε-plane")
        self.system, self._dim = system, system.lifted.shape[1]
        self.probes = system.kernel.lift(system.probes)
        i, j = np.tril_indices(len(system))
        self._separations = system.kernel.separations(system.lifted, system.lifted)[..., None, i, j]
        self._places = np.zeros((len(system), len(system)), np.intp)
        self._places[i, j] = self._places[j, i] = np.arange(len(i))
        polynomials = system.polynomials.matrix(system.lifted)
        m = polynomials.shape[1]
        q, r = np.linalg.qr(polynomials, mode="complete")
        self._null_space = q[:, m:] if m else None
        self._pseudo_inverse = np.linalg.pinv(polynomials)
        self.polynomial_rounding = EPS * (np.linalg.cond(polynomials) if m else 1)
        """The relative error that P brings into every solve alike."""
        self._log_constant = 2 * np.log(np.abs(r.diagonal())).sum() + 1j * np.pi * m

    def kernel_blocks(self, z: Array) -> Array:
        """A for each z, shape (len(z), N, N)."""
        return self._blocks(self._triangles(np.asarray(z, complex)))

    def _triangles(self, z: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.system.kernel.evaluate(self._separations, z[:, None], self._dim)

    def _blocks(self, triangles: Array) -> Array:
        blocks, system = triangles.take(self._places, axis=1), self.system
        return blocks + system.ridge * np.eye(len(system)) if system.smoothing else blocks

    def reduced(self, blocks: Array) -> Array:
        """BᵀAB. B is real, so it acts on real and imaginary parts alike, and A is symmetric."""
        if self._null_space is not None:
            for _ in range(2):
                half = (self._null_space.T @ blocks.view(float)).view(complex)
                blocks = np.ascontiguousarray(half.transpose(0, 2, 1))
        return blocks

    def solve(self, z: Array, data: Array, condition: bool = False) -> Solves:
        """Solve at each z. The `condition` takes several times as long as the rest."""
        z = np.asarray(z, complex)
        # Waking the BLAS's threads for each small solve takes longer than the solve.
        with threads.single_blas(len(self.system) <= 200):
            table = in_chunks(
                lambda part: self._solve(part, data, condition), z, 3 * len(self.system) ** 2
            )
        coefficients = table[:, 4:].reshape(len(z), self.system.size, data.shape[1])
        return Solves(
            z, table[:, 0].real, table[:, 1].real, table[:, 2].real, table[:, 3], coefficients
        )

    def evaluate(self, solves: Solves, points: Array) -> Array:
        """s(x, ε) for each lifted point, column and z: shape (M, q, len(z))."""
        system, n = self.system, len(self.system)

        def chunk(lifted: Array) -> Array:
            separations = system.kernel.separations(lifted, system.lifted)
            polynomials = system.polynomials.matrix(lifted)
            with np.errstate(all="ignore"):
                rows = system.kernel.evaluate(separations[..., None, :, :], z, self._dim)
                return (rows @ c[:, :n] + polynomials @ c[:, n:]).transpose(1, 2, 0)

        z, c = solves.z[:, None, None], solves.coefficients
        return in_chunks(chunk, points, 8 * n * len(z))

    def _solve(self, z: Array, data: Array, condition: bool) -> Array:
        """The fields of `Solves`, side by side."""
        system, b, triangles = self.system, self._null_space, self._triangles(z)
        with np.errstate(all="ignore"):
            largest = np.abs(triangles).max(axis=1)
            broken = ~np.isfinite(largest)
            triangles[broken], largest[broken] = 0, 0
            blocks = self._blocks(triangles)
            reduced = self.reduced(blocks)
            weights, log_determinant, least = _by_lu(reduced, data if b is None else b.T @ data)
            broken |= ~np.isfinite(log_determinant)
            ratio = np.full(len(z), np.nan)
            if condition:
                sizes = np.linalg.svdvals(reduced) if reduced.size else np.ones((len(z), 1))
                ratio, least = sizes[:, 0] / sizes[:, -1], sizes[:, -1]
            weights = weights if b is None else b @ weights
            weights[broken] = np.nan
            polynomial = self._pseudo_inverse @ (data - blocks @ weights)
            scale = [
                system.kernel.rounding_scale(each + system.smoothing, system.diameter)
                for each in largest
            ]
            noise = EPS * np.array(scale)
            return np.column_stack(
                [
                    np.where(broken, np.inf, ratio),
                    np.where(
                        broken | ~(least > 0), np.inf, sensitivity(len(system), noise, 1 / least)
                    ),
                    noise,
                    log_determinant + self._log_constant,
                    np.concatenate([weights, polynomial], axis=1).reshape(len(z), -1),
                ]
            )


def _by_lu(matrices: Array, right: Array) -> tuple[Array, Array, Array]:
    """Solve symmetric systems. Also return log det, and about the least singular value."""
    count, n, _ = matrices.shape
    solutions = np.zeros((count, *right.shape), complex)
    if not n:
        return solutions, np.zeros(count, complex), np.ones(count)
    both = np.asfortranarray(np.hstack([random_vectors(n, 2).view(complex), right]))
    diagonals, swaps = np.zeros((count, n), complex), np.zeros((count, n))
    iterates = np.zeros((2, count, n), complex)
    for k, matrix in enumerate(matrices):
        lu, pivots, _ = lapack.zgetrf(matrix.T)
        swaps[k] = pivots
        found = lapack.zgetrs(lu, pivots, both)[0]
        solutions[k], diagonals[k], v = found[:, 1:], lu.diagonal(), found[:, 0]
        # Inverse iteration on MᴴM, scaled so that it does not overflow.
        for each in iterates:
            each[k] = v = lapack.zgetrs(lu, pivots, v.conj() * lu[-1, -1])[0]
    before, after = np.linalg.norm(iterates, axis=2)
    odd = np.sum(swaps != np.arange(n), axis=1) % 2
    logs = np.log(diagonals).sum(axis=1) + 1j * np.pi * odd
    return solutions, logs, np.abs(diagonals[:, -1]) * before / after
