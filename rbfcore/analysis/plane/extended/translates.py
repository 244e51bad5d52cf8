"""A system's kernel between pairs of points, at many complex z = ε², in multi-word numbers."""

import math
from fractions import Fraction

import numpy as np
from flint import acb

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.compiled.tape import record
from rbfcore.arithmetic.complex.products import from_complex, take, zeros
from rbfcore.arithmetic.complex.profile import is_supported, profile_program
from rbfcore.arithmetic.multiword.layout import BITS, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError
from rbfcore.arithmetic.multiword.program import Program
from rbfcore.assembly.system import System

# Pairs that a program takes at a time.
_PIECE = 1024


class Translates:
    """Φ(points[i], sites[j]) for each pair (i, j)."""

    def __init__(self, system: System, points: Array, i: Array, j: Array) -> None:
        self._system, self._points, self._pairs = system, points, (i, j)
        kernel, self._dim = system.kernel, system.lifted.shape[1]
        self._squares = kernel.separations(kernel.lift(points), system.lifted)[..., i, j]
        self._zoom = math.frexp(self._squares.max())[1]
        self._factors = factors_of(system)
        self._bits = 0

    def largest(self, z: Array) -> Array:
        """The largest |Φ| for each z; NaN or infinite if double precision overflows."""
        with np.errstate(all="ignore"):
            values = self._system.kernel.evaluate(
                self._squares[..., None, :], z[:, None], self._dim
            )
            return np.abs(values).max(axis=1)

    def at(self, z: Array, step: Array, bits: int, largest: float, room: int = 0) -> Matrix:
        """Evaluate Φ at z + step to within 2^-bits, with `room` words above the `largest`."""
        size = math.log2(max(largest, 1))
        exponent, weight = int(size + 8) // BITS + room, weight_for(bits)
        working = bits + math.ceil(size) + 12 + max(math.frexp(np.abs(z).max())[1] + self._zoom, 0)
        # A formula may cancel anywhere, so it gets words until it agrees with python-flint.
        for _ in range(3 if self._factors else 0):
            self._prepare(working + 128)
            try:
                program, hardest = self._program(z, working)
                found = self._run(program, z, step, exponent, weight)
            except (OverflowError, OutgrownError):
                break
            lanes = np.unique(hardest[0])
            expected = self._by_flint(z[lanes], step[lanes], hardest[1], working + 64, weight)
            missing = (take(found, hardest[1]).take_columns(lanes) - expected).log2_size + bits - 3
            if missing <= 0:
                return found
            working += math.ceil(min(missing, bits)) + 8
        self._prepare(2 * working)
        found = self._by_flint(z, step, slice(None), 2 * working, weight)
        return found.aligned(max(exponent, found.top + room), weight)

    def _prepare(self, bits: int) -> None:
        """Compute the squared distances to at least that many bits."""
        if bits > self._bits:
            self._bits, kernel = 2 * bits, self._system.kernel
            with mp.precision(self._bits):
                a, b = (kernel.lift(mp.exact(each)) for each in (self._points, self._system.sites))
                self._exact = mp.midpoints(kernel.separations(a, b)[..., *self._pairs])
            if self._factors:
                rows = np.atleast_2d(self._exact)
                self._nodes = Matrix.from_exact(rows, weight_for(self._bits), -self._zoom)

    def _program(self, z: Array, bits: int) -> tuple[Program, tuple[Array, Array]]:
        """The program, and the lanes and pairs that are hardest for it."""
        squares = np.atleast_2d(self._squares)
        order = np.argsort(squares, axis=None)
        s = squares.ravel()[order]
        # For each z: the least and the greatest t, and those on either side of the nearest to −1.
        nearest = np.searchsorted(s, -z.real / np.abs(z) / np.abs(z))
        places = np.clip([0 * nearest, nearest - 1, nearest, 0 * nearest + len(s)], 0, len(s) - 1)
        t = (s[places] * z).ravel()
        hardest = np.array([np.abs(1 + t).argmin(), t.real.argmin(), np.abs(t).argmax()])
        tape = record(self._system.kernel.radial, any_power=True)
        assert tape and self._factors
        sizes = math.ldexp(np.abs(z).max(), self._zoom), 1.0
        with np.errstate(all="ignore"):
            program = profile_program(tape, self._factors, bits, sizes, t)
        return program, (hardest % len(z), order[places.ravel()[hardest]] % squares.shape[1])

    def _run(self, program: Program, z: Array, step: Array, exponent: int, weight: int) -> Matrix:
        start, rest = (from_complex(each[None], program.weight, self._zoom) for each in (z, step))
        lanes, nodes = start + rest, program.nodes(self._nodes)
        found = zeros(len(nodes), len(z), exponent, weight)
        for first in range(0, len(nodes), _PIECE):
            part = program.run(lanes, nodes[first : first + _PIECE], exponent, weight)
            rows = slice(2 * first, 2 * first + part.rows)
            found.words[:, rows], found.spans[:, rows] = part.words, part.spans
            progress.advance(0)
        return found

    def _by_flint(
        self, z: Array, step: Array, pairs: Array | slice, bits: int, weight: int
    ) -> Matrix:
        columns = []
        for start, rest in zip(z.tolist(), step.tolist(), strict=True):
            with mp.precision(bits):
                at = acb(start) + acb(rest)
                values = self._system.kernel.evaluate(self._exact[..., pairs], at, self._dim)
            parts = [part for each in map(acb, values) for part in (each.real, each.imag)]
            # Exactly on a singularity there is no value. A matrix of zeros is then found singular.
            columns.append(parts if all(part.is_finite() for part in parts) else [0] * len(parts))
            progress.advance(0)
        return Matrix.from_exact(np.array(columns, object).T, weight)


def factors_of(system: System) -> list[Fraction] | None:
    """The factors of the radial terms that the kernel sums, if a program can compute them."""
    kernel = system.kernel
    if not is_supported(record(kernel.radial, any_power=True)):
        return None
    if kernel.unwrapped is kernel.radial:
        return [Fraction(1)]
    terms = kernel.unwrapped.terms(system.lifted.shape[1])
    return [factor for _, factor in terms] if terms else None
