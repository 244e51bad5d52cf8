"""A weighted polynomial fit at each point, by Gram and Schmidt's method, twice over.

With Q = √W·P·R⁻¹, the generating functions are ψ = √W·Q·R⁻ᵀp(x). The basis is centred on the
heaviest site, and scaled by the weighted sites' spread, so it is as good far from the origin.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from rbfcore._util import threads
from rbfcore._util.arrays import EPS, Array
from rbfcore._util.cache import Recomputes, cached_property
from rbfcore.arithmetic.monomials import exponents, monomial_table, monomials, multi_indices
from rbfcore.assembly.system import System
from rbfcore.errors import InputError
from rbfcore.solvers.rounding import SAFETY, entry_noise

# A point whose value might be off by more than this share of the data has none.
_MAX_ERROR = 1e-3
_PIECE = 150_000


class Local(NamedTuple):
    """The fits at M points, each on K sites. Where too few carry weight, all is NaN."""

    members: Array
    generating: Array
    """ψ, shape (M, K)."""
    values: Array
    error: Array
    """The error of the values, relative to the data's size; shape (M,)."""
    condition: Array
    gradient: Array | None


class WeightedFits(Recomputes):
    def __init__(self, system: System, data: Array, degree: int) -> None:
        self.system, self.data, self._sites = system, data, system.kernel.canonical(system.sites)
        self.powers = exponents(system.sites.shape[1], degree, system.sites.shape[1])
        self._degree = degree
        self._noise = entry_noise(system, 1.0, system.diameter)
        check_weight(system)

    def each(
        self,
        measure: Callable[[Local], Array],
        points: Array,
        slopes: bool = False,
        leaving_out: bool = False,
    ) -> Array:
        """Apply `measure` to the fits, a few points at a time. With `leaving_out`, at the sites."""
        lifted, counts = self.system.kernel.lift(points), np.full(len(points), len(self.system))
        if self._tree:
            radius, p = self.system.kernel.support_radius, self.system.kernel.radial.p
            counts = np.maximum(
                self._tree.query_ball_point(lifted, radius, p, return_length=True), 1
            )
        # Points with about as many sites go together, so that little is padding.
        order = np.argsort(counts, kind="stable")
        work = np.cumsum(counts[order] * (len(self.powers) + self.data.shape[1])) // (4 * _PIECE)
        pieces = np.split(order, np.flatnonzero(np.diff(work)) + 1)

        def piece(rows: Array) -> Array:
            members = np.broadcast_to(np.arange(len(self.system)), (len(rows), len(self.system)))
            if self._tree:
                size = int(counts[rows].max(initial=1))
                members = self._tree.query(lifted[rows], size, p=p)[1].reshape(len(rows), size)
            used = members != rows[:, None] if leaving_out else True
            with np.errstate(all="ignore"):
                return measure(self._local(points[rows], lifted[rows], members, used, slopes))

        return np.concatenate(threads.each(piece, pieces, uses_blas=True))[np.argsort(order)]

    @cached_property
    def _tree(self) -> KDTree | None:
        system = self.system
        return KDTree(system.lifted) if system.kernel.support_radius < system.diameter else None

    def _local(
        self, points: Array, lifted: Array, members: Array, used: Array | bool, slopes: bool
    ) -> Local:
        kernel, z = self.system.kernel, self.system.kernel.epsilon**2
        gaps = [
            own[:, None] - sites[members]
            for own, sites in zip(lifted.T, self.system.lifted.T, strict=True)
        ]
        weights = np.where(used, kernel.evaluate(kernel.measure(gaps), z, len(gaps)), 0)
        check_weight(self.system, weights)
        largest = weights.max(axis=1, keepdims=True)
        roots = np.sqrt(np.maximum(weights, 0) / largest)
        centres = self._sites[members[np.arange(len(members)), weights.argmax(axis=1)]]
        offsets = [
            axis[members] - centre[:, None]
            for axis, centre in zip(self._sites.T, centres.T, strict=True)
        ]
        widths = np.array([np.abs(np.where(roots > 0, each, 0)).max(axis=1) for each in offsets])
        widths[widths == 0] = 1
        unit = [each / width[:, None] for each, width in zip(offsets, widths, strict=True)]
        at = (kernel.canonical(points) - centres).T / widths
        # Each polynomial carries its value at the point, and its slopes there, through the steps.
        basis, taken, growth = list[Array](), list[Array](), np.ones(len(points))
        columns = monomials(unit, self._degree, roots)
        for column, own in zip(columns, _with_slopes(at, self._degree, widths), strict=True):
            before = np.linalg.norm(column, axis=1)
            for q, other in [*zip(basis, taken, strict=True)] * 2:
                share = np.einsum("mk,mk->m", q, column)
                column, own = column - share[:, None] * q, own - share * other
            length = np.linalg.norm(column, axis=1)
            basis.append(column / length[:, None])
            taken.append(own / length)
            growth = np.maximum(growth, before / length)
        q, data = np.stack(basis, axis=1), self.data[members] * roots[..., None]
        coefficients = q @ data
        residual = data - q.mT @ coefficients
        values = np.einsum("kdm,mkq->dmq", taken, coefficients)
        dual = np.einsum("km,mkj->mj", np.array(taken)[:, 0], q)
        # Rounding turns the basis by an angle δ of EPS times its loss of length. As in any least
        # squares, the value then moves by δ·Σ|ψ| for the data, and by δ·‖ψ/√W‖·‖r‖ for the misfit
        # r.
        misfit = np.linalg.norm(residual, axis=1).max(axis=1)
        lebesgue, reach = np.abs(dual * roots).sum(axis=1), np.linalg.norm(dual, axis=1)
        error = SAFETY * growth * (EPS * lebesgue * len(basis) + self._noise * reach * misfit)
        error += SAFETY * self._noise * lebesgue * (1 - np.log(largest[:, 0]).clip(max=0))
        sound = (
            (error < _MAX_ERROR)
            & ((roots > 0).sum(axis=1) >= len(basis))
            & (largest[:, 0] > 1e-290)
        )
        blank, gradient = np.where(sound, 1, np.nan), None
        if slopes:
            share = np.where(roots > 0, dual / roots**2 / largest, 0)
            moved = np.einsum("dmk,mk,mkq->mdq", kernel.derivatives(gaps, z), share, residual)
            gradient = (kernel.pull_back(points, moved) + np.moveaxis(values[1:], 0, 1)) * blank[
                :, None, None
            ]
        parts = dual * roots * blank[:, None], values[0] * blank[:, None], error * blank
        return Local(members, *parts, growth**2 * blank, gradient)


def check_weight(system: System, weights: Array | None = None) -> None:
    """Refuse a weight that is negative at these values, by default those along a ray."""
    kernel = system.kernel
    if weights is None:
        radii = np.linspace(0, min(system.diameter, kernel.support_radius), 200)
        ray = radii[:, None] * np.eye(system.lifted.shape[1])[0]
        weights = kernel.between(ray, ray[:1], kernel.epsilon**2)
    if kernel.order or weights.min(initial=0) < -1e-12:
        raise InputError(
            "A weight must fall with distance and never be negative, which this "
            f"{kernel.radial.label} kernel fails. Use 'wendland' or 'gaussian'."
        )


def _with_slopes(at: Array, degree: int, widths: Array) -> Array:
    """Evaluate each monomial and its slopes at points of shape (d, M), with shape (m, 1 + d, M)."""
    indices, values = multi_indices(len(at), degree), monomial_table(at, degree)
    table = np.zeros((len(indices), 1 + len(at), at.shape[1]))
    table[:, 0] = values
    for row, index in enumerate(indices):
        for axis in np.flatnonzero(index):
            lower = indices.index((*index[:axis], index[axis] - 1, *index[axis + 1 :]))
            table[row, 1 + axis] = index[axis] * values[lower] / widths[axis]
    return table
