"""The 2-norms of BᵀAB and of its inverse in each lane, to the few digits that a picture needs.

In κ = LDLᵀ only the pivots D are tiny. So L and D, rounded to double precision, still give the norm
of the inverse.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from rbfcore._util.arrays import EPS, Array
from rbfcore.analysis.plane.extended.anchors import Anchors
from rbfcore.arithmetic.complex import products
from rbfcore.arithmetic.complex.ldl import LDL, entries
from rbfcore.arithmetic.multiword.layout import BITS, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix
from rbfcore.solvers.rounding import random_vectors

_LN2 = math.log(2)


def log2_norms(triangle: Matrix, anchors: Anchors) -> Array:
    """Compute log₂ ‖BᵀAB‖ from κ, before that is factored."""
    every = np.arange(len(anchors.starts))
    places = entries(anchors.starts, every[:, None], every)
    # κ may lie far below the rest of A.
    spans = triangle.spans[:, 2 * places[-1]]
    first = spans[..., 0][spans[..., 0] < spans[..., 1]].max(initial=0)
    values, shift = products.rounded(triangle, first - (triangle.exponent - triangle.top) + 8)
    matrices = values.take(places, axis=1)
    sizes = np.abs(matrices[:, -1]).max(axis=1, keepdims=True) + 1e-300

    def apply(v: Array) -> Array:
        return anchors.stretched(_times(matrices, anchors.stretched(v, -1)), -1) / sizes

    with np.errstate(all="ignore"):
        return np.log2(_lanczos(apply, matrices.shape[:2]) * sizes[:, 0]) + shift


def log2_inverse_norms(factors: LDL, anchors: Anchors, measure: bool) -> tuple[Array, Array]:
    """Compute log₂ of the inverse's norm, and log₂ of the largest entry of L.

    Without `measure`, the norm is only bounded. For the rows ℓₖ of L⁻¹ and the pivots dₖ,
    κ⁻¹ = Σ ℓₖℓₖᵀ/dₖ, so ‖κ⁻¹‖ ≤ Σ ‖ℓₖ‖²/|dₖ|.
    """
    matrices, logs = factors.lower(), factors.log_pivots
    with np.errstate(all="ignore"):
        largest = np.abs(matrices.view(float)).max(axis=(1, 2))
        for each in matrices:
            each[:] = lapack.ztrtri(each.T, unitdiag=1, overwrite_c=1)[0].T
        lengths = np.einsum("kij,kij->ki", matrices.view(float), matrices.view(float))
        terms = np.log(lengths) - logs.real
        shift = terms.max(axis=1, keepdims=True)
        norms = bounds = np.exp(terms - shift).sum(axis=1) * anchors.greatest_stretch**2
        reciprocals, transposed = np.exp(-logs - shift), matrices.transpose(0, 2, 1)

        def in_double_precision(v: Array) -> Array:
            half = reciprocals * _times(matrices, anchors.stretched(v, 1))
            return anchors.stretched(_times(transposed, half), 1)

        def exactly(v: Array) -> Array:
            spare = 40 + 2 * math.log2(largest.max())
            exponent = int(min(max(shift.max() / _LN2, 0), 1e4) + spare) // BITS + 1
            x = products.from_complex(anchors.stretched(v, 1).T, weight_for(spare))
            factors.solve(x := x.aligned(exponent, weight_for(spare)), 1)
            values, own = products.rounded(x)
            return anchors.stretched(values * np.exp(own * _LN2 - shift), 1)

        if measure:
            norms = _lanczos(in_double_precision, logs.shape)
            # Rounding L moves L⁻¹ by a relative EPS·‖L‖·‖L⁻¹‖ at most, and each term of the bound
            # by as much. Where L is large or the terms cancel, that would show in the norm.
            rounding = EPS * largest * np.sqrt(logs.shape[1] * lengths.max(axis=1)) * bounds / norms
            if (rounding > 1e-3).any() and np.isfinite(shift).all():
                norms = np.where(rounding > 1e-3, _lanczos(exactly, logs.shape, steps=5), norms)
        return np.log2(norms) + shift[:, 0] / _LN2, np.log2(largest)


def _lanczos(apply: Callable[[Array], Array], shape: tuple[int, ...], steps: int = 12) -> Array:
    """The norms of complex symmetric M, by Lanczos's method on MᴴM = M̄M, for rows of that shape."""
    (count, n), steps = shape, min(steps, shape[1])
    basis, small = np.zeros((count, steps, n), complex), np.zeros((count, steps, steps))
    v = np.tile(random_vectors(n, 2).view(complex).T, (count, 1))
    v /= np.linalg.norm(v[0])
    for k in range(steps):
        basis[:, k] = v
        v = apply(np.nan_to_num(apply(np.nan_to_num(v)).conj())).conj()
        known = basis[:, : k + 1]
        overlaps = _times(known, v.conj()).conj()
        small[:, k, k] = overlaps[:, k].real
        v -= (overlaps[:, None] @ known)[:, 0]
        if k + 1 < steps:
            length = np.linalg.norm(v, axis=1)
            # What is left may be only rounding, which is no new direction.
            length[length < 1e-7 * small[:, 0, 0]] = 0
            small[:, k + 1, k] = length
            v /= np.where(length > 0, length, np.inf)[:, None]
    broken = np.flatnonzero(~np.isfinite(small).all(axis=(1, 2)))
    small[broken] = 0
    largest = np.linalg.eigvalsh(small)[:, -1]
    return np.sqrt(np.where(largest > 0, largest, np.nan))


def _times(matrices: Array, rows: Array) -> Array:
    """Each matrix times its own vector."""
    return (matrices @ rows[..., None])[..., 0]
