"""The interpolant that `fit` returns."""

import warnings
from dataclasses import replace
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from rbfcore import memory, solvers
from rbfcore.arrays import Array, as_int, as_points
from rbfcore.cache import Recomputes, cached_property
from rbfcore.derivatives import applied
from rbfcore.errors import InputError, NotDefiniteError, UndefinedError, callers_level
from rbfcore.functionals import Functionals
from rbfcore.kernels.base import Kernel
from rbfcore.measurements import Measurements
from rbfcore.operators import Operator, partial
from rbfcore.progress import plural
from rbfcore.report import AccuracyWarning, Report
from rbfcore.solvers.base import Estimate, Solver
from rbfcore.solvers.rounding import remedy, square_root
from rbfcore.system import System

FEW_DIGITS = 3


def normalised(values: Array) -> tuple[Array, Array]:
    """Columns of size about 1, and their units. Powers of two change no digit."""
    data = values.reshape(len(values), -1)
    unit = np.ldexp(1.0, np.frexp(np.abs(data).max(axis=0))[1] - 1)
    return data / unit, unit


class Interpolant(Recomputes):
    """s(x) = Σ cⱼΦ(x, xⱼ) + p(x), as `fit` returns it.

    It pickles without its factors, which are computed again if a quantity needs them.

    With a transform, the values, `gradient`, `std` and `loocv` are in y's units. The other
    quantities are those of the fit to the transformed values.

    Attributes
    ----------
    report : Report
        The method, the digits that can be vouched for, and the condition number.

    Examples
    --------
    >>> import rbfcore
    >>> rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("cubic"))
    <Interpolant of 3 sites in 1D: Cubic(epsilon=1.0, p=2.0), degree 1, direct, ... digits>
    """

    _has_loocv = True

    def __init__(
        self,
        system: System,
        values: Array,
        solver: Solver,
        notes: tuple[str, ...],
        measurements: Measurements,
    ) -> None:
        self._measurements, self._transform = measurements, measurements.transform
        self._system, self._columns = system, values.shape[1:]
        self._data, self._unit = normalised(values)
        self._solution = solver.solve(system, self._data)
        self._analysis = self._solution.analysis
        self._interpolates = not system.smoothing and system.centres is None
        lost = 0
        if self._transform:
            sizes = np.abs(np.concatenate([self._linear(system.probes), values]))
            lost = self._transform.lost_digits(sizes.max())
        self.report = Report(self._solution, system.notes + notes, system.ridge, lost)

    def __repr__(self) -> str:
        system, report = self._system, self.report
        parts = [repr(self.kernel), f"degree {self.degree}"]
        if system.smoothing:
            parts += [f"smoothing {'up to ' * (system.shares is not None)}{np.max(system.ridge):g}"]
        parts += [f"of the {self._transform.label}"] if self._transform else []
        parts += [plural(len(system.centres), "centre")] if system.centres else []
        parts += [report.method, plural(report.digits, "digit")]
        size = f"{plural(len(system), 'site')} in {system.sites.shape[1]}D"
        return f"<Interpolant of {size}: {', '.join(parts)}>"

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
        """That of the polynomial p; −1 for none."""
        return self._system.degree

    @property
    def coefficients(self) -> Array:
        """The weights cⱼ, rounded to doubles: shape (N,) or (N, q), or one row for each centre.

        As ε falls they grow and cancel, so summing translates with them loses what calling the
        interpolant keeps. At ε = 0 they are infinite.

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
        weights = self._analysis.weights()
        self._warn_unless(self.report.cardinal_digits >= FEW_DIGITS, "the coefficients")
        with np.errstate(over="ignore"):
            return self._shaped(weights)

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
        values = self._linear(self._checked(points))
        return self._transform.inverse(values) if self._transform else values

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
        p = self._checked(points)
        slopes = (self._solution.gradient(p) * self._unit).reshape(*p.shape, *self._columns)
        if self._transform:
            slopes *= self._transform.slope(self._linear(p))[:, None]
        return slopes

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
        return self.apply(partial(index), points)  # type: ignore[arg-type]

    def apply(self, operator: Operator, points: ArrayLike, *, return_error: bool = False) -> Any:
        """Evaluate Ls, for a linear differential operator L.

        Derivatives lose more to rounding than values do. Under "auto" they turn to extended
        precision by themselves, unless doubles give them nine digits.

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
        value, error, trusted = applied(self, Functionals.of(operator, self._checked(points)))
        if return_error:
            return value, error
        self._warn_unless(trusted, "this derivative")
        return value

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
        spread = self._spread(p, np.median(self._measurements.smoothing) * bool(noise))
        self._warn_unless(spread.holds(10.0**-FEW_DIGITS), "the standard error")
        return self._in_units(p, spread.value * (held_out.std_factor if held_out else 1))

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
        self._need_native_space("The power function")
        system, p = self._system, self._checked(points)
        value, error = np.zeros((2, len(p)))
        # P is exactly zero at a node, where any computation would leave the root of its rounding.
        away: Any = ...
        if self._interpolates:
            nodes, places = map(system.kernel.canonical, (system.sites, p))
            if system.functionals:
                nodes = nodes[~system.functionals.coefficients[:, 1:].any(axis=1)]
            away = KDTree(nodes).query(places, p=np.inf)[0] > 0
        if len(p[away]):
            value[away], error[away] = self._analysis.power(p[away])
        if return_error:
            return value, error
        self._warn_unless(Estimate(value, error).holds(10.0**-FEW_DIGITS), "the power function")
        return value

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
        self._system.check_leave_one_out()
        value, error = self._analysis.loocv()
        errors, bounds = self._shaped(value), self._shaped(np.broadcast_to(error, value.shape))
        if transform := self._transform:
            own = self._shaped(self._data)
            with np.errstate(invalid="ignore"):
                bounds = bounds * transform.slope(own - errors + bounds)
            errors = transform.inverse(own) - transform.inverse(own - errors)
        if return_error:
            return errors, bounds
        # Errors that are below the rounding of the data need no digits of their own.
        trusted = Estimate(value, error).holds(10.0**-FEW_DIGITS) or np.max(error) < 1e-11
        self._warn_unless(trusted, "the leave-one-out errors")
        return errors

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
        self._need_native_space("The native norm")
        estimate = self._analysis.native_norm()
        trusted = estimate.holds(10.0**-FEW_DIGITS) or np.max(estimate.error) < 1e-11
        self._warn_unless(trusted, "the native norm")
        norms = estimate.value * self._unit
        return norms if self._columns else float(norms[0])

    def _linear(self, points: Array) -> Array:
        """The fit to the transformed values."""
        return self._shaped(self._solution.values(points))

    @cached_property
    def _sigma(self) -> Estimate:
        """In the units of the normalised data, shape (q,)."""
        self._need_native_space("A standard error")
        system, reason = self._system, ""
        if system.centres is not None:
            reason = "Least squares on other centres has no standard error. Use smoothing instead."
        elif system.is_flat:
            reason = "In the flat limit there is no standard error. Make ε positive."
        elif len(system) <= len(system.polynomials):
            reason = "A standard error needs more sites than polynomials. Lower the degree."
        if reason:
            raise UndefinedError(reason, quantity="std")
        with np.errstate(all="ignore"):
            return square_root(*self._analysis.variance(system))

    def _spread(self, points: Array, smoothing: Any) -> Estimate:
        """σ·√(P² + smoothing), for the transformed values."""
        sigma = self._sigma
        power, error = self.power(points, return_error=True)
        with np.errstate(all="ignore"):
            root = square_root(power**2 + smoothing, error * (2 * power + error))
            root = root if np.any(smoothing) else Estimate(power, error)
            bound = np.outer(root.value, sigma.error) + np.outer(root.error, sigma.value)
            return Estimate(self._shaped(np.outer(root.value, sigma.value)), self._shaped(bound))

    def _in_units(self, points: Array, spread: Array) -> Array:
        if not self._transform:
            return spread
        middle, inverse = self._linear(points), self._transform.inverse
        with np.errstate(invalid="ignore"):
            return (inverse(middle + spread) - inverse(middle - spread)) / 2

    def _scores(self, points: Array, values: Array, smoothing: Any) -> Array:
        """How many standard errors new measurements are off."""
        own = self._transform.apply(values) if self._transform else values
        with np.errstate(all="ignore"):
            return (own - self._linear(points)) / self._spread(points, smoothing).value

    def _left_out_scores(self) -> Array:
        """As `_scores`, for each site left out. Its variance is σ²/(K⁻¹)ₖₖ = σ²eₖ/cₖ."""
        sigma = self._sigma.value
        with np.errstate(all="ignore"):
            return (np.sqrt(self._analysis.loocv().value * self._analysis.weights()) / sigma)[:, 0]

    def _refit(self, measurements: Measurements) -> "Interpolant":
        """The same kind of fit to other measurements."""
        own = self._system
        sites, values, smoothing = measurements.fitted(own.kernel)
        system = System.checked(sites, own.kernel, own.degree, smoothing, own.centres is not None)
        system = replace(system, centres=own.centres)
        solver = solvers.solver(self.report.method)
        solver.check(system)
        return Interpolant(system, values, solver, (), measurements)

    def _checked(self, points: ArrayLike) -> Array:
        return as_points(points, "The evaluation points", self._system.sites.shape[1])

    def _shaped(self, columns: Array) -> Array:
        return (columns * self._unit).reshape(len(columns), *self._columns)

    def _need_native_space(self, subject: str) -> None:
        system, dim = self._system, self._system.sites.shape[1]
        if not system.kernel.is_definite(dim):
            raise NotDefiniteError(
                f"{subject} needs a definite kernel. {system.kernel.why_not_definite(dim)}"
            )
        if not system.has_native_space:
            raise NotDefiniteError(
                f"{subject} needs the polynomials that the kernel's order asks for: "
                f"degree {system.kernel.order - 1} or more, not {system.degree}."
            )

    def _warn_unless(self, trusted: Any, subject: str) -> None:
        if not trusted:
            warnings.warn(
                f"Rounding leaves fewer than {FEW_DIGITS} digits of {subject}. For more digits "
                f"{remedy(self._system)}; or use method='extended'.",
                AccuracyWarning,
                stacklevel=callers_level(),
            )
