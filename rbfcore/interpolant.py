"""`fit`, and the interpolant that it returns."""

import warnings
from dataclasses import replace
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from rbfcore import memory
from rbfcore.arrays import Array, as_int, as_points, as_values
from rbfcore.errors import InputError, NotDefiniteError, RefusalError
from rbfcore.kernels.base import Kernel
from rbfcore.report import AccuracyWarning, Report
from rbfcore.smoothing import RidgePath
from rbfcore.solvers.base import Estimate
from rbfcore.solvers.choose import solve
from rbfcore.system import System

_FEW_DIGITS = 3
_MAX_FOR_GCV = 3000


def fit(
    x: ArrayLike,
    y: ArrayLike,
    kernel: Kernel,
    degree: int | None = None,
    smoothing: float | Literal["auto"] = 0.0,
    centers: ArrayLike | None = None,
    method: str = "auto",
) -> "Interpolant":
    """Interpolate the values `y`, shape (N,) or (N, q), at the sites `x`, shape (N, d).

    `degree` is that of the added polynomial: −1 for none, and by default the least that the kernel
    needs. `smoothing` is added to the kernel matrix's diagonal; "auto" chooses it by generalised
    cross-validation. With `centers`, shape (K, d), the fit is by least squares on their translates.
    `method` is "auto", "direct", "sparse", "contour_pade", "extended" or "partition".

    Bad input raises `ValueError`, and a result with fewer than three trustworthy digits issues
    `AccuracyWarning`.

    >>> import rbfcore
    >>> s = fit([0, 1, 2], [0, 1, 4], rbfcore.kernel("gaussian", epsilon=0))
    >>> s([1.5]).round(12)
    array([2.25])
    """
    by_gcv = isinstance(smoothing, str) and smoothing == "auto"
    system = System.checked(x, kernel, degree, 1.0 if by_gcv else smoothing, centers is not None)
    values = as_values(y, len(system))
    notes: tuple[str, ...] = ()
    if by_gcv:
        if centers is not None:
            raise InputError("smoothing='auto' is for ridge regression, not for other centres.")
        part, data, notes = system.middle(_normalised(values)[0], _MAX_FOR_GCV, "The smoothing")
        path = RidgePath(part, data)
        system = replace(system, smoothing=path.best(path.gcv))
    basis = None if centers is None else _on_centres(system, centers, kernel)
    interpolant = Interpolant(system, values, method, basis, notes)
    report = interpolant.report
    if report.digits < _FEW_DIGITS:
        message = f"Only {report.digits} digits of this interpolant can be vouched for."
        warnings.warn(" ".join([message, *report.notes]), AccuracyWarning, stacklevel=2)
    return interpolant


def _normalised(values: Array) -> tuple[Array, Array]:
    """Columns of size about 1, and their units. Powers of two change no digit."""
    data = values.reshape(len(values), -1)
    unit = np.ldexp(1.0, np.frexp(np.abs(data).max(axis=0))[1] - 1)
    return data / unit, unit


def _on_centres(system: System, centers: ArrayLike, kernel: Kernel) -> System:
    points = as_points(centers, "centers", system.sites.shape[1])
    try:
        return System.checked(points, kernel, system.degree)
    except RefusalError as error:
        error.args = (f"With the centres as sites: {error}",)
        raise


class Interpolant:
    """s(x) = Σ cⱼΦ(x, xⱼ) + polynomial, made by `fit`. Points have shape (M, d) throughout."""

    def __init__(
        self,
        system: System,
        values: Array,
        method: str,
        basis: System | None,
        notes: tuple[str, ...],
    ) -> None:
        self._system, self._columns = system, values.shape[1:]
        data, self._unit = _normalised(values)
        self._solution, self._analysis = solve(system, data, method, basis)
        self._interpolates = not system.smoothing and basis is None
        self.report = Report(
            self._solution.method,
            self._solution.digits,
            system.notes + notes + self._solution.notes,
            system.smoothing,
            self._solution.rank,
            self._solution.nonzero_share,
            self._analysis,
        )

    def __call__(self, points: ArrayLike) -> Array:
        """The values: shape (M,), or (M, q) for q columns."""
        return self._shaped(self._solution.values(self._checked(points)))

    def gradient(self, points: ArrayLike) -> Array:
        """Shape (M, d), or (M, d, q). At a kernel's corner, the mean of the slopes on each side."""
        p = self._checked(points)
        return (self._solution.gradient(p) * self._unit).reshape(*p.shape, *self._columns)

    def cardinal(self, points: ArrayLike, node: int | None = None) -> Array:
        """The cardinal functions, shape (M, N); or, far more cheaply, that of one node, (M,)."""
        p = self._checked(points)
        if node is not None and as_int(node, "node", 0) >= len(self._system):
            raise InputError(f"node must be below N = {len(self._system)}, not {node}.")
        _warn_unless(self.report.cardinal_digits >= _FEW_DIGITS, "the cardinal functions")
        if node is None:
            memory.require(8 * len(p) * len(self._system), "All the cardinal functions")
            return self._analysis.cardinal(p)
        return self._analysis.cardinal(p, int(node))[:, 0]

    def lebesgue(self, points: ArrayLike) -> Array:
        """The sum of the cardinal functions' magnitudes, shape (M,)."""
        p = self._checked(points)
        _warn_unless(self.report.cardinal_digits >= _FEW_DIGITS, "the Lebesgue function")
        return self._analysis.lebesgue(p, len(self._system))

    @overload
    def power(self, points: ArrayLike, *, return_error: Literal[False] = False) -> Array: ...
    @overload
    def power(self, points: ArrayLike, *, return_error: Literal[True]) -> tuple[Array, Array]: ...
    def power(self, points: ArrayLike, *, return_error: bool = False) -> Any:
        """The power function P, shape (M,): |f − s| ≤ P·‖f‖ for f in the native space.

        With `return_error`, also how far rounding may have moved each value.
        """
        self._need_native_space("The power function")
        system, p = self._system, self._checked(points)
        value, error = np.zeros((2, len(p)))
        # P is exactly zero at a node, where any computation would leave the root of its rounding.
        away = KDTree(system.sites).query(p, p=np.inf)[0] > 0 if self._interpolates else ...
        if len(p[away]):
            value[away], error[away] = self._analysis.power(p[away])
        if return_error:
            return value, error
        _warn_unless(Estimate(value, error).holds(10.0**-_FEW_DIGITS), "the power function")
        return value

    @overload
    def loocv(self, *, return_error: Literal[False] = False) -> Array: ...
    @overload
    def loocv(self, *, return_error: Literal[True]) -> tuple[Array, Array]: ...
    def loocv(self, *, return_error: bool = False) -> Any:
        """yₖ less the value at xₖ of the fit without site k, by Rippa's formula; shaped as y.

        With `return_error`, also how far rounding may have moved each value.
        """
        self._system.check_leave_one_out()
        value, error = self._analysis.loocv()
        if return_error:
            return self._shaped(value), self._shaped(np.broadcast_to(error, value.shape))
        # Errors that are below the rounding of the data need no digits of their own.
        trusted = Estimate(value, error).holds(10.0**-_FEW_DIGITS) or np.max(error) < 1e-11
        _warn_unless(trusted, "the leave-one-out errors")
        return self._shaped(value)

    def native_norm(self) -> Any:
        """√(cᵀAc), the (semi-)norm in the native space: a float, or shape (q,)."""
        self._need_native_space("The native norm")
        estimate = self._analysis.native_norm()
        trusted = estimate.holds(10.0**-_FEW_DIGITS) or np.max(estimate.error) < 1e-11
        _warn_unless(trusted, "the native norm")
        norms = estimate.value * self._unit
        return norms if self._columns else float(norms[0])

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


def _warn_unless(trusted: Any, subject: str) -> None:
    if not trusted:
        warnings.warn(
            f"Rounding leaves fewer than {_FEW_DIGITS} digits of {subject}. "
            "Raise ε, or use method='extended'.",
            AccuracyWarning,
            stacklevel=3,
        )
