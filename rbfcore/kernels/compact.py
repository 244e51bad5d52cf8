"""Compactly supported kernels (Fasshauer 2007, chapter 11)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rbfcore.arrays import Array
from rbfcore.kernels.base import RadialKernel
from rbfcore.options import option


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

    k: int = option(1, (0, 3), 1, "The kernel has 2k continuous derivatives.", least=0, most=3)
    dim: int = option(
        3, (1, 7), 1, "The kernel is positive definite up to this dimension.", least=1
    )

    @property
    def factors(self) -> tuple[float, tuple[float, ...]]:
        m = self.dim // 2 + self.k + 1
        return m + self.k, [
            (1,),
            (1, m + 1),
            (3, 3 * m + 6, m**2 + 4 * m + 3),
            (15, 15 * m + 45, 6 * m**2 + 36 * m + 45, m**3 + 9 * m**2 + 23 * m + 15),
        ][self.k]

    @property
    def smoothness(self) -> float:
        return 2 * self.k

    @property
    def max_dim(self) -> float:
        # An even dimension gets the function of the odd one above it.
        return self.dim | 1
