"""Powers of 1 + (εr)² (Fasshauer 2007, §4.5 and §8.1)."""

import math
from dataclasses import dataclass

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore._util.options import option
from rbfcore.errors import InputError
from rbfcore.kernels.radial import RadialKernel


@dataclass(frozen=True)
class _Quadric(RadialKernel):
    family = "Multiquadric"
    analytic = True
    singularity = "branch point"


@dataclass(frozen=True)
class Multiquadric(_Quadric):
    """−√(1 + (εr)²): conditionally positive definite of order 1."""

    name = "multiquadric"
    label = "Multiquadric"
    formula = r"-\sqrt{1+(\varepsilon r)^2}"
    order = 1
    growth = 1

    def profile(self, t: Array) -> Array:
        return -np.sqrt(1 + t)


@dataclass(frozen=True)
class InverseMultiquadric(_Quadric):
    """1/√(1 + (εr)²): positive definite."""

    name = "inverse_multiquadric"
    label = "Inverse multiquadric"
    growth = -1
    formula = r"1/\sqrt{1+(\varepsilon r)^2}"

    def profile(self, t: Array) -> Array:
        return 1 / np.sqrt(1 + t)


@dataclass(frozen=True)
class InverseQuadratic(_Quadric):
    """1/(1 + (εr)²): positive definite."""

    name = "inverse_quadratic"
    label = "Inverse quadratic"
    growth = -2
    singularity = "trivial pole"
    formula = r"1/(1+(\varepsilon r)^2)"

    def profile(self, t: Array) -> Array:
        return 1 / (1 + t)


@dataclass(frozen=True, kw_only=True)
class GeneralizedMultiquadric(_Quadric):
    """±(1 + (εr)²)^β: conditionally positive definite of order ⌈β⌉, or 0 for negative β."""

    name = "generalized_multiquadric"
    label = "Generalised multiquadric"

    beta: float = option(1.5, (-4.0, 3.5), 0.25, "The exponent β; not 0, 1, 2, …", min=-50, max=20)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.beta >= 0 and self.beta.is_integer():
            raise InputError(f"beta must not be 0, 1, 2, …: with {self.beta:g}, φ is a polynomial.")

    @property
    def formula(self) -> str:
        sign = "-" if self.order % 2 else ""
        return rf"{sign}(1+(\varepsilon r)^2)^{{{self.beta:g}}}"

    @property
    def order(self) -> int:
        return max(math.ceil(self.beta), 0)

    @property
    def growth(self) -> float:
        return 2 * self.beta

    @property
    def singularity(self) -> str:  # type: ignore[override]
        return "trivial pole" if self.beta.is_integer() else "branch point"

    @property
    def rounding(self) -> float:
        return max(abs(self.beta), 1.0)

    def profile(self, t: Array) -> Array:
        return (-1) ** self.order * (1 + t) ** self.beta


@dataclass(frozen=True, kw_only=True)
class ShiftedSurfaceSpline(_Quadric):
    """±(1 + (εr)²)^k log √(1 + (εr)²): conditionally positive definite of order k + 1 (§15.4)."""

    name = "shifted_surface_spline"
    label = "Shifted surface spline"

    k: int = option(1, (0, 3), 1, "The power of 1 + (εr)².", min=0, max=20)

    @property
    def formula(self) -> str:
        sign = "" if self.k % 2 else "-"
        power = {0: "", 1: "s"}.get(self.k, f"s^{{{self.k}}}")
        return rf"{sign}{power}\log\sqrt{{s}},\ s=1+(\varepsilon r)^2"

    @property
    def order(self) -> int:
        return self.k + 1

    @property
    def growth(self) -> float:
        return 2 * self.k

    def profile(self, t: Array) -> Array:
        return (-1) ** (self.k + 1) / 2 * (1 + t) ** self.k * np.log(1 + t)

    def rounding_scale(self, largest: float, diameter: float) -> float:
        # Forming 1 + t rounds relative to 1, however small φ is.
        return (self.k + 1) * max(largest, 1.0)
