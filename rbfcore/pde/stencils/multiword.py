"""The weights of many stencils, in as many words as each needs."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rbfcore._util import progress, threads
from rbfcore._util.arrays import Array
from rbfcore.arithmetic.monomials import monomial_table, multi_indices
from rbfcore.arithmetic.multiword.layout import LANES, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError, column_dots, vstack
from rbfcore.assembly.functionals import Functionals, as_functionals
from rbfcore.assembly.polynomials import generic_profile
from rbfcore.assembly.system import System
from rbfcore.errors import RefusalError, UnisolvenceError
from rbfcore.pde.stencils.program import MAX_BITS, stencil_program
from rbfcore.solvers import extended
from rbfcore.solvers.extended import precision
from rbfcore.solvers.extended.degeneracy import least_order
from rbfcore.solvers.extended.functional_basis import FunctionalBasis

_SPARE = 50
# Past this size, or for fewer stencils, writing the program takes longer than solving one by one.
_MAX_SIZE, _MIN_COUNT = 80, 4
# Words in the inputs of one piece of work.
_PIECE = 2_000_000
# Two values of −log₂ εD from which the limit at ε = 0 is taken.
_LEVELS = 26, 30
_SUM_WEIGHT = weight_for(60)


def stencil_seconds(size: int, degree: int) -> float:
    """About the time for one stencil, on two cores."""
    return 1e-8 * size**2 * (size / 6 + 15 + degree**2)


def weights(system: System, degree: int, members: Array, functionals: Functionals) -> Array:
    """Find the weights of one functional on each row of `members`, with shape (B, n)."""
    order = _anchors_first(system, degree, members, functionals.points)
    members = np.take_along_axis(members, order, axis=1)
    found, known = _in_batches(system, degree, members, functionals, None), dict[Any, Array]()
    for row in np.flatnonzero(np.isnan(found).any(axis=1)):
        found[row] = _weights_alone(system, degree, members[row], functionals[[row]], known)
        progress.advance(1 / len(members))
    np.put_along_axis(found, order, found.copy(), axis=1)
    return found


def values(system: System, degree: int, members: Array, points: Array, data: Array) -> Array:
    """Interpolate the columns of data at each point, from its row of `members`.

    The weights can be huge and cancel, so they are summed before anything is rounded.
    """
    order = _anchors_first(system, degree, members, points)
    members = np.take_along_axis(members, order, axis=1)
    found = _in_batches(system, degree, members, as_functionals(points), data)
    left = np.flatnonzero(np.isnan(found).any(axis=1))
    stencils, owners = np.unique(np.sort(members[left], axis=1), axis=0, return_inverse=True)
    for index, sites in enumerate(stencils):
        rows = left[owners.ravel() == index]
        with _on_stencil(points[rows[0]]):
            own = System.checked(system.sites[sites], system.kernel, degree, system.ridge_at(sites))
            found[rows] = extended.solve(own, data[sites]).values(points[rows])
        progress.advance(len(rows) / len(members))
    return found


def _in_batches(
    system: System, degree: int, members: Array, functionals: Functionals, data: Array | None
) -> Array:
    """Solve the stencils that a program can take. The others get NaN."""
    found = np.full((len(members), (members if data is None else data).shape[1]), np.nan)
    if members.shape[1] > _MAX_SIZE or len(members) < _MIN_COUNT:
        return found
    spans = np.linalg.norm(np.ptp(system.lifted[members], axis=1), axis=1)
    # Fixed point suits stencils of about one size.
    sizes = np.frexp(spans / (spans.max() or 1) * 0.999)[1] // 2
    for size in np.unique(sizes):
        rows = np.flatnonzero(sizes == size)
        rows = rows[np.argsort(-spans[rows], kind="stable")]
        batch = _Batch(system, degree, members[rows], functionals[rows], data)
        found[rows] = batch.solve(share=1 / len(members))
    return found


class _Solved(NamedTuple):
    """The outcome for some stencils, one a row."""

    results: Array
    needed: Array
    """The bits that each stencil needed."""
    log2_determinant: Array


class _Batch:
    """Stencils of about one size, with the largest first.

    The results are the weights, or with `data` their sums with its columns.
    """

    def __init__(
        self,
        system: System,
        degree: int,
        members: Array,
        functionals: Functionals,
        data: Array | None,
    ) -> None:
        self._system, self._degree, self._members, self._data = system, degree, members, data
        self._first = System.checked(system.sites[members[0]], system.kernel, -1, repeats=True)
        self._functionals, self._factors = functionals.balanced(system.kernel, self._first.length)
        self._m = len(multi_indices(system.sites.shape[1], degree))
        self._width = (members if data is None else data).shape[1]

    def solve(self, share: float) -> Array:
        """Return the results, or NaN. Each stencil advances the progress by `share`."""
        system = self._system
        if system.kernel.epsilon:
            found = self._solved(system.kernel.epsilon, share).results
        elif system.smoothing:
            return np.full((len(self._members), self._width), np.nan)
        else:
            found = self._flat_limit(share)
        return found / self._factors[:, None]

    def _flat_limit(self, share: float) -> Array:
        """Where the determinant falls with ε as on generic nodes, nothing hides nearer to 0."""
        coarse, fine = (
            self._solved(2.0**-level / self._first.diameter, share / 2) for level in _LEVELS
        )
        order = (coarse.log2_determinant - fine.log2_determinant) / (_LEVELS[1] - _LEVELS[0])
        usual = least_order(generic_profile(*self._first.lifted.shape), self._m)
        sizes = np.abs(fine.results)
        sizes = sizes.max(axis=1, keepdims=True) if self._data is None else np.maximum(sizes, 1)
        settled = (np.abs(fine.results - coarse.results) <= 1e-11 * sizes).all(axis=1)
        is_limit = settled & (np.abs(order - usual) < 0.05)
        return np.where(is_limit[:, None], fine.results, np.nan)

    def _solved(self, epsilon: float, share: float) -> _Solved:
        """Solve with ever more bits, until each stencil has had enough."""
        count = len(self._members)
        found = _Solved(np.full((count, self._width), np.nan), *np.zeros((2, count)))
        wanted = precision.expected_loss(self._first, epsilon) + _SPARE + 6 * self._degree + 10
        left, trial = np.arange(count), count > 32 * LANES
        while len(left) and (bits := precision.whole_words(wanted)) <= MAX_BITS:
            # A sample shows how many bits most of them need.
            rows = left[:: len(left) // (2 * LANES)] if trial else left
            attempt = self._attempt(rows, epsilon, bits, share)
            enough = attempt.needed <= bits
            found.needed[rows] = attempt.needed
            found.results[rows[enough]] = attempt.results[enough]
            found.log2_determinant[rows[enough]] = attempt.log2_determinant[enough]
            left = np.setdiff1d(left, rows[enough])
            if trial:
                wanted, trial = min(np.quantile(attempt.needed, 0.95), 2 * bits, MAX_BITS), False
            elif len(left):
                # With far too few bits, all that shows is that they were lost.
                most = found.needed[left].max()
                wanted = most + 4 if most < bits + _SPARE - 10 else 1.6 * bits
                wanted = min(wanted, MAX_BITS) if bits < MAX_BITS else wanted
        return found

    def _attempt(self, rows: Array, epsilon: float, bits: int, share: float) -> _Solved:
        n, m, dim = self._members.shape[1], self._m, self._first.lifted.shape[1]
        basis = FunctionalBasis(self._first, epsilon, bits)
        program, weight = stencil_program(n, dim, self._degree, bits), weight_for(bits)
        # Without pivoting, an indefinite matrix can lose its bits twice.
        losses = 1 if replace(self._first, degree=self._degree).has_native_space else 2
        spare = _SPARE
        if self._system.smoothing:
            spare += max(math.frexp(self._system.smoothing)[1] - basis.unit, 0)

        def piece(own: Array) -> _Solved:
            padded = np.resize(own, LANES * math.ceil(len(own) / LANES))
            try:
                out = program.run(self._inputs(basis, padded, bits), None, program.exponent, weight)
            except OutgrownError:
                return _Solved(*(np.full((len(own), *k), np.inf) for k in [(self._width,), (), ()]))
            with np.errstate(all="ignore"):
                outputs = out.doubles()
                sizes = np.log2(np.abs(outputs[n:]))
                determinant = sizes[m:n].sum(axis=0) + (n - m) * basis.unit
            polynomial = -sizes[:m].min(axis=0, initial=0)
            loss = np.maximum(-sizes[m:n], sizes[n:]).max(axis=0, initial=0)
            results, needed = outputs[:n], losses * loss + 2 * polynomial + spare
            if self._data is not None:
                needed += np.log2(np.abs(results).sum(axis=0) + 1)
                results = _sums(out.take_rows(slice(n)), self._data[self._members[padded]])
            progress.advance(share * np.sum(needed[: len(own)] <= bits))
            return _Solved(*(each[: len(own)] for each in (results.T, needed, determinant)))

        step = LANES * max(_PIECE // (n * n * (2 - weight) * LANES), 1)
        step = min(step, LANES * math.ceil(len(rows) / (2 * LANES)))
        parts = threads.each(piece, np.split(rows, range(step, len(rows), step)))
        return _Solved(*map(np.concatenate, zip(*parts, strict=True)))

    def _inputs(self, basis: FunctionalBasis, rows: Array, bits: int) -> Matrix:
        system, n, panels = self._system, self._members.shape[1], len(rows) // LANES

        def by_node(table: Array) -> Array:
            """Turn a row for each stencil into a panel for each of a panel's nodes."""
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


def _sums(weights: Matrix, data: Array) -> Array:
    """Sum weights of shape (n, B) with data of shape (B, n, q), and round only the sums."""
    sums = []
    for column in data.T:
        # Huge weights bring out even the last bits of the smallest value.
        exact = Matrix.from_doubles(column, _SUM_WEIGHT - max(weights.top, 0) - 2)
        sums.append(column_dots(weights, exact, _SUM_WEIGHT).doubles()[0])
    return np.array(sums)


def _anchors_first(system: System, degree: int, members: Array, points: Array) -> Array:
    """The order in which partial pivoting on the polynomials takes each stencil's nodes."""
    powers = np.array(multi_indices(system.lifted.shape[1], degree))
    order = np.tile(np.arange(members.shape[1]), (len(members), 1))
    if len(powers) <= 1:
        return order
    for start in range(0, len(members), 2048):
        own = order[start : start + 2048]
        nodes, every = system.lifted[members[start : start + 2048]], np.arange(len(own))
        offsets = nodes - nodes.mean(axis=1, keepdims=True)
        widths = np.abs(offsets).max(axis=1, keepdims=True)
        rounding = 64 * np.spacing(np.abs(nodes).max(axis=(1, 2), keepdims=True))
        widths = np.where(widths > rounding, widths, np.inf)
        table = np.moveaxis(monomial_table(np.moveaxis(offsets / widths, -1, 0), degree), 0, -1)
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


def _weights_alone(
    system: System, degree: int, members: Array, functional: Functionals, known: dict[Any, Array]
) -> Array:
    """Use the general solver, which also finds the flat limit's poles. A grid's stencils repeat."""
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
        with _on_stencil(point[0]):
            own = System.checked(sites[order], system.kernel, degree, ridge)
            balanced, factors = functional.balanced(own.kernel, own.length)
            solution = extended.solve(own, np.zeros((len(own), 1)))
            known[key] = solution.differences(balanced)[0] / factors[0]
    return known[key][np.argsort(order)]


@contextmanager
def _on_stencil(point: Array) -> Iterator[None]:
    """Name the stencil in a refusal, and keep its solve out of the progress."""
    try:
        with progress.stage(None):
            yield
    except RefusalError as error:
        error.args = (f"On the stencil of {point.tolist()}: {error}",)
        raise
