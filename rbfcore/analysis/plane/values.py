"""The interpolant at one complex ε and many points, with an estimate of its error.

Double precision is tried first, then exact weights summed in double precision, and then ball
arithmetic throughout. That is slow for each point, but s is smooth where it is needed. So many
points are read from a Chebyshev series, if one converges.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import fft

from rbfcore._util.arrays import EPS, Array, in_chunks
from rbfcore.analysis.plane.exact import ExactFit
from rbfcore.assembly.system import System
from rbfcore.solvers import extended
from rbfcore.solvers.base import Estimate
from rbfcore.solvers.contour.complex_system import ComplexSystem
from rbfcore.solvers.rounding import SAFETY, random_vectors, resolved

Function = Callable[[Array], Estimate]

# The points on a side of each Chebyshev grid that is tried, by dimension.
_SIDES = {1: (32, 64, 128), 2: (13, 20, 32, 48)}
_CHECKS = 8


@dataclass(frozen=True)
class Goal:
    """How accurate the values must be, and how much work they are worth."""

    tolerance: float = 1e-10
    is_picture: bool = False
    """Errors are measured against the largest value, and not against each one."""
    most_points: float = math.inf
    """At most this many points are evaluated in ball arithmetic."""

    def is_met(self, found: Estimate, floor: float) -> bool:
        """Tell whether the errors are small beside the values, or beside the `floor`."""
        sizes = np.abs(found.value)
        if self.is_picture:
            sizes = sizes.max()
        return bool(np.all(found.error <= self.tolerance * np.fmax(sizes, floor)))


def interpolant_at(
    system: ComplexSystem, data: Array, epsilon: complex, points: Array, goal: Goal
) -> Estimate:
    """Evaluate s(x, ε). The errors miss the goal if it would take more work than that allows."""
    size = float(np.abs(data).max())
    if not size:
        return Estimate(np.zeros(len(points), complex), np.zeros(len(points)))
    unknown = Estimate(np.full(len(points), np.nan, complex), np.full(len(points), np.inf))
    if not epsilon:
        return _flat_limit(system.system, data, points) if goal.most_points else unknown
    found = _in_double_precision(system, data / size, epsilon, points) or unknown
    found = Estimate(found.value * size, found.error * size)
    if goal.is_met(found, size) or not goal.most_points:
        return found
    fit = ExactFit(system.system, data, epsilon)
    found = _with_rounded_weights(system.system, fit.weights, epsilon, points)
    if goal.is_met(found, size):
        return found
    return at_many_points(fit, system.system, points, goal, size) or found


def _flat_limit(system: System, data: Array, points: Array) -> Estimate:
    limit = extended.solve(system.with_epsilon(0), data)
    values = limit.values(points)[:, 0]
    return Estimate(values + 0j, 10.0**-limit.digits * np.fmax(np.abs(values), np.abs(data).max()))


def _in_double_precision(
    system: ComplexSystem, data: Array, epsilon: complex, points: Array
) -> Estimate | None:
    """Solve directly, unless the matrix is singular to double precision.

    Rounding acts like a residual r, which moves s(x) by about ‖u(x)‖·r, as in `solvers.rounding`.
    Beside a singularity of the kernel, the rounding of ε²r² matters more. A second solve, at an ε²
    that is larger by a few roundings, measures that.
    """
    kernel, n = system.system.kernel, len(data)
    solves = system.solve(_two_squares(epsilon), np.hstack([data, random_vectors(n, 4)]))
    growth = _rounding_of_lift(system.system, epsilon)
    sensitivity, weights = growth * solves.sensitivity[0], np.abs(solves.coefficients[0, :, 0])
    if not resolved(sensitivity):
        return None
    with np.errstate(all="ignore"):
        both = system.evaluate(solves, kernel.lift(points))
        values, amplification = both[:, 0, 0], np.sqrt(np.mean(np.abs(both[:, 1:, 0]) ** 2, axis=1))
        residual = growth * solves.noise[0] * np.linalg.norm(weights[:n])
        residual += system.polynomial_rounding * weights[n:].sum()
        error = 2 * SAFETY * (1 + amplification) * residual + 4 * np.abs(both[:, 0, 1] - values)
        error += 16 * EPS * np.abs(values)
    return Estimate(values, np.where(np.isfinite(error), error, np.inf))


def _with_rounded_weights(
    system: System, weights: Array, epsilon: complex, points: Array
) -> Estimate:
    """Sum the translates in double precision. The errors of the terms add up like random ones."""
    kernel, n, dim = system.kernel, len(system), system.lifted.shape[1]

    def chunk(lifted: Array) -> Array:
        squares = kernel.separations(lifted, system.lifted)
        rows, shifted = (kernel.evaluate(squares, z, dim) for z in _two_squares(epsilon))
        polynomials = system.polynomials.matrix(lifted)
        noise = (
            EPS * (4 + math.sqrt(n)) * kernel.rounding_scale(np.abs(rows).max(), system.diameter)
        )
        error = np.linalg.norm((noise + np.abs(shifted - rows)) * np.abs(weights[:n]), axis=1)
        error += 16 * EPS * (1 + np.abs(polynomials)) @ np.abs(weights[n:])
        return np.column_stack([rows @ weights[:n] + polynomials @ weights[n:], error])

    with np.errstate(all="ignore"):
        values, error = in_chunks(chunk, kernel.lift(points), 4 * n).T
    error = error.real * _rounding_of_lift(system, epsilon)
    return Estimate(values, np.where(np.isfinite(error), error, np.inf))


def _two_squares(epsilon: complex) -> Array:
    """Return ε², and a number that is larger by a few roundings."""
    # Adding 0j removes a negative zero, which would choose the other side of a branch cut.
    return epsilon * epsilon * np.array([1, 1 + 16 * EPS]) + 0j


def _rounding_of_lift(system: System, epsilon: complex) -> float:
    """Return the factor by which rounding the lifted points raises the errors of kernel values."""
    if not system.kernel.lift_is_rounded:
        return 1.0
    return 1 + 2 * max(1 / system.diameter, abs(epsilon)) * system.lifted_size


def at_many_points(
    function: Function, system: System, points: Array, goal: Goal, floor: float
) -> Estimate | None:
    """Evaluate an expensive function, or return None if that takes more points than allowed."""
    dim, left = points.shape[1], goal.most_points
    if system.kernel.is_smooth and np.ptp(points, axis=0).all():
        for side in _SIDES.get(dim, ()):
            if side**dim > min(len(points) / 3, left):
                break
            left -= side**dim
            found = _by_chebyshev(function, points, side)
            if goal.is_met(found, floor):
                return found
    return function(points) if len(points) <= left else None


def _by_chebyshev(function: Function, points: Array, side: int) -> Estimate:
    """Interpolate on a grid over the points' box. The last terms and checks give the error."""
    dim, low, high = points.shape[1], points.min(axis=0), points.max(axis=0)
    middle, half = (low + high) / 2, (high - low) / 2
    roots = np.cos(np.pi * (np.arange(side) + 0.5) / side)
    grid = np.stack(np.meshgrid(*[roots] * dim, indexing="ij"), axis=-1).reshape(-1, dim)
    checked = np.linspace(0, len(points) - 1, _CHECKS).astype(int)
    known = function(np.vstack([middle + half * grid, points[checked]]))
    terms = fft.dctn(known.value[:-_CHECKS].reshape((side,) * dim)) / side**dim
    for axis in range(dim):
        np.moveaxis(terms, axis, 0)[0] /= 2

    def series(part: Array) -> Array:
        tables = [chebvander(column, side - 1) for column in ((part - middle) / half).T]
        sums = tables[0] @ terms
        return sums if dim == 1 else np.sum(sums * tables[1], axis=1)

    values = in_chunks(series, points, 4 * side)
    is_last = np.indices(terms.shape).max(axis=0) >= side - 2
    missed = np.abs(values[checked] - known.value[-_CHECKS:]).max()
    error = 2 * np.abs(terms[is_last]).sum() + 4 * missed + side * known.error.max()
    return Estimate(values, np.full(len(points), error if np.isfinite(error) else np.inf))
