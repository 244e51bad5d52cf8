"""Kernels far from their centre, in extended precision, since B-splines cancel there."""

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.assembly.system import System

_BITS = 512
# Off every axis of symmetry, along which a B-spline might decay faster than it does elsewhere.
_DIRECTION = np.array([0.9, 0.37, 0.23, 0.11])


def log_far_field(system: System, radii: Array) -> tuple[Array, Array | None]:
    """log₁₀ of |Φ| at these distances, and of a B-spline adapted to the sites if there is one.

    That B-spline is Σ αⱼΦ(x − xⱼ) with Pᵀα = 0. It decays faster by one power of r for each degree
    of polynomial (Bozzini, Lenarduzzi and Schaback 2005, theorem 3.2).
    """
    kernel, n, dim = system.kernel, len(system), system.lifted.shape[1]
    direction = np.resize(_DIRECTION, dim) / np.linalg.norm(np.resize(_DIRECTION, dim))
    with mp.precision(_BITS):
        z, ray = mp.number(kernel.epsilon) ** 2, mp.exact(radii[:, None] * direction)
        plain = kernel.between(ray, mp.exact(np.zeros((1, dim))), z)
        if not 0 < len(system.polynomials) < n:
            return _log10(plain), None
        nodes = kernel.lift(mp.exact(system.sites))
        p, first = mp.to_matrix(system.polynomials.matrix(nodes)), mp.to_matrix(np.eye(n, 1))
        alpha = first - p * (p.transpose() * p).solve(p.transpose() * first, algorithm="approx")
        adapted = mp.to_matrix(kernel.between(ray + nodes[0], nodes, z)) * alpha
        return _log10(plain), _log10(mp.to_array(adapted))


def _log10(column: Array) -> Array:
    return np.array([mp.log2_size(row) for row in column]) * np.log10(2)
