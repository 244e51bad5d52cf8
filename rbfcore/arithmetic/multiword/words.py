"""These functions work on one row of a panel, by its address. The compiled loops call them."""

import numba
import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiword.layout import BASE, LANES, MAX_TERMS
from rbfcore.arithmetic.multiword.vectors import (
    WIDTH,
    add,
    broadcast,
    exceeds,
    fma,
    full,
    load,
    store,
    times,
)

WORD = 8 * LANES
"""The bytes from one word of a number to the next."""
STEP = 8 * WIDTH
# Adding this and taking it away rounds to a whole number.
_ROUNDER = 1.5 * 2**52

MATRIX = "f8[:, :, :, ::1], i4[:, :, ::1]"
"""The types of a matrix's words and spans, for a Numba signature."""

inline = numba.njit(forceinline=True, error_model="numpy")
shared = numba.njit(error_model="numpy")


@inline
def address(array: Array) -> int:
    return np.intp(array.ctypes.data)  # type: ignore[return-value]


@shared
def scratch(rows: int, length: int) -> tuple[Array, int]:
    """Return an array to keep alive, and the address of its first whole cache line."""
    buffer = np.zeros(rows * length * LANES + 8)
    return buffer, (address(buffer) + 63) // 64 * 64


@inline
def rounded(x: object) -> object:
    return add(add(x, full(_ROUNDER)), full(-_ROUNDER))


@inline
def split(x: object) -> tuple[object, object]:
    """Return the carry out of a word, and the word that is left."""
    high = add(fma(x, full(1 / BASE), full(_ROUNDER)), full(-_ROUNDER))
    return high, fma(high, full(-BASE), x)


@inline
def any_exceeds(at: int, limit: float) -> bool:
    found = False
    for lane in range(0, WORD, STEP):
        found |= exceeds(load(at + lane), limit)
    return found


@inline
def carry(row: int, first: int, end: int) -> None:
    """Bring the words after `first` into range. The word `first` takes the last carry."""
    for at in range(row, row + WORD, STEP):
        high = full(0.0)
        for i in range(end - 1, first, -1):
            high, word = split(add(load(at + i * WORD), high))
            store(at + i * WORD, word)
        store(at + first * WORD, add(load(at + first * WORD), high))


@inline
def span(row: int, first: int, end: int) -> tuple[int, int]:
    """Return these limits without the words that are zero at each end."""
    while first < end and not any_exceeds(row + first * WORD, 0.0):
        first += 1
    while first < end and not any_exceeds(row + (end - 1) * WORD, 0.0):
        end -= 1
    return first, end


@inline
def fill(row: int, first: int, end: int) -> None:
    for at in range(row + first * WORD, row + end * WORD, STEP):
        store(at, full(0.0))


@inline
def copy(target: int, source: int, count: int) -> None:
    for offset in range(0, count * WORD, STEP):
        store(target + offset, load(source + offset))


@inline
def spread(target: int, source: int, stride: int, count: int) -> None:
    """Copy one number, whose words lie `stride` bytes apart, into every lane."""
    for i in range(count):
        for lane in range(0, WORD, STEP):
            store(target + i * WORD + lane, broadcast(source + i * stride))


@inline
def multiply(
    out: int, a: int, a0: int, a1: int, b: int, b0: int, b1: int, shift: int, end: int
) -> tuple[int, int]:
    """Multiply words i and j into word i + j + shift. Only the returned span is written."""
    first, end = a0 + b0 + shift, min(end, a1 + b1 - 1 + shift)
    if a0 >= a1 or b0 >= b1 or first >= end or end <= 0:
        return 0, 0
    top, offset = max(first - 2, 0), -shift
    for lane in range(0, WORD, STEP):
        high, m = full(0.0), end - 1
        # Two words at a time share their loads, which are what takes the time.
        while m >= top:
            i, stop = max(a0, m + offset - b1), min(a1, m + offset - b0 + 1)
            x, y = a + lane + i * WORD, b + lane + (m + offset - i) * WORD
            low, upper, early = full(0.0), full(0.0), full(0.0)
            v = load(y) if i < stop and m + offset - i < b1 else full(0.0)
            # Word m − 1 has no pair for the last i, if b runs out there.
            both = min(stop, m + offset - b0)
            while i < both:
                count = min(both - i, MAX_TERMS)
                for _ in range(count):
                    u, y = load(x), y - WORD
                    low, v = fma(u, v, low), load(y)
                    upper, x = fma(u, v, upper), x + WORD
                i += count
                if i < both:
                    more, low = split(low)
                    more, upper = split(add(upper, more))
                    early = add(early, more)
            if i < stop:
                low = fma(load(x), v, low)
            high, low = split(add(low, high))
            store(out + lane + m * WORD, low)
            if m > top:
                high, upper = split(add(upper, high))
                high = add(high, early)
                store(out + lane + (m - 1) * WORD, upper)
            m -= 2
    return span(out, top, end)


@inline
def combine(
    out: int, a: int, a0: int, a1: int, b: int, b0: int, b1: int, sign: float, end: int
) -> tuple[int, int]:
    """Compute a + sign·b. Only the returned span is written."""
    top = max(min(a0 if a0 < a1 else end, b0 if b0 < b1 else end) - 1, 0)
    end = min(end, max(a1, b1))
    for lane in range(0, WORD, STEP):
        high = full(0.0)
        for m in range(end - 1, top - 1, -1):
            offset = lane + m * WORD
            if a0 <= m < a1:
                high = add(load(a + offset), high)
            if b0 <= m < b1:
                high = fma(load(b + offset), full(sign), high)
            high, word = split(high)
            store(out + offset, word)
    return span(out, top, end) if top < end else (0, 0)


@inline
def subtract_four(
    c: int, c_row: int, a: int, a_row: int, a_k: int, b: int, b_k: int, ks: int, n: int, sign: float
) -> None:
    """Subtract from one word in four rows of c the products of n pairs from each of ks rows."""
    for lane in range(0, WORD, STEP):
        at, flip = c + lane, full(-sign)
        s0, s1 = times(load(at), flip), times(load(at + c_row), flip)
        s2, s3 = times(load(at + 2 * c_row), flip), times(load(at + 3 * c_row), flip)
        for i in range(n):
            x, y = a - i * WORD, b + lane + i * WORD
            for _ in range(ks):
                v = load(y)
                s0, s1 = fma(broadcast(x), v, s0), fma(broadcast(x + a_row), v, s1)
                s2 = fma(broadcast(x + 2 * a_row), v, s2)
                s3 = fma(broadcast(x + 3 * a_row), v, s3)
                x, y = x + a_k, y + b_k
        store(at, times(s0, flip))
        store(at + c_row, times(s1, flip))
        store(at + 2 * c_row, times(s2, flip))
        store(at + 3 * c_row, times(s3, flip))


@inline
def subtract_one(c: int, a: int, a_k: int, b: int, b_k: int, ks: int, n: int, sign: float) -> None:
    """Do what `subtract_four` does, for one row."""
    for lane in range(0, WORD, STEP):
        total = full(0.0)
        for i in range(n):
            x, y = a - i * WORD, b + lane + i * WORD
            for _ in range(ks):
                total = fma(broadcast(x), load(y), total)
                x, y = x + a_k, y + b_k
        store(c + lane, fma(total, full(-sign), load(c + lane)))
