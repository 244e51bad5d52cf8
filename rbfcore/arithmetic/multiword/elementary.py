"""This module gives roots, reciprocals, exp and log in a program, from a double-precision guess.

Early steps of an iteration or a series get only the words that they need. Fixed point has fewer
digits for small numbers, so those steps get more words the wider the argument's range is.
"""

import math
from fractions import Fraction

import numpy as np

from rbfcore.arithmetic.multiword.layout import Operation
from rbfcore.arithmetic.multiword.program import Value

_GUESS_BITS = 50


def reciprocal(x: Value) -> Value:
    """Compute 1/x by Newton's iteration y ← y + y(1 − xy)."""
    if x.root_of is not None:
        return _reciprocal_root(x.root_of, x.recorder.bits)
    spare, bits = _spare_bits(x), x.recorder.bits
    y = x.apply(Operation.RECIPROCAL, x, _inverted(x.samples), _GUESS_BITS + spare)
    for step in _doublings(bits + spare):
        y = y + y.times(1 - x.times(y, step + spare), step + spare)
    return y


def sqrt(x: Value) -> Value:
    """Compute √x by the step s ← s + y(x − s²)/2, where y ≈ 1/√x.

    One step is enough if the first guess has half the bits. Otherwise it takes two.
    """
    spare = _spare_bits(x)
    wanted = x.recorder.bits + spare / 2
    steps = 1 if wanted / 2 + 2 <= _GUESS_BITS else 2
    share = wanted / (steps + 1) + 2
    y = _reciprocal_root(x, share)
    s, half = x.times(y, share + spare), y * 0.5
    for bits in (2 * share + spare, math.inf)[-steps:]:
        s = s + half.times(x - s.times(s, bits), bits)
    s.samples, s.root_of = np.sqrt(np.maximum(x.samples, 0)), x
    return s


def exp(x: Value) -> Value:
    """Sum the Taylor series of exp(x/2ᵏ), and square the result k times."""
    bits, size = x.recorder.bits, math.log2(np.abs(x.samples).max() or 1e-300)
    halvings = max(math.ceil(size + 0.6 * math.sqrt(bits)), 0)
    u, gain = x * Fraction(1, 1 << halvings) if halvings else x, halvings - size
    terms = next(n for n in range(1, 1 << 20) if n * gain + math.lgamma(n + 1) / math.log(2) > bits)
    total = x.recorder.constant(Fraction(1, math.factorial(terms)))
    for n in reversed(range(terms)):
        needed = max(bits - n * gain, 0)
        total = total.times(u, needed).plus(Fraction(1, math.factorial(n)), needed)
    for _ in range(halvings):
        total = total * total
    total.samples = np.exp(x.samples)
    return total


def log(x: Value) -> Value:
    """Compute log x = y + log(1 + e), where y is a first guess and 1 + e = x·exp(−y)."""
    bits, logs = x.recorder.bits, np.log(np.where(x.samples > 0, x.samples, 1))
    _spare_bits(x)
    y = x.apply(Operation.LOG, x, logs, _GUESS_BITS + 3)
    e = x * exp(0 - y) - x.is_positive()
    gain = _GUESS_BITS - math.log2(np.abs(logs).max() + 1)
    terms = max(math.ceil(bits / gain) - 1, 1)
    total = x.recorder.constant(Fraction(1, terms))
    for n in reversed(range(1, terms)):
        total = Fraction(1, n) - total.times(e, bits - n * gain)
    result = y + total * e
    result.samples = logs
    return result


def _reciprocal_root(x: Value, bits: float) -> Value:
    """Compute 1/√x by Newton's iteration y ← y + y(1 − xy²)/2."""
    spare, samples = _spare_bits(x) / 2, _inverted(np.sqrt(np.maximum(x.samples, 0)))
    y = x.apply(Operation.RECIPROCAL_ROOT, x, samples, _GUESS_BITS + spare)
    for step in _doublings(bits):
        error = 1 - x.times(y, step + spare).times(y, step + spare)
        y = y + y.times(error * 0.5, step + spare)
        y.samples = samples
    return y


def _doublings(bits: float) -> list[float]:
    """List the bits that each step of Newton's iteration reaches."""
    return [*_doublings(bits / 2 + 2), bits] if bits > _GUESS_BITS else []


def _spare_bits(x: Value) -> float:
    """Return by how many bits x may differ from 1 in size.

    If x comes nearer to 0 than its samples, the program fails instead of giving a wrong value.
    """
    sizes = np.abs(x.samples[x.samples != 0])
    x.recorder.require(x, sizes.min(initial=1) / 4)
    return float(np.abs(np.log2(sizes)).max(initial=0))


def _inverted(samples: np.ndarray) -> np.ndarray:
    return 1 / np.where(samples == 0, np.inf, samples)
