"""Compactly supported kernels (Fasshauer 2007, chapter 11)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import beta

from rbfcore._util.arrays import Array
from rbfcore._util.options import option
from rbfcore.kernels.radial import RadialKernel
from rbfcore.kernels.special import upper_beta


@dataclass(frozen=True)
class TruncatedPolynomial(RadialKernel):
    """(1 − εr)₊^power · p(εr)/p(0), for a polynomial p."""

    family = "Compact support"
    support = 1.0

    @property
    def factors(self) -> tuple[float, tuple[float, ...]]:
        """The power, and p's coefficients from the constant term up."""
        raise NotImplementedError

    @property
    def formula(self) -> str:
        power, (constant, *rest) = self.factors
        head = rf"(1-\rho)_+^{{{power:g}}}"
        terms = "".join(
            f"{value / constant:+.4g}" + (r"\rho" if k == 1 else rf"\rho^{k}")
            for k, value in enumerate(rest, 1)
            if value
        )
        return head + (f"(1{terms})" if terms else "") + r",\ \rho=\varepsilon r"

    @property
    def rounding(self) -> float:
        return max(self.factors[0] / 2, 1.0)

    def profile(self, t: Array) -> Array:
        power, coefficients = self.factors
        r = np.sqrt(t)
        polynomial: Any = coefficients[-1]
        for coefficient in coefficients[-2::-1]:
            polynomial = polynomial * r + coefficient
        return (1 - r) ** power * polynomial / coefficients[0]


@dataclass(frozen=True, kw_only=True)
class Wendland(TruncatedPolynomial):
    """Wendland's φ_{dim,k}: positive definite up to `dim`, with 2k derivatives (§11.2)."""

    name = "wendland"
    label = "Wendland"

    k: int = option(1, (0, 3), 1, "The kernel has 2k continuous derivatives.", min=0, max=3)
    dim: int = option(3, (1, 7), 1, "The kernel is positive definite up to this dimension.", min=1)

    @property
    def factors(self) -> tuple[float, tuple[float, ...]]:
        m = self.dim // 2 + self.k + 1
        polynomials = {
            0: (1,),
            1: (1, m + 1),
            2: (3, 3 * m + 6, m**2 + 4 * m + 3),
            3: (15, 15 * m + 45, 6 * m**2 + 36 * m + 45, m**3 + 9 * m**2 + 23 * m + 15),
        }
        return m + self.k, polynomials[self.k]

    @property
    def smoothness(self) -> float:
        return 2 * self.k

    @property
    def power_order(self) -> float:
        return self.k + 0.5

    @property
    def max_dim(self) -> float:
        # An even dimension gets the function of the odd one above it.
        return self.dim if self.dim % 2 else self.dim + 1


@dataclass(frozen=True, kw_only=True)
class TruncatedPower(TruncatedPolynomial):
    """(1 − εr)₊^power: positive definite up to dimension 2·power − 1 (§4.6)."""

    name = "truncated_power"
    label = "Truncated power"
    smoothness = 0

    power: float = option(2.0, (1.0, 8.0), 0.5, "Definite up to dimension 2·power − 1.", min=1)

    @property
    def factors(self) -> tuple[float, tuple[float, ...]]:
        return self.power, (1,)

    @property
    def max_dim(self) -> float:
        return math.floor(2 * self.power - 1)


@dataclass(frozen=True, kw_only=True)
class Wu(TruncatedPolynomial):
    """Wu's ψ_{k,3}: positive definite up to dimension 2k + 1, with 6 − 2k derivatives (§11.3)."""

    name = "wu"
    label = "Wu"

    k: int = option(1, (0, 3), 1, "A larger k is less smooth, in more dimensions.", min=0, max=3)

    @property
    def factors(self) -> tuple[float, tuple[float, ...]]:
        polynomials = {
            0: (5, 35, 101, 147, 101, 35, 5),
            1: (6, 36, 82, 72, 30, 5),
            2: (8, 40, 48, 25, 5),
            3: (16, 29, 20, 5),
        }
        return 7 - self.k, polynomials[self.k]

    @property
    def smoothness(self) -> float:
        return 6 - 2 * self.k

    @property
    def max_dim(self) -> float:
        return 2 * self.k + 1


@dataclass(frozen=True, kw_only=True)
class GneitingTau(TruncatedPolynomial):
    """Gneiting's oscillatory τ_{2,power}: positive definite in the plane (§11.4)."""

    name = "gneiting_tau"
    label = "Gneiting τ"
    smoothness = 2
    max_dim = 2

    power: float = option(5.0, (3.5, 12.0), 0.5, "A larger power is narrower.", min=3.5)

    @property
    def factors(self) -> tuple[float, tuple[float, ...]]:
        return self.power, (1, self.power, -(self.power + 1) * (self.power + 4) / 2)


@dataclass(frozen=True, kw_only=True)
class GneitingSigma(TruncatedPolynomial):
    """Gneiting's oscillatory σₖ: positive definite up to dimension 3, with 2k derivatives."""

    name = "gneiting_sigma"
    label = "Gneiting σ"
    max_dim = 3

    k: int = option(1, (1, 3), 1, "The kernel has 2k continuous derivatives.", min=1, max=3)

    @property
    def factors(self) -> tuple[float, tuple[float, ...]]:
        polynomials = {1: (1, 4, -15), 2: (3, 18, 3, -192), 3: (15, 120, 210, -840, -3465)}
        return 2 * self.k + 2, polynomials[self.k]

    @property
    def smoothness(self) -> float:
        return 2 * self.k


@dataclass(frozen=True)
class Buhmann(RadialKernel):
    """Buhmann's C² function with a logarithm: positive definite up to dimension 3 (§11.5)."""

    name = "buhmann"
    label = "Buhmann"
    family = "Compact support"
    formula = r"12\rho^4\log\rho-21\rho^4+32\rho^3-12\rho^2+1,\ \rho=\varepsilon r<1"
    support = 1.0
    smoothness = 2
    max_dim = 3
    at_zero = 1.0
    rounding = 30.0

    def profile(self, t: Array) -> Array:
        return 1 + t * (-12 + 32 * np.sqrt(t) + t * (6 * np.log(t) - 21))


@dataclass(frozen=True, kw_only=True)
class EuclidHat(RadialKernel):
    """The overlap of two unit balls in `dim` dimensions, εr apart: definite up to `dim` (§11.5).

    Fasshauer's table 11.6 is wrong from dimension 3 on, where this gives 1 − 3r/4 + r³/16.
    """

    name = "euclid_hat"
    label = "Euclid's hat"
    family = "Compact support"
    support = 2.0
    smoothness = 0
    at_zero = 1.0
    rounding = 10.0

    dim: int = option(3, (1, 7), 1, "It is positive definite up to this dimension.", min=1)

    @property
    def formula(self) -> str:
        return rf"I(1-(\varepsilon r)^2/4;\ {(self.dim + 1) / 2:g},\ 0.5),\ \varepsilon r<2"

    @property
    def max_dim(self) -> float:
        return self.dim

    def profile(self, t: Array) -> Array:
        return upper_beta(0.5, (self.dim + 1) / 2, t / 4)

    def slope(self, t: Array) -> Array:
        return -((1 - t / 4) ** ((self.dim - 1) / 2)) / (
            2 * np.sqrt(t) * beta(0.5, (self.dim + 1) / 2)
        )
