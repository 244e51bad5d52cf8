"""What kernels that only move the points have in common."""

from dataclasses import dataclass, replace
from typing import Any, Self

from rbfcore.arrays import Array
from rbfcore.kernels.base import Kernel, Radial


@dataclass(frozen=True)
class Wrapper(Kernel):
    """Once the points are lifted, `kernel` does the rest."""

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

    def with_epsilon(self, epsilon: float) -> Self:
        return replace(self, kernel=self.kernel.with_epsilon(epsilon))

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

    def rounding_scale(self, largest: float, diameter: float) -> float:
        return self.kernel.rounding_scale(largest, diameter)
