"""Each point's nearest sites, solved in double precision, and again where that falls short."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from rbfcore import solvers
from rbfcore._util import memory, progress, threads
from rbfcore._util.arrays import EPS, Array
from rbfcore.arithmetic.monomials import multi_indices
from rbfcore.assembly.functionals import Functionals
from rbfcore.assembly.system import System
from rbfcore.errors import TooFewSitesError, callers_level
from rbfcore.pde.stencils import doubles, multiword
from rbfcore.report import AccuracyWarning
from rbfcore.solvers.rounding import WANTED_DIGITS, random_vectors

# Matrix entries in one piece of work.
_PIECE = 600_000
# With at least so many digits from double precision, more are worth only so many seconds.
_FAIR_DIGITS, _SECONDS = 7, 0.3


class Stencils:
    """`system` has the sites, kernel and smoothing; the polynomials are each stencil's own."""

    def __init__(self, system: System, degree: int, size: int) -> None:
        solvers.solver("auto").check(system)
        dim = system.sites.shape[1]
        if size < (needed := len(multi_indices(dim, degree))):
            raise TooFewSitesError(
                f"Too few neighbors: a polynomial of degree {degree} in {dim}D needs at least "
                f"{needed}, but there are {size}. Use more, or lower the degree.",
                needed=needed,
            )
        self.system, self.degree, self.size = system, degree, size
        self._tree = KDTree(system.lifted, leafsize=24, balanced_tree=False)

    def weights(self, functionals: Functionals) -> tuple[Array, Array, Array]:
        """Each functional's sites and their weights, shape (M, size); and their relative error."""
        system, shape = self.system, (len(functionals), self.size)
        memory.require(12 * shape[0] * shape[1], "These weights")
        members, weights = np.empty(shape, np.int32), np.zeros(shape)
        errors = np.full(len(functionals), np.inf)

        def piece(rows: Array, points: Array, nearest: Array) -> None:
            members[rows] = nearest
            if system.kernel.epsilon:
                stack = doubles.Stack(system, self.degree, nearest, points)
                weights[rows], errors[rows] = stack.weights(functionals[rows])

        self._in_pieces(piece, functionals.points)
        if len(rows := self._worth_mending(errors, WANTED_DIGITS - 1)):
            with progress.stage("Solving on stencils"):
                precise = multiword.weights(system, self.degree, members[rows], functionals[rows])
            weights[rows], errors[rows] = precise, 1e-14
        return members, weights, errors

    def values(self, data: Array, points: Array) -> Array:
        """Interpolate columns of size about 1 at each point, from its stencil."""
        system = self.system
        values, errors = np.zeros((len(points), data.shape[1])), np.full(len(points), np.inf)
        # Sums of random numbers tell which points share their sites, in whatever order.
        marks = np.random.default_rng(0).integers(2**64, size=len(system), dtype=np.uint64)

        def piece(rows: Array, lifted: Array, nearest: Array) -> None:
            sums = marks[nearest].sum(axis=1)
            _, first, owners = np.unique(sums, return_index=True, return_inverse=True)
            members = nearest[first]
            stack = doubles.Stack(system, self.degree, members, system.lifted[members[:, 0]])
            values[rows], error = stack.values(data[members], owners, lifted)
            errors[rows] = np.max(error / np.maximum(np.abs(values[rows]), 1), axis=1)

        if system.kernel.epsilon:
            self._in_pieces(piece, points, 1 + min(len(points) // (10 * len(system)), 8))
        if len(rows := self._worth_mending(errors, WANTED_DIGITS)):
            values[rows] = self._precise_values(data, points[rows])
        return values

    def _precise_values(self, data: Array, points: Array) -> Array:
        """Solve in extended precision, and warn where the data's own rounding decides a value."""
        members = self._nearest(self.system.kernel.lift(points))
        # The interpolant of random values shows how much a stencil magnifies errors in the data.
        both = np.hstack([data, random_vectors(len(data), 1)])
        with progress.stage("Solving on stencils"):
            found = multiword.values(self.system, self.degree, members, points, both)
        values, noise = found[:, :-1], EPS * np.abs(found[:, -1:])
        strays = np.abs(values - data.mean(axis=0)) > 2 * np.ptp(data, axis=0) + 1e-9
        if count := int((strays & (noise > 1e-3 * np.abs(values))).any(axis=1).sum()):
            warnings.warn(
                f"At {progress.plural(count, 'point')} the nearest sites magnify the last digits "
                "of the data so much that those decide the value. This happens when they lie along "
                "one track. Use more neighbors, a larger ε, or smoothing.",
                AccuracyWarning,
                stacklevel=callers_level(),
            )
        return values

    def _nearest(self, lifted: Array) -> Array:
        return self._tree.query(lifted, self.size)[1].reshape(len(lifted), self.size)

    def _in_pieces(
        self, work: Callable[[Array, Array, Array], None], points: Array, sharing: int = 1
    ) -> None:
        """Pieces are patches, so their sites stay in the processor's cache, and stencils repeat."""
        lifted, step = self.system.kernel.lift(points), sharing * (_PIECE // self.size**2 + 1)
        order = np.arange(len(points))
        if len(points) > step:
            same = points is self.system.sites
            order = (self._tree if same else KDTree(lifted, 64, balanced_tree=False)).indices
        doubles.prepare(len(points) * self.size**2)

        def piece(start: int) -> None:
            rows = order[start : start + step]
            with np.errstate(all="ignore"):
                work(rows, lifted[rows], self._nearest(lifted[rows]))
            progress.advance(len(rows) / len(points))

        with progress.stage("Solving on stencils"):
            threads.each(piece, range(0, len(points), step), uses_blas=True)

    def _worth_mending(self, errors: Array, wanted: int) -> Array:
        short = ~(errors <= 10.0**-wanted)
        if short.sum() * multiword.stencil_seconds(self.size, self.degree) <= _SECONDS:
            return np.flatnonzero(short)
        return np.flatnonzero(~(errors <= 10.0**-_FAIR_DIGITS))
