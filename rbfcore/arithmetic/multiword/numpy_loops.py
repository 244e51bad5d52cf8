"""These loops work on multi-word matrices in NumPy, with the same pairs of words as `loops`.

They serve small jobs, and all jobs while Numba is missing or has yet to compile. A function returns
False if a result has outgrown its first word. `shift` is the result's exponent minus those of the
operands.
"""

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiword.layout import BASE, BITS, MAX_TERMS, Operation


def normalise(c: Array, spans: Array) -> bool:
    """Bring the words into range, and find the spans."""
    _carry(np.moveaxis(c, 2, 0))
    used = np.asarray(c.any(axis=3))
    spans[..., 0] = used.argmax(axis=2)
    spans[..., 1] = np.where(used.any(axis=2), c.shape[2] - used[..., ::-1].argmax(axis=2), 0)
    return bool(np.abs(c[:, :, 0]).max(initial=0) <= BASE / 2)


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
    """Subtract Σₖ signs[k]·a[k, j]·b[k] from each c[j]. If `transposed`, use a[j, k]."""
    target, length = c[:, start:stop], c.shape[2]
    for k in range(k0, k1, MAX_TERMS):
        ks = slice(k, min(k + MAX_TERMS, k1))
        rows, columns = (slice(start, stop), ks) if transposed else (ks, slice(start, stop))
        panel, lane = np.divmod(np.arange(columns.start, columns.stop), c.shape[3])
        part = a[panel, rows, :, lane]
        factors = (part.transpose(2, 1, 0) if transposed else part.transpose(2, 0, 1)) * signs[ks]
        (b0, b1), pending = _limits(b_spans[:, ks]), 0
        for i in np.flatnonzero(factors.any(axis=(1, 2))).tolist():
            count = min(b1, length - shift - i) - b0
            if count <= 0:
                break
            if i + b0 + shift < 0:
                return False
            if (pending := pending + factors.shape[2]) > MAX_TERMS:
                _carry(np.moveaxis(target, 2, 0))
                pending = factors.shape[2]
            right = b[:, ks, b0 : b0 + count].reshape(len(b), factors.shape[2], -1)
            into = target[:, :, i + b0 + shift :][:, :, :count]
            into -= (factors[i] @ right).reshape(into.shape)
        if ks.stop < k1:
            _carry(np.moveaxis(target, 2, 0))
    return normalise(target, c_spans[:, start:stop])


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
    """Set v[j] = (v[j] − Σ signs[k]·g[k, j]·v[k])·inverses[j] in turn, with known ≤ k < j.

    If `backward`, use g[j, k] with j < k < known. Words that the pivot would make
    smaller than the last one are dropped.
    """
    length = v.shape[2]
    for j in reversed(range(start, stop)) if backward else range(start, stop):
        ks = (j + 1, known) if backward else (known, j)
        if not subtract(v, spans, g, g_spans, v, spans, signs, backward, j, j + 1, *ks, shift):
            return False
        row, cut = np.moveaxis(v[:, j], 1, 0), 2 + int(exponents[j])
        product = _multiply(row, inverses[j, :, None, None], 2, length + 2)
        if product[: max(cut, 0)].any():
            return False
        row[:] = 0
        kept = product[max(cut, 0) :][: max(length + min(cut, 0), 0)]
        row[max(-cut, 0) :][: len(kept)] = kept
        normalise(v[:, j : j + 1], spans[:, j : j + 1])
    return True


def dots(
    out: Array, a: Array, a_spans: Array, b: Array, b_spans: Array, signs: Array, shift: int
) -> None:
    """Add Σ signs[k]·a[k]·b[k] to out[0], column by column, without carrying."""
    products = _multiply(np.moveaxis(a, 2, 0), np.moveaxis(b, 2, 0), shift, out.shape[2])
    out[:, 0] += np.einsum("wpkl,k->pwl", products, signs)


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
    """Run a program for each column of `lanes` and each of `nodes`, into a matrix of zeros.

    Its registers start with those inputs and the constants. Each node's outputs are rows in turn.
    """
    length, outputs = lanes.shape[2], out.shape[1] // len(nodes)
    registers = [
        *lanes.transpose(1, 2, 0, 3)[:, :, :, None],
        *nodes.transpose(1, 2, 0)[:, :, None, :, None],
        *constants[:, :, None, None, None],
    ]
    registers += [registers[0]] * (count - len(registers))
    scales = np.ldexp(1.0, BITS * (exponent - np.arange(length)))
    shift, fits = out_exponent - exponent, True
    for operation, target, u, v, end in code.tolist():
        a, b = registers[u], registers[v]
        if operation == Operation.STORE:
            kept = a[max(-shift, 0) :][: max(out.shape[2] - max(shift, 0), 0)]
            fits &= not a[: max(-shift, 0)].any()
            out[:, target::outputs, max(shift, 0) :][:, :, : len(kept)] = np.moveaxis(kept, 0, 2)
        elif operation == Operation.REQUIRE:
            x = _to_doubles(a, scales)
            fits &= not ((x > 0) & (x < _to_doubles(b, scales))).any()
        elif operation == Operation.MULTIPLY:
            registers[target] = _multiply(a, b, -exponent, end)
        elif operation in (Operation.ADD, Operation.SUBTRACT):
            total = np.zeros((end, *np.broadcast_shapes(a.shape[1:], b.shape[1:])))
            total[: len(a)] = a[:end]
            total[: len(b)] += b[:end] if operation == Operation.ADD else -b[:end]
            registers[target] = _carry(total)
        else:
            estimate = _estimate(operation, _to_doubles(a, scales))
            registers[target] = split(estimate / scales[0], end)
    return normalise(out, out_spans) and fits


def split(x: Array, length: int) -> Array:
    """Split numbers below BASE/2 into their first words, which make the first axis."""
    words = np.zeros((length, *x.shape))
    for word in words:
        if not x.any():
            break
        word[...] = np.rint(x)
        x = (x - word) * BASE
    return words


def _to_doubles(words: Array, scales: Array) -> Array:
    return sum(
        word * scale for word, scale in zip(words[::-1], scales[: len(words)][::-1], strict=True)
    )  # type: ignore[return-value]


def _estimate(operation: int, x: Array) -> Array:
    with np.errstate(all="ignore"):
        if operation == Operation.RECIPROCAL:
            return np.where(x != 0, 1 / x, 0)
        if operation == Operation.RECIPROCAL_ROOT:
            return np.where(x > 0, 1 / np.sqrt(x), 0)
        return np.where(x > 0, np.log(x) if operation == Operation.LOG else 1.0, 0)


def _multiply(a: Array, b: Array, shift: int, end: int) -> Array:
    """Multiply entry by entry. The words make the first axis."""
    product = np.zeros((end, *np.broadcast_shapes(a.shape[1:], b.shape[1:])))
    in_a, in_b = (np.flatnonzero(x.any(axis=tuple(range(1, x.ndim)))).tolist() for x in (a, b))
    if len(in_b) < len(in_a):
        a, b, in_a, in_b = b, a, in_b, in_a
    for terms, i in enumerate(in_a, 1):
        first, stop = max(in_b[0], -shift - i), min(in_b[-1] + 1, end - shift - i)
        if first < stop:
            product[first + i + shift : stop + i + shift] += a[i] * b[first:stop]
        if terms % MAX_TERMS == 0:
            _carry(product)
    return _carry(product)


def _carry(words: Array) -> Array:
    """Carry in all words at once until none is left. That takes three or four rounds."""
    while (high := np.rint(words[1:] * (1 / BASE))).any():
        words[1:] -= high * BASE
        words[:-1] += high
    return words


def _limits(spans: Array) -> tuple[int, int]:
    used = spans[spans[..., 0] < spans[..., 1]]
    return (int(used[:, 0].min()), int(used[:, 1].max())) if len(used) else (0, 0)
