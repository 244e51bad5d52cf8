"""Variably scaled kernels (Bozzini, Lenarduzzi, Rossini and Schaback; Rossini 2016)."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Self

import numpy as np

from rbfcore._util.arrays import Array, as_finite, as_real
from rbfcore.arithmetic.multiprecision import exact, midpoints
from rbfcore.errors import InputError
from rbfcore.kernels.base import Kernel, checked_kernel
from rbfcore.kernels.piecewise import piecewise_gradient
from rbfcore.kernels.wrapper import Wrapper
from rbfcore.scales import SCALES, Faults, ScaleFunction


@dataclass(frozen=True)
class VariablyScaled(Wrapper):
    """Φ((x, c(x)), (y, c(y))): a kernel on points lifted by the scale function c.

    From M. Rossini, *Applications of variably scaled kernels* (2016).

    Parameters
    ----------
    kernel : Kernel
        Φ, which must be definite in dimension d + 1.
    scale : callable
        c, from shape (M, d) to (M,): one of `rbfcore.scales`, or any function. It may have an
        attribute `gradient` that maps (M, d) to (M, d). Without one, gradients of the fit use
        differences of c, which leave about nine digits, and never reach across a jump or a kink.
    strength : float, default 1
        Multiplies c. It gives a strength to a function that has none of its own.

    Examples
    --------
    A jump in c lets the fit jump:

    >>> import rbfcore
    >>> step = rbfcore.VariablyScaled(rbfcore.kernel("cubic"), rbfcore.scales.Jump(position=1.5))
    >>> rbfcore.fit([0, 1, 2, 3], [1, 1, 5, 5], step)([1.49, 1.51]).round(9)
    array([1., 5.])
    """

    scale: Callable[[Array], Array]
    strength: float = 1.0

    def __post_init__(self) -> None:
        checked_kernel(self.kernel)
        if not callable(self.scale):
            raise InputError(f"scale must be a function from (M, d) to (M,), not {self.scale!r}.")
        vars(self).update(strength=as_real(self.strength, "strength"))

    @property
    def is_smooth(self) -> bool:
        return False

    @property
    def lift_key(self) -> Hashable:
        # A function of the user's may change between calls.
        ours = type(self.scale) in SCALES.values() and self.kernel is self.unwrapped
        return (self.scale, self.strength) if ours else None

    def for_sites(self, sites: Array) -> Self:
        return self._with(kernel=self.kernel.for_sites(self._raised(sites)))

    def is_definite(self, dim: int) -> bool:
        return self.kernel.is_definite(dim + 1)

    def why_not_definite(self, dim: int) -> str:
        return "Variable scaling adds a dimension. " + self.kernel.why_not_definite(dim + 1)

    def canonical(self, points: Array) -> Array:
        return self.kernel.canonical(self._raised(points))[:, :-1] if self.sphere_centre else points

    def lift(self, points: Array) -> Array:
        return self.kernel.lift(self._raised(points))

    def lift_moved(self, points: Array, step: Array) -> Array:
        moved = exact(points) + step
        heights = self._heights(exact(points)).ravel()
        rise = np.sum(exact(np.nan_to_num(self._slopes(points.astype(float)))) * step, axis=1)
        if isinstance(self.scale, ScaleFunction):
            # Its own formula is more precise than its slope, unless the step crosses a jump.
            own = self._heights(moved) - heights
            crosses = np.abs(own.astype(float)) > np.sqrt(np.abs(step.astype(float)).max(initial=0))
            rise = np.where(crosses, rise, own)
        return self.kernel.lift(np.column_stack([moved, heights + rise]))

    def pull_back(self, points: Array, gradients: Array) -> Array:
        raised = self.kernel.pull_back(self._raised(points), gradients)
        with np.errstate(invalid="ignore"):
            return raised[:, :-1] + self._slopes(points)[:, :, None] * raised[:, -1:]

    def _raised(self, points: Array) -> Array:
        return np.column_stack([points, self._heights(points)])

    def _slopes(self, points: Array) -> Array:
        if gradient := getattr(self.scale, "gradient", None):
            slopes = np.asarray(gradient(points.copy()), float)
            if slopes.size != points.size or len(slopes) != len(points):
                raise InputError(
                    f"The scale function's gradient must have shape {points.shape}, "
                    f"not {slopes.shape}."
                )
            return self.strength * slopes.reshape(points.shape)
        size = max(1e-6 / (self.epsilon or 1), 1e-10 * np.abs(points).max(initial=0))
        step = min(size, 1e-6 * max(np.abs(points).max(initial=0), 1))
        return piecewise_gradient(self._heights, points, step)

    def _heights(self, points: Array) -> Array:
        if isinstance(self.scale, ScaleFunction):
            heights = self.strength * self.scale.evaluate(points)
            return midpoints(heights) if points.dtype == object else heights
        if not len(points):
            return points[:, 0]
        heights = as_finite(self.scale(points.astype(float)), "The scale function's values")
        if heights.shape not in [(len(points),), (len(points), 1)]:
            raise InputError(
                f"The scale function must return shape ({len(points)},) for these points, "
                f"not {heights.shape}."
            )
        heights *= self.strength
        return exact(heights) if points.dtype == object else heights


def learnt_faults(kernel: Kernel) -> Faults | None:
    """The kernel's faults, if they were found from the values."""
    if not isinstance(kernel, VariablyScaled):
        return None
    scale = kernel.scale
    return scale if isinstance(scale, Faults) and scale.width else None
