"""Kernels on the sphere."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from rbfcore._util.arrays import Array, listed
from rbfcore.arithmetic.multiprecision import exact, midpoints
from rbfcore.errors import InputError
from rbfcore.geometry.sphere import cos, mean_place, near, sin, unit_vectors, wrapped
from rbfcore.kernels.base import checked_kernel
from rbfcore.kernels.wrapper import RoundedLift, Wrapper


@dataclass(frozen=True)
class Spherical(RoundedLift):
    """Φ(u(x), u(y)), where u is the unit vector of a point (longitude, latitude) in degrees.

    Distances are chords of the unit sphere, so a kernel that is definite in 3D stays so, and
    polynomials are those in the components of u. Longitudes may follow any convention. Gradients
    are per degree.

    Parameters
    ----------
    kernel : Kernel
        Φ. Its ε is per radius of the sphere: on the Earth, ε = 1 means 1/6,371 km.

    Examples
    --------
    >>> import rbfcore
    >>> k = rbfcore.Spherical(rbfcore.kernel("linear"))
    >>> abs(k.matrix([[180, 0]], [[-180, 0], [0, 0], [-120, 0]])).round(12)
    array([[0., 2., 1.]])
    """

    _centre: tuple[float, float] = field(default=(0.0, 0.0), init=False, repr=False)

    def __post_init__(self) -> None:
        if checked_kernel(self.kernel).sphere_centre:
            raise InputError("This kernel is on the sphere already.")

    @property
    def is_smooth(self) -> bool:
        return False

    @property
    def lift_key(self) -> Hashable:
        return None if isinstance(self.kernel, Wrapper) else (self._centre, self._is_turned)

    @property
    def sphere_centre(self) -> tuple[float, ...]:
        return 0.0, 0.0, -float(self._is_turned)

    def for_sites(self, sites: Array) -> Self:
        self._check(sites)
        placed = self._with(_centre=mean_place(sites[:, :2]))
        return placed._with(kernel=self.kernel.for_sites(placed._vectors(sites)))

    def is_definite(self, dim: int) -> bool:
        return self.kernel.is_definite(dim + 1)

    def why_not_definite(self, dim: int) -> str:
        return "The sphere lies in three dimensions. " + self.kernel.why_not_definite(dim + 1)

    def check_dim(self, dim: int) -> None:
        if dim != 2:
            raise InputError(
                f"On the sphere a point is (longitude, latitude), but these have dimension {dim}."
            )
        self.kernel.check_dim(3)

    def places(self, points: Array) -> Array:
        return points

    def canonical(self, points: Array) -> Array:
        return wrapped(points, self._centre[0])

    def lift(self, points: Array) -> Array:
        return self.kernel.lift(self._vectors(points))

    def lift_moved(self, points: Array, step: Array) -> Array:
        if not isinstance(self.kernel, Wrapper):
            return super().lift_moved(points, step)
        start = self._vectors(exact(points))
        return self.kernel.lift_moved(start, self._vectors(exact(points) + step) - start)

    def pull_back(self, points: Array, gradients: Array) -> Array:
        inner = self.kernel.pull_back(self._vectors(points), gradients)
        east, north = points[:, 0], points[:, 1]
        if self._is_turned:
            east = east - self._centre[0]
        by_east = np.array([-sin(east), cos(east), 0 * east]) * cos(north)
        by_north = np.array([-cos(east) * sin(north), -sin(east) * sin(north), cos(north)])
        jacobian = np.radians([by_east, by_north])
        if self._is_turned:
            s, c = sin(np.array(self._centre[1])), cos(np.array(self._centre[1]))
            jacobian = np.array([[0, 1, 0], [-s, 0, c], [c, 0, s]]) @ jacobian
        along = np.einsum("jim,miq->mjq", jacobian, inner[:, :3])
        return np.concatenate([along, inner[:, 3:]], axis=1)

    @property
    def _is_turned(self) -> bool:
        """Whether the kernel cannot tell that the sphere is turned and moved."""
        return bool(self.kernel.euclidean) and not isinstance(self.kernel, Wrapper)

    def _vectors(self, points: Array) -> Array:
        """The unit vectors as east, north and up from the centre, which keeps their digits."""
        self._check(points)
        if not self._is_turned:
            vectors = unit_vectors(points)
        else:
            east = points[:, 0] - near(np.array(self._centre[0]), points[:, 0].astype(float))
            north, own = points[:, 1] - self._centre[1], 0 * points[:1, 1] + self._centre[1]
            ring = cos(points[:, 1])
            fall = 2 * ring * sin(east / 2) ** 2
            down = 2 * sin(north / 2) ** 2 + cos(own) * fall
            vectors = np.column_stack([ring * sin(east), sin(north) + sin(own) * fall, -down])
        lifted = np.column_stack([vectors, points[:, 2:]])
        return midpoints(lifted) if points.dtype == object else lifted

    def _check(self, points: Array) -> None:
        if points.dtype != object and (beyond := np.abs(points[:, 1]) > 90).any():
            raise InputError(
                f"A latitude must be between −90 and 90 degrees, not {listed(points[beyond, 1], 1)}"
                ". A point is (longitude, latitude), in that order."
            )
