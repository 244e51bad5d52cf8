"""Kernels for axes whose units differ."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiprecision import exact, midpoints
from rbfcore.domains import Domain
from rbfcore.errors import InputError
from rbfcore.kernels.base import checked_kernel
from rbfcore.kernels.wrapper import Wrapper


@dataclass(frozen=True)
class Rescaled(Wrapper):
    """Φ((x − low)/(high − low), (y − low)/(high − low)): a kernel for axes whose units differ.

    To scale it variably as well, put `VariablyScaled` around this.

    Parameters
    ----------
    kernel : RadialKernel or BSplineKernel
        Φ.
    domain : Domain
        Its bounding box, from low to high, becomes the unit cube.

    Examples
    --------
    >>> import rbfcore
    >>> box = rbfcore.domains.Box((0, 0), (1, 1000))
    >>> rbfcore.Rescaled(rbfcore.kernel("cubic"), box).matrix([[0, 0]], [[1, 0], [0, 1000]])
    array([[1., 1.]])
    """

    domain: Domain

    def __post_init__(self) -> None:
        if isinstance(checked_kernel(self.kernel), Wrapper):
            raise InputError("Rescaled takes a plain kernel or a B-spline. Swap the wrappers.")
        if not isinstance(self.domain, Domain):
            raise InputError(f"domain must come from rbfcore.domains, not {self.domain!r}.")

    @property
    def is_smooth(self) -> bool:
        return self.kernel.is_smooth

    @property
    def lift_key(self) -> Hashable:
        return Rescaled, self.domain.bounds.tobytes()

    def for_sites(self, sites: Array) -> Self:
        return replace(self, kernel=self.kernel.for_sites(self.lift(sites)))

    def is_definite(self, dim: int) -> bool:
        return self.kernel.is_definite(dim)

    def why_not_definite(self, dim: int) -> str:
        return self.kernel.why_not_definite(dim)

    def lift(self, points: Array) -> Array:
        low, span = self._frame(points.shape[1])
        lifted = (points - low) / span
        return midpoints(lifted) if points.dtype == object else lifted

    def lift_moved(self, points: Array, step: Array) -> Array:
        return self.lift(exact(points) + step)

    def jacobian(self, dim: int) -> Array:
        return self.kernel.jacobian(dim) / [Fraction(span) for span in self._frame(dim)[1]]

    def pull_back(self, points: Array, gradients: Array) -> Array:
        return gradients / self._frame(points.shape[1])[1][:, None]

    def _frame(self, dim: int) -> tuple[Array, Array]:
        """The origin and unit of each axis. Those that variable scaling has added stay."""
        (low, high), added = self.domain.bounds, dim - self.domain.dim
        if added < 0:
            raise InputError(f"The domain has dimension {self.domain.dim}, but the points {dim}.")
        return np.append(low, np.zeros(added)), np.append(high - low, np.ones(added))
