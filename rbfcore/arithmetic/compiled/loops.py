"""These are the compiled loops that all kernels share.

Each takes its kernel as an address, so that Numba can keep the loop on disk. Each works on rows
that are short enough to stay in the processor's first cache.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.compiled.stored import stored

_ROW, _GROUP = 512, 64


@intrinsic
def _apply(_: Any, profile: Any, row: Any, length: Any, z: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, array, *rest = arguments
        data = context.make_array(row)(context, builder, array).data
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in (data, *rest)])
        builder.call(builder.inttoptr(address, kind.as_pointer()), [data, *rest])
        return context.get_dummy_value()

    return types.void(types.intp, row, types.intp, types.float64), generate


@numba.njit
def _scratch(count: int, length: int) -> Array:
    """Return rows of zeros that start on cache lines. Rows a whole page apart would alias."""
    stride = (length // 8 + 9) * 8
    flat = np.zeros(count * stride + 8)
    skip = (8 - np.intp(flat.ctypes.data) // 8 % 8) % 8
    return flat[skip : skip + count * stride].reshape(count, stride)


@numba.njit(inline="always")
def _squares(row: Array, point: Array, axes: Array, length: int) -> None:
    last = len(point) - 1
    x, xs, y, ys = point[0], axes[0], point[last], axes[last]
    if not last:
        for j in range(length):
            row[j] = (x - xs[j]) * (x - xs[j])
        return
    for j in range(length):
        row[j] = (x - xs[j]) * (x - xs[j]) + (y - ys[j]) * (y - ys[j])
    for k in range(1, last):
        x, xs = point[k], axes[k]
        for j in range(length):
            row[j] += (x - xs[j]) * (x - xs[j])


@stored("void(intp, f8, f8[:, :, ::1], f8[:, :, ::1], f8[:, :, ::1])")
def blocks(profile: int, z: float, a: Array, b: Array, out: Array) -> None:
    """Set out[k, i, j] = Φ(a[k, i], b[k, j])."""
    _, n, dim = b.shape
    axes = _scratch(dim, n)
    for block in range(len(a)):
        for j in range(n):
            for k in range(dim):
                axes[k, j] = b[block, j, k]
        for i in range(a.shape[1]):
            row = out[block, i]
            _squares(row, a[block, i], axes, n)
            _apply(profile, row, n, z)


@stored("void(intp, f8, f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1])")
def sums(profile: int, z: float, points: Array, nodes: Array, weights: Array, out: Array) -> None:
    """Add Σⱼ weights[j, c]·Φ(points[i], nodes[j]) to out[i, c]."""
    columns, dim = weights.shape[1], points.shape[1]
    rows = _scratch(1 + dim + columns, _ROW)
    row, axes, totals = rows[0], rows[1 : 1 + dim], rows[1 + dim :]
    for start in range(0, len(points), _ROW):
        length = min(_ROW, len(points) - start)
        for i in range(length):
            for k in range(dim):
                axes[k, i] = points[start + i, k]
        for j in range(len(nodes)):
            _squares(row, nodes[j], axes, length)
            _apply(profile, row, length, z)
            for column in range(columns):
                weight, total = weights[j, column], totals[column]
                for i in range(length):
                    total[i] += weight * row[i]
            # Summing in groups keeps the rounding as small as the BLAS's.
            if j % _GROUP == _GROUP - 1 or j == len(nodes) - 1:
                for column in range(columns):
                    for i in range(length):
                        out[start + i, column] += totals[column, i]
                        totals[column, i] = 0
