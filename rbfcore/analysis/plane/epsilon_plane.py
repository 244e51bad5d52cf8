"""The structure of an interpolant in the complex ε-plane (Fornberg and Wright 2004, §3)."""

import cmath
import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import EPS, Array, as_int, as_points, as_real, as_values
from rbfcore.analysis.plane.laurent import LaurentSeries, laurent_series, require_reach
from rbfcore.analysis.plane.pade import PadeApproximant
from rbfcore.analysis.plane.poles import poles_inside
from rbfcore.analysis.plane.residue import residue_at
from rbfcore.analysis.plane.sample import PlaneSample
from rbfcore.analysis.plane.values import Goal, interpolant_at
from rbfcore.assembly.system import System
from rbfcore.errors import ContourError, InputError, callers_level
from rbfcore.kernels.base import Kernel
from rbfcore.report import AccuracyWarning
from rbfcore.solvers.base import Estimate
from rbfcore.solvers.contour.circle import MAX_SAMPLES, Circle, candidate_radii
from rbfcore.solvers.contour.complex_system import ComplexSystem
from rbfcore.solvers.contour.determinant import Determinant
from rbfcore.solvers.contour_pade import Contour

# With a larger relative error than this, values come with a warning.
_DOUBTFUL = 1e-6
_NOTHING = Estimate(np.zeros(0, complex), np.zeros(0))


def epsilon_plane(
    x: ArrayLike, kernel: Kernel, degree: int | None = None, radius: float | None = None
) -> "EpsilonPlane":
    """Study the interpolant s(x, ε) as a function of complex ε.

    It depends on ε², and its poles are zeros of det A(ε), which the sites alone decide (Fornberg
    and Wright 2004, §3).

    Parameters
    ----------
    x : array_like, shape (N, d)
        The sites.
    kernel : Kernel
        An analytic kernel. Its own ε is ignored.
    degree : int, optional
        As in `fit`.
    radius : float, optional
        The radius of the contour. By default it is where double precision works best.

    Returns
    -------
    EpsilonPlane

    Raises
    ------
    rbfcore.errors.NotAnalyticError
        If the kernel is not analytic in ε.
    rbfcore.errors.ContourError
        If the contour reaches the kernel's first singularity.

    Examples
    --------
    On a 5 × 5 grid, the multiquadric interpolant can grow as ε⁻²:

    >>> import rbfcore
    >>> plane = epsilon_plane(rbfcore.points.uniform(25, dim=2), rbfcore.kernel("multiquadric"))
    >>> plane.origin_order
    2
    """
    return EpsilonPlane(System.checked(x, kernel, degree), radius)


class EpsilonPlane:
    """The complex ε-plane of some sites, as `epsilon_plane` returns it.

    The poles and orders are computed when they are first read.

    Attributes
    ----------
    radius : float
        The radius of the contour.

    Examples
    --------
    For these sites det A = (1 − q²)²(1 − q⁴), with q = exp(−ε²), so ε² = ±iπ/2 gives four poles:

    >>> import rbfcore
    >>> plane = epsilon_plane([0, 1, 2], rbfcore.kernel("gaussian"), radius=1.5)
    >>> plane.determinant_order, np.abs(plane.poles).round(4)
    (6, array([1.2533, 1.2533, 1.2533, 1.2533]))
    """

    def __init__(self, system: System, radius: float | None, seconds: float = np.inf) -> None:
        if not system.kernel.radial.singular_on_axis:
            raise InputError(
                f"The {system.kernel.radial.label} kernel's nearest singularities are not found "
                "on the imaginary axis, so its complex ε-plane cannot be drawn."
            )
        self._system, self._complex = system, ComplexSystem(system)
        self._determinant, self._seconds = Determinant(system), seconds
        if radius is None:
            radius = float(candidate_radii(self._complex)[0])
        self.radius: float = as_real(radius, "radius")
        if self.radius <= 0:
            raise InputError(f"radius must be positive, but is {self.radius:g}.")
        singularity = system.kernel.radial.singularity
        limit = system.kernel.radial.singular_radius
        if singularity and self.radius * system.diameter >= limit:
            raise ContourError(
                f"radius must be below {limit / system.diameter:.6g}, where this kernel's first "
                f"{singularity} lies, but is {self.radius:g}.",
                radius=self.radius,
            )

    @cached_property
    def poles(self) -> Array:
        """All distinct poles with 0 < |ε| < radius, in all four quadrants, nearest first."""
        return poles_inside(self._complex, self._determinant, self.radius, self._seconds)

    @property
    def determinant_order(self) -> int:
        """The order m in det A ~ ε^m; with polynomials, A is the whole system's matrix."""
        return self._determinant.order

    @property
    def origin_order(self) -> int:
        """The order of the interpolant's pole at ε = 0; 0 where the flat limit exists."""
        return self._determinant.origin_order

    def branch_points(self, points: ArrayLike | None = None) -> Array:
        """Find ±i/D, from which branch points or trivial poles run outward.

        D is the greatest distance from a node to a node, or to one of `points`. The Gaussian has
        no such points.

        Parameters
        ----------
        points : array_like, shape (M, d), optional
            Where the interpolant is to be evaluated.

        Returns
        -------
        ndarray of complex, shape (2,) or (0,)

        Examples
        --------
        >>> import rbfcore
        >>> epsilon_plane([0, 1, 2], rbfcore.kernel("multiquadric")).branch_points([4]).imag
        array([ 0.25, -0.25])
        """
        if not self._system.kernel.radial.singularity:
            return np.zeros(0, complex)
        reach = 0 if points is None else self._system.reach(self._points(points)).max(initial=0)
        nearest = self._system.kernel.radial.singular_radius
        return np.array([1j, -1j]) * nearest / max(self._system.diameter, reach)

    def sample(
        self, epsilon: ArrayLike, y: ArrayLike | None = None, extended: bool = False
    ) -> PlaneSample:
        """Solve directly at each complex ε.

        Parameters
        ----------
        epsilon : array_like of complex
            Of any shape.
        y : array_like, shape (N,), optional
            The values, without which the sample has no interpolant.
        extended : bool, default False
            Solve again in extended precision wherever double precision leaves fewer than two or
            three digits. That takes about 1 ms for each such ε at 40 sites, and 50 ms at 200.

        Returns
        -------
        PlaneSample
            With `condition`, `log10_condition`, `resolved`, `interpolant` and `visible_poles`.

        Examples
        --------
        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1], rbfcore.kernel("gaussian"))
        >>> plane.sample([1, 1j]).condition.round(3)
        array([2.164, 2.164])
        >>> plane.sample(1e-20j, extended=True).log10_condition.round(3)
        array([40.301])
        """
        at = np.atleast_1d(np.asarray(epsilon, complex))
        if not at.size or not np.isfinite(at).all():
            raise InputError("epsilon must hold at least one number, and only finite ones.")
        data = np.zeros((len(self._system), 0)) if y is None else self._column(y)
        return PlaneSample(self._complex, at, data, bool(extended))

    def interpolant(
        self, y: ArrayLike, epsilon: complex, points: ArrayLike, return_error: bool = False
    ) -> Any:
        """Evaluate s(x, ε) at one complex ε.

        Each value has about ten digits, relative to its own size or the data's. Where double
        precision cannot give those, arbitrary precision does. On a branch cut, ε² is taken from
        above.

        Parameters
        ----------
        y : array_like, shape (N,)
        epsilon : complex
            Anywhere in the plane. At 0 the result is the flat limit.
        points : array_like, shape (M, d)
        return_error : bool, default False
            Also return an estimate of each value's error.

        Returns
        -------
        ndarray of complex, shape (M,)
            It is NaN where the kernel is singular or the value overflows. That brings an
            `AccuracyWarning`, unless the errors are returned.

        Raises
        ------
        rbfcore.errors.SingularError
            If ε is exactly a pole, or the kernel is singular between two sites.
        rbfcore.errors.FlatLimitError
            If ε is 0, and there is no flat limit.

        Examples
        --------
        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1], rbfcore.kernel("gaussian"))
        >>> plane.interpolant([1, 1], 1 + 1j, [0.5]).round(4)
        array([1.6242+0.8873j])
        """
        p, column, at = self._points(points), self._column(y), _as_complex(epsilon, "epsilon")
        found = interpolant_at(self._complex, column, at, p, Goal()) if len(p) else _NOTHING
        return _delivered(found, np.fmax(np.abs(found.value), np.abs(column).max()), return_error)

    def residue(
        self, y: ArrayLike, pole: complex, points: ArrayLike, return_error: bool = False
    ) -> Any:
        """Evaluate the residue R(x) at a pole ε₀. Near a simple one, s(x, ε) ≈ R(x)/(ε − ε₀).

        R vanishes at the sites. It has about ten digits, relative to its largest value, however
        weak the pole is.

        Parameters
        ----------
        y : array_like, shape (N,)
        pole : complex
            One of `poles`, or a pole outside the contour. Four digits of it are enough, if no
            other pole is as near.
        points : array_like, shape (M, d)
        return_error : bool, default False
            Also return an estimate of each value's error.

        Returns
        -------
        ndarray of complex, shape (M,)
            Where fewer than six digits are known, relative to R or to the rounding of the data,
            there is an `AccuracyWarning`, unless the errors are returned.

        Raises
        ------
        rbfcore.errors.InputError
            If there is no pole there. For the one at 0, see `laurent`.

        Examples
        --------
        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1, 2], rbfcore.kernel("gaussian"), radius=1.5)
        >>> np.abs(plane.residue([0, 1, 4], plane.poles[0], [0.5, 1])).round(4)
        array([0.3989, 0.    ])
        """
        p, column, at = self._points(points), self._column(y), _as_complex(pole, "pole")
        if not at:
            raise InputError("s is even in ε, so it has no residue at 0. Use laurent() there.")
        found = residue_at(self._determinant, column, at, p, Goal()) if len(p) else _NOTHING
        floor = EPS * abs(at) * np.abs(column).max()
        return _delivered(found, np.nanmax(np.abs(found.value), initial=floor), return_error)

    def laurent(self, y: ArrayLike, points: ArrayLike) -> LaurentSeries:
        """Expand s(x, ε) = … + d₋₂(x)ε⁻² + d₀(x) + d₂(x)ε² + …, by an FFT on the contour.

        Parameters
        ----------
        y : array_like, shape (N,)
        points : array_like, shape (M, d)

        Returns
        -------
        LaurentSeries

        Raises
        ------
        rbfcore.errors.ContourError
            If a point brings a branch point inside the contour, or double precision fails on it.

        Examples
        --------
        With no pole inside the contour, d₀ is the flat limit:

        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1, 2], rbfcore.kernel("gaussian"))
        >>> plane.laurent([0, 1, 4], [1.5]).coefficient(0).round(9)
        array([2.25])
        """
        p = self._points(points)
        if not len(p):
            raise InputError("The Laurent series needs at least one point.")
        return laurent_series(self._complex, self._column(y), self.radius, p)

    def pade(self, y: ArrayLike, points: ArrayLike, samples: int | None = None) -> PadeApproximant:
        """Build Contour-Padé's rational function of ε on this contour, to inspect it.

        The method ``"contour_pade"`` of `fit` does the same, on a circle that it may move a little
        to keep clear of poles (Fornberg and Wright 2004, §4).

        Parameters
        ----------
        y : array_like, shape (N,)
        points : array_like, shape (M, d)
        samples : int, optional
            The number of samples on the whole circle: a multiple of 4, from 32 to 2,048. By default
            it is doubled until the series has fallen to rounding.

        Returns
        -------
        PadeApproximant

        Raises
        ------
        rbfcore.errors.ContourError
            If a point brings a branch point inside the contour, or double precision fails by far on
            it.

        Examples
        --------
        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1, 2], rbfcore.kernel("gaussian"))
        >>> rational = plane.pade([0, 1, 4], [1.5], samples=128)
        >>> rational.numerator.shape, rational([0, 0.5]).round(6)
        ((1, 48), array([[2.25    , 2.471473]]))
        """
        p, column, most = self._points(points), self._column(y), 4 * MAX_SAMPLES
        if not len(p):
            raise InputError("The rational function needs at least one point.")
        if samples is not None and (as_int(samples, "samples", 32) % 4 or samples > most):
            raise InputError(f"samples must be a multiple of 4 from 32 to {most}, not {samples}.")
        require_reach(self._system, self.radius, p)
        unit = float(np.abs(column).max()) or 1.0
        contour = Contour(self._system, column / unit, self.radius)
        expansion = contour.pade
        if samples not in (None, 4 * expansion.circle.count):
            circle = Circle(self._complex, contour.data, self.radius, int(samples or 0) // 4)
            expansion = contour.expansion(circle)
        return PadeApproximant(contour, expansion, self._system.kernel.lift(p), unit)

    def _points(self, points: ArrayLike) -> Array:
        return as_points(points, "points", self._system.sites.shape[1])

    def _column(self, y: ArrayLike) -> Array:
        values = as_values(y, len(self._system))
        if values.size != len(values):
            raise InputError(f"The ε-plane takes one column of values, not {values.shape[1]}.")
        return values.reshape(-1, 1)


def _as_complex(value: Any, name: str) -> complex:
    given = np.asarray(value)
    if given.ndim or given.dtype.kind not in "iufc" or not cmath.isfinite(given.item()):
        raise InputError(f"{name} must be one finite complex number, not {value!r}.")
    if given and not 1e-100 < abs(given.item()) < 1e100:
        raise InputError(f"{name} must be between 1e-100 and 1e100 in size, not {value!r}.")
    return complex(given.item())


def _delivered(found: Estimate, scale: Any, return_error: bool) -> Any:
    """Return the values with their errors, or else warn of those that are unreliable."""
    if return_error:
        return found.value, found.error
    if count := np.count_nonzero(~(found.error <= _DOUBTFUL * scale)):
        warnings.warn(
            f"{count} of these {len(found.value)} values are unreliable, since ε is on a "
            "singularity of the kernel, or they overflow. return_error=True gives their errors.",
            AccuracyWarning,
            stacklevel=callers_level(),
        )
    return found.value
