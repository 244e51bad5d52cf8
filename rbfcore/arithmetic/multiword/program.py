"""This module records formulas as programs on multi-word numbers, by running them on symbols.

A program is data for one compiled loop, so a new formula or precision compiles nothing.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiword.backend import loops_for
from rbfcore.arithmetic.multiword.layout import BITS, LANES, Operation, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError, words_of

Number = int | float | Fraction


class Step(NamedTuple):
    operation: Operation
    a: "Value"
    b: "Value"
    weight: int


class Value:
    """A symbol for a number. Its `samples`, in double precision, show the range of its values."""

    def __init__(self, recorder: "Recorder", samples: Array, step: Step | None = None) -> None:
        self.recorder, self.samples, self.step = recorder, samples, step
        self.root_of: Value | None = None
        recorder.values.append(self)

    def apply(
        self, operation: Operation, other: "Value | Number", samples: Array, bits: float
    ) -> "Value":
        """Record an instruction, right to 2^-bits at most, and return its result."""
        weight = weight_for(min(bits, self.recorder.bits))
        return Value(self.recorder, samples, Step(operation, self, self._value(other), weight))

    def times(self, other: "Value | Number", bits: float = math.inf) -> "Value":
        other = self._value(other)
        return self.apply(Operation.MULTIPLY, other, self.samples * other.samples, bits)

    def plus(self, other: "Value | Number", bits: float = math.inf) -> "Value":
        other = self._value(other)
        return self.apply(Operation.ADD, other, self.samples + other.samples, bits)

    def __sub__(self, other: "Value | Number") -> "Value":
        other = self._value(other)
        return self.apply(Operation.SUBTRACT, other, self.samples - other.samples, math.inf)

    def __rsub__(self, other: Number) -> "Value":
        return self._value(other) - self

    __add__ = __radd__ = plus
    __mul__ = __rmul__ = times

    def is_positive(self) -> "Value":
        """Return a value that is 1 where this one is positive, and 0 elsewhere."""
        return self.apply(Operation.IS_POSITIVE, self, np.where(self.samples > 0, 1.0, 0.0), 0)

    def _value(self, other: "Value | Number") -> "Value":
        return other if isinstance(other, Value) else self.recorder.constant(other)


class Recorder:
    """A recorder collects the steps of a formula that must be right to about 2^-bits.

    Its inputs are a column of one matrix, the `lanes`, and a column of another, the `nodes`. Each
    is given by the largest size that it may have.
    """

    def __init__(self, bits: float, lanes: list[float], nodes: list[float]) -> None:
        self.bits = bits
        self.values: list[Value] = []
        self.lanes, self.nodes = (
            [Value(self, np.array([size])) for size in sizes] for sizes in (lanes, nodes)
        )
        self._constants: dict[Number, Value] = {}
        self._requirements: dict[Value, Step] = {}

    def constant(self, number: Number) -> Value:
        if number not in self._constants:
            self._constants[number] = Value(self, np.array([float(number)]))
        return self._constants[number]

    def require(self, value: Value, least: float) -> None:
        """Have the program fail where the value is positive, but less than this."""
        self._requirements[value] = Step(Operation.REQUIRE, value, self.constant(least), 0)

    def finish(self, outputs: list[Value]) -> "Program":
        ends = [
            *self._requirements.values(),
            *(Step(Operation.STORE, each, each, 0) for each in outputs),
        ]
        # Steps that no output needs are left out, and registers are used again.
        last_use: dict[Value, Value | None] = {x: None for step in ends for x in (step.a, step.b)}
        steps: list[Value] = []
        for value in reversed(self.values):
            if value.step and value in last_use:
                steps.append(value)
                for operand in (value.step.a, value.step.b):
                    last_use.setdefault(operand, value)
        constants = {number: each for number, each in self._constants.items() if each in last_use}
        fixed = [*self.lanes, *self.nodes, *constants.values()]
        size = max(np.abs(value.samples).max() for value in (*fixed, *steps))
        if not size < 1e290:
            raise OverflowError("The formula's values leave the range of double precision.")
        exponent, weight = _exponent(size), weight_for(self.bits)
        register = {value: index for index, value in enumerate(fixed)}
        code, free, count = [], list[int](), len(fixed)
        for value in reversed(steps):
            assert value.step
            operation, a, b, own = value.step
            if not free:
                free.append(count)
                count += 1
            register[value] = free.pop()
            code.append((operation, register[value], register[a], register[b], exponent - own + 1))
            free += [register[x] for x in dict.fromkeys((a, b)) if x.step and last_use[x] is value]
        for index, (operation, a, b, _) in enumerate(ends, -len(self._requirements)):
            code.append((operation, index, register[a], register[b], 0))
        whole = [round(Fraction(number) * 2 ** (-BITS * weight)) for number in constants]
        words = words_of(whole, exponent - weight + 1)
        top = _exponent(max(np.abs(each.samples).max() for each in outputs))
        return Program(np.array(code, np.int32), count, words, exponent, weight, len(outputs), top)


@dataclass(frozen=True, eq=False)
class Program:
    code: Array
    registers: int
    constants: Array
    exponent: int
    weight: int
    outputs: int
    output_exponent: int

    def nodes(self, *parts: Matrix) -> Array:
        """Stack these matrices, and return their columns in the form that `run` takes."""
        words = np.vstack([each.aligned(self.exponent, self.weight).unpacked() for each in parts])
        return np.ascontiguousarray(words.transpose(2, 0, 1))

    def run(self, lanes: Matrix, nodes: Array | None, exponent: int, weight: int) -> Matrix:
        """Return the outputs, with a column for each of `lanes` and rows for each node in turn.

        Raises `OutgrownError` if they need a higher exponent, or a requirement fails.
        """
        length = self.exponent - self.weight + 1
        nodes = np.zeros((1, 0, length)) if nodes is None else nodes
        out = Matrix.zeros(len(nodes) * self.outputs, lanes.columns, exponent, weight)
        work = len(nodes) * len(lanes.words) * LANES * self.work
        if out.words.size and not loops_for(work).run(
            *(out.words, out.spans, self.code, self.registers),
            *(lanes.aligned(self.exponent, self.weight).words, nodes, self.constants),
            *(self.exponent, out.exponent),
        ):
            raise OutgrownError
        return out

    @cached_property
    def work(self) -> int:
        """The approximate number of operations on words in one run."""
        ends = self.code[:, 4].astype(int)
        is_product = self.code[:, 0] == Operation.MULTIPLY
        return int(np.sum(np.where(is_product, ends**2 // 2, 0) + 8 * ends))


def _exponent(size: float) -> int:
    return max(math.frexp(size)[1] + 4, 0) // BITS
