"""Linear functionals, and the one assembly of a kernel between them.

Wherever a solver takes points, it takes these too. Points are the plain case, u ↦ u(x).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore._util.progress import plural
from rbfcore.arithmetic import evaluation, partials
from rbfcore.arithmetic.monomials import multi_indices, recurrence
from rbfcore.arithmetic.partials import Terms
from rbfcore.assembly.polynomials import PolynomialBasis
from rbfcore.errors import NotSmoothError
from rbfcore.kernels.base import Kernel, differences
from rbfcore.operators import Operator, checked_operator

# Entries at a time: the terms of a Taylor series then stay in the processor's cache.
_CHUNK = 24_000


@dataclass(frozen=True, eq=False)
class Functionals:
    """u ↦ Σₖ coefficients[i, k]·∂ᵏu(points[i]), where k runs through `multi_indices`."""

    points: Array
    coefficients: Array

    @classmethod
    def of(cls, operator: Operator, points: Array) -> "Functionals":
        terms = {k: c for k, c in checked_operator(operator)._terms(points).items() if np.any(c)}
        indices = multi_indices(points.shape[1], partials.order_of(terms))
        coefficients = np.zeros((len(points), len(indices)))
        for index, value in terms.items():
            coefficients[:, indices.index(index)] = value
        return cls(points, coefficients)

    @classmethod
    def joined(cls, parts: Sequence["Places"]) -> "Functionals":
        own = [as_functionals(each) for each in parts]
        width = max(each.coefficients.shape[1] for each in own)
        padded = [
            np.pad(e.coefficients, [(0, 0), (0, width - e.coefficients.shape[1])]) for e in own
        ]
        return cls(np.vstack([each.points for each in own]), np.vstack(padded))

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Any) -> "Functionals":
        return Functionals(self.points[rows], self.coefficients[rows])

    @property
    def order(self) -> int:
        return order_for(self.points.shape[1], self.coefficients.shape[1])

    @property
    def are_values(self) -> bool:
        return not self.order and bool((self.coefficients == 1).all())

    def lifted_coefficients(self, kernel: Kernel) -> Array:
        """Convert the coefficients to derivatives in the kernel's own coordinates."""
        if kernel.lift_is_identity or not self.order:
            return self.coefficients
        return self.coefficients @ chain_rule(kernel, self.points.shape[1], self.order).astype(
            float
        )

    def balanced(self, kernel: Kernel, length: float) -> tuple["Functionals", Array]:
        """Scale them to about 1 on functions of that length scale; return the factors too."""
        degrees = np.sum(multi_indices(self.points.shape[1], self.order), axis=1)
        sizes = np.abs(self.lifted_coefficients(kernel)) @ length**-degrees
        factors = np.ldexp(1.0, 1 - np.frexp(sizes)[1])
        return Functionals(self.points, self.coefficients * factors[:, None]), factors

    def groups(self, kernel: Kernel) -> Iterator[tuple[Array, Terms]]:
        """Yield the rows that use the same derivatives, and their coefficients."""
        table = self.lifted_coefficients(kernel)
        indices = multi_indices(self.points.shape[1], self.order)
        left = np.arange(len(table))
        while len(left):
            used = table[left[0]] != 0
            alike = ((table[left] != 0) == used).all(axis=1)
            rows, left = left[alike], left[~alike]
            columns = {indices[k]: table[rows, k] for k in np.flatnonzero(used)}
            terms = {k: c if np.ptp(c) else c[0] for k, c in columns.items()}
            yield rows, terms or {indices[0]: 0.0}


Places = Array | Functionals
"""Points, or functionals at points."""


def as_functionals(places: Places) -> Functionals:
    if isinstance(places, Functionals):
        return places
    return Functionals(places, np.ones((len(places), 1)))


def order_for(dim: int, indices: int) -> int:
    """Find the order that has so many multi-indices."""
    return next(k for k in count() if math.comb(k + dim, dim) >= indices)


def chain_rule(kernel: Kernel, dim: int, order: int) -> Array:
    """Row k writes the k-th derivative in the points as one in their lifts, in exact fractions."""
    jacobian, indices = kernel.jacobian(dim), multi_indices(dim, order)
    table = np.zeros((len(indices), len(indices)), object)
    table[0, 0] = 1
    for row, (earlier, axis) in enumerate(recurrence(dim, order), 1):
        lower = table[earlier]
        for column in np.flatnonzero(lower):
            for i in range(dim):
                higher = tuple(np.add(indices[column], np.eye(dim, dtype=int)[i]).tolist())
                table[row, indices.index(higher)] += lower[column] * jacobian[i, axis]
    return table


def require_derivatives(kernel: Kernel, dim: int, order: int, subject: str, way: str = "") -> None:
    """Refuse a kernel that does not have continuous derivatives of that order."""
    if not order:
        return
    kernel.jacobian(dim)
    radial = kernel.radial
    if order > radial.smoothness:
        kernels = f"'matern' with nu={math.ceil(order / 2) + 0.5}"
        if order <= 4:
            kernels = f"{'cubic' if order <= 2 else 'quintic'!r}, {kernels}"
        raise NotSmoothError(
            f"{subject} needs a kernel with {plural(order, 'continuous derivative')}, but this "
            f"{radial.label} kernel is too rough: it has {radial.smoothness:g}. Use {kernels}, "
            f"or a smooth one such as 'gaussian' or 'multiquadric'.{way}",
            needed=order,
        )


def kernel_block(kernel: Kernel, rows: Places, columns: Places, out: Array | None = None) -> Array:
    """LᵢˣLⱼʸΦ in double precision, with shape (M, N)."""
    if not isinstance(rows, Functionals) and not isinstance(columns, Functionals):
        return evaluation.matrix(kernel, kernel.lift(rows), kernel.lift(columns), out)
    rows, columns = as_functionals(rows), as_functionals(columns)
    out = np.empty((len(rows), len(columns))) if out is None else out
    x, y, z = kernel.lift(rows.points), kernel.lift(columns.points), kernel.epsilon**2
    across = list(columns.groups(kernel))
    for down, in_x in rows.groups(kernel):
        for j, in_y in across:
            step = _CHUNK // len(j) + 1
            for start in range(0, len(down), step):
                evaluation.allow_cancelling(out.size)
                part = slice(start, start + step)
                own = {k: c[part, None] if np.ndim(c) else c for k, c in in_x.items()}
                i, terms = down[part], partials.on_both_sides(own, in_y)
                out[_block(i, j)] = differentiated(kernel, differences(x[i], y[j]), z, terms)
    return out


def differentiated(kernel: Kernel, gaps: list[Array], z: Any, terms: Terms) -> Array:
    """An operator in the difference of two lifted points, applied to Φ."""
    if partials.order_of(terms):
        return kernel.unwrapped.differentiated(gaps, z, terms)
    return kernel.evaluate(kernel.measure(gaps), z, len(gaps)) * next(iter(terms.values()))


def polynomial_block(basis: PolynomialBasis, kernel: Kernel, rows: Places) -> Array:
    """Lᵢqⱼ in double precision, with shape (M, m)."""
    if not isinstance(rows, Functionals):
        return basis.matrix(kernel.lift(rows))
    lifted, total = kernel.lift(rows.points), np.zeros((len(rows), len(basis)))
    indices = multi_indices(rows.points.shape[1], rows.order)
    for index, column in zip(indices, rows.lifted_coefficients(kernel).T, strict=True):
        if column.any() and len(basis):
            total += column[:, None] * basis.partial(lifted, index)
    return total


def _block(rows: Array, columns: Array) -> Any:
    """Index a block of a matrix, with slices where those will do, which is far quicker."""
    runs = [slice(k[0], k[-1] + 1) if k[-1] - k[0] == len(k) - 1 else k for k in (rows, columns)]
    return tuple(runs) if any(isinstance(each, slice) for each in runs) else np.ix_(rows, columns)
