"""Variably scaled kernels (Bozzini, Lenarduzzi, Rossini and Schaback; Rossini 2016)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from rbfcore.arrays import Array, as_finite
from rbfcore.kernels.base import Kernel, RadialKernel, checked_kernel
from rbfcore.multiprecision import exact
from rbfcore.scales import ScaleFunction


@dataclass(frozen=True)
class VariablyScaled(Kernel):
    """Φ((x, c(x)), (y, c(y))): `kernel` on points lifted by the scale function c.

    `scale` maps shape (M, d) to (M,). The kernel must be definite in dimension d + 1.
    """

    kernel: Kernel
    scale: Callable[[Array], Array]

    def __post_init__(self) -> None:
        checked_kernel(self.kernel)
        if not callable(self.scale):
            raise ValueError(f"scale must be a function from (M, d) to (M,), not {self.scale!r}.")

    @property
    def epsilon(self) -> float:  # type: ignore[override]
        return self.kernel.epsilon

    @property
    def radial(self) -> RadialKernel:
        return self.kernel.radial

    @property
    def order(self) -> int:
        return self.kernel.order

    def with_epsilon(self, epsilon: float) -> Self:
        return replace(self, kernel=self.kernel.with_epsilon(epsilon))

    def is_definite(self, dim: int) -> bool:
        return self.kernel.is_definite(dim + 1)

    def why_not_definite(self, dim: int) -> str:
        return "Variable scaling adds a dimension. " + self.kernel.why_not_definite(dim + 1)

    def has_generic_flat_limit(self, degree: int) -> bool:
        return self.kernel.has_generic_flat_limit(degree)

    def lift(self, points: Array) -> Array:
        return self.kernel.lift(np.column_stack([points, self._heights(points)]))

    def separations(self, a: Array, b: Array) -> Array:
        return self.kernel.separations(a, b)

    def evaluate(self, separations: Array, z: Any) -> Array:
        return self.kernel.evaluate(separations, z)

    def rounding_scale(self, largest: float, diameter: float) -> float:
        return self.kernel.rounding_scale(largest, diameter)

    def _heights(self, points: Array) -> Array:
        if isinstance(self.scale, ScaleFunction):
            return self.scale.evaluate(points)
        if not len(points):
            return points[:, 0]
        heights = as_finite(self.scale(points.astype(float)), "The scale function's values")
        if heights.shape not in [(len(points),), (len(points), 1)]:
            raise ValueError(
                f"The scale function must return shape ({len(points)},) for {len(points)} points, "
                f"not {heights.shape}."
            )
        return exact(heights) if points.dtype == object else heights
