"""Radial powers and thin plate splines (Fasshauer 2007, §8.2 and §8.3)."""

import math
from dataclasses import dataclass

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore._util.options import option
from rbfcore.errors import InputError
from rbfcore.kernels.radial import RadialKernel


@dataclass(frozen=True)
class _Polyharmonic(RadialKernel):
    family = "Polyharmonic"
    scale_free = True

    @property
    def power_order(self) -> float:
        return self.growth / 2

    def slope(self, t: Array) -> Array:
        return self.growth / 2 * self.profile(t) / t


@dataclass(frozen=True)
class Linear(_Polyharmonic):
    """−εr: conditionally positive definite of order 1."""

    name = "linear"
    label = "Linear"
    formula = r"-\varepsilon r"
    order = 1
    smoothness = 0
    growth = 1

    def is_definite(self, dim: int) -> bool:
        # Baxter's theorem (Fasshauer 2007, theorem 10.1).
        return 1 < self.p <= 2 or dim == 1

    def profile(self, t: Array) -> Array:
        return -np.sqrt(t)


@dataclass(frozen=True)
class Cubic(_Polyharmonic):
    """(εr)³: conditionally positive definite of order 2."""

    name = "cubic"
    label = "Cubic"
    formula = r"(\varepsilon r)^3"
    order = 2
    smoothness = 2
    growth = 3

    def profile(self, t: Array) -> Array:
        return t * np.sqrt(t)


@dataclass(frozen=True)
class Quintic(_Polyharmonic):
    """−(εr)⁵: conditionally positive definite of order 3."""

    name = "quintic"
    label = "Quintic"
    formula = r"-(\varepsilon r)^5"
    order = 3
    smoothness = 4
    growth = 5

    def profile(self, t: Array) -> Array:
        return -t * t * np.sqrt(t)


@dataclass(frozen=True, kw_only=True)
class ThinPlateSpline(_Polyharmonic):
    """(−1)^(k+1) (εr)^2k log(εr): conditionally positive definite of order k + 1."""

    name = "thin_plate_spline"
    label = "Thin plate spline"
    at_zero = 0.0

    k: int = option(1, (1, 4), 1, "Half the power of r; 1 is the classical spline.", min=1, max=15)

    @property
    def formula(self) -> str:
        sign = "" if self.k % 2 else "-"
        return rf"{sign}(\varepsilon r)^{{{2 * self.k}}}\log(\varepsilon r)"

    @property
    def order(self) -> int:
        return self.k + 1

    @property
    def smoothness(self) -> float:
        return 2 * self.k - 1

    @property
    def growth(self) -> float:
        return 2 * self.k

    def profile(self, t: Array) -> Array:
        return (-1) ** (self.k + 1) / 2 * t**self.k * np.log(t)

    def slope(self, t: Array) -> Array:
        return super().slope(t) + (-1) ** (self.k + 1) / 2 * t ** (self.k - 1)

    def rounding_scale(self, largest: float, diameter: float) -> float:
        # φ vanishes at εr = 1, but its rounding error does not.
        return max(largest, (self.epsilon * diameter) ** (2 * self.k))


@dataclass(frozen=True, kw_only=True)
class RadialPower(_Polyharmonic):
    """±(εr)^β: conditionally positive definite of order ⌈β/2⌉."""

    name = "radial_power"
    label = "Radial power"
    at_zero = 0.0

    beta: float = option(
        1.5, (0.25, 7.5), 0.25, "The exponent β; not 2, 4, 6, …", positive=True, max=30
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.beta % 2 == 0:
            raise InputError(f"beta must not be even: with {self.beta:g}, φ is a polynomial.")

    @property
    def formula(self) -> str:
        sign = "-" if self.order % 2 else ""
        return rf"{sign}(\varepsilon r)^{{{self.beta:g}}}"

    @property
    def order(self) -> int:
        return math.ceil(self.beta / 2)

    @property
    def smoothness(self) -> float:
        return math.ceil(self.beta) - 1

    @property
    def growth(self) -> float:
        return self.beta

    @property
    def rounding(self) -> float:
        return max(self.beta / 2, 1.0)

    def profile(self, t: Array) -> Array:
        return (-1) ** self.order * t ** (self.beta / 2)
