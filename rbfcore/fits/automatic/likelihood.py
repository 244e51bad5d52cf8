"""The restricted likelihood of a Gaussian process, and the parameters that make it greatest.

With K = BᵀAB + smoothing of order ν and the variance at its best value, the deviance is
ν·log(yᵀK⁻¹y) + log det K. A change dK changes it by ⟨W, dK⟩, where W = K⁻¹ − ν·ccᵀ/(yᵀc). Many
sites are taken in groups, as if those were independent.
"""

import copy
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import optimize
from scipy.linalg import blas, block_diag, lapack
from scipy.spatial.distance import pdist, squareform

from rbfcore._util import progress, threads
from rbfcore._util.arrays import Array
from rbfcore.kernels.radial import RadialKernel

_WHOLE, _GROUP, _MAX_GROUPS = 520, 260, 10
# The least smoothing, against kernel values of size 1, at which Cholesky's method is reliable.
FLOOR = 1e-11
_LOG_SMOOTHING = math.log(FLOOR), math.log(1e3)
_MAX_SHEAR = 8.0


@dataclass(frozen=True, eq=False)
class Parameters:
    """Distances are ‖Mx‖, for M = diag(exp(logs))·[[1, shear], [0, 1]]."""

    kernel: RadialKernel
    logs: Array
    """The logarithm of ε: one for all axes, or one for each."""
    shear: float | None
    log_smoothing: float
    deviance: float = math.inf

    def matrix(self, dim: int) -> Array:
        """M, in that many dimensions."""
        logs = self.logs - self.logs.mean() if self.kernel.scale_free else self.logs
        matrix = np.diag(np.exp(logs) * np.ones(dim))
        if self.shear is not None:
            matrix[0, 1] = matrix[0, 0] * self.shear
        return matrix

    @property
    def count(self) -> int:
        """The number of free parameters, beside the variance."""
        return len(self.vector) - 1 if self.kernel.scale_free else len(self.vector)

    @property
    def vector(self) -> Array:
        if self.shear is None:
            return np.array([*self.logs, self.log_smoothing])
        return np.array([*self.logs, self.shear, self.log_smoothing])

    def with_vector(self, vector: Array) -> "Parameters":
        shear = None if self.shear is None else float(vector[-2])
        logs = vector[: len(self.logs)].copy()
        return replace(self, logs=logs, shear=shear, log_smoothing=float(vector[-1]))


class _Group(NamedTuple):
    sites: Array
    values: Array
    shares: Array
    bases: tuple[Array, Array]
    """Orthonormal bases of the polynomials of degree 0 and 1."""


class Likelihood:
    """The likelihood of values at sites that lie within about 1 of the origin.

    `shares` are the sites' shares of the smoothing, whose median is 1. `heights` are the values of
    a scale function. They are a further coordinate, whose ε is the geometric mean of the others.
    """

    def __init__(
        self, sites: Array, values: Array, shares: Array, heights: Array | None = None
    ) -> None:
        self.dim, self._n = sites.shape[1], len(sites)
        self._is_lifted = heights is not None
        lifted = sites if heights is None else np.column_stack([sites, heights])
        values = (values - values.mean()) / (values.std() or 1)
        self._groups = [
            _Group(lifted[own], values[own], shares[own], _bases(lifted[own]))
            for own in _groups(sites)
        ]
        self.size = sum(len(group.sites) for group in self._groups)

    def on_axes(self, axes: Array) -> "Likelihood":
        """The likelihood with only these coordinates. It keeps the groups, so that both compare."""
        other = copy.copy(self)
        other.dim = len(axes)
        other._groups = [
            group._replace(sites=group.sites[:, axes], bases=_bases(group.sites[:, axes]))
            for group in self._groups
        ]
        return other

    def started(self, kernel: RadialKernel, shape: Parameters | None = None) -> Parameters:
        """The best of a few guesses, with the anisotropy of `shape`."""
        logs, shear = (shape.logs, shape.shear) if shape else (np.zeros(1), None)
        shifts = [0.0] if kernel.scale_free else np.log([1, 4, 16]) - logs.max()
        guesses = [Parameters(kernel, logs + k, shear, -5.0) for k in shifts]
        return min(guesses, key=self.deviance) if len(guesses) > 1 else guesses[0]

    def deviance(self, parameters: Parameters) -> float:
        return self._evaluate(parameters, False)[0]

    def maximised(self, start: Parameters) -> Parameters:
        """The likeliest parameters that a search from `start` finds."""
        bounds, scale = self._bounds(start), 1 / self.size
        best, history = replace(start, deviance=math.inf), list[float]()

        def objective(vector: Array) -> tuple[float, Array]:
            nonlocal best
            progress.advance(0)
            trial = start.with_vector(vector)
            deviance, slopes = self._evaluate(trial, True)
            if deviance < best.deviance:
                best = replace(trial, deviance=deviance)
            return min(deviance * scale, 1e3), slopes * scale

        def stop_when_level(intermediate_result: optimize.OptimizeResult) -> None:
            history.append(intermediate_result.fun / scale)
            # A unit of deviance is no evidence.
            if len(history) > 2 and history[-3] - history[-1] < 0.1 + 2e-4 * self.size:
                raise StopIteration

        optimize.minimize(
            objective,
            np.clip(start.vector, *np.transpose(bounds)),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            callback=stop_when_level,
            options={"maxfun": 25 + 5 * len(bounds), "maxls": 6, "gtol": 0.03 * scale},
        )
        return best

    def _bounds(self, start: Parameters) -> list[tuple[float, float]]:
        # This is about the greatest ε that the sites resolve.
        finest = 3 * self._n ** (1 / min(self.dim, 2))
        bounds = [(math.log(0.02), math.log(30 * finest))] * len(start.logs)
        if start.kernel.scale_free:
            bounds = [(each - 6, each + 6) for each in start.logs]
        if start.shear is not None:
            bounds.append((-_MAX_SHEAR, _MAX_SHEAR))
        return [*bounds, _LOG_SMOOTHING]

    def _evaluate(self, parameters: Parameters, with_slopes: bool) -> tuple[float, Array]:
        """The deviance, and its slopes by the entries of the parameters' vector."""
        matrix, smoothing = parameters.matrix(self.dim), math.exp(parameters.log_smoothing)
        kernel = parameters.kernel
        if self._is_lifted:
            matrix = block_diag(matrix, np.exp(np.log(matrix.diagonal()).mean()))

        def terms(group: _Group) -> Array:
            return _terms(group, kernel, matrix, smoothing, with_slopes)

        with np.errstate(all="ignore"):
            total = np.sum(threads.each(terms, self._groups, uses_blas=True), axis=0)
        freedom, squares, determinant = total[:3]
        if not (np.isfinite(total).all() and squares > 0):
            return math.inf, np.zeros(len(parameters.vector))
        of_determinant, of_squares = total[3:].reshape(2, -1)
        both = of_determinant - freedom / squares * of_squares
        # The chain rule leads from the slopes by MᵀM to those by M, and on to the logarithms.
        by_matrix = 2 * matrix @ both[1:].reshape(matrix.shape)
        by_logs = np.sum(by_matrix * matrix, axis=1)
        if self._is_lifted:
            by_logs = by_logs[:-1] + by_logs[-1] / self.dim
        if len(parameters.logs) == 1:
            by_logs = by_logs.sum(keepdims=True)
        if kernel.scale_free:
            by_logs = by_logs - by_logs.mean()
        slopes = list(by_logs)
        if parameters.shear is not None:
            slopes.append(by_matrix[0, 1] * matrix[0, 0])
        deviance = freedom * math.log(squares / freedom) + determinant
        return deviance, np.array([*slopes, both[0] * smoothing])


def _terms(
    group: _Group, kernel: RadialKernel, matrix: Array, smoothing: float, with_slopes: bool
) -> Array:
    """ν, yᵀc and log det K; then the slopes of the last two, by the smoothing and by MᵀM."""
    x, y = group.sites, group.values
    q = group.bases[max(kernel.order - 1, 0)]
    (n, dim), m = x.shape, q.shape[1]
    t = np.maximum(pdist(x @ matrix.T, "sqeuclidean"), 1e-200)
    a = squareform(kernel.profile(t), checks=False).T
    ridge = np.where(group.shares, smoothing * group.shares, FLOOR)
    a[np.diag_indices(n)] = kernel.diagonal(1.0, dim) + ridge
    # With Π = I − QQᵀ, the matrix ΠAΠ + QQᵀ has K's determinant, and K⁻¹ + QQᵀ as its inverse.
    w = blas.dsymm(1.0, a, q, lower=1)
    w -= q @ (q.T @ w + np.eye(m)) / 2
    a = blas.dsyr2k(-1.0, q, w, 1.0, a, lower=1, overwrite_c=1)
    factor, failed = lapack.dpotrf(a, lower=1, overwrite_a=1)
    y = y - q @ (q.T @ y)
    c = lapack.dpotrs(factor, y, lower=1)[0]
    head = [n - m, y @ c, math.nan if failed else 2 * np.log(factor.diagonal()).sum()]
    if failed or not with_slopes:
        return np.append(head, np.zeros(2 + 2 * dim**2))
    inverse = lapack.dpotri(factor, lower=1, overwrite_c=1)[0]
    inverse = blas.dsyrk(-1.0, q, 1.0, inverse, lower=1, overwrite_c=1)
    # Where sites repeat, the slope is multiplied by zero.
    slope = squareform(np.where(t > 1e-24, kernel.slope(t), 0), checks=False).T
    ones = np.column_stack([np.ones(n), x - x.mean(axis=0)])

    def moments(products: Array) -> Array:
        """Σ Vᵢⱼ(xᵢ − xⱼ)(xᵢ − xⱼ)ᵀ, from V·[1, x]."""
        return 2 * (ones[:, 1:].T @ (products[:, :1] * ones[:, 1:] - products[:, 1:])).ravel()

    of_squares = moments(c[:, None] * blas.dsymm(1.0, slope, c[:, None] * ones, lower=1))
    trace = inverse.diagonal() @ group.shares
    inverse *= slope
    of_determinant = moments(blas.dsymm(1.0, inverse, ones, lower=1))
    return np.concatenate([head, [trace], of_determinant, [c**2 @ group.shares], of_squares])


def _bases(sites: Array) -> tuple[Array, Array]:
    n = len(sites)
    constant = np.full((n, 1), n**-0.5)
    left, sizes, _ = np.linalg.svd(sites - sites.mean(axis=0), full_matrices=False)
    return constant, np.hstack([constant, left[:, sizes > 1e-12 * sizes[0]]])


def _groups(sites: Array) -> list[Array]:
    """Compact groups from all over the region, and a thin sample of it for the long distances."""
    groups = [np.arange(len(sites))]
    if len(sites) <= _WHOLE:
        return groups
    rng = np.random.default_rng(0)
    while len(groups[0]) > _GROUP:
        pairs = [_halves(sites, own) for own in groups]
        if 2 * len(groups) > _MAX_GROUPS:
            groups = [pair[rng.integers(2)] for pair in pairs]
        else:
            groups = [half for pair in pairs for half in pair]
    if len(groups) > 4:
        groups.append(rng.choice(len(sites), _GROUP, replace=False))
    return groups


def _halves(sites: Array, own: Array) -> list[Array]:
    part = sites[own]
    return np.array_split(own[np.argsort(part[:, part.std(axis=0).argmax()], kind="stable")], 2)
