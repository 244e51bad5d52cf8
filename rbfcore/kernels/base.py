"""What a kernel is, and the radial kernel that most are."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from rbfcore.arrays import Array, as_points, as_real, in_chunks
from rbfcore.options import check_options


class Kernel(ABC):
    """An immutable, symmetric function Φ(x, y).

    Solvers reach it in three steps, `lift`, `separations` and `evaluate`, so that they can keep
    the geometry and vary ε. Each step takes doubles or python-flint numbers.
    """

    epsilon: float
    """The shape parameter. It multiplies the distance, so small is flat."""

    def matrix(self, a: ArrayLike, b: ArrayLike) -> Array:
        """Φ between points of shape (M, d) and (N, d), as shape (M, N)."""
        x = as_points(a, "a")
        y = self.lift(as_points(b, "b", x.shape[1]))
        return in_chunks(
            lambda rows: self.evaluate(self.separations(rows, y), self.epsilon**2),
            self.lift(x),
            max(len(y), 1),
        )

    @abstractmethod
    def with_epsilon(self, epsilon: float) -> Self:
        """The same kernel with another ε."""

    @property
    @abstractmethod
    def radial(self) -> "RadialKernel":
        """The radial kernel that this one is made from."""

    @property
    @abstractmethod
    def order(self) -> int:
        """m: the kernel is conditionally positive definite with polynomials of degree m − 1."""

    @abstractmethod
    def is_definite(self, dim: int) -> bool:
        """Whether it is known to be definite, of its order, on sites of this dimension."""

    @abstractmethod
    def why_not_definite(self, dim: int) -> str: ...

    @abstractmethod
    def has_generic_flat_limit(self, degree: int) -> bool:
        """Whether, on generic nodes, A's eigenvalues are known to go as ε^2k, a group a degree."""

    def lift(self, points: Array) -> Array:
        """Points as the kernel sees them."""
        return points

    @abstractmethod
    def separations(self, a: Array, b: Array) -> Array:
        """The squared distances that Φ needs between lifted points, shape (…, M, N)."""

    @abstractmethod
    def evaluate(self, separations: Array, z: Any) -> Array:
        """Φ, shape (M, N), for ε² = z, which may be complex."""

    def diagonal(self, z: Any, dim: int, dtype: Any = float) -> Any:
        """Φ(x, x), which is the same everywhere."""
        origin = np.zeros((1, dim), dtype)
        return self.evaluate(self.separations(origin, origin), z)[0, 0]

    def rounding_scale(self, largest: float, diameter: float) -> float:
        """The size that rounding errors in Φ are relative to, given its `largest` value."""
        return largest * self.radial.rounding


@dataclass(frozen=True)
class RadialKernel(Kernel):
    """Φ(x, y) = φ(ε‖x − y‖). A subclass gives φ once, as `profile`, and states its properties."""

    name: ClassVar[str]
    label: ClassVar[str]
    family: ClassVar[str]
    analytic: ClassVar[bool] = False
    """φ is analytic in t = (εr)² at 0, so ε may be complex, or 0."""
    singularity: ClassVar[str | None] = None
    """What an analytic φ has at t = −1: a "branch point" or a "trivial pole"."""
    scale_free: ClassVar[bool] = False
    """ε does not change the interpolant."""
    support: ClassVar[float] = math.inf
    """φ vanishes from this εr on."""

    epsilon: float = 1.0

    def __post_init__(self) -> None:
        epsilon = as_real(self.epsilon, "epsilon (ε)", 0)
        if epsilon and not 1e-150 < epsilon < 1e150:
            raise ValueError(f"epsilon (ε) must be 0 or between 1e-150 and 1e150, not {epsilon:g}.")
        object.__setattr__(self, "epsilon", epsilon)
        check_options(self)

    @abstractmethod
    def profile(self, t: Array) -> Array:
        """φ as a function of t = (εr)², inside the support, for every kind of number."""

    @property
    @abstractmethod
    def formula(self) -> str:
        """φ(r) in LaTeX."""

    @property
    def order(self) -> int:
        return 0

    @property
    def smoothness(self) -> float:
        """How many continuous derivatives Φ has."""
        return math.inf

    @property
    def max_dim(self) -> float:
        """The greatest dimension in which the kernel is definite."""
        return math.inf

    @property
    def at_zero(self) -> float | None:
        """φ(0), where `profile` cannot be evaluated there."""
        return None

    @property
    def rounding(self) -> float:
        """How many times less accurate `profile` is in doubles than a square root."""
        return 1.0

    @property
    def radial(self) -> Self:
        return self

    def with_epsilon(self, epsilon: float) -> Self:
        return replace(self, epsilon=epsilon)

    def is_definite(self, dim: int) -> bool:
        return dim <= self.max_dim

    def why_not_definite(self, dim: int) -> str:
        return (
            f"This {self.label} kernel is definite only up to dimension {self.max_dim:g}, but is "
            f"used in dimension {dim}, so the system may be singular."
        )

    def has_generic_flat_limit(self, degree: int) -> bool:
        return self.max_dim == math.inf and self.order <= max(degree + 1, 1)

    def separations(self, a: Array, b: Array) -> Array:
        total = _squared_gaps(a[:, 0], b[:, 0])
        for axis in range(1, a.shape[1]):
            total += _squared_gaps(a[:, axis], b[:, axis])
        return total

    def evaluate(self, separations: Array, z: Any) -> Array:
        t = separations * z
        if self.support == math.inf and self.at_zero is None:
            return self.profile(t)
        values = t * 0
        regular = t < self.support**2 if self.support < math.inf else np.ones(t.shape, bool)
        if self.at_zero is not None:
            zero = t == 0
            values[zero] += self.at_zero
            regular &= ~zero
        values[regular] = self.profile(t[regular])
        return values


def checked_kernel(kernel: Any) -> Kernel:
    if not isinstance(kernel, Kernel):
        raise ValueError(
            f"The kernel must be made by rbfcore.kernel(name, epsilon=…), not {kernel!r}."
        )
    return kernel


def _squared_gaps(a: Array, b: Array) -> Array:
    if a.dtype == object and len(a) > 8:
        # Points of a grid share coordinates, and every operation on an arb counts.
        _, first, back = np.unique(a.astype(float), return_index=True, return_inverse=True)
        if 2 * len(first) <= len(a) and (a[first][back] == a).all():
            return _squared_gaps(a[first], b)[back]
    gaps = a[:, None] - b
    gaps *= gaps
    return gaps
