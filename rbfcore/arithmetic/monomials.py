"""Multi-indices, and the monomials that they are the exponents of."""

import operator
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations_with_replacement
from typing import Any, TypeVar

import numpy as np

from rbfcore._util.arrays import Array

Number = TypeVar("Number")
Index = tuple[int, ...]


def exponents(axes: int, degree: int, dim: int) -> Array:
    """List the exponents by total degree, with those that use only the first `dim` axes first."""
    rows = [
        np.bincount(np.array(factors, int), minlength=axes)
        for total in range(degree + 1)
        for factors in combinations_with_replacement(range(axes), total)
    ]
    rows.sort(key=lambda row: row[dim:].any())
    return np.array(rows, int).reshape(-1, axes)


@cache
def multi_indices(dim: int, order: int) -> tuple[Index, ...]:
    """List the multi-indices up to an order, with those of a lower order first."""
    return tuple(map(tuple, exponents(dim, order, dim).tolist()))


@cache
def recurrence(dim: int, order: int) -> tuple[tuple[int, int], ...]:
    """For each multi-index but the first, give an earlier one's position and the axis to raise."""
    indices = multi_indices(dim, order)
    positions = {index: position for position, index in enumerate(indices)}
    steps = []
    for index in indices[1:]:
        axis = index.index(max(index))
        lower = (*index[:axis], index[axis] - 1, *index[axis + 1 :])
        steps.append((positions[lower], axis))
    return tuple(steps)


def monomials(
    coordinates: Sequence[Number],
    degree: int,
    one: Number,
    times: Callable[[Any, Any], Number] = operator.mul,
) -> list[Number]:
    """Evaluate the monomials up to a degree, in the order of `multi_indices`, for any numbers."""
    if degree < 0:
        return []
    found = [one]
    for lower, axis in recurrence(len(coordinates), degree):
        found.append(times(found[lower], coordinates[axis]))
    return found


def monomial_table(coordinates: Array, degree: int, axis: int = 0) -> Array:
    """Evaluate them on an array of shape (d, …). They run along that `axis` of the result."""
    dim, *shape = coordinates.shape
    shape.insert(axis, len(multi_indices(dim, degree)))
    table = np.empty(shape, coordinates.dtype)
    rows = np.moveaxis(table, axis, 0)
    rows[:1] = 1
    for row, (lower, own) in enumerate(recurrence(dim, degree), 1):
        np.multiply(rows[lower], coordinates[own], out=rows[row])
    return table
