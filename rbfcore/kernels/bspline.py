"""Kernel B-splines from a fixed stencil (Bozzini, Lenarduzzi and Schaback 2005, §5 and §6)."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import combinations_with_replacement, count, product
from typing import Any, NamedTuple, Self

import numpy as np

from rbfcore._util.arrays import Array, as_finite, as_points, as_real
from rbfcore.arithmetic.multiprecision import like
from rbfcore.errors import InputError, TooFewSitesError
from rbfcore.geometry.distances import separation_distance
from rbfcore.kernels.base import Kernel, Terms, checked_kernel
from rbfcore.kernels.radial import RadialKernel

STENCILS = ("hexagonal", "laplacian")
_DEFAULT_RHO = 0.142


class _Stencil(NamedTuple):
    offsets: Array
    """The offsets are in units of ρ."""
    weights: Array
    """The weights are whole numbers where possible, so they cancel exactly in any precision."""
    divisor: float


@dataclass(frozen=True)
class BSplineKernel(Kernel):
    """u(x) = Σ αⱼΦ(x − ρyⱼ): a difference of translates, which decays where Φ may grow.

    From Bozzini, Lenarduzzi and Schaback, *Kernel B-splines and interpolation* (2005), §5 and §6.

    Parameters
    ----------
    kernel : RadialKernel
        Φ.
    stencil : {"hexagonal", "laplacian"} or (offsets, weights), default "hexagonal"
        The named ones weigh the origin by 1, and share −1 among a hexagon's corners (in 1D, the
        two neighbours) or the 2d neighbours on the axes. A pair gives the yⱼ, shape (J, d), and αⱼ.
    rho : float, optional
        The stencil's size ρ. By default, 0.142 times the sites' separation distance.
    twice : bool, default False
        Apply the stencil to both arguments, which gives the paper's shifted kernel Ψ.

    Examples
    --------
    The multiquadric grows as r, but this falls as 1/r:

    >>> import rbfcore
    >>> u = rbfcore.BSplineKernel(rbfcore.kernel("multiquadric"), rho=0.142)
    >>> u.matrix([[0, 0]], [[0, 0], [10, 0], [100, 0]]).round(5).tolist()
    [[0.01003, 0.00051, 5e-05]]
    """

    kernel: RadialKernel
    stencil: Any = "hexagonal"
    rho: float | None = None
    twice: bool = False

    def __post_init__(self) -> None:
        if not isinstance(checked_kernel(self.kernel), RadialKernel):
            raise InputError(
                "BSplineKernel takes a plain kernel. Put VariablyScaled around the B-spline, and "
                "use twice=True to apply the stencil twice."
            )
        if self.rho is not None and as_real(self.rho, "rho") <= 0:
            raise InputError(f"rho must be positive, but is {self.rho:g}.")
        if not (isinstance(self.stencil, str) and self.stencil in STENCILS):
            object.__setattr__(self, "stencil", _checked(self.stencil, self.twice))

    @property
    def epsilon(self) -> float:  # type: ignore[override]
        return self.kernel.epsilon

    @property
    def radial(self) -> RadialKernel:
        return self.kernel

    @property
    def annihilation(self) -> int:
        """The order of the polynomials that the whole difference removes."""
        once = 2 if isinstance(self.stencil, str) else _annihilation(self.stencil)
        return once * (2 if self.twice else 1)

    @property
    def order(self) -> int:
        return max(self.kernel.order - self.annihilation // 2, 0)

    @property
    def growth(self) -> float:
        return self.kernel.growth - self.annihilation

    @property
    def support_radius(self) -> float:
        if isinstance(self.stencil, str):
            extent = 2.0
        else:
            extent = float(np.abs(self.stencil[0]).sum(axis=1).max())
        return self.kernel.support_radius + (self.rho or 0) * extent * (2 if self.twice else 1)

    @property
    def is_smooth(self) -> bool:
        return self.kernel.is_smooth

    def with_epsilon(self, epsilon: float) -> Self:
        return replace(self, kernel=self.kernel.with_epsilon(epsilon))

    def for_sites(self, sites: Array) -> Self:
        self._parts(sites.shape[1])
        if self.rho is not None:
            return self
        distinct = np.unique(sites, axis=0)
        if len(distinct) < 2:
            raise TooFewSitesError(
                "The default rho needs at least 2 distinct sites. Give rho instead.", needed=2
            )
        return replace(self, rho=_DEFAULT_RHO * separation_distance(distinct))

    def is_definite(self, dim: int) -> bool:
        if self.twice or isinstance(self.stencil, str):
            return self.kernel.is_definite(dim)
        # The stencil multiplies the kernel's Fourier transform by its symbol.
        offsets, weights = map(np.array, self.stencil)
        waves = np.random.default_rng(0).standard_normal((4000, offsets.shape[1]))
        waves *= np.geomspace(0.01, 30, 4000)[:, None] / (np.abs(offsets).max() or 1)
        symbol = np.cos(waves @ offsets.T) @ weights
        return self.kernel.is_definite(dim) and symbol.min() > -1e-12 * np.abs(weights).sum()

    def why_not_definite(self, dim: int) -> str:
        if not self.kernel.is_definite(dim):
            return self.kernel.why_not_definite(dim)
        return "Applied once, this stencil does not keep the kernel definite. Use twice=True."

    def has_generic_flat_limit(self, degree: int) -> bool:
        return False

    def terms(self, dim: int) -> Terms | None:
        if not self.kernel.terms(dim):
            return None
        offsets, weights, divisor = self._parts(dim)
        rho = Fraction(self.rho or 0)
        return [
            (tuple(rho * Fraction(y) for y in offset), Fraction(weight) / Fraction(divisor))
            for offset, weight in zip(offsets.tolist(), weights.tolist(), strict=True)
        ]

    def measure(self, gaps: list[Array]) -> Array:
        return np.stack([self.kernel.measure(moved) for moved in self._moved(gaps)])

    def evaluate(self, separations: Array, z: Any, dim: int) -> Array:
        _, weights, divisor = self._parts(dim)
        terms = zip(weights.tolist(), separations, strict=True)
        return reduce(np.add, (w * self.kernel.evaluate(s, z, dim) for w, s in terms)) / divisor

    def derivatives(self, gaps: list[Array], z: float) -> Array:
        _, weights, divisor = self._parts(len(gaps))
        terms = zip(weights, self._moved(gaps), strict=True)
        return reduce(np.add, (w * self.kernel.derivatives(g, z) for w, g in terms)) / divisor

    def jacobian(self, dim: int) -> Array:
        return self.kernel.jacobian(dim)

    def differentiated(self, gaps: list[Array], z: Any, terms: dict[Any, Any]) -> Array:
        _, weights, divisor = self._parts(len(gaps))
        parts = zip(weights.tolist(), self._moved(gaps), strict=True)
        each = (w * self.kernel.differentiated(moved, z, terms) for w, moved in parts)
        return reduce(np.add, each) / divisor

    def rounding_scale(self, largest: float, diameter: float) -> float:
        """The size of the terms, since they cancel but their rounding errors do not.

        If each term Φⱼ is off by at most δ·max |Φ|, then Σ αⱼΦⱼ is off by at most δ·max |Φ|·Σ |αⱼ|.
        """
        radii = np.linspace(0, diameter + 2 * (self.rho or 0), 9)
        terms = np.abs(self.kernel.evaluate(radii**2, self.epsilon**2, 1)).max()
        total = 2 if isinstance(self.stencil, str) else np.abs(self.stencil[1]).sum()
        scale = self.kernel.rounding_scale(max(terms, largest), diameter)
        return float(scale * total ** (2 if self.twice else 1))

    def _parts(self, dim: int) -> _Stencil:
        return _stencil(self.stencil, dim, self.twice)

    def _moved(self, gaps: list[Array]) -> list[list[Array]]:
        """The differences along each axis, shifted by each of the stencil's offsets."""
        assert self.rho is not None
        rho = like(gaps[0], self.rho)
        offsets = self._parts(len(gaps)).offsets.tolist()
        return [[gap - rho * y for gap, y in zip(gaps, each, strict=True)] for each in offsets]


@lru_cache(maxsize=32)
def _stencil(stencil: Any, dim: int, twice: bool) -> _Stencil:
    if not isinstance(stencil, str):
        offsets, weights, divisor = np.array(stencil[0]), np.array(stencil[1]), 1
        if offsets.shape[1] != dim:
            raise InputError(f"The stencil has dimension {offsets.shape[1]}, but the sites {dim}.")
    else:
        if stencil == "laplacian" or dim == 1:
            arms = np.eye(dim)
        elif dim == 2:
            arms = np.array([[1, 0], [0.5, math.sqrt(0.75)], [-0.5, math.sqrt(0.75)]])
        else:
            raise InputError(
                f"The hexagonal stencil is for 1D and 2D, not {dim}D (variable scaling adds a "
                "dimension). Use the Laplacian stencil."
            )
        divisor = 2 * len(arms)
        offsets = np.vstack([np.zeros(dim), arms, -arms])
        weights = np.array([divisor] + [-1] * divisor)
    if not twice:
        return _Stencil(offsets, weights, divisor)
    merged: dict[tuple[float, ...], float] = defaultdict(float)
    for (a, u), (b, v) in product(zip(offsets, weights, strict=True), repeat=2):
        merged[tuple(a - b)] += u * v
    return _Stencil(np.array(list(merged)), np.array(list(merged.values())), divisor**2)


def _checked(stencil: Any, twice: bool) -> tuple[Any, ...]:
    if isinstance(stencil, str) or not hasattr(stencil, "__len__") or len(stencil) != 2:
        raise InputError(
            f"stencil must be 'hexagonal', 'laplacian' or (offsets, weights), not {stencil!r}."
        )
    offsets = as_points(stencil[0], "The stencil's offsets")
    weights = as_finite(stencil[1], "The stencil's weights")
    if weights.shape != (len(offsets),) or not weights.any():
        raise InputError("The stencil needs one weight for each offset, and not all zero.")
    if len(np.unique(offsets, axis=0)) < len(offsets):
        raise InputError("The stencil's offsets must be distinct.")
    mirror = np.abs(offsets[:, None] + offsets).sum(axis=2) <= 1e-12 * np.abs(offsets).max()
    if not twice and not np.allclose(mirror @ weights, weights, rtol=1e-12, atol=0):
        raise InputError(
            "Applied once, a stencil must be symmetric about the origin, or the matrix is not. "
            "Use twice=True."
        )
    return tuple(map(tuple, offsets.tolist())), tuple(weights.tolist())


@lru_cache(maxsize=32)
def _annihilation(stencil: tuple[Any, ...]) -> int:
    """The least degree of a polynomial that the stencil does not remove."""
    offsets, weights = map(np.array, stencil)

    def removes(degree: int) -> bool:
        every = combinations_with_replacement(range(offsets.shape[1]), degree)
        terms = [weights * offsets[:, list(axes)].prod(axis=1) for axes in every]
        size = np.abs(weights).sum() * np.abs(offsets).max() ** degree
        return all(abs(each.sum()) <= 1e-12 * size for each in terms)

    return next(k for k in count() if k >= len(weights) or not removes(k))
