"""This module turns a kernel's `profile` into a multi-word program, checked by python-flint."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore._util.cache import cached
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.compiled.tape import Tape, record
from rbfcore.arithmetic.multiword import elementary
from rbfcore.arithmetic.multiword.layout import BITS, LANES, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError
from rbfcore.arithmetic.multiword.program import Program, Recorder, Value
from rbfcore.arithmetic.protocols import Profile

_OPERATIONS = {
    "fadd": lambda a, b: a + b,
    "fsub": lambda a, b: a - b,
    "fmul": lambda a, b: a * b,
    "fneg": lambda a: 0 - a,
    "fdiv": lambda a, b: (
        a * (elementary.reciprocal(b) if isinstance(b, Value) else 1 / Fraction(b))
    ),
    "sqrt": elementary.sqrt,
    "exp": elementary.exp,
    "log": elementary.log,
}


class Range(NamedTuple):
    """The sizes that a program must allow for. Each is a power of two, given by its exponent."""

    least: int | None
    """The least t that is not 0. It is None for a profile that is smooth there."""
    greatest: int
    z: int
    factor: int
    coordinate: int

    def samples(self, support: float) -> Array:
        """Return one panel of values of t that cover the range."""
        greatest = min(2.0**self.greatest, support**2 * (1 - 2.0**-20))
        least = greatest * 2.0**-30 if self.least is None else min(2.0**self.least, greatest)
        half = LANES // 2
        return np.append(np.geomspace(least, greatest, half), np.linspace(0, greatest, half))


def translate_program(kernel: Profile, dim: int, bits: int, allowed: Range) -> Program | None:
    """Return the program for factor·φ(z‖x − y‖²), right to 2^-bits.

    The lanes hold x, and the nodes hold y, z and the factor.

    Return None if the formula needs more than arithmetic, powers, exp and log.
    """
    if not (tape := record(kernel, any_power=True)):
        return None
    key = translate_program, tape, dim, bits, allowed
    return cached(key, lambda: _checked(kernel, tape, dim, bits, allowed))


def _checked(kernel: Profile, tape: Tape, dim: int, bits: int, allowed: Range) -> Program | None:
    """Add words until the program is right on a panel of samples. A formula may cancel anywhere."""
    t = allowed.samples(tape.support)
    x, z, factor = np.sqrt(t) * 2.0 ** (-allowed.z / 2), 2.0**allowed.z, 2.0**allowed.factor
    working = bits + max(allowed.factor, 0) + max(allowed.z, 0) - min(allowed.least or 0, 0) // 2
    weight = weight_for(bits + BITS)
    with mp.precision(2 * working + 128):
        exact = kernel.evaluate(mp.exact(x[None]) ** 2, mp.number(z), 1)
        expected = Matrix.from_exact(exact, weight, allowed.factor)
    for _ in range(4):
        try:
            with np.errstate(all="ignore"):
                program = _recorded(tape, dim, working, allowed, t)
            lanes = Matrix.from_doubles(np.eye(dim, 1) * x, program.weight)
            node = Matrix.from_doubles(np.append(np.zeros(dim), z)[:, None], program.weight)
            nodes = program.nodes(node, Matrix.from_doubles(np.array([[factor]]), program.weight))
            found = program.run(lanes, nodes, expected.top + 1, weight)
        except (OverflowError, OutgrownError):
            return None
        missing = (found - expected).log2_sizes().max() + bits - 2
        if missing <= 0:
            return program
        working += BITS * math.ceil(missing / BITS)
    return None


def _recorded(tape: Tape, dim: int, bits: int, allowed: Range, samples: Array) -> Program:
    size = 2.0**allowed.coordinate
    recorder = Recorder(bits, [size] * dim, [size] * dim + [2.0**allowed.z, 2.0**allowed.factor])
    *node, z, factor = recorder.nodes
    gaps = [a - b for a, b in zip(recorder.lanes, node, strict=True)]
    squares = sum((gap * gap for gap in gaps[1:]), gaps[0] * gaps[0])
    squares.samples = np.array([2.0 ** (allowed.greatest - allowed.z + 4)])
    t = squares * z
    if tape.support < math.inf:
        inside = (tape.support**2 - t).is_positive()
        t, factor = t * inside, factor * inside
        factor.samples = np.array([2.0**allowed.factor])
    t.samples = samples
    value = replayed(tape, t)[-1]
    if tape.at_zero is not None:
        value = (value - tape.at_zero) * t.is_positive() + tape.at_zero
    return recorder.finish([value * factor])


def replayed(tape: Tape, t: Value) -> list[Value]:
    """Run the tape on t. Return t, followed by the result of each step."""
    results = [t]
    for operation, operands in tape.steps:
        values = [float(each) if isinstance(each, float) else results[each] for each in operands]
        results.append(_OPERATIONS[operation](*values))  # type: ignore[operator]
    return results
