"""A partition of unity: s = Σ wⱼsⱼ, for local interpolants sⱼ and weights wⱼ that add up to 1.

Each sⱼ passes through every site where wⱼ is not zero, so s interpolates (Fasshauer 2007, §29).
"""

from collections.abc import Callable, Iterator
from typing import ClassVar

import numpy as np
from scipy import sparse

from rbfcore._util import threads
from rbfcore._util.arrays import EPS, Array, in_chunks
from rbfcore._util.progress import plural
from rbfcore.assembly.system import System
from rbfcore.solvers import rounding
from rbfcore.solvers.base import HIGHER_DERIVATIVES, Estimate, FullSolution, Solver
from rbfcore.solvers.direct import Direct
from rbfcore.solvers.local.local_fits import LocalFits
from rbfcore.solvers.local.patches import Cover, Overlaps, why_not_partition
from rbfcore.solvers.rounding import digits_of

_POINTS = 1 << 17
_PAIRS = 4096


class Partition(FullSolution):
    method = "partition"
    lacks: ClassVar = {
        "coefficients": "A blend of local fits has no one set of coefficients. Use the method "
        "'direct'.",
        "native_norm": "A blend of local fits has no native norm. Use the method 'direct'.",
        HIGHER_DERIVATIVES: "A blend of local fits gives only first derivatives. For others, use "
        "the method 'direct', or differentiation_matrix with neighbors.",
    }

    def __init__(self, system: System, data: Array) -> None:
        self.system, self.data, self._cover = system, data, Cover(system)
        groups = [group for group in self._cover.groups if len(group.patches)]
        self._fits = [LocalFits(system, data, self._cover, group) for group in groups]
        # Where each patch is: its group, and its row there.
        self._group, self._row = np.empty((2, len(self._cover.centres)), int)
        for index, group in enumerate(groups):
            self._group[group.patches], self._row[group.patches] = index, range(len(group.patches))
        error = np.max([fits.solved.error.max(axis=0) for fits in self._fits], axis=0)
        sensitivity = np.max([fits.solved.sensitivity.max() for fits in self._fits])
        self.digits = digits_of(error, np.abs(data).max(axis=0))
        self.cardinal_digits = rounding.cardinal_digits(sensitivity + 100 * EPS)
        self.notes = (
            f"A partition of unity blends {plural(len(self._row), 'local fit')}. The digits are "
            "those of that blend, which differs from the one global interpolant.",
        )
        if not self.digits:
            self.notes += (
                "Some local fits are singular to double precision. For more digits "
                f"{rounding.remedy(system)}.",
            )

    def values(self, points: Array) -> Array:
        def blend(lifted: Array) -> Array:
            pairs = self._overlaps(lifted)
            local = self._local(pairs, lifted, LocalFits.values)[:, 0]
            return _total(pairs, pairs.weight[:, None] * local, len(lifted))

        return in_chunks(blend, self.system.kernel.lift(points), 1, _POINTS)

    def gradient(self, points: Array) -> Array:
        def blend(lifted: Array) -> Array:
            pairs = self._overlaps(lifted)
            local = self._local(pairs, lifted, LocalFits.values)[:, 0]
            local -= _total(pairs, pairs.weight[:, None] * local, len(lifted))[pairs.point]
            slopes = pairs.weight[:, None, None] * self._local(pairs, lifted, LocalFits.gradients)
            slopes[:, : self._cover.dim] += pairs.slope[:, :, None] * local[:, None]
            return _total(pairs, slopes, len(lifted))

        kernel = self.system.kernel
        return kernel.pull_back(points, in_chunks(blend, kernel.lift(points), 1, _POINTS))

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        every = self._sparse_cardinals(points)
        return (every if node is None else every[:, [node]]).toarray()

    def lebesgue(self, points: Array, n: int) -> Array:
        return in_chunks(lambda p: abs(self._sparse_cardinals(p)).sum(axis=1), points, 1, 1 << 14)

    def power(self, points: Array) -> Estimate:
        """Σ wⱼPⱼ, which bounds the blend's error as P does the global interpolant's."""
        kernel = self.system.kernel
        diagonal = kernel.diagonal(kernel.epsilon**2, self.system.lifted.shape[1])
        value, error = np.zeros((2, len(points)))
        for fits, row, at, weight, b, u in self._by_patch(points):
            noise, sensitivity = fits.solved.noise[row], fits.solved.sensitivity[row]
            root = rounding.power(diagonal, b, u, fits.size, noise, sensitivity)
            value[at] += weight * root.value
            error[at] += np.maximum(weight, 1e-300) * root.error
        return Estimate(value, error)

    def loocv(self) -> Estimate:
        """Leave each site out of its patches, which are held as they are."""
        total = np.zeros((2, *self.data.shape))
        weights = np.zeros(len(self.data))
        for fits in self._fits:
            own = self._cover.weights_at_members(fits.patches, fits.members)
            inside = own > 0
            sites, own = fits.members[inside], own[inside]
            weights += np.bincount(sites, own, len(weights))
            for sums, local in zip(total, fits.left_out(), strict=True):
                np.add.at(sums, sites, own[:, None] * local[inside])
        with np.errstate(invalid="ignore"):
            return Estimate(*(total / weights[:, None]))

    def variance(self, system: System) -> Estimate:
        """Pool the variance over the patches."""
        sums = np.sum([fits.squares() for fits in self._fits], axis=0)
        freedom = sum(fits.freedom for fits in self._fits)
        return Estimate(sums / freedom, sums / freedom * 10.0**-self.cardinal_digits)

    def condition(self) -> float:
        """The largest condition number among the few patches most sensitive to rounding."""
        system = self.system
        ranked = [
            (fits.solved.sensitivity[row], fits.members[row])
            for fits in self._fits
            for row in np.argsort(fits.solved.sensitivity)[-5:]
        ]
        conditions = []
        for _, members in sorted(ranked, key=lambda pair: pair[0])[-5:]:
            conditions.append(Direct(system.part(members), self.data[members]).condition())
        return max(conditions)

    def _overlaps(self, lifted: Array) -> Overlaps:
        return self._cover.overlaps(lifted[:, : self._cover.dim])

    def _local(
        self, pairs: Overlaps, lifted: Array, measure: Callable[[LocalFits, Array, Array], Array]
    ) -> Array:
        """`measure` for each pair's patch at its point."""
        order = np.lexsort((pairs.patch, self._group[pairs.patch]))
        ends = np.flatnonzero(np.diff(self._group[pairs.patch[order]])) + 1
        shares = [
            share
            for part in np.split(order, ends)
            for share in np.array_split(part, len(part) // _PAIRS + 1)
        ]

        def work(share: Array) -> Array:
            patches = pairs.patch[share]
            fits = self._fits[self._group[patches[0]] if len(share) else 0]
            return measure(fits, self._row[patches], lifted[pairs.point[share], None])

        found = np.concatenate(threads.each(work, shares))
        result = np.empty_like(found)
        result[order] = found
        return result

    def _by_patch(
        self, points: Array
    ) -> Iterator[tuple[LocalFits, int, Array, Array, Array, Array]]:
        """Each patch that holds some of the points: those, their weights, b(x) and K⁻¹b(x)."""
        lifted = self.system.kernel.lift(points)
        pairs = self._overlaps(lifted)
        order = np.argsort(pairs.patch, kind="stable")
        for part in filter(len, np.split(order, np.flatnonzero(np.diff(pairs.patch[order])) + 1)):
            patch, at = pairs.patch[part[0]], pairs.point[part]
            fits, row = self._fits[self._group[patch]], self._row[patch]
            b, u = fits.cardinals(row, lifted[at])
            yield fits, row, at, pairs.weight[part], b, u

    def _sparse_cardinals(self, points: Array) -> sparse.csr_array:
        parts = [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))] + [
            (
                (u[: fits.size] * weight).ravel(),
                np.tile(at, fits.size),
                np.repeat(fits.members[row], len(at)),
            )
            for fits, row, at, weight, _, u in self._by_patch(points)
        ]
        values, *indices = map(np.concatenate, zip(*parts, strict=True))
        return sparse.csr_array((values, tuple(indices)), shape=(len(points), len(self.system)))


def _total(pairs: Overlaps, values: Array, count: int) -> Array:
    """The sum over each point's pairs."""
    flat = values.reshape(len(values), int(np.prod(values.shape[1:])))
    columns = [np.bincount(pairs.point, column, count) for column in flat.T]
    return np.stack(columns, axis=1).reshape(count, *values.shape[1:])


SOLVER = Solver(
    "partition",
    "Partition of unity",
    Partition,
    cost=lambda system: 7e-6 * len(system),
    unsupported=why_not_partition,
)
