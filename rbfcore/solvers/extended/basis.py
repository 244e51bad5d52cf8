"""A system's translates and polynomials at any points, in multi-word numbers.

Points are the columns of a matrix. Lengths and kernel values are scaled by powers of two to a size
of about 1, which is what fixed point needs.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from operator import add
from typing import Any, NamedTuple, TypeVar

import numpy as np
from flint import arb

from rbfcore._util import progress, threads
from rbfcore._util.arrays import Array, tensor_grid
from rbfcore._util.cache import cached, digest, memoize
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.multiword.layout import BITS, LANES, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError, vstack
from rbfcore.arithmetic.multiword.profile import Range, translate_program
from rbfcore.arithmetic.multiword.program import Program, Recorder, Value
from rbfcore.assembly.system import System
from rbfcore.errors import KernelOverflowError
from rbfcore.kernels.base import Kernel

Outcome = TypeVar("Outcome")

# Words in the kernel values of one piece of work.
_PIECE = 800_000
# How far below the greatest t the least is first taken to be, and then if a point is nearer still.
_DEPTHS = (40, 140)


class Grid(NamedTuple):
    """All combinations of python-flint numbers, shape (d, side); the last axis varies fastest."""

    axes: Array
    key: Any


Points = Array | Grid
Fractions = tuple[Fraction, ...]


class Basis:
    """Kernel values come divided by 2^`unit`, and lifted points multiplied by 2^`zoom`."""

    def __init__(self, system: System, epsilon: float, bits: int) -> None:
        self.system, self.kernel = system, system.kernel.with_epsilon(epsilon)
        span = float(np.linalg.norm(np.ptp(system.lifted, axis=0))) or 1.0
        self.zoom, self.unit = -math.frexp(span)[1], _unit(self.kernel, system.lifted, span)
        self._z = (Fraction(epsilon) / Fraction(2) ** self.zoom) ** 2
        self._z_size = math.ceil(2 * (math.log2(epsilon) - self.zoom))
        # Steep kernels and nearly dependent polynomials magnify the points' errors.
        spare = 128 + max(self._z_size, 0) + max(-self.unit, 0)
        self._weight = 8 * (weight_for(bits + spare) // 8)
        self.dim = system.lifted.shape[1]
        self._terms = self.kernel.unwrapped.terms(self.dim)
        self._nodes: dict[Any, Any] = {}

    def lift(self, points: Points, step: Array | None = None) -> Matrix:
        """The lift of points, perhaps moved by a step that is too small for double precision."""
        kernel, weight, zoom = self.kernel, self._weight, self.zoom
        if kernel.lift_is_identity:
            if isinstance(points, Grid):
                lifted = cached((points.key, weight, zoom), lambda: _grid(points, weight, zoom))
            else:
                lifted = Matrix.from_doubles(points.T, weight, zoom)
            if step is None:
                return lifted
            moved = Matrix.from_doubles(step[:, None], weight, zoom)
            return lifted + moved.take_columns(np.zeros(lifted.columns, int))

        def by_flint() -> Matrix:
            p = tensor_grid(points.axes) if isinstance(points, Grid) else points
            with mp.precision(128 - BITS * weight):
                lifted = (
                    kernel.lift(mp.exact(p))
                    if step is None
                    else kernel.lift_moved(p, mp.exact(step))
                )
            return Matrix.from_exact(lifted.T, weight, zoom)

        if step is not None or (lift := kernel.lift_key) is None:
            return by_flint()
        where = points.key if isinstance(points, Grid) else digest(points)
        return cached((Basis, lift, where, weight, zoom), by_flint)

    def translates(
        self, lifted: Matrix, nodes: Matrix, bits: int, exponent: int = 0, count: int | None = None
    ) -> Matrix:
        """Φ to 2^-bits, with at least that exponent: a row for each node, or the first few."""

        def exactly(x: Array, y: Array) -> Array:
            return self.kernel.between(x, y, arb(self.kernel.epsilon) ** 2)

        make = partial(translate_program, self.kernel.radial, self.dim)
        return self._by_program(make, lifted, nodes, bits, exponent, count) or self._by_flint(
            exactly, lifted, nodes.take_columns(slice(count)), bits, exponent
        )

    def polynomials(self, lifted: Matrix, bits: int) -> Matrix:
        """A row for each polynomial."""
        basis, weight = self.system.polynomials, weight_for(bits)
        if len(basis) <= 1:
            return Matrix.from_doubles(np.ones((len(basis), lifted.columns)), weight)
        powers = tuple(map(tuple, basis.powers.tolist()))
        program = _polynomial_program(powers, *self._frame(lifted), -BITS * (weight + 1))
        return program.run(lifted, None, program.exponent, weight)

    def _frame(self, lifted: Matrix) -> tuple[Fractions, Fractions, tuple[int, int]]:
        """The polynomials' centre and slopes, and the points' sizes before and after those."""
        basis, scale = self.system.polynomials, Fraction(2) ** self.zoom
        centre = tuple(Fraction(each) * scale for each in basis.center)
        slope = tuple(
            Fraction() if math.isinf(each) else 1 / (Fraction(each) * scale)
            for each in basis.half_width
        )
        box = _box(lifted, self.dim)
        reach = np.abs(box - np.array(centre, float)[:, None]).max(axis=1) * np.array(slope, float)
        return centre, slope, (log2_ceiling(np.abs(box).max()), log2_ceiling(reach.max()))

    def _by_program(
        self,
        make: Callable[[int, Range], Program | None],
        lifted: Matrix,
        nodes: Matrix,
        bits: int,
        exponent: int,
        count: int | None,
    ) -> Matrix | None:
        if not (self._terms and nodes.columns):
            return None
        box, weight = np.hstack([self._box(nodes), _box(lifted, self.dim)]), weight_for(bits)
        for depth in _DEPTHS:
            with suppress(OutgrownError):
                if not (program := make(-BITS * (weight + 1), self._range(box, depth))):
                    break
                top = max(exponent, program.output_exponent)
                inputs = self._inputs(program, nodes)
                total = reduce(add, (program.run(lifted, v[:count], top, weight) for v in inputs))
                return total if total.exponent >= top else total.aligned(top, weight)
        return None

    def _range(self, box: Array, depth: int) -> Range:
        assert self._terms
        stencil = max(abs(float(each)) for offset, _ in self._terms for each in offset)
        stencil *= 2.0**self.zoom
        reach = float(np.sum((np.ptp(box, axis=1) + stencil) ** 2)) or 1.0
        # Coarse steps let one program serve many ε and sets of points.
        greatest, z = _rounded_up(self._z_size + math.log2(reach)), _rounded_up(self._z_size)
        factor = max(abs(each) for _, each in self._terms)
        return Range(
            None if self.kernel.radial.analytic else greatest - depth,
            greatest,
            z,
            math.ceil(math.log2(factor)) - self.unit,
            max(log2_ceiling(np.abs(box).max() + stencil), math.ceil((greatest - z) / 2)),
        )

    def _inputs(self, program: Program, nodes: Matrix) -> list[Array]:
        """Give the moved nodes, z and the factor, for each term of a stencil."""
        key = nodes, program.exponent, program.weight
        if key not in self._nodes:
            inputs, every = [], np.zeros(nodes.columns, int)
            for offset, factor in self._terms or ():
                moved = [each * Fraction(2) ** self.zoom for each in offset]
                moved += [Fraction()] * (nodes.rows - self.dim)
                column = np.array([*moved, self._z, factor / Fraction(2) ** self.unit])[:, None]
                rest = Matrix.from_exact(column, program.weight).take_columns(every)
                centres = nodes + rest.take_rows(slice(-2)) if any(offset) else nodes
                inputs.append(program.nodes(centres, rest.take_rows(slice(-2, None))))
            self._nodes[key] = inputs
        return self._nodes[key]

    def _box(self, nodes: Matrix) -> Array:
        if nodes not in self._nodes:
            self._nodes[nodes] = _box(nodes, self.dim)
        return self._nodes[nodes]

    def _by_flint(
        self,
        exactly: Callable[[Array, Array], Array],
        lifted: Matrix,
        nodes: Matrix,
        bits: int,
        exponent: int,
    ) -> Matrix:
        weight, working = weight_for(bits), bits + 64
        if not nodes.columns:
            return Matrix.zeros(0, lifted.columns, exponent, weight)
        for _ in range(4):
            with mp.precision(working):
                a, b = (
                    mp.exact(each.integers().T) * arb(2) ** (BITS * each.weight - self.zoom)
                    for each in (nodes, lifted)
                )
                a, b = mp.midpoints(a), mp.midpoints(b)
                values = exactly(b, a).T
                # The radii say how much the kernel's own formula cancelled.
                radii = np.array(
                    [arb(each).rad() for each in values.flat[:: values.size // 64 + 1]]
                )
                missing = mp.log2_size(radii) - self.unit + bits
            if missing <= 0:
                break
            working += math.ceil(min(missing, working)) + 32
        found = Matrix.from_exact(values, weight, -self.unit)
        return found.aligned(max(exponent, found.top), weight)


def in_pieces(work: Callable[[Matrix], Outcome], lifted: Matrix, words: int) -> list[Outcome]:
    """`work` on a few panels at a time, in threads, where each column takes that many words."""
    panels = len(lifted.words)
    step = max(_PIECE // (words * LANES + 1), 1)

    def piece(start: int) -> Outcome:
        outcome = work(lifted.panels(start, start + step))
        progress.advance(min(step, panels - start) / panels)
        return outcome

    return threads.each(piece, range(0, panels, step))


def widening(work: Callable[[int], Outcome], exponent: int) -> Outcome:
    """`work(exponent)`, with a higher one each time that its result outgrows that."""
    for extra in (0, 1, 3, 8, 24, 80):
        try:
            return work(exponent + extra)
        except OutgrownError:
            continue
    return work(exponent + 400)


def chebyshev_values(u: Value, degree: int) -> list[Any]:
    """T₀(u), …, T_degree(u), given samples of the greatest |u|."""
    values, twice = [u.recorder.constant(1), u], u + u
    while len(values) <= degree:
        values.append(twice * values[-1] - values[-2])
    return values[: degree + 1]


@memoize
def _polynomial_program(
    powers: tuple[tuple[int, ...], ...],
    centre: tuple[Fraction, ...],
    slope: tuple[Fraction, ...],
    sizes: tuple[int, int],
    bits: int,
) -> Program:
    degree = max(map(sum, powers))
    spare = 12 + degree * (sizes[1] + 1) + log2_ceiling(float(max(slope)))
    recorder, tables = Recorder(bits + spare, [2.0 ** sizes[0]] * len(centre), []), []
    for x, middle, factor in zip(recorder.lanes, centre, slope, strict=True):
        u = (x - middle) * factor
        u.samples = np.array([2.0 ** sizes[1]])
        tables.append(chebyshev_values(u, degree))
    outputs = []
    for row in powers:
        first, *rest = [table[k] for table, k in zip(tables, row, strict=True) if k] or tables[0][
            :1
        ]
        outputs.append(math.prod(rest, start=first))
    return recorder.finish(outputs)


def _grid(grid: Grid, weight: int, zoom: int) -> Matrix:
    axes = Matrix.from_exact(grid.axes, weight, zoom)
    indices = tensor_grid([np.arange(axes.columns)] * axes.rows).T
    return vstack([axes.take_rows([k]).take_columns(each) for k, each in enumerate(indices)])


def _unit(kernel: Kernel, lifted: Array, span: float) -> int:
    dim = lifted.shape[1]
    ray = np.linspace(0, span, 9)[:, None] * np.eye(dim)[0]
    with np.errstate(all="ignore"):
        largest = np.abs(kernel.between(ray, ray[:1], kernel.epsilon**2)).max()
        scale = kernel.rounding_scale(largest, span) / kernel.radial.rounding
    if not np.isfinite(scale):
        raise KernelOverflowError(
            "The kernel's values overflow at these distances. Rescale the sites, or lower ε."
        )
    return math.frexp(scale)[1]


def _box(lifted: Matrix, dim: int) -> Array:
    points = (lifted if lifted.rows == dim else lifted.take_rows(slice(dim))).doubles()
    return np.column_stack([points.min(axis=1), points.max(axis=1)])


def log2_ceiling(value: float) -> int:
    return max(math.frexp(value)[1], 0)


def _rounded_up(exponent: float) -> int:
    step = 8 if exponent < -8 else 2
    return step * math.ceil(exponent / step + 1e-9)
