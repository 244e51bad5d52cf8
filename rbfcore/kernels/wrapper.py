"""The base classes of kernels that only move the points."""

import copy
from dataclasses import dataclass
from typing import Any, Self

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiprecision import exact
from rbfcore.errors import NotSmoothError
from rbfcore.kernels.base import Kernel, Radial


@dataclass(frozen=True)
class Wrapper(Kernel):
    """A kernel that lifts the points, and leaves the rest to `kernel`."""

    kernel: Kernel

    @property
    def epsilon(self) -> float:  # type: ignore[override]
        return self.kernel.epsilon

    @property
    def radial(self) -> Radial:
        return self.kernel.radial

    @property
    def euclidean(self) -> Radial | None:
        return self.kernel.euclidean

    @property
    def unwrapped(self) -> Kernel:
        return self.kernel.unwrapped

    @property
    def order(self) -> int:
        return self.kernel.order

    @property
    def growth(self) -> float:
        return self.kernel.growth

    @property
    def support_radius(self) -> float:
        return self.kernel.support_radius

    @property
    def sphere_centre(self) -> tuple[float, ...]:
        return self.kernel.sphere_centre

    @property
    def lift_is_rounded(self) -> bool:
        return self.kernel.lift_is_rounded

    def with_epsilon(self, epsilon: float) -> Self:
        return self._with(kernel=self.kernel.with_epsilon(epsilon))

    def check_dim(self, dim: int) -> None:
        self.kernel.check_dim(dim)

    def places(self, points: Array) -> Array:
        return self.kernel.places(points)

    def has_generic_flat_limit(self, degree: int) -> bool:
        return self.kernel.has_generic_flat_limit(degree)

    def separations(self, a: Array, b: Array) -> Array:
        return self.kernel.separations(a, b)

    def measure(self, gaps: list[Array]) -> Array:
        return self.kernel.measure(gaps)

    def evaluate(self, separations: Array, z: Any, dim: int) -> Array:
        return self.kernel.evaluate(separations, z, dim)

    def derivatives(self, gaps: list[Array], z: float) -> Array:
        return self.kernel.derivatives(gaps, z)

    def jacobian(self, dim: int) -> Array:
        raise NotSmoothError(
            f"{type(self).__name__} moves the points onto a curved surface, so it gives first "
            "derivatives of a fit, but takes no other operator. Use the plain kernel, or "
            "Anisotropic."
        )

    def rounding_scale(self, largest: float, diameter: float) -> float:
        return self.kernel.rounding_scale(largest, diameter)

    def _with(self, **changes: Any) -> Self:
        """Make a changed copy. Unlike `dataclasses.replace`, it keeps what the sites filled in."""
        other = copy.copy(self)
        vars(other).update(changes)
        return other


@dataclass(frozen=True)
class RoundedLift(Wrapper):
    """A wrapper that maps a fixed number of coordinates, by a formula that is rounded.

    Coordinates that variable scaling has added stay as they are.
    """

    @property
    def lift_is_rounded(self) -> bool:
        return True

    def lift_moved(self, points: Array, step: Array) -> Array:
        return self.lift(exact(points) + step)
