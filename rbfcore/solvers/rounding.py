"""What rounding does to a solve in double precision: the model behind every method's `digits`.

Rounding acts like a small residual r in the equations, which moves s(x) by u(x)ᵀr for the cardinal
functions u. We bound r, and measure ‖u‖ at probes in the hull by interpolating random vectors.
That argument needs the computed u to be roughly right, so past a condition number of about 1e15
nothing is verified.

Rows are the last axis but one, so each function also takes a stack of systems.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from rbfcore._util.arrays import EPS, Array, in_chunks
from rbfcore.assembly.functionals import Functionals
from rbfcore.assembly.system import System
from rbfcore.solvers.base import Estimate

MAX_SENSITIVITY = 0.3
"""The greatest relative error of K⁻¹ at which a first-order estimate still holds."""
SAFETY = 5.0
"""Covers what probes and random vectors can miss of the largest ‖u‖."""
WANTED_DIGITS = 10
"""Once the values have this many digits, nothing more is tried."""

# Starting a generator takes as long as a small solve.
_NORMAL = np.random.default_rng(1).standard_normal(1 << 13)


def entry_noise(system: System, largest: float, span: float) -> float:
    """How far rounding moves an entry of A, given the largest and the sites' span."""
    kernel = system.kernel
    scale = kernel.rounding_scale(largest, span)
    if kernel.lift_is_rounded and span:
        slope = max(1 / span, 0 if kernel.radial.scale_free else kernel.epsilon)
        scale *= 1 + 2 * slope * system.lifted_size
    return EPS * (scale * 2**system.order + system.smoothing)


def value_scale(system: System, data: Array, probed: Callable[[], Array]) -> Array:
    """What each column's digits are relative to. A derivative's size says little of a value's."""
    sizes = np.abs(data).max(axis=0)
    return np.minimum(sizes, np.abs(probed()).max(axis=0)) if system.functionals else sizes


def sensitivity(n: int, noise: Any, inverse_norm: Any) -> Any:
    """Estimate the relative error of K⁻¹, which is ‖E‖·‖K⁻¹‖ if K is off by E.

    The entries' errors add up like those of a random matrix, so ‖E‖ is about √n times their size.
    """
    return np.sqrt(n) * noise * inverse_norm


def resolved(sensitivity: Any) -> Any:
    """Whether double precision tells the matrix from a singular one. False for NaN."""
    return sensitivity < MAX_SENSITIVITY


def if_resolved(sensitivity: Any, error: Any) -> Array:
    """`error`, or infinity where its estimate does not hold."""
    return np.where(resolved(sensitivity), error, np.inf)


def residual_noise(noise: Any, weight_sums: Array, polynomial: Array, degree: int) -> Array:
    """The residual that rounding can hide, from Σ|c| and the polynomial's coefficients."""
    return noise * weight_sums + EPS * (degree + 1) * np.abs(polynomial).sum(axis=-2)


def value_error(random_fits: Array, residual: Array) -> Array:
    """Estimate the error in s, which is u(x)ᵀr for the residual r.

    With entries of random sign, that is about ‖u(x)‖₂·max|r|. And ‖u(x)‖₂ is the root mean square
    of the interpolants of random normal vectors, which are given at the probes.
    """
    amplification = 1 + np.sqrt(np.mean(random_fits**2, axis=-1)).max(axis=-1, keepdims=True)
    return SAFETY * amplification * residual


def applied(
    system: System, functionals: Functionals, both: Array, residual: Array, sensitivity: float
) -> Estimate:
    """Functionals of q expansions. `both` has their coefficients, then those of random fits."""
    q = len(residual)
    weights = np.abs(both[:, :q])

    def chunk(part: Functionals) -> Array:
        rows = system.applied(part)
        found, sizes = rows @ both, np.abs(rows).max(axis=0, initial=0)
        spread = np.sqrt(np.mean(found[:, q:] ** 2, axis=1, keepdims=True))
        own = EPS * 2**part.order * system.kernel.radial.rounding * (sizes @ weights)
        return np.hstack([found[:, :q], SAFETY * (1 + spread) * residual + own])

    values, error = np.hsplit(in_chunks(chunk, functionals, system.size // 2 + 1), 2)
    return Estimate(values, if_resolved(sensitivity, error))


def cardinal_digits(sensitivity: float) -> int:
    return digits_of(if_resolved(sensitivity, 2 * SAFETY * sensitivity))


def power(
    diagonal: float, b: Array, u: Array, n: int, noise: float, sensitivity: float
) -> Estimate:
    """P = √(Φ(x, x) − bᵀu), from columns b(x) and u = K⁻¹b(x) for n sites.

    If each entry of K and b is off by δ, then P² moves by δ + 2δΣ|u| + δ(Σ|u|)² = δ(1 + Σ|u|)².
    """
    lebesgue = 1 + np.abs(u[:n]).sum(axis=0)
    entry = np.maximum(noise, EPS * np.abs(b[:n]).max(axis=0))
    error = 4 * lebesgue * (entry * lebesgue + EPS * np.abs(u[n:]).sum(axis=0))
    return square_root(diagonal - np.einsum("ij,ij->j", b, u), if_resolved(sensitivity, error))


def leave_one_out(
    weights: Array, diagonal: Array, lengths: Array, noise: Any, residual: Array, sensitivity: Any
) -> Estimate:
    """Rippa's cₖ/(K⁻¹)ₖₖ, given that diagonal and the lengths of the columns of K⁻¹.

    For the k-th column v, a residual r moves cₖ by vᵀr, and an error E of K moves (K⁻¹)ₖₖ by vᵀEv.
    So their quotient e moves by (‖v‖·r + ‖v‖²·noise·|e|)/|(K⁻¹)ₖₖ|.
    """
    with np.errstate(all="ignore"):
        errors = weights / diagonal
        bound = SAFETY * lengths / np.abs(diagonal) * (residual + noise * lengths * np.abs(errors))
    return Estimate(errors, if_resolved(sensitivity, bound))


def square_root(squares: Array, error: Array) -> Estimate:
    """Take the root of values that are not negative, but for rounding.

    If a is off by δ, then √a is off by at most √δ, and by at most δ/√a.
    """
    root = np.sqrt(np.maximum(squares, 0))
    # A negative square is off by its own size at least, whatever the estimate says.
    error = np.maximum(error, -squares)
    with np.errstate(all="ignore"):
        return Estimate(root, np.fmin(np.sqrt(error), error / root))


def digits_of(error: float | Array, scale: float | Array = 1.0) -> int:
    """The whole digits left in the worst column, when each has that error against that scale."""
    with np.errstate(all="ignore"):
        relative = np.max(np.where(np.asarray(error) == 0, 0, np.divide(error, scale)))
    return int(np.clip(-np.log10(max(relative, 1e-15)), 0, 15)) if np.isfinite(relative) else 0


def random_vectors(rows: int, columns: int) -> Array:
    """Fixed Gaussian vectors, with which a solver measures how it amplifies errors."""
    if rows * columns <= len(_NORMAL):
        return _NORMAL[: rows * columns].reshape(rows, columns).copy()
    return np.random.default_rng(1).standard_normal((rows, columns))


def remedy(system: System) -> str:
    """What makes this matrix better conditioned, to follow "For more digits"."""
    if system.functionals:
        return "use fewer points" if system.kernel.radial.scale_free else "raise ε"
    if system.kernel.radial.scale_free:
        return "add smoothing, or merge sites that nearly coincide"
    return "raise ε, or add smoothing"
