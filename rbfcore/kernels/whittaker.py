"""Whittaker radial functions (Fasshauer 2007, §4.7)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore._util.options import option
from rbfcore.arithmetic.multiprecision import like
from rbfcore.kernels.radial import RadialKernel
from rbfcore.kernels.special import lower_gamma


@dataclass(frozen=True, kw_only=True)
class Whittaker(RadialKernel):
    """∫ (1 − εru)₊^(k−1) u^α e^(−u) du / Γ(α+1): positive definite up to dimension 2k − 3."""

    name = "whittaker"
    label = "Whittaker"
    family = "Matérn and Whittaker"
    formula = r"\int_0^\infty(1-\varepsilon ru)_+^{k-1}u^\alpha e^{-u}du/\alpha!"
    smoothness = 0
    at_zero = 1.0

    k: int = option(3, (2, 6), 1, "It is definite up to dimension 2k − 3.", min=2, max=10)
    alpha: float = option(0.0, (0.0, 4.0), 0.5, "Its tail falls as r^−(α+1).", min=0, max=20)

    @property
    def max_dim(self) -> float:
        return 2 * self.k - 3

    @property
    def growth(self) -> float:
        return -1 - self.alpha

    @property
    def rounding(self) -> float:
        return 4 * 2.0**self.k

    def profile(self, t: Array) -> Array:
        return np.sum(list(self._terms(t)), axis=0)

    def slope(self, t: Array) -> Array:
        return np.sum([j * term for j, term in enumerate(self._terms(t))], axis=0) / (2 * t)

    def _terms(self, t: Array) -> Iterator[Array]:
        """Yield the integral's terms by powers of r. They cancel less than the closed forms."""
        r, a = np.sqrt(t), like(t, self.alpha) + 1
        factor = r * 0 + 1
        for j in range(self.k):
            yield math.comb(self.k - 1, j) * factor * lower_gamma(a + j, 1 / r)
            factor = -factor * r * (a + j)
