"""The error of a solve in double precision, measured from its residual in multi-word numbers.

The error at x is the interpolant of the true residual, plus the rounding of evaluating there. A
random right-hand side goes along, whose residual says how far the factors can be trusted to
compute that interpolant.
"""

from collections.abc import Callable

import numpy as np

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiword.layout import weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, hstack, product
from rbfcore.assembly.functionals import Functionals, Places
from rbfcore.assembly.system import System
from rbfcore.solvers import rounding
from rbfcore.solvers.extended import precision
from rbfcore.solvers.extended.basis import in_pieces
from rbfcore.solvers.extended.functional_basis import FunctionalBasis

_BITS = 69
# Covers what the probes miss of the largest error.
_SAFETY = 4.0
_MAX_SECONDS = 10.0


def is_affordable(system: System) -> bool:
    """Kernels that do not compile get less time, since even a small fit would feel it."""
    each = precision.value_seconds(system, _BITS)
    return len(system) ** 2 * each < (_MAX_SECONDS if each < 1e-6 else _MAX_SECONDS / 10)


def measured_error(
    system: System,
    data: Array,
    coefficients: Array,
    solve: Callable[[Array], Array],
    evaluate: Callable[[Places, Array], Array],
) -> Array:
    """The greatest error of each column's expansion in the hull; infinite if it cannot be told."""
    n, trial = len(system), rounding.random_vectors(len(system), 1)
    both = np.hstack([coefficients, solve(system.padded(trial))])
    if not np.isfinite(both).all():
        return np.full(data.shape[1], np.inf)
    points: Places = np.vstack([system.sites, system.probes[::4]])
    if system.functionals:
        points = Functionals.joined([system.functionals, system.probes[::4]])
    in_doubles = evaluate(points, both)
    with progress.stage("Checking"):
        slips, moments = _slips(system, both, points, in_doubles)
    ridge = np.reshape(system.ridge, (-1, 1))
    residual = np.hstack([data, trial]) - in_doubles[:n] - ridge * both[:n] - slips[:n]
    correction = solve(np.vstack([residual, -moments]))
    moved = np.abs(evaluate(system.probes, correction)).max(axis=0)
    # What a step of refinement leaves, of the random residual and of its interpolant.
    left = max(
        np.abs(residual[:, -1]).max() / np.abs(trial).max(),
        moved[-1] / max(np.abs(in_doubles[:, -1]).max(), 1e-300),
    )
    error = np.maximum(moved, np.abs(np.where(ridge == 0, residual, 0)).max(axis=0))
    error += np.abs(slips).max(axis=0) + np.spacing(np.abs(data).max(axis=0, initial=0)).max()
    return rounding.if_resolved(left, _SAFETY * error[:-1] * (1 + 3 * left))


def _slips(system: System, c: Array, points: Places, in_doubles: Array) -> tuple[Array, Array]:
    """The true values of expansions less those in double precision, and the true Pᵀc."""
    n, m = len(system), len(system.polynomials)
    basis = FunctionalBasis(system, system.kernel.epsilon, _BITS)
    nodes, weight = basis.lift(system.conditions), weight_for(_BITS)
    weights = Matrix.from_doubles(c[:n], weight, basis.unit)
    polynomial = Matrix.from_doubles(c[n:], weight)

    def piece(lifted: Matrix) -> Matrix:
        total = product(weights, basis.translates(lifted, nodes, _BITS), weight)
        return total + product(polynomial, basis.polynomials(lifted, _BITS), weight) if m else total

    values = hstack(in_pieces(piece, basis.lift(points), n * (1 - weight)))
    slips = (values - Matrix.from_doubles(in_doubles.T, weight)).doubles().T
    moments = product(basis.polynomials(nodes, _BITS), weights, weight, transposed=False)
    return slips, moments.doubles(-basis.unit)
