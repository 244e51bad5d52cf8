"""K at many complex z = ε², in doubles."""

from dataclasses import dataclass

import numpy as np

from rbfcore import memory
from rbfcore.arrays import EPS, Array, in_chunks
from rbfcore.errors import NotAnalyticError
from rbfcore.solvers.rounding import sensitivity
from rbfcore.system import System


@dataclass(frozen=True, eq=False)
class Solves:
    """One row for each z."""

    z: Array
    condition: Array
    """cond₂ BᵀAB."""
    sensitivity: Array
    """About how much of K⁻¹ is rounding error; from 1 on, all of it."""
    log_determinant: Array
    """log det K, with its phase known modulo 2π."""
    coefficients: Array
    """Shape (len(z), N + m, q)."""


def why_not_analytic(system: System) -> str:
    radial = system.kernel.radial
    return (
        f"The {radial.label} kernel is not analytic in ε, so it has no complex ε-plane and no "
        "contour. The Gaussian and the multiquadrics have."
    ) * (not radial.analytic)


class ComplexSystem:
    """Keeps the geometry of a system, and solves it for any z."""

    def __init__(self, system: System) -> None:
        if reason := why_not_analytic(system):
            raise NotAnalyticError(reason)
        memory.require(120 * len(system) ** 2, "The complex ε-plane")
        self.system, self._dim = system, system.lifted.shape[1]
        self.probes = system.kernel.lift(system.probes)
        self._separations = system.kernel.separations(system.lifted, system.lifted)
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
        system = self.system
        with np.errstate(all="ignore"):
            blocks = np.stack(
                [system.kernel.evaluate(self._separations, each, self._dim) for each in z]
            )
        return blocks + system.smoothing * np.eye(len(system)) if system.smoothing else blocks

    def reduced(self, blocks: Array) -> Array:
        """BᵀAB."""
        b = self._null_space
        return blocks if b is None else b.T @ blocks @ b

    def solve(self, z: Array, data: Array) -> Solves:
        z = np.asarray(z, complex)
        table = in_chunks(lambda part: self._solve(part, data), z, len(self.system) ** 2)
        coefficients = table[:, 3:].reshape(len(z), self.system.size, data.shape[1])
        return Solves(z, table[:, 0].real, table[:, 1].real, table[:, 2], coefficients)

    def evaluate(self, solves: Solves, points: Array) -> Array:
        """s(x, ε) for each lifted point, column and z: shape (M, q, len(z))."""
        system, n = self.system, len(self.system)

        def chunk(lifted: Array) -> Array:
            separations = system.kernel.separations(lifted, system.lifted)
            polynomials = system.polynomials.matrix(lifted)
            with np.errstate(all="ignore"):
                values = [
                    system.kernel.evaluate(separations, z, self._dim) @ c[:n] + polynomials @ c[n:]
                    for z, c in zip(solves.z, solves.coefficients, strict=True)
                ]
            return np.stack(values, axis=-1)

        return in_chunks(chunk, points, 8 * n)

    def _solve(self, z: Array, data: Array) -> Array:
        """The fields of `Solves`, side by side."""
        system, b = self.system, self._null_space
        blocks = self.kernel_blocks(z)
        broken = ~np.isfinite(blocks).all(axis=(1, 2))
        blocks[broken] = 0
        reduced = self.reduced(blocks)
        sizes = np.linalg.svdvals(reduced) if reduced.size else np.ones((len(z), 1))
        with np.errstate(all="ignore"):
            phase, log_size = np.linalg.slogdet(reduced)
            broken |= phase == 0
            reduced = np.where(broken[:, None, None], np.eye(reduced.shape[1]), reduced)
            weights = np.linalg.solve(reduced, (data if b is None else b.T @ data)[None])
            weights = weights if b is None else b @ weights
            weights[broken] = np.nan
            polynomial = self._pseudo_inverse @ (data - blocks @ weights)
            scale = [
                system.kernel.rounding_scale(largest, system.diameter)
                for largest in np.abs(blocks).max(axis=(1, 2))
            ]
            least = np.where(broken, 0, sizes[:, -1])
            return np.column_stack(
                [
                    np.where(broken, np.inf, sizes[:, 0] / least),
                    np.where(
                        broken, np.inf, sensitivity(len(system), EPS * np.array(scale), 1 / least)
                    ),
                    log_size + 1j * np.angle(phase) + self._log_constant,
                    np.concatenate([weights, polynomial], axis=1).reshape(len(z), -1),
                ]
            )
