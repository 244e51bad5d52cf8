"""The Taylor series of NumPy's smooth functions.

Each function satisfies a differential equation. Equating the powers of h in it gives each term from
the earlier ones (Griewank and Walther, Evaluating Derivatives, 2008, chapter 13).
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import add, methodcaller, neg, pos
from typing import Any

import numpy as np
from flint import arb
from scipy import special

from rbfcore.arithmetic.multiprecision import like

Series = Any
"""A `Taylor`, whose module imports this one."""

_MAX_BY_SQUARING = 4
# A value and a slope below these are taken for those of a square at its zero.
_ZERO_VALUE, _ZERO_SLOPE = 1e-20, 1e-9


def times(term: Any, k: int) -> Any:
    """Multiply by a whole number, with no operation for the compiler to record if that is 1."""
    return term if k == 1 else term * k


def over(term: Any, k: int) -> Any:
    """Divide by a whole number, with no operation for the compiler to record if that is 1."""
    return term if k == 1 else term / k


def power(x: Series, p: Any) -> Series:
    """Return xᵖ for a constant p."""
    if np.ndim(p):
        return _binomial(x, p)
    if p in range(1, _MAX_BY_SQUARING + 1):
        return _by_squaring(x, int(p))
    if p < 0 or not _is_real_array(x.value) or not (np.abs(x.value) < _ZERO_VALUE).any():
        return _power_recurrence(x, p)
    # The recurrence divides by x.
    with np.errstate(all="ignore"):
        if p % 1 == 0.5 and x.order >= 2:
            return _root_near_zero(x, p)
        return _binomial(x, p)


def varying_power(x: Series, p: Series) -> Series:
    """Return xᵖ where p is a series too."""
    if _is_real_array(p.value) and not any(np.any(term) for term in p.terms[1:]):
        return _binomial(x, p.value)  # This also allows x ≤ 0.
    return exp(p * log(x))


def _by_squaring(x: Series, p: int) -> Series:
    if p == 1:
        return x
    half = _by_squaring(x, p // 2)
    return half * half * x if p % 2 else half * half


def _power_recurrence(series: Series, p: float) -> Series:
    """y = xᵖ satisfies xy′ = px′y."""
    x = series.terms
    y, inverse = [x[0] ** p], 1 / x[0]
    for k in _later_orders(series):
        products = [(j, x[j] * y[k - j]) for j in range(1, min(k + 1, len(x)))]
        if 2 * p % 1 == 0:
            parts = (each * (p * j - (k - j)) for j, each in products)
        else:
            # Double precision would round the factor pj − (k − j).
            parts = (each * p * j - each * (k - j) for j, each in products)
        y.append(over(reduce(add, parts), k) * inverse)
    return series.with_terms(y)


def _binomial(x: Series, p: Any) -> Series:
    """Compose with the derivatives p(p − 1)…(p − k + 1)xᵖ⁻ᵏ, which end if p is a whole number."""
    derivatives, factor = [], np.float64(1)
    for k in range(x.order + 1):
        derivatives.append(factor * x.value ** np.where(factor == 0, 0, p - k))
        factor = factor * (p - k)
    return x.composed(derivatives)


def _root_near_zero(x: Series, p: float) -> Series:
    """Return xᵖ for p = ½, 1½, …. Where x is a square at its zero, as r² is, take h > 0.

    There x = h²q, and xᵖ = h²ᵖqᵖ. The series q lacks its last two terms, so the last term of a
    square root is not known. It matters only to a function that has a kink there.
    """
    terms = x.all_terms()
    is_square = (np.abs(terms[0]) < _ZERO_VALUE) & (np.abs(terms[1]) < _ZERO_SLOPE)
    q = x.with_terms(terms[2:])
    rest = [np.where(q.value == 0, 0.0, term) for term in _binomial(q, p).terms]
    shifted = x.with_terms([x.value**p, *[x.zero()] * int(2 * p - 1), *rest])
    return np.where(is_square, shifted, _binomial(x, p))


def exp(x: Series) -> Series:
    """y = eˣ satisfies y′ = x′y."""
    y = [np.exp(x.value)]
    for k in _later_orders(x):
        y.append(_next_term(x, y, k))
    return x.with_terms(y)


def log(x: Series) -> Series:
    return x.integrated(np.log(x.value), x**-1)


def _sine_and_cosine(x: Series, hyperbolic: bool) -> tuple[Series, Series]:
    """The pair satisfies s′ = x′c and c′ = −x′s, or c′ = x′s if it is hyperbolic."""
    sine = [np.sinh(x.value) if hyperbolic else np.sin(x.value)]
    cosine = [np.cosh(x.value) if hyperbolic else np.cos(x.value)]
    for k in _later_orders(x):
        sine.append(_next_term(x, cosine, k))
        term = _next_term(x, sine, k)
        cosine.append(term if hyperbolic else -term)
    return x.with_terms(sine), x.with_terms(cosine)


def _tangent(x: Series, hyperbolic: bool) -> Series:
    """y = tan x satisfies y′ = x′(1 + y²), and tanh x satisfies y′ = x′(1 − y²)."""
    y = [np.tanh(x.value) if hyperbolic else np.tan(x.value)]
    # For a large x, 1 − tanh² x would cancel.
    with np.errstate(over="ignore"):
        slope = [(np.cosh(x.value) if hyperbolic else np.cos(x.value)) ** -2]
    for k in _later_orders(x):
        y.append(_next_term(x, slope, k))
        square = reduce(add, (y[j] * y[k - j] for j in range(k + 1)))
        slope.append(-square if hyperbolic else square)
    return x.with_terms(y)


def _from_slope(
    function: np.ufunc, in_flint: str, slope: Callable[[Series], Series], x: Series
) -> Series:
    """Integrate an algebraic slope. `in_flint` is python-flint's name for the function."""
    if x.dtype == object:
        function = np.frompyfunc(methodcaller(in_flint), 1, 1)
    return x.integrated(function(x.value), slope(x))


def _arctan2(y: Series, x: Series) -> Series:
    """The angle changes as arctan(y/x) does, and as −arctan(x/y). Take the smaller ratio."""
    is_flat = np.abs(x.value) > np.abs(y.value)
    angle: Series = np.arctan(np.where(is_flat, y, -x) / np.where(is_flat, x, y))
    function = np.frompyfunc(arb.atan2, 2, 1) if x.dtype == object else np.arctan2
    return x.with_terms([function(y.value, x.value), *angle.terms[1:]])


def _cbrt(x: Series) -> Series:
    """The cube root is that of the value, times exp(log(x/x₀)/3). This allows x < 0."""
    if x.dtype == object:
        root = np.frompyfunc(lambda each: each.sgn() * abs(each).root(3), 1, 1)(x.value)
    else:
        root = np.cbrt(x.value)
    return exp(log(x / x.value) / 3) * root


def _logaddexp(a: Series, b: Series) -> Series:
    """Take the larger operand out, so that nothing overflows."""
    is_larger = a.value >= b.value
    return np.where(is_larger, a, b) + np.log1p(exp(np.where(is_larger, b - a, a - b)))


def sinc(x: Series) -> Series:
    """Use sin(z)/z = ₀F₁(; 3/2; −z²/4), since the quotient's terms cancel near z = 0."""
    u = -((x * _pi(x)) ** 2) / 4
    function = special.hyp0f1
    if x.dtype == object:
        function = np.frompyfunc(lambda b, each: each.hypgeom_0f1(b), 2, 1)
    return hyp0f1(1.5, u, function)


def hyp0f1(b: float, x: Series, function: Callable[[float, Any], Any]) -> Series:
    """Return ₀F₁(; b; x), given that function of numbers. Its slope is ₀F₁(; b + 1; x)/b."""
    derivatives = [function(b + k, x.value) for k in range(x.order + 1)]
    for k in range(x.order):
        derivatives[k + 1 :] = [each / (b + k) for each in derivatives[k + 1 :]]
    return x.composed(derivatives)


def _next_term(x: Series, slope: Sequence[Any], k: int) -> Any:
    """Return the term k of the y for which y′ = x′·slope. It needs the slope's terms below k."""
    parts = (times(x.terms[j], j) * slope[k - j] for j in range(1, min(k + 1, len(x.terms))))
    return over(reduce(add, parts), k)


def _later_orders(x: Series) -> range:
    """Return the orders of the terms that follow a function's value. A constant has none."""
    return range(1, x.order + 1) if len(x.terms) > 1 else range(0)


def _is_real_array(value: Any) -> bool:
    return isinstance(value, np.ndarray | np.floating) and value.dtype == float


def _log_of(base: float, x: Series) -> Any:
    return np.log(like(x.value, base))


def _pi(x: Series) -> Any:
    return arb.pi() if x.dtype == object else np.pi


_SLOPES: dict[np.ufunc, tuple[str, Callable[[Series], Series]]] = {
    np.log1p: ("log1p", lambda x: (1 + x) ** -1),
    np.expm1: ("expm1", exp),
    np.arcsin: ("asin", lambda x: ((1 - x) * (1 + x)) ** -0.5),
    np.arccos: ("acos", lambda x: -(((1 - x) * (1 + x)) ** -0.5)),
    np.arctan: ("atan", lambda x: (1 + x * x) ** -1),
    np.arcsinh: ("asinh", lambda x: (1 + x * x) ** -0.5),
    np.arccosh: ("acosh", lambda x: ((x - 1) * (x + 1)) ** -0.5),
    np.arctanh: ("atanh", lambda x: ((1 - x) * (1 + x)) ** -1),
}
RULES: dict[np.ufunc, Callable[..., Series]] = {
    np.positive: pos,
    np.negative: neg,
    np.reciprocal: lambda x: x**-1,
    np.square: lambda x: x * x,
    np.sqrt: lambda x: x**0.5,
    np.cbrt: _cbrt,
    np.hypot: lambda a, b: (a * a + b * b) ** 0.5,
    np.exp: exp,
    np.exp2: lambda x: exp(x * _log_of(2, x)),
    np.log: log,
    np.log2: lambda x: log(x) / _log_of(2, x),
    np.log10: lambda x: log(x) / _log_of(10, x),
    np.logaddexp: _logaddexp,
    np.logaddexp2: lambda a, b: _logaddexp(a * _log_of(2, a), b * _log_of(2, a)) / _log_of(2, a),
    np.sin: lambda x: _sine_and_cosine(x, hyperbolic=False)[0],
    np.cos: lambda x: _sine_and_cosine(x, hyperbolic=False)[1],
    np.tan: partial(_tangent, hyperbolic=False),
    np.sinh: lambda x: _sine_and_cosine(x, hyperbolic=True)[0],
    np.cosh: lambda x: _sine_and_cosine(x, hyperbolic=True)[1],
    np.tanh: partial(_tangent, hyperbolic=True),
    np.arctan2: _arctan2,
    **dict.fromkeys((np.radians, np.deg2rad), lambda x: x * _pi(x) / 180),
    **dict.fromkeys((np.degrees, np.rad2deg), lambda x: x * 180 / _pi(x)),
    **{function: partial(_from_slope, function, *rule) for function, rule in _SLOPES.items()},
}
"""The rule of each smooth function. It takes and returns series."""
