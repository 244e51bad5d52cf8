"""This compiled loop runs a `Program`, as `numpy_loops.run` describes."""

import math

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.compiled.stored import stored
from rbfcore.arithmetic.multiword import words
from rbfcore.arithmetic.multiword.layout import BASE, BITS, LANES, Operation
from rbfcore.arithmetic.multiword.vectors import fma, full, load, store, times
from rbfcore.arithmetic.multiword.words import MATRIX, STEP, WORD, address, inline, scratch


@inline
def _to_doubles(out: Array, row: int, first: int, end: int, scales: Array) -> None:
    for lane in range(0, WORD, STEP):
        total = full(0.0)
        for i in range(end - 1, first - 1, -1):
            total = fma(load(row + lane + i * WORD), full(scales[i]), total)
        store(address(out) + lane, total)


@inline
def _estimate(operation: int, x: Array) -> None:
    if operation == Operation.RECIPROCAL:
        for i in range(LANES):
            x[i] = 1 / x[i] if x[i] != 0 else 0.0
    elif operation == Operation.RECIPROCAL_ROOT:
        for i in range(LANES):
            x[i] = 1 / math.sqrt(x[i]) if x[i] > 0 else 0.0
    elif operation == Operation.LOG:
        for i in range(LANES):
            x[i] = math.log(x[i]) if x[i] > 0 else 0.0
    else:
        for i in range(LANES):
            x[i] = 1.0 if x[i] > 0 else 0.0


@inline
def _from_doubles(row: int, x: Array, scale: float, end: int) -> tuple[int, int]:
    for lane in range(0, WORD, STEP):
        rest = times(load(address(x) + lane), full(scale))
        for i in range(end):
            word = words.rounded(rest)
            store(row + lane + i * WORD, word)
            rest = times(fma(word, full(-1.0), rest), full(BASE))
    return words.span(row, 0, end)


@stored(f"b1({MATRIX}, i4[:, ::1], intp, f8[:, :, :, ::1], f8[:, :, ::1], f8[:, ::1], intp, intp)")
def run(
    out: Array,
    out_spans: Array,
    code: Array,
    count: int,
    lanes: Array,
    nodes: Array,
    constants: Array,
    exponent: int,
    out_exponent: int,
) -> bool:
    panels, inputs, length, _ = lanes.shape
    size, outputs, shift = length * WORD, out.shape[1] // len(nodes), out_exponent - exponent
    buffer, registers = scratch(count, length)
    spans, x, y = np.zeros((count, 2), np.intp), np.empty(LANES), np.empty(LANES)
    scales = np.empty(length)
    for i in range(length):
        scales[i] = 2.0 ** float(BITS * (exponent - i))
    for k in range(len(constants)):
        r = inputs + nodes.shape[1] + k
        words.spread(registers + r * size, address(constants) + 8 * k * length, 8, length)
        spans[r, 0], spans[r, 1] = words.span(registers + r * size, 0, length)
    for panel in range(panels):
        words.copy(registers, address(lanes) + panel * inputs * size, inputs * length)
        for r in range(inputs):
            spans[r, 0], spans[r, 1] = words.span(registers + r * size, 0, length)
        for node in range(len(nodes)):
            for k in range(nodes.shape[1]):
                r, first, end = inputs + k, 0, length
                while first < end and nodes[node, k, first] == 0:
                    first += 1
                while first < end and nodes[node, k, end - 1] == 0:
                    end -= 1
                source = address(nodes) + 8 * ((node * nodes.shape[1] + k) * length + first)
                words.spread(registers + r * size + first * WORD, source, 8, end - first)
                spans[r, 0], spans[r, 1] = first, end
            for step in range(len(code)):
                operation, r, end = code[step, 0], code[step, 1], np.intp(code[step, 4])
                u, v = code[step, 2], code[step, 3]
                target, a, b = registers + r * size, registers + u * size, registers + v * size
                a0, a1, b0, b1 = spans[u, 0], spans[u, 1], spans[v, 0], spans[v, 1]
                if operation == Operation.MULTIPLY:
                    first, end = words.multiply(target, a, a0, a1, b, b0, b1, -exponent, end)
                elif operation <= Operation.SUBTRACT:
                    sign = 1.0 if operation == Operation.ADD else -1.0
                    first, end = words.combine(target, a, a0, a1, b, b0, b1, sign, end)
                elif operation == Operation.STORE:
                    row, first, end = node * outputs + r, a0 + shift, min(a1 + shift, out.shape[2])
                    if a0 < a1 and first < end:
                        if first < 0:
                            return False
                        at = address(out) + (panel * out.shape[1] + row) * out.shape[2] * WORD
                        words.copy(at + first * WORD, a + a0 * WORD, end - first)
                        out_spans[panel, row, 0], out_spans[panel, row, 1] = first, end
                    continue
                elif operation == Operation.REQUIRE:
                    _to_doubles(x, a, a0, a1, scales)
                    _to_doubles(y, b, b0, b1, scales)
                    for i in range(LANES):
                        if 0 < x[i] < y[i]:
                            return False
                    continue
                else:
                    _to_doubles(x, a, a0, a1, scales)
                    _estimate(operation, x)
                    first, end = _from_doubles(target, x, 1 / scales[0], end)
                spans[r, 0], spans[r, 1] = first, end
    return len(buffer) > 0
