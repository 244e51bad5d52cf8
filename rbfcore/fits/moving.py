"""`moving_least_squares`."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_int, as_values
from rbfcore._util.cache import cached_property
from rbfcore._util.progress import plural
from rbfcore.assembly.measurements import Measurements
from rbfcore.assembly.polynomials import polynomial_basis
from rbfcore.assembly.system import System
from rbfcore.errors import InputError
from rbfcore.fits.weighted import Local, WeightedFits
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.base import Kernel
from rbfcore.quantities.abilities import NAMES
from rbfcore.quantities.problem import Problem
from rbfcore.report import AccuracyWarning, warn_of_few_digits
from rbfcore.solvers.base import HIGHER_DERIVATIVES, Estimate, FullSolution, Solution
from rbfcore.solvers.rounding import digits_of

METHOD = "moving_least_squares"


def moving_least_squares(
    x: ArrayLike, y: ArrayLike, weight: Kernel, degree: int = 1
) -> Interpolant:
    """Approximate at each point by the polynomial that fits best, with weights Φ(x, xⱼ).

    It reproduces polynomials of that degree, and if the weight's reach shrinks with the spacing h,
    its error falls as h^(degree + 1) [1]_. No large system is solved. With a compactly supported
    weight, each point costs only as much as the sites within its reach.

    Parameters
    ----------
    x : array_like, shape (N, d)
        The sites, which may repeat.
    y : array_like, shape (N,) or (N, q)
    weight : Kernel
        One that is never negative, such as Wendland's or the Gaussian.
    degree : int, default 1
        0 is Shepard's method, which stays within the data's range.

    Returns
    -------
    Interpolant
        With values, `gradient`, `lebesgue`, `loocv`, and the generating functions as `cardinal`.
        `report.condition` is that of the worst local fit.

    Warns
    -----
    AccuracyWarning
        Where too few sites carry weight to determine the polynomial. The values there are NaN, and
        if that is within the sites' hull, `report.digits` is 0.

    References
    ----------
    .. [1] P. Lancaster and K. Šalkauskas, Math. Comp. 37 (1981).

    Examples
    --------
    >>> import rbfcore
    >>> s = rbfcore.moving_least_squares([0, 1], [0, 1], rbfcore.kernel("gaussian"), degree=0)
    >>> s([0, 0.5]).round(3)
    array([0.269, 0.5  ])
    """
    system, degree = System.checked(x, weight, -1, repeats=True), as_int(degree, "degree", 0)
    if not system.kernel.epsilon and not system.kernel.radial.analytic:
        raise InputError("epsilon (ε) must be positive for this weight.")
    polynomial_basis(system.sites, degree, system.sites.shape[1])  # It refuses too few sites.
    values = as_values(y, len(system))
    given = Measurements(system.sites, values)
    found = MovingLeastSquares(_Problem(system, values, given, METHOD, local_degree=degree))
    warn_of_few_digits(found.report)
    return found


@dataclass(frozen=True, eq=False, kw_only=True)
class _Problem(Problem):
    """The system holds the sites and the weight. The polynomials are each point's own."""

    local_degree: int

    @property
    def degree(self) -> int:
        return self.local_degree

    def solve(self, data: Array) -> Solution:
        return _Fits(self.system, data, self.degree)

    def with_measurements(self, measurements: Measurements, method: str) -> Self:
        system = System.checked(measurements.sites, self.system.kernel, -1, repeats=True)
        return replace(self, system=system, values=measurements.values, measurements=measurements)


class MovingLeastSquares(Interpolant):
    """A fit that warns of the points where it has no value."""

    def __call__(self, points: ArrayLike) -> Array:
        return self._with_warning(super().__call__(points))

    def gradient(self, points: ArrayLike) -> Array:
        return self._with_warning(super().gradient(points))

    def _with_warning(self, values: Array) -> Array:
        if count := int(np.isnan(values).any(axis=tuple(range(1, values.ndim))).sum()):
            where = f"{count:,} of {plural(len(values), 'point')}"
            warnings.warn(_too_few(where, self.degree), AccuracyWarning, stacklevel=3)
        return values


class _Fits(FullSolution):
    method = METHOD
    lacks: ClassVar = {
        name: f"Moving least squares is no sum of kernel translates, so it has no {NAMES[name]}."
        for name in ("coefficients", "native_norm", "power", "std")
    } | {HIGHER_DERIVATIVES: "Moving least squares gives only first derivatives."}

    def __init__(self, system: System, data: Array, degree: int) -> None:
        self._fits, self._n = WeightedFits(system, data, degree), len(system)
        probes = np.vstack([system.probes, system.sites[:: len(system) // 100 + 1]])
        errors, self._conditions = self._fits.each(
            lambda local: np.column_stack([local.error, local.condition]), probes
        ).T
        # Between the probes it may be ten times as large.
        self.digits = self.cardinal_digits = min(digits_of(10 * errors), 13)
        if np.isnan(errors).any():
            self.notes = (_too_few("some points of the sites' hull", degree),)

    def values(self, points: Array) -> Array:
        return self._fits.each(lambda local: local.values, points)

    def gradient(self, points: Array) -> Array:
        return self._fits.each(lambda local: np.asarray(local.gradient), points, slopes=True)

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        def scattered(local: Local) -> Array:
            # Where a point has no fit, its error is NaN, and so is its whole row.
            if node is not None:
                own = np.where(local.members == node, local.generating, 0 * local.error[:, None])
                return own.sum(axis=1, keepdims=True)
            table = np.zeros((len(local.members), self._n)) * local.error[:, None]
            np.put_along_axis(table, local.members, local.generating, axis=1)
            return table

        return self._fits.each(scattered, points)

    def lebesgue(self, points: Array, n: int) -> Array:
        return self._fits.each(lambda local: np.abs(local.generating).sum(axis=1), points)

    def loocv(self) -> Estimate:
        return Estimate(self._fits.data - self._left_out[:, 1:], self._left_out[:, :1])

    @cached_property
    def _left_out(self) -> Array:
        return self._fits.each(
            lambda local: np.column_stack([local.error, local.values]),
            self._fits.system.sites,
            leaving_out=True,
        )

    def condition(self) -> float:
        return math.inf if np.isnan(self._conditions).any() else float(self._conditions.max())


def _too_few(where: str, degree: int) -> str:
    way_out = "Lower ε or the degree" if degree else "Lower ε"
    return (
        f"Too few sites carry weight at {where} to determine a polynomial of degree {degree}, so "
        f"there is no value there. {way_out}."
    )
