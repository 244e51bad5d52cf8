"""Matérn kernels (Fasshauer 2007, §4.4)."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import arb

from rbfcore._util.arrays import Array
from rbfcore._util.options import option
from rbfcore.arithmetic.multiprecision import like
from rbfcore.kernels.radial import RadialKernel
from rbfcore.kernels.special import bessel_k, gamma


@dataclass(frozen=True, kw_only=True)
class Matern(RadialKernel):
    """2^(1−ν)/Γ(ν) · (εr)^ν K_ν(εr): positive definite in every dimension."""

    name = "matern"
    label = "Matérn"
    family = "Matérn and Whittaker"

    nu: float = option(
        1.5, (0.25, 6.0), 0.25, "Smoothness ν; 0.5 is the exponential.", positive=True, max=1000
    )

    @property
    def formula(self) -> str:
        closed = {
            0.5: "",
            1.5: r"(1+\varepsilon r)\,",
            2.5: r"(1+\varepsilon r+\tfrac13(\varepsilon r)^2)\,",
        }
        if self.nu in closed:
            return closed[self.nu] + r"e^{-\varepsilon r}"
        return r"\tfrac{2^{1-\nu}}{\Gamma(\nu)}(\varepsilon r)^\nu K_\nu(\varepsilon r)"

    @property
    def smoothness(self) -> float:
        return math.ceil(2 * self.nu) - 1

    @property
    def power_order(self) -> float:
        return self.nu

    @property
    def at_zero(self) -> float | None:
        return None if self.nu % 1 == 0.5 else 1.0

    @property
    def rounding(self) -> float:
        return max(self.nu, 1.0) if self.nu % 1 == 0.5 else 500.0

    def profile(self, t: Array) -> Array:
        r = np.sqrt(t)
        steps = math.ceil(self.nu) - 1
        nu = like(t, self.nu - steps)
        half = self.nu % 1 == 0.5
        lower = np.exp(-r) if half else _bessel_form(nu, r)
        if not steps:
            return lower
        upper = (1 + r) * lower if half else _bessel_form(nu + 1, r)
        # This recurrence adds positive terms only, where r^ν and K_ν themselves would overflow.
        for step in range(1, steps):
            lower, upper = upper, upper + lower * t / (4 * (nu + step) * (nu + step - 1))
        return upper

    def profile_derivatives(self, t: Any, order: int) -> list[Any]:
        """Use that each derivative of r^ν K_ν lowers ν by one. A Taylor series would cancel."""
        if self.nu % 1 == 0.5:
            return super().profile_derivatives(t, order)
        r, nu, found = np.sqrt(t), like(t, self.nu), []
        for j, factor in enumerate(self._factors(nu, order)):
            if j < self.nu:
                found.append(replace(self, nu=self.nu - j).profile(t) * factor)
            else:
                scale = 2 ** (1 - nu) / gamma(nu) / (-2) ** j
                found.append(bessel_k(j - nu, r) * r ** (nu - j) * scale)
        return found

    def derivatives_at_zero(self, order: int) -> list[Any]:
        return self._factors(arb(self.nu), order)

    def _factors(self, nu: Any, order: int) -> list[Any]:
        factors = [1]
        for j in range(1, order + 1):
            factors.append(factors[-1] / (4 * (j - nu)) if j < self.nu else 0)
        return factors

    def slope(self, t: Array) -> Array:
        if self.nu > 1:
            return -replace(self, nu=self.nu - 1).profile(t) / (4 * (self.nu - 1))
        r = np.sqrt(t)
        if self.nu == 0.5:
            return -np.exp(-r) / (2 * r)
        return -bessel_k(1 - self.nu, r) * r ** (self.nu - 1) / (2**self.nu * gamma(self.nu))


def _bessel_form(nu: Any, r: Array) -> Array:
    return bessel_k(nu, r) * r**nu * (2 ** (1 - nu) / gamma(nu))
