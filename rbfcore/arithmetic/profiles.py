"""This module gives a profile's derivatives at any t ≥ 0, in double or higher precision.

The derivatives of a profile in r = √t cancel as r → 0. There python-flint gets more bits, and
double precision uses the power series in r, which `profile` also gives.
"""

import math
from contextlib import suppress
from typing import Any, Self

import numpy as np
from flint import arb, ctx
from numpy.polynomial.polynomial import polyval

from rbfcore._util.arrays import Array
from rbfcore._util.cache import cached
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.protocols import Profile
from rbfcore.arithmetic.taylor import Taylor

# The series is used where each term is at most this share of the last.
_TERMS, _RATIO = 44, 0.3
_HALVINGS, _AGREEMENT = 20, 1e-14


def evaluated(kernel: Profile, t: Array) -> Array:
    """Evaluate the profile, also where it uses a function that python-flint names otherwise."""
    try:
        return kernel.profile(t)
    except TypeError:
        if t.dtype != object:
            raise
        # The series' rules know that np.arctan is `atan` there, for example.
        return kernel.profile_derivatives(t, 0)[0]


def derivatives(kernel: Profile, t: Array, order: int) -> list[Array]:
    """Return g, g′, … in t.

    A derivative that is infinite at 0 is given as 0 there, since the factor that multiplies it
    vanishes.
    """
    if not order:
        return [kernel.evaluate(t, 1, 1)]
    if kernel.analytic and kernel.at_zero is None and not _takes_root(kernel):
        return kernel.profile_derivatives(t, order)
    return (_in_flint if t.dtype == object else _in_doubles)(kernel, t, order)


def limits(kernel: Profile, order: int, bits: int) -> list[Any]:
    """Return the derivatives at t = 0, as arb numbers with that many bits."""

    def find() -> list[Any]:
        finite = int(min(order, kernel.smoothness / 2))
        with mp.precision(bits):
            found = kernel.derivatives_at_zero(finite)
            even = _limits_from_even_terms(kernel, finite)
            found[: len(even)] = even
        return [arb(each).mid() for each in [*found, *[0] * (order - finite)]]

    return _kept(kernel, (limits, order, bits), find)


def _limits_from_even_terms(kernel: Profile, order: int) -> list[Any]:
    """Return the first limits, if a rounded constant such as np.sqrt(5) leaves odd powers of r.

    Those powers should cancel, and would make the limits infinite. Without them the list is empty.
    """
    series = _kept(kernel, _series, lambda: _series(kernel))[0][: 2 * order + 1]
    odd = np.abs(series[1::2])
    is_true = odd > _AGREEMENT * np.abs(series).max(initial=0)
    # The j-th limit is finite if the first j odd powers cancel.
    finite = int(is_true.argmax()) if is_true.any() else len(odd)
    if not odd[:finite].any():
        return []
    terms = _terms_in_r(kernel, 2 * finite + 2)[: 2 * finite + 1 : 2]
    return [term * math.factorial(j) for j, term in enumerate(terms)]


def _takes_root(kernel: Profile) -> bool:
    """Tell whether an analytic profile is written with √t, as 1/cosh √t is."""

    def find() -> bool:
        with np.errstate(all="ignore"):
            return not np.isfinite(kernel.profile_derivatives(np.zeros(1), 1)[1]).all()

    return _kept(kernel, _takes_root, find)


def _in_flint(kernel: Profile, t: Array, order: int) -> list[Array]:
    found, bits = [mp.midpoints(t * 0) for _ in range(order + 1)], ctx.prec
    zero = mp.midpoints(t) == 0
    regular = ~zero & (t < kernel.support**2) if kernel.support < math.inf else ~zero
    for values, limit in zip(found, limits(kernel, order, bits), strict=True):
        values[zero] = limit
    if regular.any():
        inside = mp.midpoints(t[regular])
        with mp.precision(bits + order * max(mp.log2_size(1 / inside), 0)):
            for values, own in zip(found, kernel.profile_derivatives(inside, order), strict=True):
                values[regular] = own
    return found


def _in_doubles(kernel: Profile, t: Array, order: int) -> list[Array]:
    series, radius = _kept(kernel, _series, lambda: _series(kernel))
    near, outside = t < radius**2, t >= kernel.support**2
    r, zero, found = np.sqrt(t[near]), t == 0, []
    powers = np.arange(len(series)) / 2
    with np.errstate(all="ignore"):
        plain = kernel.profile_derivatives(t, order)
        for j, (values, limit) in enumerate(zip(plain, limits(kernel, order, 64), strict=True)):
            values = np.array(np.broadcast_to(values, t.shape))
            if len(r):
                first = int(np.argmax(series != 0))
                values[near] = polyval(r, series[first:]) * r ** (first - 2.0 * j)
                series = series * (powers - j)
            # So near 0 that a power of t overflows, the limit is as good.
            values[zero | ((t < 1e-20) & ~np.isfinite(values))] = float(limit)
            if kernel.support < math.inf:
                values[outside] = 0
            # Far out, a part of the formula such as cosh r overflows as the profile underflows.
            values[(t > 1) & (np.abs(plain[0]) < 1e-290) & ~np.isfinite(values)] = 0
            found.append(values)
    return found


class _AboutZero(Taylor):
    """A series in r about 0. It can take the square root of t = r², whose value is 0."""

    def __pow__(self, power: Any) -> Self:
        starts_at_square = len(self.terms) > 2 and self.terms[0] == 0 == self.terms[1]
        if starts_at_square and isinstance(power, int | float) and power > 0 and 2 * power % 1 == 0:
            rest = self.with_terms(self.terms[2:]) ** power
            return self.with_terms([self.terms[0]] * int(2 * power) + rest.terms)
        return super().__pow__(power)


def _terms_in_r(kernel: Profile, order: int) -> list[Any]:
    """Return the profile's coefficients of 1, r, r², …, at python-flint's precision."""
    square: Any = _AboutZero(list(mp.exact(np.array([[0.0], [0.0], [1.0]]))), order)
    found: Any = kernel.profile(square)
    return [arb(each[0]) for each in found.terms]


def _series(kernel: Profile) -> tuple[Array, float]:
    """Return the profile's coefficients in r, and the radius within which to use them.

    The radius is 0 if the series is not needed, or cannot be found.
    """
    if kernel.scale_free:
        return np.zeros(0), 0.0
    with suppress(TypeError, AttributeError, ValueError), mp.precision(192):
        balls = _terms_in_r(kernel, _TERMS)
        if all(each.is_finite() for each in balls):
            series = np.array([0.0 if each.contains(0) else float(each) for each in balls])
            sizes = np.abs(series[1:] / np.abs(series[:3]).max()) ** (1 / np.arange(1, len(series)))
            radius = min(_RATIO / sizes.max(), _RATIO * kernel.support)
            return series, _agreeing_radius(kernel, series, radius)
    return np.zeros(0), 0.0


def _agreeing_radius(kernel: Profile, series: Array, radius: float) -> float:
    """Shrink the radius until the series holds there. A profile in pieces may end sooner."""
    for _ in range(_HALVINGS):
        r = radius * np.array([0.5, 0.8, 1.0])
        exact = evaluated(kernel, mp.exact(r) ** 2).astype(float)
        if np.abs(polyval(r, series) - exact).max() <= _AGREEMENT * np.abs(series[:3]).max():
            return radius
        radius /= 2
    return 0.0


def _kept(kernel: Profile, key: Any, make: Any) -> Any:
    return cached((kernel.with_epsilon(1), key), make) if kernel.is_hashable else make()
