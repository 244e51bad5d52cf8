"""The scale functions of the test problems (Rossini 2016)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_points, as_real
from rbfcore._util.options import check_options, option
from rbfcore.arithmetic.multiprecision import exact, midpoints, precision
from rbfcore.domains import Domain, cube
from rbfcore.errors import InputError

FAULT_POSITION = {1: 0.1, 2: 0.5}
"""Where the test functions `kink` and `jump` have their fault, by dimension."""

_FAULT_AMPLITUDE = 0.2


def fault_offset(points: Array, position: float, amplitude: float = _FAULT_AMPLITUDE) -> Array:
    """The offset from a fault: x − position in 1D, and y − Γ(x) in 2D.

    The fault's line is Γ(x) = position + amplitude·sin 2πx.
    """
    if points.shape[1] > 2:
        raise InputError(f"A fault line is defined in 1D and 2D, not in {points.shape[1]}D.")
    if points.shape[1] == 1:
        return points[:, 0] - position
    return points[:, 1] - position - amplitude * np.sin(2 * np.pi * points[:, 0])


@dataclass(frozen=True, kw_only=True)
class ScaleFunction(ABC):
    """A scale function whose formula also runs in extended precision.

    In the flat regime the interpolant can tell that lifted nodes miss their curve by a rounding
    error, so c must be as precise as the solver.
    """

    label: ClassVar[str]

    strength: float = option(1.0, (0.0, 3.0), 0.05, "Multiplies c(x); 0 gives the plain kernel.")

    def __post_init__(self) -> None:
        check_options(self)

    def __call__(self, points: ArrayLike) -> Array:
        """Evaluate c at points of shape (M, d). The result has shape (M,)."""
        return self.evaluate(as_points(points))

    def evaluate(self, points: Array) -> Array:
        """Evaluate c at checked points, which are floats or arb numbers."""
        values = self.strength * self._shape(points)
        return midpoints(values) if points.dtype == object else values

    def gradient(self, points: ArrayLike) -> Array:
        """The gradient ∇c, of shape (M, d). It is NaN where c is infinitely steep."""
        p = as_points(points)
        return self.strength * self._slopes(p) if self.strength else np.zeros(p.shape)

    @abstractmethod
    def _shape(self, points: Array) -> Array: ...

    @abstractmethod
    def _slopes(self, points: Array) -> Array: ...


@dataclass(frozen=True)
class Hemisphere(ScaleFunction):
    """c = √(R² − ‖x − x₀‖²) on the domain's circumscribed ball, and 0 beyond it.

    It spreads Chebyshev points evenly (Rossini 2016).

    Parameters
    ----------
    domain : Domain, optional
        By default, the unit cube.
    strength : float, default 1
        Multiplies c; 0 gives the plain kernel.

    Examples
    --------
    >>> Hemisphere()([0, 0.1, 0.5]).round(12)
    array([0. , 0.3, 0.5])
    """

    label = "Hemisphere"

    domain: Domain | None = None

    def _shape(self, points: Array) -> Array:
        center, radius2 = (self.domain or cube(points.shape[1])).circumball
        if len(center) != points.shape[1]:
            raise InputError(
                f"The hemisphere's domain has dimension {len(center)}, "
                f"but the points have {points.shape[1]}."
            )
        offset = points - center
        gap = radius2 - np.sum(offset * offset, axis=1)
        if points.dtype == object:
            return np.sqrt(midpoints(np.where(gap > 0, gap, 0)))
        height = np.sqrt(np.maximum(gap, 0))
        # At the rim the square root would turn a rounding error of 1e-16 into one of 1e-8.
        rim = np.abs(gap) < 1e-3 * radius2
        if rim.any():
            with precision(192):
                height[rim] = self._shape(exact(points[rim])).astype(float)
        return height

    def _slopes(self, points: Array) -> Array:
        center, radius2 = (self.domain or cube(points.shape[1])).circumball
        height = self._shape(points)
        beyond = np.sum((points - center) ** 2, axis=1) > 1.001 * radius2
        # The slope is 0 beyond the ball, and undefined on its rim.
        divisor = np.where(height > 0, height, np.where(beyond, np.inf, np.nan))
        return (center - points) / divisor[:, None]


@dataclass(frozen=True, kw_only=True)
class Fault(ScaleFunction):
    """A scale function of the offset t from a fault line.

    `position` is x* in 1D and the mean height of Γ in 2D. By default the line is that of the test
    functions `kink` and `jump`.
    """

    position: float | None = field(default=None)
    amplitude: float = option(
        _FAULT_AMPLITUDE, (0.0, 0.5), 0.01, "How far the fault line swings about its mean height."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.position is not None:
            as_real(self.position, "position")

    def offset(self, points: Array) -> Array:
        """The offset t of each point: to the right of the fault in 1D, and above it in 2D."""
        usual = FAULT_POSITION.get(points.shape[1], 0.0)
        position = usual if self.position is None else self.position
        return fault_offset(points, position, self.amplitude)


@dataclass(frozen=True, kw_only=True)
class Kink(Fault):
    """c = 1 − 1.5u + 0.5u³ for u = |t|/radius < 1, and 0 beyond: translates gain a kink.

    t is the offset from a fault: x − position in 1D, and y − Γ(x) in 2D (Rossini 2016).

    Parameters
    ----------
    strength : float, default 1
        Multiplies c; 0 gives the plain kernel.
    position : float, optional
        The fault is at x = position in 1D, and y = Γ(x) = position + amplitude·sin 2πx in 2D. By
        default it is that of the test functions `kink` and `jump`: 0.1 in 1D, and 0.5 in 2D.
    amplitude : float, default 0.2
    radius : float, default 0.5
        How far from the fault c reaches.

    Examples
    --------
    >>> Kink(position=0, radius=1)([0, 0.5, 1])
    array([1.    , 0.3125, 0.    ])
    """

    label = "Kink"

    radius: float = option(
        0.5, (0.05, 1.0), 0.01, "How far from the fault c(x) reaches.", positive=True
    )

    def _shape(self, points: Array) -> Array:
        u = np.abs(self.offset(points)) / self.radius
        return np.where(u < 1, 1 - 1.5 * u + 0.5 * u * u * u, 0.0)

    def _slopes(self, points: Array) -> Array:
        t = self.offset(points)
        along = 1.5 * (np.minimum(np.abs(t) / self.radius, 1) ** 2 - 1) * np.sign(t) / self.radius
        if points.shape[1] == 1:
            return along[:, None]
        swing = 2 * np.pi * self.amplitude * np.cos(2 * np.pi * points[:, 0])
        return np.column_stack([-swing * along, along])


@dataclass(frozen=True, kw_only=True)
class Jump(Fault):
    """c = 1 where t ≥ 0, and 0 elsewhere: translates gain a jump.

    t is the offset from a fault: x − position in 1D, and y − Γ(x) in 2D.

    Parameters
    ----------
    strength : float, default 1
        Multiplies c; 0 gives the plain kernel.
    position : float, optional
        The fault is at x = position in 1D, and y = Γ(x) = position + amplitude·sin 2πx in 2D. By
        default it is that of the test functions `kink` and `jump`: 0.1 in 1D, and 0.5 in 2D.
    amplitude : float, default 0.2

    Examples
    --------
    >>> Jump(position=0.5)([0.4, 0.6])
    array([0., 1.])
    """

    label = "Jump"

    def _shape(self, points: Array) -> Array:
        # Double precision is used always, so that every solver puts a point on the same side.
        return (self.offset(points.astype(float)) >= 0).astype(float)

    def _slopes(self, points: Array) -> Array:
        return np.zeros(points.shape)


SCALES: dict[str, type[ScaleFunction]] = {"hemisphere": Hemisphere, "kink": Kink, "jump": Jump}
