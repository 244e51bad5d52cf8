"""The polynomials that are added to a kernel expansion."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import count
from typing import Any

import numpy as np

from rbfcore._util.arrays import EPS, Array
from rbfcore.arithmetic.monomials import exponents
from rbfcore.errors import TooFewSitesError, UnisolvenceError

# Examining nodes takes seconds from about here, and grows as their cube.
MAX_EXAMINED = 2200


@dataclass(frozen=True, eq=False)
class PolynomialBasis:
    """Products of Chebyshev polynomials on centred, scaled coordinates."""

    powers: Array
    """The degree in each coordinate, one row a polynomial."""
    center: Array
    half_width: Array

    def __len__(self) -> int:
        return len(self.powers)

    def matrix(self, points: Array) -> Array:
        """Each polynomial at each point, shape (M, m), in double precision or in arb numbers."""
        result = np.ones((len(points), len(self)), points.dtype)
        for axis, powers in enumerate(self.powers.T):
            if powers.any():
                u = (points[:, axis] - self.center[axis]) / self.half_width[axis]
                result *= chebyshev_table(u, powers.max())[:, powers]
        return result

    def partial(self, points: Array, index: tuple[int, ...]) -> Array:
        """Evaluate that partial derivative of each polynomial, as in `matrix`."""
        if not any(index):
            return self.matrix(points)
        result = np.ones((len(points), len(self)))
        for axis, (powers, order) in enumerate(zip(self.powers.T, index, strict=True)):
            u = (points[:, axis] - self.center[axis]) / self.half_width[axis]
            table = chebyshev_derivatives(u, powers.max(), order, np.ones(len(u)))[order]
            result *= np.column_stack(table)[:, powers] / self.half_width[axis] ** order
        return result

    def derivatives(self, points: Array) -> list[Array]:
        """`matrix` differentiated along each axis, by a complex step."""
        steps = 1e-30 * np.where(np.isinf(self.half_width), 1, self.half_width)
        axes = zip(steps, np.eye(len(steps)), strict=True)
        return [self.matrix(points + 1j * step * axis).imag / step for step, axis in axes]


def chebyshev_derivatives(u: Any, degree: int, order: int, one: Any) -> list[list[Any]]:
    """Entry [k][n] is the k-th derivative of Tₙ at u, for any kind of number."""
    twice, zero, tables = u + u, one * 0, list[list[Any]]()
    for k in range(order + 1):
        row = [one, u] if k == 0 else [zero, one if k == 1 else zero]
        for n in range(1, degree):
            following = twice * row[n] - row[n - 1]
            row.append(following + tables[-1][n] * (2 * k) if k else following)
        tables.append(row)
    return tables


def chebyshev_table(u: Array, degree: int) -> Array:
    """T₀(u), …, T_degree(u) as columns."""
    columns = [np.ones_like(u), u]
    while len(columns) <= degree:
        columns.append(2 * u * columns[-1] - columns[-2])
    return np.stack(columns[: degree + 1], axis=1)


def polynomial_basis(
    nodes: Array, degree: int, dim: int, on_sphere: bool = False
) -> PolynomialBasis:
    """The polynomials of `degree` on `nodes`, whose first `dim` coordinates are the sites' own.

    The sites must determine the polynomials in their own coordinates. Those that involve a
    further, lifted coordinate are dropped where they depend on the rest.
    """
    needed = math.comb(degree + dim, dim)
    if len(nodes) < needed:
        raise TooFewSitesError(
            f"Too few sites: a polynomial of degree {degree} in {dim}D needs at least {needed}, "
            f"but there are {len(nodes)}. Add sites or lower the degree.",
            needed=needed,
        )
    low, high = nodes.min(axis=0), nodes.max(axis=0)
    # An axis along which the nodes differ only by rounding must not be stretched to full width.
    rounding = 64 * EPS * np.abs(nodes).max()
    half_width = np.where(high - low > rounding, (high - low) / 2, np.inf)
    flat_axes = np.isinf(half_width)
    tolerance = max(1e-13, rounding / half_width.min())
    powers = exponents(nodes.shape[1], degree, dim)
    if on_sphere:
        # The third coordinate's square depends on the rest, which rounding would hide.
        powers = powers[powers[:, 2] < 2]
    basis = PolynomialBasis(powers, (low + high) / 2, half_width)
    if len(powers) <= 1:
        return basis
    keep = independent_columns(basis.matrix(nodes), tolerance)
    if not keep[:needed].all() or flat_axes[:dim].any():
        if (distinct := len(np.unique(nodes[:, :dim], axis=0))) < needed:
            raise UnisolvenceError(
                f"Too few distinct sites: a polynomial of degree {degree} in {dim}D needs at "
                f"least {needed}, but there are {distinct}. Add other sites or lower the degree.",
                degree=degree,
            )
        raise UnisolvenceError(
            _undetermined(degree, dim, linear=not keep[: dim + 1].all()), degree=degree
        )
    return replace(basis, powers=powers[keep])


def degree_profile(nodes: Array, tolerance: float = 1e-7) -> tuple[list[int], bool]:
    """Count the new functions on the nodes that each degree 0, 1, … brings, until there are N.

    A function counts if its size is above the tolerance. The flag says that the nodes are generic:
    no degree brought fewer than it could have. Of very many nodes, that is assumed for the counts,
    but not flagged.
    """
    n, dim = nodes.shape
    if dim == 1:
        return [1] * n, True
    usual = generic_profile(n, dim)
    # On a large grid, rounding would pass for new functions.
    if sides := tensor_sides(nodes):
        profile = reduce(np.convolve, (np.ones(side, int) for side in sides)).tolist()
        return profile, profile == usual
    if n > MAX_EXAMINED:
        return usual, False

    def rank(degree: int, sizes: Array) -> int:
        return int(np.clip(np.sum(sizes > tolerance), 1, math.comb(degree + dim - 1, dim - 1)))

    graded = list(graded_sizes(nodes, rank))
    profile = [1, *map(len, graded)]
    return profile, profile == usual and all(sizes[0] > tolerance for sizes in graded)


def graded_sizes(nodes: Array, rank: Callable[[int, Array], int]) -> Iterator[Array]:
    """Yield the sizes of the new functions on the nodes, for each degree from 1 on.

    This is Arnoldi's process: the last degree's functions are multiplied by each coordinate, and
    orthogonalised. From the degree and the singular values, `rank` says how many are new.
    """
    n = len(nodes)
    x = nodes - nodes.mean(axis=0)
    x /= np.abs(x).max() or 1
    basis = block = np.full((n, 1), n**-0.5)
    degree = 0
    while (left := n - basis.shape[1]) > 0:
        degree += 1
        products = (x[:, :, None] * block[:, None, :]).reshape(n, -1)
        for _ in range(2):
            products -= basis @ (basis.T @ products)
        vectors, sizes, _ = np.linalg.svd(products, full_matrices=False)
        new = min(rank(degree, sizes), left, len(sizes))
        # A vector of a tiny singular value is not quite orthogonal to the earlier ones.
        block = vectors[:, :new]
        block = np.linalg.qr(block - basis @ (basis.T @ block))[0]
        basis = np.hstack([basis, block])
        yield sizes[:new]


def generic_profile(n: int, dim: int) -> list[int]:
    """`degree_profile` of n generic nodes."""
    degree = next(k for k in count() if math.comb(k + dim, dim) >= n)
    return np.diff([0, *(math.comb(k + dim, dim) for k in range(degree)), n]).tolist()


def tensor_sides(nodes: Array) -> list[int]:
    """The points along each axis if the nodes are a whole tensor grid, and otherwise nothing."""
    sides = [len(np.unique(axis)) for axis in nodes.T]
    whole = math.prod(sides) == len(nodes) == len(np.unique(nodes, axis=0))
    return sides if whole else []


def independent_columns(matrix: Array, tolerance: float) -> Array:
    """Which columns, whose entries are of size 1, add something to the kept ones before them."""
    n = len(matrix)
    keep, basis = np.zeros(matrix.shape[1], bool), np.empty((n, 0))
    for index, column in enumerate(matrix.T):
        for _ in range(2):
            column = column - basis @ (basis.T @ column)
        length = np.linalg.norm(column)
        if length > tolerance * np.sqrt(n) and basis.shape[1] < n:
            keep[index] = True
            basis = np.column_stack([basis, column / length])
    return keep


def _undetermined(degree: int, dim: int, linear: bool) -> str:
    if dim == 1:
        shape = "are too close together"
    elif linear:
        shape = "are collinear" if dim == 2 else "lie in one plane (coplanar or collinear)"
    else:
        shape = f"lie on one {'curve' if dim == 2 else 'surface'} of that degree"
    return (
        f"The sites do not determine a polynomial of degree {degree}: they {shape}, at least to "
        "rounding. Lower the degree (the Gaussian needs none), or add other sites."
    )
