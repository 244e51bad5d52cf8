"""These loops work on multi-word matrices in machine code. `numpy_loops` documents them."""

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.compiled.stored import stored
from rbfcore.arithmetic.multiword import words
from rbfcore.arithmetic.multiword.interpreter import run
from rbfcore.arithmetic.multiword.layout import BASE, LANES, MAX_TERMS
from rbfcore.arithmetic.multiword.vectors import fma, full, load, store
from rbfcore.arithmetic.multiword.words import MATRIX, STEP, WORD, address, inline, scratch, shared

__all__ = ["dots", "normalise", "run", "substitute", "subtract"]

# Words of b that stay in the first cache while all their pairs are formed.
_BLOCK = 64
# Words of b that stay in the second cache, while 32 rows use them.
_CHUNK = 1024


@inline
def _finish(c: Array, spans: Array, panel: int, row: int) -> bool:
    _, rows, length, _ = c.shape
    at = address(c) + (panel * rows + row) * length * WORD
    words.carry(at, 0, length)
    spans[panel, row, 0], spans[panel, row, 1] = words.span(at, 0, length)
    return not words.any_exceeds(at, BASE / 2)


@stored(f"b1({MATRIX})")
def normalise(c: Array, spans: Array) -> bool:
    fits = True
    for panel in range(c.shape[0]):
        for row in range(c.shape[1]):
            fits &= _finish(c, spans, panel, row)
    return fits


@shared
def _update(
    c: Array,
    panel: int,
    j: int,
    count: int,
    a: Array,
    a_spans: Array,
    b: Array,
    b_spans: Array,
    signs: Array,
    transposed: bool,
    k: int,
    stop: int,
    shift: int,
) -> bool:
    """Subtract the terms from k to `stop` from one or four rows of a panel of c, from row j."""
    length, a_row, b_k = c.shape[2], a.shape[2] * WORD, b.shape[2] * WORD
    c_row, a_panel = length * WORD, a.shape[1] * a_row
    target = address(c) + (panel * c.shape[1] + j) * c_row
    a_j, a_k = (a_row, 8) if transposed else (8, a_row)
    pending, top, fits = 0, length, True
    while k < stop:
        a0, a1, b0, b1 = 1 << 30, 0, 1 << 30, 0
        if transposed:
            for row in range(j, j + count):
                first, end = a_spans[k // LANES, row, 0], a_spans[k // LANES, row, 1]
                if first < end:
                    a0, a1 = min(a0, first), max(a1, end)
        ks, limit = 0, min(stop, (k // LANES + 1) * LANES) - k
        while ks < limit and signs[k + ks] == signs[k]:
            first, end = b_spans[panel, k + ks, 0], b_spans[panel, k + ks, 1]
            if first < end:
                b0, b1 = min(b0, first), max(b1, end)
            if not transposed:
                first, end = a_spans[j // LANES, k + ks, 0], a_spans[j // LANES, k + ks, 1]
                if first < end:
                    a0, a1 = min(a0, first), max(a1, end)
            ks += 1
            if ks * (min(b1, length - shift - a0) - b0) >= _BLOCK:
                break
        b1 = min(b1, length - shift - a0)
        if b0 < b1 and a0 + b0 + shift < 0:
            return False
        if transposed:
            x = address(a) + k // LANES * a_panel + j * a_row + k % LANES * 8
        else:
            x = address(a) + j // LANES * a_panel + k * a_row + j % LANES * 8
        y = address(b) + (panel * b.shape[1] + k) * b_k
        while b0 < b1:
            b_end = b1 if ks * (b1 - b0) <= MAX_TERMS else b0 + MAX_TERMS // ks
            terms = ks * min(b_end - b0, a1 - a0)
            if pending + terms > MAX_TERMS:
                fits &= _carry_rows(target, count, length, top)
                pending = 0
            pending, top = pending + terms, min(top, a0 + b0 + shift)
            for m in range(a0 + b0 + shift, min(length, a1 + b_end - 1 + shift)):
                i = max(b0, m - shift - a1 + 1)
                n = min(b_end, m - shift - a0 + 1) - i
                at, xi, yi = target + m * WORD, x + (m - shift - i) * WORD, y + i * WORD
                if count == 4:
                    words.subtract_four(at, c_row, xi, a_j, a_k, yi, b_k, ks, n, signs[k])
                else:
                    words.subtract_one(at, xi, a_k, yi, b_k, ks, n, signs[k])
            b0 = b_end
        k += ks
    return fits and (not pending or _carry_rows(target, count, length, top))


@shared
def _carry_rows(target: int, count: int, length: int, top: int) -> bool:
    fits = True
    for row in range(target, target + count * length * WORD, length * WORD):
        words.carry(row, max(top - 1, 0), length)
        fits &= not words.any_exceeds(row, BASE * BASE)
    return fits


@stored(f"b1({MATRIX}, {MATRIX}, {MATRIX}, f8[::1], b1, intp, intp, intp, intp, intp)")
def subtract(
    c: Array,
    c_spans: Array,
    a: Array,
    a_spans: Array,
    b: Array,
    b_spans: Array,
    signs: Array,
    transposed: bool,
    start: int,
    stop: int,
    k0: int,
    k1: int,
    shift: int,
) -> bool:
    fits = True
    for panel in range(len(c)):
        j = start
        while j < stop:
            count = 4 if j % 4 == 0 and j + 4 <= stop else 1
            fits &= _update(
                c, panel, j, count, a, a_spans, b, b_spans, signs, transposed, k0, k1, shift
            )
            for row in range(j, j + count):
                fits &= _finish(c, c_spans, panel, row)
            j += count
    return fits


@shared
def _divide(
    v: Array, spans: Array, panel: int, row: int, inverse: Array, exponent: int, room: int
) -> bool:
    """Multiply a row by the reciprocal of its pivot."""
    _, rows, length, _ = v.shape
    at, product = address(v) + (panel * rows + row) * length * WORD, room + length * WORD
    fits = _finish(v, spans, panel, row)
    first, end = spans[panel, row, 0], spans[panel, row, 1]
    count = min(len(inverse), length - first)
    words.spread(room, address(inverse), 8, count)
    first, end = words.multiply(product, at, first, end, room, 0, count, 2, length + 2)
    start, stop = first - 2 - exponent, min(end - 2 - exponent, length)
    if first >= end or start >= stop:
        start = stop = 0
    if start < 0:
        return False
    words.fill(at, 0, length)
    words.copy(at + start * WORD, product + first * WORD, stop - start)
    spans[panel, row, 0], spans[panel, row, 1] = start, stop
    return fits


@stored(f"b1({MATRIX}, {MATRIX}, f8[::1], f8[:, ::1], i8[::1], b1, intp, intp, intp, intp)")
def substitute(
    v: Array,
    spans: Array,
    g: Array,
    g_spans: Array,
    signs: Array,
    inverses: Array,
    exponents: Array,
    backward: bool,
    start: int,
    stop: int,
    known: int,
    shift: int,
) -> bool:
    buffer, room = scratch(2, v.shape[2] + 1)
    one = np.intp(1)  # A literal would have Numba compile `_update` once more.
    chunk = max(_CHUNK // v.shape[2], 8)
    for panel in range(len(v)):
        low, high = start, stop
        while low < high:
            # The next rows that share a panel of g first take all that is known, a chunk at a time.
            if backward:
                j0, j1 = max((high - 1) // LANES * LANES, low), high
            else:
                j0, j1 = low, min((low // LANES + 1) * LANES, high)
            fits, (k0, k1) = True, (j1, known) if backward else (known, j0)
            for k in range(k0, k1, chunk):
                j, end = j0, min(k + chunk, k1)
                while j < j1:
                    count = 4 if j % 4 == 0 and j + 4 <= j1 else 1
                    fits &= _update(
                        v, panel, j, count, g, g_spans, v, spans, signs, backward, k, end, shift
                    )
                    j += count
            done = 0
            while done < j1 - j0:
                edge = j1 - done if backward else j0 + done
                count = 4 if edge % 4 == 0 and done + 4 <= j1 - j0 else 1
                j, k0, k1 = (edge - count, edge, j1) if backward else (edge, j0, edge)
                fits &= _update(
                    v, panel, j, count, g, g_spans, v, spans, signs, backward, k0, k1, shift
                )
                for step in range(count):
                    row = edge - 1 - step if backward else edge + step
                    k0, k1 = (row + 1, edge) if backward else (edge, row)
                    fits &= _update(
                        v, panel, row, one, g, g_spans, v, spans, signs, backward, k0, k1, shift
                    )
                    fits &= _divide(v, spans, panel, row, inverses[row], exponents[row], room)
                if not fits:
                    return False
                done += count
            low, high = (low, j0) if backward else (j1, high)
    return len(buffer) > 0


@stored(f"void(f8[:, :, :, ::1], {MATRIX}, {MATRIX}, f8[::1], intp)")
def dots(
    out: Array, a: Array, a_spans: Array, b: Array, b_spans: Array, signs: Array, shift: int
) -> None:
    panels, rows, _, _ = a.shape
    length = out.shape[2]
    buffer, product = scratch(1, length)
    for panel in range(panels):
        total = address(out) + panel * length * WORD
        for k in range(rows):
            x = address(a) + (panel * rows + k) * a.shape[2] * WORD
            y = address(b) + (panel * rows + k) * b.shape[2] * WORD
            a0, a1 = a_spans[panel, k, 0], a_spans[panel, k, 1]
            b0, b1 = b_spans[panel, k, 0], b_spans[panel, k, 1]
            first, end = words.multiply(product, x, a0, a1, y, b0, b1, shift, length)
            for offset in range(first * WORD, end * WORD, STEP):
                at = total + offset
                store(at, fma(load(product + offset), full(signs[k]), load(at)))
    buffer[0] = 0
