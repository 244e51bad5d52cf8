"""This module evaluates kernel matrices and sums of translates in double precision.

The points have been lifted already. Numba is imported only once something has been compiled.
"""

import numpy as np

from rbfcore._util import progress, threads
from rbfcore._util.arrays import Array, in_chunks
from rbfcore.arithmetic.compiled.policy import profile_for
from rbfcore.arithmetic.protocols import Evaluable

# Kernel values that a thread takes at a time: enough to outweigh handing them over.
_SHARE = 400_000
# Points that the fused loop takes at a time.
_ROW = 256
# With more columns than this, a matrix product is quicker than the fused loop.
_MAX_FUSED_COLUMNS = 8
# A job of this many kernel values takes long enough to be worth cancelling.
_LONG_JOB = 16_000_000


def matrix(kernel: Evaluable, a: Array, b: Array, out: Array | None = None, job: int = 0) -> Array:
    """Return Φ between points of shapes (M, d) and (N, d).

    If the matrix is a part of a larger job, `job` is the number of entries in all.
    """
    out = np.empty((len(a), len(b))) if out is None else out
    job = max(out.size, job)
    z, profile = kernel.epsilon**2, profile_for(kernel, job)
    if not profile:
        for rows in _shares(len(a), 3 * len(b)):
            allow_cancelling(job)
            out[rows] = kernel.between(a[rows], b, z)
        return out
    from rbfcore.arithmetic.compiled.loops import blocks

    a, b = _plain(a), _plain(b)

    def fill(rows: slice) -> None:
        allow_cancelling(job)
        blocks(profile, z, a[None, rows], b[None], out[None, rows])

    threads.each(fill, _shares(len(a), len(b)))
    return out


def matrices(kernel: Evaluable, a: Array, b: Array) -> Array:
    """Return a stack of kernel matrices. Shapes (B, M, d) and (B, N, d) give (B, M, N)."""
    out, z = np.empty((*a.shape[:2], b.shape[1])), kernel.epsilon**2
    if not (profile := profile_for(kernel, out.size)):
        gaps = [a[:, :, None, k] - b[:, None, :, k] for k in range(a.shape[2])]
        return kernel.evaluate(kernel.measure(gaps), z, len(gaps))
    from rbfcore.arithmetic.compiled.loops import blocks

    blocks(profile, z, _plain(a), _plain(b), out)
    return out


def expansion(kernel: Evaluable, points: Array, nodes: Array, weights: Array) -> Array:
    """Return Σⱼ weights[j]·Φ(x, nodes[j]) at the points, as shape (M, q), without the matrix."""
    if (separated := _separated(kernel, points, nodes, weights)) is not None:
        return separated
    profile = profile_for(kernel, job := len(points) * len(nodes))
    if not profile or weights.shape[1] > _MAX_FUSED_COLUMNS:
        return in_chunks(
            lambda p: matrix(kernel, p, nodes, job=job) @ weights, points, len(nodes) // 2 + 1
        )
    from rbfcore.arithmetic.compiled.loops import sums

    out, z = np.zeros((len(points), weights.shape[1])), kernel.epsilon**2
    points, nodes, weights = _plain(points), _plain(nodes), _plain(weights)

    def add_up(rows: slice) -> None:
        allow_cancelling(job)
        sums(profile, z, points[rows], nodes, weights, out[rows])

    threads.each(add_up, _shares(len(points), len(nodes), _ROW))
    return out


def allow_cancelling(job: int) -> None:
    """Let `watch` cancel between two pieces of a job of that many kernel values, if it is long."""
    if job >= _LONG_JOB:
        progress.check_cancelled()


def _separated(kernel: Evaluable, points: Array, nodes: Array, weights: Array) -> Array | None:
    """Return the sums from values along two axes, or None if that does not apply.

    It applies to a separable kernel, at points that form a grid in the plane.
    """
    radial = kernel.euclidean
    if not (radial and radial.separable and points.shape[1] == 2 and len(points) >= 1024):
        return None
    for slow in (0, 1):
        outer, inner = points[:, slow], points[:, 1 - slow]
        side = int(np.argmax(outer != outer[0]))
        if not 8 <= side <= len(points) / 8 or len(points) % side:
            continue
        rows, columns = outer.reshape(-1, side), inner.reshape(-1, side)
        if (rows == rows[:, :1]).all() and (columns == columns[0]).all():
            total = np.zeros((weights.shape[1], *rows.shape))
            for part in _shares(len(nodes), sum(rows.shape)):
                first = matrix(radial, rows[:, :1], nodes[part, slow, None])
                second = matrix(radial, columns[0][:, None], nodes[part, 1 - slow, None])
                # Subnormal products would slow the multiplication a hundredfold.
                first[first < 1e-140], second[second < 1e-140] = 0, 0
                with threads.single_blas():
                    for column, weight in zip(total, weights[part].T, strict=True):
                        column += (first * weight) @ second.T
            return total.reshape(len(total), -1).T
    return None


def _shares(count: int, width: int, multiple: int = 1) -> list[slice]:
    """Split `count` rows of this width into slices that are each worth a thread."""
    step = multiple * (_SHARE // max(width, 1) // multiple + 1)
    return [slice(start, start + step) for start in range(0, count, step)]


def _plain(array: Array) -> Array:
    return np.require(array, float, ["C", "W"])
