"""This module turns an operator on a radial kernel into a program, checked by python-flint."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore._util.cache import cached
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic import partials, profiles
from rbfcore.arithmetic.compiled.tape import record, record_derivatives
from rbfcore.arithmetic.multiword.layout import BITS, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError
from rbfcore.arithmetic.multiword.profile import Range, replayed
from rbfcore.arithmetic.multiword.program import Program, Recorder
from rbfcore.arithmetic.partials import Index
from rbfcore.arithmetic.protocols import Profile


class Sides(NamedTuple):
    """The derivatives that are taken in x and in y, and log₂ of their greatest coefficient."""

    in_x: tuple[Index, ...]
    in_y: tuple[Index, ...]
    size: int

    @property
    def order(self) -> int:
        return max(map(sum, self.in_x)) + max(map(sum, self.in_y))


def derivative_program(kernel: Profile, sides: Sides, bits: int, allowed: Range) -> Program | None:
    """Return a program like `translate_program`, but with operators on both sides.

    Each point's input holds its coordinates, followed by its operator's coefficients.
    """
    if not (tape := record(kernel, any_power=True)):
        return None
    key = derivative_program, tape, sides, bits, allowed
    return cached(key, lambda: _checked(kernel, sides, bits, allowed))


def _checked(kernel: Profile, sides: Sides, bits: int, allowed: Range) -> Program | None:
    t, dim = allowed.samples(kernel.support), len(sides.in_x[0])
    z, factor, order = 2.0**allowed.z, 2.0**allowed.factor, sides.order
    direction = 1 / np.arange(2, dim + 2)
    x = np.outer(direction / np.linalg.norm(direction), np.sqrt(t / z))
    a, b = (2.0**sides.size / np.arange(1, len(each) + 1) for each in sides[:2])
    working = bits + max(allowed.factor, 0) + 2 * sides.size + (order + 1) * max(allowed.z + 2, 0)
    # Each derivative of a profile in √t divides by t.
    working -= (2 * order + 1) * min(allowed.least or 0, 0) // 2
    weight = weight_for(bits + BITS)
    with mp.precision(2 * working + 128):
        gaps = list(mp.exact(x))
        found = profiles.derivatives(kernel, kernel.measure(gaps) * z, order)
        terms = _terms(sides, mp.exact(a), mp.exact(b))
        exact = partials.applied(terms, gaps, mp.number(z), found)
        expected = Matrix.from_exact(exact[None], weight, allowed.factor)
    for _ in range(4):
        try:
            with np.errstate(all="ignore"):
                program = _recorded(kernel, sides, working, allowed, t)
            lanes = Matrix.from_doubles(np.vstack([x, np.outer(a, t * 0 + 1)]), program.weight)
            parts = np.append(np.zeros(dim), b), np.array([z]), np.array([factor])
            nodes = program.nodes(*(Matrix.from_doubles(p[:, None], program.weight) for p in parts))
            values = program.run(lanes, nodes, expected.top + 1, weight)
        except (OverflowError, OutgrownError):
            return None
        missing = (values - expected).log2_sizes().max() + bits - 2
        if missing <= 0:
            return program
        working += BITS * math.ceil(missing / BITS)
    return None


def _recorded(kernel: Profile, sides: Sides, bits: int, allowed: Range, samples: Array) -> Program:
    dim, size = len(sides.in_x[0]), 2.0**sides.size
    place, z_size = [2.0**allowed.coordinate] * dim, 2.0**allowed.z
    recorder = Recorder(
        bits,
        place + [size] * len(sides.in_x),
        place + [size] * len(sides.in_y) + [z_size, 2.0**allowed.factor],
    )
    *node, z, factor = recorder.nodes
    gaps = [a - b for a, b in zip(recorder.lanes[:dim], node, strict=False)]
    for gap in gaps:
        gap.samples = np.sqrt(samples / z_size)
    squares = sum((gap * gap for gap in gaps[1:]), gaps[0] * gaps[0])
    squares.samples = np.array([2.0 ** (allowed.greatest - allowed.z + 4)])
    t = squares * z
    if kernel.support < math.inf:
        inside = (kernel.support**2 - t).is_positive()
        t, factor = t * inside, factor * inside
        factor.samples = np.array([2.0**allowed.factor])
    t.samples = samples
    recorded = record_derivatives(kernel, sides.order)
    assert recorded
    results = replayed(recorded[0], t)
    found = [results[step] for step in recorded[1]]
    if allowed.least is not None:
        positive, limits = t.is_positive(), profiles.limits(kernel, sides.order, bits + 64)
        for j, limit in enumerate(limits):
            mantissa, exponent = map(int, limit.man_exp())
            at_zero = mantissa * Fraction(2) ** exponent
            found[j] = (found[j] - at_zero) * positive + at_zero
    terms = _terms(sides, recorder.lanes[dim:], node[dim:])
    value = partials.applied(terms, gaps, z, found)
    # The terms' signs vary with the direction, so their sum may be far larger than its samples.
    value.samples = np.abs(value.samples).max() + np.array([size**2 * (2 + z_size) ** sides.order])
    return recorder.finish([value * factor])


def _terms(sides: Sides, a: Array | list, b: Array | list) -> partials.Terms:
    in_x, in_y = dict(zip(sides.in_x, a, strict=True)), dict(zip(sides.in_y, b, strict=True))
    return partials.on_both_sides(in_x, in_y)
