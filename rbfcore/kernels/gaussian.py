"""The Gaussian, and the oscillatory kernels that generalise it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore._util.options import option
from rbfcore.kernels.radial import RadialKernel
from rbfcore.kernels.special import hyp0f1


@dataclass(frozen=True)
class Gaussian(RadialKernel):
    """exp(−(εr)²): positive definite in every dimension, and entire in ε."""

    name = "gaussian"
    label = "Gaussian"
    family = "Gaussian"
    analytic = separable = True
    formula = r"e^{-(\varepsilon r)^2}"

    def profile(self, t: Array) -> Array:
        return np.exp(-t)


@dataclass(frozen=True, kw_only=True)
class LaguerreGaussian(RadialKernel):
    """exp(−t)·Lₙ^(dim/2)(t)/Lₙ^(dim/2)(0): positive definite up to `dim` (Fasshauer, §4.2)."""

    name = "laguerre_gaussian"
    label = "Laguerre-Gaussian"
    family = "Gaussian"
    analytic = True

    n: int = option(1, (0, 5), 1, "The Laguerre polynomial's degree.", min=0, max=20)
    dim: int = option(2, (1, 7), 1, "It is positive definite up to this dimension.", min=1)

    @property
    def formula(self) -> str:
        laguerre = rf"L_{{{self.n}}}^{{{self.dim / 2:g}}}"
        return rf"e^{{-(\varepsilon r)^2}}{laguerre}((\varepsilon r)^2)/{laguerre}(0)"

    @property
    def max_dim(self) -> float:
        return self.dim if self.n else math.inf

    @property
    def rounding(self) -> float:
        return 2.0**self.n

    def profile(self, t: Array) -> Array:
        polynomial: Any = 1
        for k in range(self.n, 0, -1):
            polynomial = 1 - t * polynomial * (self.n - k + 1) / (k * (self.dim / 2 + k))
        return np.exp(-t) * polynomial


@dataclass(frozen=True, kw_only=True)
class Poisson(RadialKernel):
    """Γ(ν+1)·(2/εr)^ν·J_ν(εr) for ν = dim/2 − 1: positive definite up to `dim` (Fasshauer, §4.3).

    With `dim` equal to the sites' dimension, the matrix can be nearly singular at every ε.
    """

    name = "poisson"
    oscillates = True
    label = "Poisson"
    family = "Gaussian"
    analytic = True
    rounding = 100.0

    dim: int = option(3, (2, 9), 1, "It is positive definite up to this dimension.", min=2, max=50)

    @property
    def formula(self) -> str:
        closed = {2: r"J_0(\varepsilon r)", 3: r"\sin(\varepsilon r)/\varepsilon r"}
        nu = f"{self.dim / 2 - 1:g}"
        return closed.get(self.dim, rf"C\,J_{{{nu}}}(\varepsilon r)/(\varepsilon r)^{{{nu}}}")

    @property
    def max_dim(self) -> float:
        return self.dim

    @property
    def growth(self) -> float:
        return (1 - self.dim) / 2

    def profile(self, t: Array) -> Array:
        return hyp0f1(self.dim / 2, -t / 4)

    def slope(self, t: Array) -> Array:
        return -hyp0f1(self.dim / 2 + 1, -t / 4) / (2 * self.dim)
