"""The weights of many stencils, in as many words as each needs."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rbfcore import progress, threads
from rbfcore.arithmetic.multiword.layout import LANES, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError, vstack
from rbfcore.arrays import Array
from rbfcore.errors import RefusalError, UnisolvenceError
from rbfcore.functionals import Functionals, multi_indices
from rbfcore.polynomials import generic_profile
from rbfcore.solvers import extended
from rbfcore.solvers.extended import precision
from rbfcore.solvers.extended.functional_basis import FunctionalBasis
from rbfcore.stencils.program import MAX_BITS, stencil_program
from rbfcore.system import System

_SPARE = 50
# Past this size, or for fewer stencils, writing the program takes longer than solving one by one.
_MAX_SIZE, _MIN_COUNT = 80, 4
# Words in the inputs of one piece of work.
_PIECE = 2_000_000
# Two values of −log₂ εD that stand in for ε = 0.
_LEVELS = 26, 30


def seconds(size: int, degree: int) -> float:
    """About the time for one stencil, on two cores."""
    return 1e-8 * size**2 * (size / 6 + 15 + degree**2)


def weights(system: System, degree: int, members: Array, functionals: Functionals) -> Array:
    """Shape (B, n), for one functional on each row of `members`."""
    found = np.full(members.shape, np.nan)
    order = _anchors_first(system, degree, members, functionals.points)
    members = np.take_along_axis(members, order, axis=1)
    if members.shape[1] <= _MAX_SIZE and len(members) >= _MIN_COUNT:
        spans = np.linalg.norm(np.ptp(system.lifted[members], axis=1), axis=1)
        # Fixed point suits stencils of about one size.
        sizes = np.frexp(spans / (spans.max() or 1) * 0.999)[1] // 2
        for size in np.unique(sizes):
            rows = np.flatnonzero(sizes == size)
            rows = rows[np.argsort(-spans[rows], kind="stable")]
            batch = _Batch(system, degree, members[rows], functionals[rows], 1 / len(members))
            found[rows] = batch.weights()
    left, known = np.flatnonzero(np.isnan(found).any(axis=1)), dict[Any, Array]()
    for row in left:
        found[row] = _alone(system, degree, members[row], functionals[[row]], known)
        progress.advance(1 / len(members))
    np.put_along_axis(found, order, found.copy(), axis=1)
    return found


class _Batch:
    """The largest stencil comes first. Those that cannot be solved here get NaN."""

    def __init__(
        self, system: System, degree: int, members: Array, functionals: Functionals, share: float
    ) -> None:
        self._system, self._degree, self._members, self._share = system, degree, members, share
        self._first = System.checked(system.sites[members[0]], system.kernel, -1, repeats=True)
        self._functionals, self._factors = functionals.balanced(system.kernel, self._first.length)
        self._m = len(multi_indices(system.sites.shape[1], degree))

    def weights(self) -> Array:
        system = self._system
        if system.kernel.epsilon:
            found = self._solved(system.kernel.epsilon, self._share)[0]
        elif system.smoothing:
            return np.full(self._members.shape, np.nan)
        else:
            found = self._flat_limit()
        return found / self._factors[:, None]

    def _flat_limit(self) -> Array:
        """Where the least pivot falls with ε as on generic nodes, no pole hides nearer to 0."""
        (coarse, early), (fine, late) = (
            self._solved(2.0**-level / self._first.diameter, self._share / 2) for level in _LEVELS
        )
        degree = len(generic_profile(*self._first.lifted.shape)) - 1
        generic = late - early < (2 * degree + 1) * (_LEVELS[1] - _LEVELS[0])
        settled = np.abs(fine - coarse).max(axis=1) <= 1e-11 * np.abs(fine).max(axis=1)
        return np.where((generic & settled)[:, None], fine, np.nan)

    def _solved(self, epsilon: float, share: float) -> tuple[Array, Array]:
        """The weights, and the bits that each stencil needed."""
        (count, n), first = self._members.shape, self._first
        found, needed = np.full((count, n), np.nan), np.zeros(count)
        wanted = precision.expected_loss(first, epsilon) + _SPARE + 6 * self._degree + 10
        left, trial = np.arange(count), count > 32 * LANES
        while len(left) and (bits := precision.whole_words(wanted)) <= MAX_BITS:
            # A sample shows how many bits most of them need.
            rows = left[:: len(left) // (2 * LANES)] if trial else left
            values, needed[rows] = self._attempt(rows, epsilon, bits, share)
            enough = needed[rows] <= bits
            found[rows[enough]], left = values[enough], np.setdiff1d(left, rows[enough])
            if trial:
                wanted, trial = min(np.quantile(needed[rows], 0.95), 2 * bits, MAX_BITS), False
            elif len(left):
                # With far too few bits, all that shows is that they were lost.
                most = needed[left].max()
                wanted = most + 4 if most < bits + _SPARE - 10 else 1.6 * bits
                wanted = min(wanted, MAX_BITS) if bits < MAX_BITS else wanted
        return found, needed

    def _attempt(self, rows: Array, epsilon: float, bits: int, share: float) -> tuple[Array, Array]:
        n, m, dim = self._members.shape[1], self._m, self._first.lifted.shape[1]
        basis = FunctionalBasis(self._first, epsilon, bits)
        program, weight = stencil_program(n, dim, self._degree, bits), weight_for(bits)
        definite = replace(self._first, degree=self._degree).has_native_space
        ridge = max(math.frexp(self._system.smoothing)[1] - basis.unit, 0) * bool(
            self._system.smoothing
        )

        def piece(own: Array) -> Array:
            padded = np.resize(own, LANES * math.ceil(len(own) / LANES))
            try:
                out = program.run(self._inputs(basis, padded, bits), None, program.exponent, weight)
            except OutgrownError:
                return np.full((len(own), n + 1), np.inf)
            with np.errstate(all="ignore"):
                values = out.doubles()
                sizes = np.log2(np.abs(values[n:]))
            polynomial = -sizes[:m].min(axis=0, initial=0)
            loss = np.maximum(-sizes[m:n], sizes[n:]).max(axis=0, initial=0)
            needed = (2 - definite) * loss + 2 * polynomial + ridge + _SPARE
            progress.advance(share * np.sum(needed[: len(own)] <= bits))
            return np.vstack([values[:n], needed]).T[: len(own)]

        step = LANES * max(_PIECE // (n * n * (2 - weight) * LANES), 1)
        step = min(step, LANES * math.ceil(len(rows) / (2 * LANES)))
        parts = np.vstack(threads.each(piece, np.split(rows, range(step, len(rows), step))))
        return parts[:, :n], parts[:, n]

    def _inputs(self, basis: FunctionalBasis, rows: Array, bits: int) -> Matrix:
        system, n, panels = self._system, self._members.shape[1], len(rows) // LANES

        def by_node(table: Array) -> Array:
            """From a row for each stencil to a panel for each of a panel's nodes."""
            return np.broadcast_to(table, (len(rows), n)).reshape(panels, LANES, n).mT.ravel()

        def by_stencil(matrix: Matrix) -> Matrix:
            words, spans = (
                a.reshape(panels, -1, *a.shape[2:]) for a in (matrix.words, matrix.spans)
            )
            return Matrix(words, spans, matrix.exponent, len(rows))

        own = self._functionals[by_node(rows[:, None])]
        nodes, centres = (
            basis.lift(system.sites[by_node(self._members[rows])]),
            basis.lift(own.points),
        )
        offsets, origin = nodes - centres, Matrix.zeros(basis.dim, 1, 0, 0)
        each = offsets.words.reshape(panels, n, *offsets.words.shape[1:])
        i, j = np.triu_indices(n)
        words = (each[:, i] - each[:, j]).reshape(-1, *each.shape[2:])
        spans = np.zeros((*words.shape[:2], 2), np.int32)
        gaps = Matrix(words, spans, offsets.exponent, len(words) * LANES).normalise()
        applied = basis.with_coefficients(centres - nodes, own.coefficients)
        ridge = np.broadcast_to(system.ridge_at(self._members[rows]), (len(rows), n))
        taken = basis.lift(self._functionals[rows]).take_rows(slice(basis.dim, basis.dim + self._m))
        return vstack(
            [
                by_stencil(basis.translates(gaps, origin, bits)),
                by_stencil(basis.translates(applied, origin, bits)),
                by_stencil(offsets),
                Matrix.from_doubles(ridge.T, weight_for(bits), -basis.unit),
                taken,
                Matrix.zeros(self._m - taken.rows, len(rows), 0, 0),
            ]
        )


def _anchors_first(system: System, degree: int, members: Array, points: Array) -> Array:
    """The order in which partial pivoting on the polynomials takes each stencil's nodes."""
    powers = np.array(multi_indices(system.lifted.shape[1], degree))
    order = np.tile(np.arange(members.shape[1]), (len(members), 1))
    for start in range(0, len(members) * (len(powers) > 1), 2048):
        own = order[start : start + 2048]
        nodes, every = system.lifted[members[start : start + 2048]], np.arange(len(own))
        offsets = nodes - nodes.mean(axis=1, keepdims=True)
        widths = np.abs(offsets).max(axis=1, keepdims=True)
        rounding = 64 * np.spacing(np.abs(nodes).max(axis=(1, 2), keepdims=True))
        widths = np.where(widths > rounding, widths, np.inf)
        table = np.prod((offsets / widths)[:, :, None] ** powers, axis=3)
        tolerance = np.maximum(1e-13, (rounding / widths).max(axis=(1, 2)))
        for k in range(len(powers)):
            best = k + np.abs(table[:, k:, k]).argmax(axis=1)
            for each in (table, own):
                each[every, k], each[every, best] = each[every, best], each[every, k].copy()
            if len(flat := np.flatnonzero(np.abs(table[:, k, k]) < tolerance)):
                raise UnisolvenceError(
                    f"The {members.shape[1]} sites nearest to {points[start + flat[0]].tolist()} "
                    f"do not determine a polynomial of degree {degree}: they lie on too few lines, "
                    "as on a grid. Use more neighbors, or lower the degree.",
                    degree=degree,
                )
            table[:, k + 1 :] -= (
                table[:, k + 1 :, k, None] * table[:, k, None] / table[:, k, k, None, None]
            )
    return order


def _alone(
    system: System, degree: int, members: Array, functional: Functionals, known: dict[Any, Array]
) -> Array:
    """By the general solver, which also finds the flat limit's poles. A grid's stencils repeat."""
    sites, point = system.sites[members], functional.points
    offsets = sites - point
    back = offsets - sites
    slips = (sites - (offsets - back)) - (point + back)  # Knuth's two-sum.
    order = np.lexsort(offsets.T)
    ridge = np.broadcast_to(system.ridge_at(members), len(members))[order]
    key = (
        np.column_stack([offsets[order], slips[order], ridge]).tobytes(),
        functional.coefficients.tobytes(),
    )
    if key not in known:
        try:
            own = System.checked(sites[order], system.kernel, degree, ridge)
            balanced, factors = functional.balanced(own.kernel, own.length)
            with progress.stage(None):
                solution = extended.solve(own, np.zeros((len(own), 1)))
                known[key] = solution.differences(balanced)[0] / factors[0]
        except RefusalError as error:
            error.args = (f"On the stencil of {point[0].tolist()}: {error}",)
            raise
    return known[key][np.argsort(order)]
