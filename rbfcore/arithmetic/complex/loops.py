"""These loops form complex products in machine code. `numpy_loops` documents them."""

import zlib
from pathlib import Path
from typing import Any

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.compiled.stored import stored
from rbfcore.arithmetic.multiword import words
from rbfcore.arithmetic.multiword.layout import BASE, MAX_TERMS
from rbfcore.arithmetic.multiword.vectors import add, fma, full, load, store
from rbfcore.arithmetic.multiword.words import STEP, WORD, inline

_OPERAND = "f8[:, :, :, ::1], i4[:, :, ::1], intp[::1]"


def _with_words(function: Any) -> Any:
    """Name the function after the multi-word sources, so that a change there recompiles it."""
    sources = sorted(Path(words.__file__).parent.glob("*.py"))
    function.__qualname__ += f"_{zlib.crc32(b''.join(each.read_bytes() for each in sources)):x}"
    return function


@inline
def _entry(x: Array, panel: int, entry: int) -> int:
    return np.intp(x.ctypes.data) + (panel * x.shape[1] + 2 * entry) * x.shape[2] * WORD  # type: ignore[return-value]


@inline
def _span(spans: Array, panel: int, entry: int) -> tuple[int, int]:
    """Return the span of an entry's real and imaginary parts together."""
    first, end = 1 << 30, 0
    for row in range(2 * entry, 2 * entry + 2):
        if spans[panel, row, 0] < spans[panel, row, 1]:
            first, end = min(first, spans[panel, row, 0]), max(end, spans[panel, row, 1])
    return first, end


@inline
def _add_pairs(
    c: int, c_part: int, a: int, a_part: int, b: int, b_part: int, n: int, sign: float
) -> None:
    """Add the products of n pairs of words to one word of c."""
    for lane in range(0, WORD, STEP):
        rr, ii, ri, ir = full(0.0), full(0.0), full(0.0), full(0.0)
        x, y = a + lane, b + lane
        for _ in range(n):
            u, v, w = load(x), load(y), load(y + b_part)
            rr, ri = fma(u, v, rr), fma(u, w, ri)
            u = load(x + a_part)
            ir, ii = fma(u, v, ir), fma(u, w, ii)
            x, y = x + WORD, y - WORD
        at = c + lane
        store(at, fma(fma(ii, full(-1.0), rr), full(sign), load(at)))
        store(at + c_part, fma(add(ri, ir), full(sign), load(at + c_part)))


@stored(f"b1({_OPERAND}, {_OPERAND}, intp[::1], {_OPERAND}, intp[::1], f8, intp)")
@_with_words
def add_products(
    c: Array,
    c_spans: Array,
    targets: Array,
    a: Array,
    a_spans: Array,
    a_starts: Array,
    a_terms: Array,
    b: Array,
    b_spans: Array,
    b_starts: Array,
    b_terms: Array,
    sign: float,
    shift: int,
) -> bool:
    length = c.shape[2]
    part, a_part, b_part = length * WORD, a.shape[2] * WORD, b.shape[2] * WORD
    for panel in range(len(c)):
        for t in range(len(targets)):
            target, pending = _entry(c, panel, targets[t]), 0
            for k in range(len(a_terms)):
                i, j = a_starts[t] + a_terms[k], b_starts[t] + b_terms[k]
                (a0, a1), (b0, b1) = _span(a_spans, panel, i), _span(b_spans, panel, j)
                if a0 >= a1 or b0 >= b1:
                    continue
                terms = 2 * min(a1 - a0, b1 - b0)
                if a0 + b0 + shift < 0 or terms > MAX_TERMS:
                    return False
                if pending + terms > MAX_TERMS:
                    for row in (target, target + part):
                        words.carry(row, 0, length)
                        if words.any_exceeds(row, BASE * BASE):
                            return False
                    pending = 0
                pending += terms
                x, y = _entry(a, panel, i), _entry(b, panel, j)
                for m in range(a0 + b0, min(length - shift, a1 + b1 - 1)):
                    first = max(a0, m - b1 + 1)
                    at, n = target + (m + shift) * WORD, min(a1, m - b0 + 1) - first
                    u, v = x + first * WORD, y + (m - first) * WORD
                    _add_pairs(at, part, u, a_part, v, b_part, n, sign)
            for half in range(2):
                row, index = target + half * part, 2 * targets[t] + half
                words.carry(row, 0, length)
                c_spans[panel, index, 0], c_spans[panel, index, 1] = words.span(row, 0, length)
                if words.any_exceeds(row, BASE / 2):
                    return False
    return True
