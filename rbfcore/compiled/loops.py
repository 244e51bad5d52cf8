"""The loops that all kernels share. Each takes its kernel as an address, so that Numba can keep
them on disk, and works on rows short enough to stay in the processor's first cache."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rbfcore.arrays import Array

_ROW = 512


def _compiled(signature: str, **options: Any) -> Callable[[Any], Any]:
    def decorate(function: Any) -> Any:
        try:
            return numba.njit(signature, nogil=True, cache=True, **options)(function)
        except (RuntimeError, OSError):  # Nowhere to write the cache.
            return numba.njit(signature, nogil=True, **options)(function)

    return decorate


@intrinsic
def _apply(_: Any, profile: Any, row: Any, length: Any, z: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, array, *rest = arguments
        data = context.make_array(row)(context, builder, array).data
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in (data, *rest)])
        builder.call(builder.inttoptr(address, kind.as_pointer()), [data, *rest])
        return context.get_dummy_value()

    return types.void(types.intp, row, types.intp, types.float64), generate


@numba.njit(inline="always")
def _squares(row: Array, point: Array, axes: Array, start: int, length: int) -> None:
    for k in range(len(point)):
        at, axis = point[k], axes[k, start : start + length]
        if k:
            for j in range(length):
                row[j] += (at - axis[j]) * (at - axis[j])
        else:
            for j in range(length):
                row[j] = (at - axis[j]) * (at - axis[j])


@_compiled("void(intp, f8, f8[:, :, ::1], f8[:, :, ::1], f8[:, :, ::1])")
def blocks(profile: int, z: float, a: Array, b: Array, out: Array) -> None:
    """out[k, i, j] = Φ(a[k, i], b[k, j])."""
    _, n, dim = b.shape
    axes = np.empty((dim, n))
    for block in range(len(a)):
        for j in range(n):
            for k in range(dim):
                axes[k, j] = b[block, j, k]
        for i in range(a.shape[1]):
            row = out[block, i]
            _squares(row, a[block, i], axes, 0, n)
            _apply(profile, row, n, z)


@_compiled(
    "void(intp, f8, f8[:, ::1], f8[:, ::1], f8[:, ::1], f8[:, ::1])",
    fastmath={"reassoc", "contract"},
)
def sums(profile: int, z: float, points: Array, axes: Array, weights: Array, out: Array) -> None:
    """out[i, c] += Σⱼ weights[c, j]·Φ(points[i], axes[:, j])."""
    row, n = np.empty(_ROW), axes.shape[1]
    for start in range(0, n, _ROW):
        length = min(_ROW, n - start)
        for i in range(len(points)):
            _squares(row, points[i], axes, start, length)
            _apply(profile, row, length, z)
            for column in range(len(weights)):
                total, part = 0.0, weights[column, start : start + length]
                for j in range(length):
                    total += row[j] * part[j]
                out[i, column] += total
