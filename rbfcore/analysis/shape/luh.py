"""Luh's criterion for c = 1/ε in (c² + r²)^(β/2): the minimiser of a bound on the error."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from rbfcore._util.arrays import Array, as_finite, as_int, as_real
from rbfcore.errors import InputError


@dataclass(frozen=True)
class Luh:
    """Luh's constants and MN curve, for choosing c = 1/ε in the kernel (c² + r²)^(β/2).

    MN(c) is the part of an error bound that depends on c (L.-T. Luh, *The Mystery of the Shape
    Parameter IV*, §3). The theorem holds for the evenly spaced points of degree l in `degrees`, in
    a simplex whose diameter is within `diameters`. Elsewhere the curve is only advice.

    Parameters
    ----------
    dim : int
        The dimension n.
    beta : float
        The exponent β, which is twice that of `generalized_multiquadric`: 1 is the multiquadric.
    sigma : float, default 1
        The function lies in the class E_σ.
    b0 : float, default 1
        b₀, a positive number that enters `C`.
    delta : float, optional
        δ, between 0 and `delta0`, which sets `degrees`. Without it, they are every l from 2 on.

    Raises
    ------
    rbfcore.errors.InputError
        If one of Luh's hypotheses fails. The message names it.

    Examples
    --------
    >>> luh = Luh(dim=2, beta=-1, delta=0.01)
    >>> luh.C, luh.degrees
    (8.0, range(5, 9))
    """

    dim: int
    beta: float
    sigma: float = 1.0
    b0: float = 1.0
    delta: float | None = None

    def __post_init__(self) -> None:
        n, beta = as_int(self.dim, "dim", 1), as_real(self.beta, "beta")
        if as_real(self.sigma, "sigma") <= 0:
            raise InputError(f"Luh's hypothesis σ > 0 fails for {self.sigma:g}.")
        if as_real(self.b0, "b0") <= 0:
            raise InputError(f"Luh's hypothesis b₀ > 0 fails for {self.b0:g}.")
        if beta >= 0 and beta % 2 == 0:
            raise InputError(f"Luh's hypothesis that β is not 0, 2, 4, … fails for β = {beta:g}.")
        if beta < 0 and (n, beta) != (1, -1):
            for holds, name in (
                (abs(n + beta) >= 1, "|n + β| ≥ 1"),
                (n + beta >= -1, "n + β ≥ −1"),
            ):
                if not holds:
                    raise InputError(f"Luh's hypothesis {name} fails for n = {n}, β = {beta:g}.")
        if self.delta is not None and not 0 < as_real(self.delta, "delta") < self.delta0:
            raise InputError(
                f"Luh's hypothesis 0 < δ < δ₀ fails: δ = {self.delta:g}, δ₀ = {self.delta0:.4g}."
            )

    @property
    def rho(self) -> float:
        """ρ, a constant of the bound that depends only on n and β."""
        if self._s <= 0:
            return 1.0
        return 1 + self._s / (3 if self.beta < 0 else 2 * self._m + 3)

    @property
    def Delta0(self) -> float:
        """Δ₀, a factor of the bound that depends only on n and β."""
        s, top = self._s, 2 * self._m + 2
        if s > 0:
            return math.prod(range(top + 1, top + s + 1)) / self.rho**top
        return 1 / math.prod(range(top + s + 1, top + 1))

    @property
    def C(self) -> float:
        """C = max(2/(3b₀), 8ρ)."""
        return max(2 / (3 * self.b0), 8 * self.rho)

    @property
    def delta0(self) -> float:
        """δ₀ = 1/(3C)."""
        return 1 / (3 * self.C)

    @property
    def diameters(self) -> tuple[float, float]:
        """The least and the greatest diameter of the simplex."""
        return self.delta0, 2 * self.delta0

    @property
    def degrees(self) -> range:
        """The admissible l: 1/(3Cδ) ≤ l ≤ 2/(3Cδ)."""
        if self.delta is None:
            return range(2, 2**31)
        least = self.delta0 / self.delta
        return range(max(math.ceil(least - 1e-12), 2), math.floor(2 * least + 1e-12) + 1)

    def log10_mn(self, c: ArrayLike, degree: int | None = None) -> Array:
        """Evaluate log₁₀ MN(c).

        MN(c) = c^((β − n + 1)/4 − l)·√(ξ^(k/2)·exp(cξ − ξ²/σ)), where k = n + β + 1 and
        ξ = (cσ + √(c²σ² + 4σk))/4. The case n = 1, β = −1 has a formula of its own (Luh, §3).

        Parameters
        ----------
        c : array_like
            Positive values of 1/ε.
        degree : int, optional
            l, one of `degrees`; by default, the least.

        Returns
        -------
        ndarray, shaped as c

        Examples
        --------
        >>> Luh(dim=2, beta=-1).log10_mn([2.886751], degree=2).round(6)
        array([-0.597449])
        """
        c, sigma, power = as_finite(c, "c"), self.sigma, self._power(degree)
        if (c <= 0).any():
            raise InputError("Luh's hypothesis c > 0 fails.")
        k = self.dim + self.beta + 1
        xi = (c * sigma + np.sqrt((c * sigma) ** 2 + 4 * sigma * k)) / 4
        log = k / 2 * np.log(xi) + c * xi - xi**2 / sigma
        if self._is_case_2:
            small = c <= 2 / math.sqrt(3 * sigma)
            m = np.where(small, 1 - 1 / (c * c * sigma), log + np.log(c) / 2)
            log = np.logaddexp(-math.log(math.log(2)), math.log(2 * math.sqrt(3)) + m)
        return (power * np.log(c) + log / 2) / math.log(10)

    def minimiser(self, degree: int | None = None) -> float:
        """Find the c at which MN is least.

        Parameters
        ----------
        degree : int, optional
            l, one of `degrees`; by default, the least.

        Returns
        -------
        float

        Examples
        --------
        >>> round(Luh(dim=2, beta=-1).minimiser(2), 6)
        2.886751
        """
        product = -2 * self._power(degree)
        if product <= 0:
            raise InputError("MN only rises with c, since β − n + 1 ≥ 4l. Use a greater degree l.")
        # At the minimum cξ is `product`, and ξ is stationary too.
        c = product / math.sqrt(self.sigma * ((self.dim + self.beta + 1) / 2 + product) / 2)
        if not self._is_case_2:
            return c
        found = optimize.minimize_scalar(
            lambda u: self.log10_mn(u * c, degree), bounds=(0.5, 2), options={"xatol": 1e-10}
        )
        return float(found.x * c)

    @property
    def _is_case_2(self) -> bool:
        """Whether this is the inverse multiquadric on a line, which has a formula of its own."""
        return (self.dim, self.beta) == (1, -1)

    @property
    def _m(self) -> int:
        """The order of the kernel."""
        return max(math.ceil(self.beta / 2), 0)

    @property
    def _s(self) -> int:
        """The integer s in Luh's definition of ρ and Δ₀."""
        return math.ceil((self.dim - self.beta - 3) / 2)

    def _power(self, degree: int | None) -> float:
        """The exponent of c."""
        admissible = self.degrees
        degree = admissible[0] if degree is None else as_int(degree, "degree", 0)
        if degree not in admissible:
            most = "on" if self.delta is None else f"to {admissible[-1]}"
            raise InputError(
                f"Luh's hypothesis 1/(3Cδ) ≤ l ≤ 2/(3Cδ) fails for l = {degree}: "
                f"it allows l from {admissible[0]} {most}."
            )
        return (self.beta / 2 if self._is_case_2 else (self.beta - self.dim + 1) / 4) - degree
