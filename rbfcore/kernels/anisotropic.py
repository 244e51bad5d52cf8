"""Kernels whose reach depends on the direction."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_finite
from rbfcore.arithmetic.multiprecision import exact, midpoints
from rbfcore.errors import InputError
from rbfcore.kernels.base import Kernel, checked_kernel
from rbfcore.kernels.wrapper import RoundedLift, Wrapper


@dataclass(frozen=True, init=False, repr=False)
class Anisotropic(RoundedLift):
    """Φ(Mx, My): a kernel that measures distances as ‖M(x − y)‖.

    This is the geometric anisotropy of geostatistics. M is found at `linear_map`, since `matrix`
    is every kernel's method.

    Parameters
    ----------
    kernel : Kernel
        Φ.
    matrix : array_like, shape (d, d) or (d,)
        M, which must be regular, or its diagonal: the inverse of a length for each axis.

    Examples
    --------
    >>> import rbfcore
    >>> k = rbfcore.Anisotropic(rbfcore.kernel("cubic"), [[1, 0], [0, 0.1]])
    >>> k.matrix([[0, 0]], [[1, 0], [0, 10]]).round(12)
    array([[1., 1.]])
    """

    _rows: tuple[tuple[float, ...], ...]
    _origin: tuple[float, ...]

    def __init__(self, kernel: Kernel, matrix: ArrayLike) -> None:
        rows = as_finite(matrix, "The matrix")
        rows = np.diag(rows) if rows.ndim == 1 else rows
        if rows.ndim != 2 or not len(rows) == rows.shape[1] > 0:
            raise InputError(f"The matrix must have shape (d, d) or (d,), not {rows.shape}.")
        # The axes may be in any units.
        sizes = np.abs(rows).max(axis=0)
        if not sizes.all() or np.linalg.matrix_rank(rows / sizes) < len(rows):
            raise InputError(
                "The matrix is singular, so different points would be at distance 0. To ignore a "
                "coordinate, leave it out of the sites."
            )
        origin = (0.0,) * len(rows)
        vars(self).update(
            kernel=checked_kernel(kernel), _rows=tuple(map(tuple, rows.tolist())), _origin=origin
        )

    def __repr__(self) -> str:
        return f"Anisotropic({self.kernel!r}, {self.linear_map.tolist()})"

    @property
    def linear_map(self) -> Array:
        """The matrix M, shape (d, d)."""
        return np.array(self._rows)

    @property
    def is_smooth(self) -> bool:
        return self.kernel.is_smooth

    @property
    def lift_key(self) -> Hashable:
        return None if isinstance(self.kernel, Wrapper) else (self._rows, self._origin)

    def for_sites(self, sites: Array) -> Self:
        placed = self
        if len(sites) and not isinstance(self.kernel, Wrapper):
            # Map coordinates would lose their last digits in the product.
            middle = (sites.min(axis=0) + sites.max(axis=0)) / 2
            placed = self._with(_origin=tuple(middle[: len(self._rows)].tolist()))
        return placed._with(kernel=self.kernel.for_sites(placed._mapped(sites)))

    def is_definite(self, dim: int) -> bool:
        return self.kernel.is_definite(dim)

    def why_not_definite(self, dim: int) -> str:
        return self.kernel.why_not_definite(dim)

    def check_dim(self, dim: int) -> None:
        if dim != (own := len(self._rows)):
            raise InputError(f"The matrix is {own}×{own}, but the points have dimension {dim}.")
        self.kernel.check_dim(dim)

    def places(self, points: Array) -> Array:
        return self.kernel.places(self._mapped(points))

    def canonical(self, points: Array) -> Array:
        if not self.sphere_centre:
            return points
        places = self.kernel.canonical(self._mapped(points))
        return np.linalg.solve(self._matrix(points.shape[1]), places.T).T

    def lift(self, points: Array) -> Array:
        return self.kernel.lift(self._mapped(points))

    def lift_moved(self, points: Array, step: Array) -> Array:
        if isinstance(self.kernel, Wrapper):
            return self.kernel.lift_moved(
                self._mapped(points), step @ self._matrix(points.shape[1]).T
            )
        return super().lift_moved(points, step)

    def jacobian(self, dim: int) -> Array:
        return self.kernel.jacobian(dim) @ np.frompyfunc(Fraction, 1, 1)(self._matrix(dim))

    def pull_back(self, points: Array, gradients: Array) -> Array:
        inner = self.kernel.pull_back(self._mapped(points), gradients)
        return np.einsum("ij,miq->mjq", self._matrix(points.shape[1]), inner)

    def _mapped(self, points: Array) -> Array:
        matrix = self._matrix(points.shape[1])
        gaps = points - np.pad(self._origin, (0, len(matrix) - len(self._origin)))
        if points.dtype == object:
            return midpoints(gaps @ exact(matrix.T))
        # The BLAS may round a point differently from one call to the next.
        return np.einsum("ij,mj->mi", matrix, gaps)

    def _matrix(self, dim: int) -> Array:
        own, whole = len(self._rows), np.eye(dim)
        whole[:own, :own] = self._rows
        return whole
