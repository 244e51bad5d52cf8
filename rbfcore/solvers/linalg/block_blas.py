"""The BLAS and LAPACK on blocks of a matrix, in place.

SciPy's Python wrappers copy a block that is not contiguous. Its Cython interface takes a leading
dimension, as Fortran does, so it is called here through ctypes.
"""

import ctypes
from functools import cache
from typing import Any

import numpy as np
from scipy import LowLevelCallable
from scipy.linalg import cython_blas, cython_lapack

_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


@cache
def is_available() -> bool:
    """Say whether SciPy's routines take the 32-bit integers that `call` passes."""
    signature = LowLevelCallable.from_cython(cython_lapack, "dpotrf").signature
    return signature.startswith("void (char *, int *,")


def call(name: str, *arguments: Any) -> None:
    """Call a routine with Fortran's arguments, but one argument for a matrix and its stride.

    A matrix is a block of an array of floats in Fortran's order. A flat array holds C integers.
    """
    pointers: list[Any] = []
    for each in arguments:
        if isinstance(each, str):
            pointers.append(each.encode())
        elif isinstance(each, int):
            pointers.append(ctypes.byref(ctypes.c_int(each)))
        elif isinstance(each, float):
            pointers.append(ctypes.byref(ctypes.c_double(each)))
        elif each.ndim == 1:
            assert each.dtype == np.intc and each.flags.c_contiguous
            pointers.append(each.ctypes.data)
        else:
            pointers += [each.ctypes.data, ctypes.byref(ctypes.c_int(_leading_dimension(each)))]
    _routine(name, len(pointers))(*pointers)


def _leading_dimension(block: Any) -> int:
    rows, columns = block.shape
    assert block.dtype == float and (rows <= 1 or not columns or block.strides[0] == 8)
    return max(block.strides[1] // 8, rows, 1)


@cache
def _routine(name: str, count: int) -> Any:
    module = cython_lapack if name in ("dpotrf", "dgetrf", "dlaswp") else cython_blas
    found = LowLevelCallable.from_cython(module, name)
    address = _capsule_pointer(found.function, found.signature.encode())
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * count)(address)
