"""Powers of 1 + (εr)² (Fasshauer 2007, §4.5 and §8.1)."""

from dataclasses import dataclass

import numpy as np

from rbfcore.arrays import Array
from rbfcore.kernels.base import RadialKernel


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

    def profile(self, t: Array) -> Array:
        return -np.sqrt(1 + t)


@dataclass(frozen=True)
class InverseMultiquadric(_Quadric):
    """1/√(1 + (εr)²): positive definite."""

    name = "inverse_multiquadric"
    label = "Inverse multiquadric"
    formula = r"1/\sqrt{1+(\varepsilon r)^2}"

    def profile(self, t: Array) -> Array:
        return 1 / np.sqrt(1 + t)


@dataclass(frozen=True)
class InverseQuadratic(_Quadric):
    """1/(1 + (εr)²): positive definite."""

    name = "inverse_quadratic"
    label = "Inverse quadratic"
    singularity = "trivial pole"
    formula = r"1/(1+(\varepsilon r)^2)"

    def profile(self, t: Array) -> Array:
        return 1 / (1 + t)
