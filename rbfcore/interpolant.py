"""The interpolant that `fit` returns."""

import warnings
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util import memory
from rbfcore._util.arrays import Array, as_int, as_points
from rbfcore._util.progress import plural
from rbfcore.assembly.functionals import Functionals
from rbfcore.assembly.measurements import Measurements
from rbfcore.errors import InputError, callers_level
from rbfcore.kernels.base import Kernel
from rbfcore.operators import Operator, partial
from rbfcore.quantities.derivatives import applied
from rbfcore.quantities.fitted import Fitted
from rbfcore.quantities.problem import Problem
from rbfcore.quantities.transformed import digit_limit
from rbfcore.report import FEW_DIGITS, AccuracyWarning, Report
from rbfcore.solvers.base import Estimate
from rbfcore.solvers.rounding import remedy

_TOLERANCE = 10.0**-FEW_DIGITS
# An error that is below the rounding of the data needs no digits of its own.
_NEGLIGIBLE = 1e-11


class Interpolant:
    """s(x) = Σ cⱼΦ(x, xⱼ) + p(x), as `fit` returns it.

    It pickles without its factors, which are computed again if a quantity needs them.

    With a transform, the values, `gradient`, `std` and `loocv` are in y's units. The other
    quantities are those of the fit to the transformed values.

    Attributes
    ----------
    report : Report
        The method, the number of verified digits, and the condition number.

    Examples
    --------
    >>> import rbfcore
    >>> rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("cubic"))
    <Interpolant of 3 sites in 1D: Cubic(epsilon=1.0, p=2.0), degree 1, direct, ... digits>
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.fitted = problem, Fitted(problem)
        """What was asked and what was found, for the library's own use."""
        self._system, self._analysis = problem.system, self.fitted.analysis
        limit = digit_limit(problem, self.fitted)
        self.report = Report(self.fitted.solution, problem.system, problem.notes, limit)

    def __repr__(self) -> str:
        system, report = self._system, self.report
        parts = [repr(self.kernel), f"degree {self.degree}"]
        if system.shares is not None:
            parts.append(f"smoothing up to {np.max(system.ridge):g}")
        elif system.smoothing:
            parts.append(f"smoothing {system.smoothing:g}")
        if self.fitted.transform:
            parts.append(f"of the {self.fitted.transform.label}")
        if system.centres:
            parts.append(plural(len(system.centres), "centre"))
        parts += [report.method, plural(report.digits, "digit")]
        size = f"{plural(len(system), 'site')} in {system.sites.shape[1]}D"
        return f"<Interpolant of {size}: {', '.join(parts)}>"

    def supports(self, quantity: str) -> bool:
        """Tell whether this fit has a quantity. If not, asking for it raises `UndefinedError`.

        Every fit has "derivative" and "apply", but some only up to the first order.

        Parameters
        ----------
        quantity : str
            The name of a method or a property, such as "power" or "coefficients".

        Returns
        -------
        bool

        Examples
        --------
        >>> import rbfcore
        >>> s = rbfcore.moving_least_squares([0, 1, 2], [0, 1, 0], rbfcore.kernel("gaussian"))
        >>> s.supports("lebesgue"), s.supports("power")
        (True, False)
        """
        return self.fitted.refusal(quantity) is None

    @property
    def sites(self) -> Array:
        """The sites xⱼ, or the blocks' medians, shape (N, d); read-only."""
        view = self._system.sites.view()
        view.flags.writeable = False
        return view

    @property
    def kernel(self) -> Kernel:
        """The kernel Φ, with any default that depends on the sites filled in."""
        return (self._system.centres or self._system).kernel

    @property
    def degree(self) -> int:
        """The degree of the polynomial p; −1 for none."""
        return self.problem.degree

    @property
    def coefficients(self) -> Array:
        """The weights cⱼ, with shape (N,) or (N, q), or one row for each centre.

        They are rounded to double precision. As ε falls they grow and cancel, so summing translates
        with them loses what calling the interpolant keeps. At ε = 0 they are infinite.

        Raises
        ------
        rbfcore.errors.UndefinedError
            For a partition of unity, whose patches each have their own.

        Examples
        --------
        >>> import rbfcore
        >>> rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("linear")).coefficients.round(12)
        array([-0.5,  1. , -0.5])
        """
        self.fitted.require("coefficients")
        weights = self._analysis.weights()
        self._warn_unless(self.report.cardinal_digits >= FEW_DIGITS, "the coefficients")
        with np.errstate(over="ignore"):
            return self.fitted.shaped(weights)

    def __call__(self, points: ArrayLike) -> Array:
        """Evaluate s.

        Parameters
        ----------
        points : array_like, shape (M, d)

        Returns
        -------
        ndarray, shape (M,) or (M, q)

        Examples
        --------
        >>> import rbfcore
        >>> rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("linear"))([0.25, 1.5]).round(12)
        array([0.25, 0.5 ])
        """
        return self.fitted.values(self._checked(points))

    def gradient(self, points: ArrayLike) -> Array:
        """Evaluate ∇s = Σ cⱼ∇Φ(x, xⱼ) + ∇p.

        Parameters
        ----------
        points : array_like, shape (M, d)

        Returns
        -------
        ndarray, shape (M, d) or (M, d, q)
            At a kernel's corner, the mean of the slopes on each side.

        Examples
        --------
        >>> import rbfcore
        >>> s = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("linear"))
        >>> s.gradient([0.25, 1.5]).round(12)
        array([[ 1.],
               [-1.]])
        """
        return self.fitted.gradient(self._checked(points))

    def derivative(self, points: ArrayLike, index: ArrayLike) -> Array:
        """Evaluate a partial derivative of s, as `apply` does.

        Parameters
        ----------
        points : array_like, shape (M, d)
        index : tuple of int
            The order along each axis: (1, 1) is ∂²/∂x∂y.

        Returns
        -------
        ndarray, shape (M,) or (M, q)

        Examples
        --------
        >>> import rbfcore
        >>> s = rbfcore.fit([0, 1, 2], [0, 1, 4], rbfcore.kernel("gaussian", epsilon=0))
        >>> s.derivative([0.5], (2,)).round(12)
        array([2.])
        """
        return self._applied(partial(index), points, False, "derivative")  # type: ignore[arg-type]

    def apply(self, operator: Operator, points: ArrayLike, *, return_error: bool = False) -> Any:
        """Evaluate Ls, for a linear differential operator L.

        Derivatives lose more to rounding than values do. Under "auto" they turn to extended
        precision by themselves, unless double precision gives them nine digits.

        Parameters
        ----------
        operator : rbfcore.operators.Operator
        points : array_like, shape (M, d)
        return_error : bool, default False
            Also return how far rounding may have moved each value, instead of warning.

        Returns
        -------
        ndarray, shape (M,) or (M, q), or a pair of them

        Raises
        ------
        rbfcore.errors.NotSmoothError
            If s does not have continuous derivatives of that order.
        rbfcore.errors.UndefinedError
            Past the first order, for a transform or a partition of unity.

        Examples
        --------
        >>> import rbfcore
        >>> from rbfcore.operators import identity, laplacian
        >>> s = rbfcore.fit([0, 1, 2], [0, 1, 4], rbfcore.kernel("gaussian", epsilon=0))
        >>> s.apply(laplacian + 3 * identity, [2]).round(12)
        array([14.])
        """
        return self._applied(operator, points, return_error, "apply")

    def std(self, points: ArrayLike, noise: bool = False) -> Array:
        """Evaluate the standard error σ·P(x) of kriging, in y's units.

        P is the power function, with any smoothing, and σ² = cᵀy/(N − Q) for Q polynomials. This
        takes the data for a Gaussian process with the kernel as its covariance, so it is only as
        good as that kernel is. `cross_validate` checks it, and `autofit` corrects it by that check.
        A partition of unity pools σ² over its patches.

        With a transform, it is half the range that one standard error either way spans in y.

        Parameters
        ----------
        points : array_like, shape (M, d)
        noise : bool, default False
            For a new measurement, add the variance σ²·smoothing; with a smoothing for each site,
            σ² times their median.

        Returns
        -------
        ndarray, shape (M,) or (M, q)

        Raises
        ------
        rbfcore.errors.NotDefiniteError
            If the kernel is not definite here, or lacks the polynomials of its order.
        rbfcore.errors.UndefinedError
            With other centres, with no more sites than polynomials, or in the flat limit.

        Examples
        --------
        >>> import rbfcore
        >>> s = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("linear"))
        >>> s.std([0, 0.5]).round(12)
        array([0. , 0.5])
        """
        p, held_out = self._checked(points), self.report.held_out
        smoothing = np.median(self.problem.measurements.smoothing) if noise else 0.0
        spread = self.fitted.spread(p, smoothing)
        self._warn_unless(spread.holds(_TOLERANCE), "the standard error")
        return self.fitted.in_units(p, spread.value * (held_out.std_factor if held_out else 1))

    def cardinal(self, points: ArrayLike, node: int | None = None) -> Array:
        """Evaluate the cardinal functions uⱼ, for which s = Σ yⱼuⱼ.

        They are the first N entries of K⁻¹b(x), where K is the system's matrix and b(x) holds the
        translates and polynomials at x (Fasshauer 2007, §14.2).

        Parameters
        ----------
        points : array_like, shape (M, d)
        node : int, optional
            The index of a site. Its function alone is far cheaper than all.

        Returns
        -------
        ndarray, shape (M, N), or (M,) for one node

        Examples
        --------
        >>> import rbfcore
        >>> s = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("gaussian", epsilon=0))
        >>> s.cardinal([0.5]).round(9)
        array([[ 0.375,  0.75 , -0.125]])
        """
        self.fitted.require("cardinal")
        p = self._checked(points)
        if node is not None and as_int(node, "node", 0) >= len(self._system):
            raise InputError(f"node must be below N = {len(self._system)}, not {node}.")
        self._warn_unless(self.report.cardinal_digits >= FEW_DIGITS, "the cardinal functions")
        if node is None:
            memory.require(8 * len(p) * len(self._system), "All the cardinal functions")
            return self._analysis.cardinal(p)
        return self._analysis.cardinal(p, int(node))[:, 0]

    def lebesgue(self, points: ArrayLike) -> Array:
        """Evaluate the Lebesgue function Σ |uⱼ(x)|: how much errors in the data can grow.

        Parameters
        ----------
        points : array_like, shape (M, d)

        Returns
        -------
        ndarray, shape (M,)

        Examples
        --------
        >>> import rbfcore
        >>> s = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("gaussian", epsilon=0))
        >>> s.lebesgue([0.5, 1]).round(9)
        array([1.25, 1.  ])
        """
        self.fitted.require("lebesgue")
        p = self._checked(points)
        self._warn_unless(self.report.cardinal_digits >= FEW_DIGITS, "the Lebesgue function")
        return self._analysis.lebesgue(p, len(self._system))

    @overload
    def power(self, points: ArrayLike, *, return_error: Literal[False] = False) -> Array: ...
    @overload
    def power(self, points: ArrayLike, *, return_error: Literal[True]) -> tuple[Array, Array]: ...
    def power(self, points: ArrayLike, *, return_error: bool = False) -> Any:
        """Evaluate the power function P(x) = √(Φ(x, x) − b(x)ᵀK⁻¹b(x)).

        For f in the kernel's native space, |f(x) − s(x)| ≤ P(x)·‖f‖ (Fasshauer 2007, §14.3, §14.4).

        Parameters
        ----------
        points : array_like, shape (M, d)
        return_error : bool, default False
            Also return how far rounding may have moved each value, instead of warning.

        Returns
        -------
        ndarray, shape (M,), or a pair of them

        Raises
        ------
        rbfcore.errors.NotDefiniteError
            If the kernel is not definite here, or lacks the polynomials of its order.
        rbfcore.errors.UndefinedError
            With other centres.

        Examples
        --------
        >>> import rbfcore
        >>> rbfcore.fit([0, 1], [3, 5], rbfcore.kernel("linear")).power([0, 0.5]).round(6)
        array([0.      , 0.707107])
        """
        self.fitted.require("power")
        estimate = self.fitted.power(self._checked(points))
        if return_error:
            return tuple(estimate)
        self._warn_unless(estimate.holds(_TOLERANCE), "the power function")
        return estimate.value

    @overload
    def loocv(self, *, return_error: Literal[False] = False) -> Array: ...
    @overload
    def loocv(self, *, return_error: Literal[True]) -> tuple[Array, Array]: ...
    def loocv(self, *, return_error: bool = False) -> Any:
        """Compute the leave-one-out errors: each yₖ, less the fit without site k at xₖ.

        They are cₖ/(K⁻¹)ₖₖ, by Rippa's formula (Fasshauer 2007, §17.1.3).

        Parameters
        ----------
        return_error : bool, default False
            Also return how far rounding may have moved each value, instead of warning.

        Returns
        -------
        ndarray, shaped as y, or a pair of them

        Raises
        ------
        rbfcore.errors.UndefinedError
            If the polynomial cannot do without one of the sites.

        Examples
        --------
        >>> import rbfcore
        >>> rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("linear")).loocv().round(12)
        array([-1.,  1., -1.])
        """
        self.fitted.require("loocv")
        found = self._analysis.loocv()
        estimate = self.fitted.left_out(found)
        if return_error:
            return tuple(estimate)
        self._warn_unless(_is_reliable(found), "the leave-one-out errors")
        return estimate.value

    def native_norm(self) -> Any:
        """Compute ‖s‖ = √(cᵀAc), the (semi-)norm of the native space (Fasshauer 2007, §13.2).

        Returns
        -------
        float, or ndarray of shape (q,)

        Raises
        ------
        rbfcore.errors.NotDefiniteError
            If the kernel is not definite here, or lacks the polynomials of its order.
        rbfcore.errors.UndefinedError
            For a partition of unity.

        Examples
        --------
        >>> import rbfcore
        >>> round(rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("linear")).native_norm(), 12)
        1.0
        """
        self.fitted.require("native_norm")
        estimate = self._analysis.native_norm()
        self._warn_unless(_is_reliable(estimate), "the native norm")
        norms = estimate.value * self.fitted.unit
        return norms if self.fitted.columns else float(norms[0])

    def _applied(self, operator: Operator, points: ArrayLike, return_error: bool, name: str) -> Any:
        functionals = Functionals.of(operator, self._checked(points))
        found = applied(self.fitted, functionals, self.report, name)
        if return_error:
            return found.value, found.error
        self._warn_unless(found.is_reliable, "this derivative")
        return found.value

    def _checked(self, points: ArrayLike) -> Array:
        return as_points(points, "The evaluation points", self._system.sites.shape[1])

    def _warn_unless(self, is_reliable: Any, subject: str) -> None:
        if not is_reliable:
            warnings.warn(
                f"Rounding leaves fewer than {FEW_DIGITS} digits of {subject}. For more digits "
                f"{remedy(self._system)}; or use method='extended'.",
                AccuracyWarning,
                stacklevel=callers_level(),
            )


def refit(s: Interpolant, measurements: Measurements) -> Interpolant:
    """Make the same kind of fit to other measurements."""
    return type(s)(s.problem.with_measurements(measurements, s.report.method))


def _is_reliable(estimate: Estimate) -> bool:
    return estimate.holds(_TOLERANCE) or np.max(estimate.error) < _NEGLIGIBLE
