"""This module compiles a tape to a function that turns squared distances into kernel values.

The C library's exp and log take one number at a time. Written out as arithmetic, as here, they
take a whole vector register, and are still right to about the last bit.
"""

import math
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rbfcore.arithmetic.compiled.tape import Tape

_DOUBLE, _LONG = ir.DoubleType(), ir.IntType(64)
# ln 2 in two parts, of which the first has few enough bits for its multiples to be exact.
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
# Adding this rounds a float to a whole number, and leaves that in its low bits.
_ROUNDER = 1.5 * 2**52
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD


def compile_tape(tape: Tape) -> Any:
    """Return a C function of (row, length, ε²) that works in place. Loops take its `address`."""

    @intrinsic
    def profile(_: Any, t: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _Writer(builder).play(tape, arguments[0])

        return types.float64(types.float64), generate

    @numba.cfunc(types.void(types.CPointer(types.float64), types.intp, types.float64))
    def row(values: Any, length: int, z: float) -> None:
        for j in range(length):
            values[j] = profile(values[j] * z)

    return row


class _Writer:
    def __init__(self, builder: Any) -> None:
        self._b = builder

    def play(self, tape: Tape, t: Any) -> Any:
        b, results = self._b, [t]
        for operation, operands in tape.steps:
            values = [_DOUBLE(float(o)) if isinstance(o, float) else results[o] for o in operands]
            results.append(getattr(b if operation[0] == "f" else self, operation)(*values))
        value = results[-1]
        if tape.at_zero is not None:
            value = b.select(b.fcmp_ordered("==", t, _DOUBLE(0)), _DOUBLE(tape.at_zero), value)
        if tape.support < math.inf:
            value = b.select(b.fcmp_ordered("<", t, _DOUBLE(tape.support**2)), value, _DOUBLE(0))
        return value

    def sqrt(self, x: Any) -> Any:
        return self._call("llvm.sqrt", x)

    def exp(self, x: Any) -> Any:
        """Emit exp x = 2ᵏ·exp r, with |r| ≤ ln 2 / 2. A result that would be subnormal is 0."""
        b = self._b
        shifted = self._fma(x, _DOUBLE(1 / math.log(2)), _DOUBLE(_ROUNDER))
        k = b.fsub(shifted, _DOUBLE(_ROUNDER))
        r = self._fma(k, _DOUBLE(-_LN2_LOW), self._fma(k, _DOUBLE(-_LN2_HIGH), x))
        series = self._polynomial(r, [1 / math.factorial(n) for n in range(14)])
        exponent = b.shl(b.bitcast(shifted, _LONG), _LONG(52))
        value = b.bitcast(b.add(b.bitcast(series, _LONG), exponent), _DOUBLE)
        value = b.select(b.fcmp_ordered(">", x, _DOUBLE(-708)), value, _DOUBLE(0))
        return b.select(b.fcmp_ordered("<", x, _DOUBLE(709)), value, _DOUBLE(math.inf))

    def log(self, x: Any) -> Any:
        """Emit log x = k·ln 2 + 2·artanh(f/(2 + f)), where x = 2ᵏ(1 + f) and √½ ≤ 1 + f < √2."""
        b = self._b
        bits = b.bitcast(x, _LONG)
        whole = b.ashr(b.sub(bits, _LONG(_ROOT_HALF_BITS)), _LONG(52))
        f = b.fsub(b.bitcast(b.sub(bits, b.shl(whole, _LONG(52))), _DOUBLE), _DOUBLE(1))
        k = b.sitofp(b.trunc(whole, ir.IntType(32)), _DOUBLE)
        s = b.fdiv(f, b.fadd(f, _DOUBLE(2)))
        square = b.fmul(s, s)
        rest = b.fmul(square, self._polynomial(square, [2 / (2 * n + 3) for n in range(10)]))
        small = self._fma(s, b.fsub(rest, f), self._fma(k, _DOUBLE(_LN2_LOW), f))
        return self._fma(k, _DOUBLE(_LN2_HIGH), small)

    def _polynomial(self, x: Any, coefficients: list[float]) -> Any:
        value = _DOUBLE(coefficients[-1])
        for coefficient in coefficients[-2::-1]:
            value = self._fma(value, x, _DOUBLE(coefficient))
        return value

    def _fma(self, *operands: Any) -> Any:
        return self._call("llvm.fmuladd", *operands)

    def _call(self, name: str, *operands: Any) -> Any:
        kind = ir.FunctionType(_DOUBLE, [_DOUBLE] * len(operands))
        return self._b.call(self._b.module.declare_intrinsic(name, [_DOUBLE], kind), operands)
