"""This module turns a kernel's `profile` at complex t into a program on its two real parts."""

import math
from fractions import Fraction
from typing import Any

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.compiled.tape import Tape
from rbfcore.arithmetic.multiword import elementary
from rbfcore.arithmetic.multiword.program import Number, Program, Recorder, Value


class _Complex:
    def __init__(self, real: Value, imag: Value) -> None:
        self.real, self.imag = real, imag

    def __add__(self, other: "_Complex | Number") -> "_Complex":
        if isinstance(other, _Complex):
            return _Complex(self.real + other.real, self.imag + other.imag)
        return _Complex(self.real + other, self.imag)

    def times(self, other: "_Complex | Value | Number", bits: float = math.inf) -> "_Complex":
        a, b = self.real, self.imag
        if other is self:
            return _Complex((a + b).times(a - b, bits), (a + a).times(b, bits))
        if isinstance(other, _Complex):
            c, d = other.real, other.imag
            return _Complex(
                a.times(c, bits) - b.times(d, bits), a.times(d, bits) + b.times(c, bits)
            )
        return _Complex(a.times(other, bits), b.times(other, bits))

    __radd__ = __add__
    __mul__ = __rmul__ = times

    @property
    def squared_size(self) -> Value:
        return self.real * self.real + self.imag * self.imag


def _reciprocal(x: _Complex | float) -> Any:
    if not isinstance(x, _Complex):
        return 1 / Fraction(x)
    return _Complex(x.real, 0 - x.imag) * elementary.reciprocal(x.squared_size)


def _sqrt(x: _Complex) -> _Complex:
    """The larger part is √((|x| + |Re x|)/2), which never cancels. The other follows from it."""
    if (x.real.samples > 0).all():
        larger = elementary.sqrt((elementary.sqrt(x.squared_size) + x.real) * 0.5)
        return _Complex(larger, x.imag * elementary.reciprocal(larger) * 0.5)
    left = (0 - x.real).is_positive()
    right, sign = 1 - left, 1 - 2 * (0 - x.imag).is_positive()
    larger = elementary.sqrt((elementary.sqrt(x.squared_size) + x.real * (right - left)) * 0.5)
    smaller = x.imag * elementary.reciprocal(larger) * 0.5
    return _Complex(right * larger + left * sign * smaller, right * smaller + left * sign * larger)


def _exp(x: _Complex) -> _Complex:
    """Sum the Taylor series of exp(x/2ᵏ), and square the result k times."""
    recorder, size = x.real.recorder, math.log2(x.squared_size.samples.max() or 1e-300) / 2
    bits = recorder.bits
    halvings = max(math.ceil(size + 0.6 * math.sqrt(bits)), 0)
    u, gain = x * Fraction(1, 1 << halvings), halvings - size
    terms = next(n for n in range(1, 1 << 20) if n * gain + math.lgamma(n + 1) / math.log(2) > bits)
    total = _Complex(recorder.constant(Fraction(1, math.factorial(terms))), recorder.constant(0))
    for n in reversed(range(terms)):
        total = total.times(u, max(bits - n * gain, 0)) + Fraction(1, math.factorial(n))
    for _ in range(halvings):
        total = total * total
    return total


_OPERATIONS: dict[str, Any] = {
    "fadd": lambda a, b: a + b,
    "fsub": lambda a, b: a + b * -1,
    "fmul": lambda a, b: a * b,
    "fneg": lambda a: _Complex(0 - a.real, 0 - a.imag),
    "fdiv": lambda a, b: a * _reciprocal(b),
    "sqrt": _sqrt,
    "exp": _exp,
}


def is_supported(tape: Tape | None) -> bool:
    return bool(tape and all(operation in _OPERATIONS for operation, _ in tape.steps))


def profile_program(
    tape: Tape, factors: list[Fraction], bits: float, sizes: tuple[float, float], samples: Array
) -> Program:
    """Return the program for Σ factor·φ(z·s).

    The lanes hold a complex z, and the nodes hold one s for each factor.

    `sizes` bound z and s. The `samples` of t must include the extremes of all that it leads to.
    """
    recorder = Recorder(bits, [sizes[0]] * 2, [sizes[1]] * len(factors))
    total: Any = 0
    for s, factor in zip(recorder.nodes, factors, strict=True):
        t = _Complex(*recorder.lanes) * s
        t.real.samples, t.imag.samples = samples.real, samples.imag
        results = [t]
        for operation, operands in tape.steps:
            values = [
                float(each) if isinstance(each, float) else results[each] for each in operands
            ]
            results.append(_OPERATIONS[operation](*values))
        total = results[-1] if factors == [1] else results[-1] * factor + total
    return recorder.finish([total.real, total.imag])
