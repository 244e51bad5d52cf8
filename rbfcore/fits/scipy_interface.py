"""`RBFInterpolator`: this library behind SciPy's interface."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import GenericAlias

import numpy as np
from numpy.typing import ArrayLike

from rbfcore import kernels
from rbfcore._util.arrays import Array, as_finite, as_int, as_smoothing
from rbfcore.arithmetic.monomials import exponents
from rbfcore.errors import InputError, RepeatedSitesError, SingularError, UnisolvenceError
from rbfcore.fits.fitting import fit
from rbfcore.pde.stencils.like_scipy import SciPyStencils
from rbfcore.quantities.problem import normalised
from rbfcore.report import Report
from rbfcore.solvers.auto import DENSE_LIMIT


class SingularMatrixError(SingularError, np.linalg.LinAlgError):
    """What programs that were written for SciPy catch."""


class RBFInterpolator:
    """`scipy.interpolate.RBFInterpolator`, with its arguments, defaults and results.

    Where double precision would fail, it turns to extended precision as `fit` does, down to ε = 0.
    Unlike SciPy's, it refuses NaN in the data, and a negative smoothing.

    Parameters
    ----------
    y : array_like, shape (N, d)
        The sites.
    d : array_like, shape (N, ...)
        The values, real or complex.
    neighbors : int, optional
        Interpolate at each point from only so many nearest sites. Each value then has seven digits
        at least, and ten if that takes little time.
    smoothing : float or array_like of shape (N,), default 0
    kernel : str, default "thin_plate_spline"
        Any name that `rbfcore.kernel` takes.
    epsilon : float, optional
        It must be given, unless it does not change the interpolant.
    degree : int, optional
        The degree of the added polynomial. By default it is what the kernel needs, but at least 0.

    Attributes
    ----------
    report : Report or None
        The report that `fit` would give, or None with `neighbors`.

    Examples
    --------
    >>> import rbfcore
    >>> s = rbfcore.RBFInterpolator([[0], [1], [2]], [0, 1j, 4j], kernel="gaussian", epsilon=1e-9)
    >>> s([[1.5]]).round(12), s.report.digits
    (array([0.+2.25j]), 12)
    """

    __class_getitem__ = classmethod(GenericAlias)  # type: ignore[var-annotated]

    def __init__(
        self,
        y: ArrayLike,
        d: ArrayLike,
        neighbors: int | None = None,
        smoothing: ArrayLike = 0.0,
        kernel: str = "thin_plate_spline",
        epsilon: float | None = None,
        degree: int | None = None,
    ) -> None:
        self.y, given = as_finite(y, "`y`"), np.asarray(d)
        if self.y.ndim != 2:
            raise InputError("`y` must be a 2-dimensional array, with one site a row.")
        n, dim = self.y.shape
        if given.shape[:1] != (n,) or not given.size:
            raise InputError(f"Expected the first axis of `d` to have length {n}, with values.")
        if np.ma.is_masked(d):
            raise InputError("`d` has masked values. Drop or fill those rows.")
        self.d_shape, self.d_dtype = given.shape[1:], complex if np.iscomplexobj(given) else float
        if self.d_dtype is complex:
            given = np.stack([given.real, given.imag], axis=-1)
        self.d = as_finite(given, "`d`").reshape(n, -1)
        self.smoothing = np.array(np.broadcast_to(as_smoothing(smoothing, n), n))
        self.kernel = kernel.lower() if isinstance(kernel, str) else kernel
        own = kernels.kernel(self.kernel)
        if epsilon is None and not own.scale_free:
            raise InputError(f"`epsilon` must be specified for the kernel {self.kernel!r}.")
        if np.ndim(epsilon):  # type: ignore[arg-type]
            raise InputError("`epsilon` must be one number. For one an axis, see `Anisotropic`.")
        self.epsilon = 1.0 if epsilon is None else float(as_finite(epsilon, "`epsilon`"))
        own = own.with_epsilon(abs(self.epsilon))
        degree = max(own.order - 1, 0) if degree is None else as_int(degree, "`degree`", -1)
        if -1 < degree < own.order - 1:
            message = f"`degree` should not be below {own.order - 1} except -1 for {self.kernel!r}."
            warnings.warn(f"{message} The system may be singular.", UserWarning, stacklevel=2)
        self.powers = exponents(dim, degree, dim)
        self.neighbors = None if neighbors is None else as_int(min(neighbors, n), "`neighbors`", 1)
        self.report: Report | None = None
        with _as_scipy():
            if self.neighbors is None:
                # A partition of unity would be another function.
                method = "auto" if n <= DENSE_LIMIT else "direct"
                self._fit = fit(self.y, self.d, own, degree, self.smoothing, method=method)
                self.report = self._fit.report
            else:
                self._stencils = SciPyStencils(self.y, own, self.smoothing, degree, self.neighbors)

    def __call__(self, x: ArrayLike) -> Array:
        """Evaluate the interpolant at points of shape (M, d). The result has shape (M, ...)."""
        points = np.asarray(x, float)
        if points.ndim != 2:
            raise InputError("`x` must be a 2-dimensional array, with one point a row.")
        if points.shape[1] != self.y.shape[1]:
            raise InputError(f"Expected the second axis of `x` to have length {self.y.shape[1]}.")
        values = np.full((len(points), self.d.shape[1]), np.nan)
        finite = np.isfinite(points).all(axis=1)
        with _as_scipy():
            if self.neighbors is None:
                values[finite] = self._fit(points[finite])
            else:
                data, unit = normalised(self.d)
                values[finite] = self._stencils.values(data, points[finite]) * unit
        return values.view(self.d_dtype).reshape(len(points), *self.d_shape)


@contextmanager
def _as_scipy() -> Iterator[None]:
    try:
        yield
    except (RepeatedSitesError, SingularError, UnisolvenceError) as error:
        raise SingularMatrixError(f"Singular matrix. {error}") from error
