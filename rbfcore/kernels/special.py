"""Special functions: SciPy's in double precision, and python-flint's for its own numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import ctx
from scipy import special

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiprecision import precision
from rbfcore.arithmetic.taylor import Taylor, elementary


def _each(function: Callable[[Any], Any], x: Array) -> Array:
    """Apply a function of python-flint to each entry, with as many bits as its result needs."""

    def accurate(value: Any) -> Any:
        # Arb does not raise its own precision where a series cancels; it only says so.
        wanted = bits = ctx.prec
        while True:
            with precision(bits):
                result = function(value.mid())
            if result.rel_accuracy_bits() >= wanted - 16 or bits > 16 * wanted + 2048:
                return result
            bits *= 2

    return np.frompyfunc(accurate, 1, 1)(x)


def gamma(x: Any) -> Any:
    return x.gamma() if hasattr(x, "gamma") else special.gamma(x)


def bessel_k(nu: Any, x: Array) -> Array:
    return _each(lambda v: v.bessel_k(nu), x) if x.dtype == object else special.kv(nu, x)


def hyp0f1(b: float, x: Any) -> Any:
    if isinstance(x, Taylor):
        return elementary.hyp0f1(b, x, hyp0f1)
    return _each(lambda v: v.hypgeom_0f1(b), x) if x.dtype == object else special.hyp0f1(b, x)


def lower_gamma(a: Any, x: Array) -> Array:
    """The regularised lower incomplete gamma function P(a, x)."""
    if x.dtype == object:
        return _each(lambda v: v.gamma_lower(a, regularized=1), x)
    return special.gammainc(a, x)


def upper_beta(a: float, b: float, x: Array) -> Array:
    """The complement 1 − I(x; a, b) of the regularised incomplete beta function."""
    if x.dtype == object:
        return _each(lambda v: 1 - v.beta_lower(a, b, regularized=True), x)
    return special.betaincc(a, b, x)
