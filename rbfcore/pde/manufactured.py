"""The source g = Lf for which a given function f solves Lu = g, exact to rounding.

The function is evaluated on Taylor series, so it must be written with NumPy's functions.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.monomials import multi_indices
from rbfcore.arithmetic.taylor import Taylor
from rbfcore.assembly.functionals import Functionals
from rbfcore.operators import Operator

Function = Callable[[Any], Any]
"""From points of shape (M, d) to values of shape (M,)."""


def derivatives_along(f: Function, points: Array, direction: Array, order: int) -> Array:
    """Return the derivatives 0 to `order` of t ↦ f(p + t·direction), as shape (order + 1, M)."""
    # At the origin, the slope of r = √(x² + y²) comes from the second term of the square.
    line = Taylor([points, np.asarray(direction, float)], max(order, 2))
    with np.errstate(all="ignore"):
        found = line.as_series(f(line)).derivatives()[: order + 1]
    return np.array([np.broadcast_to(each, len(points)) for each in found])


def source_of(operator: Operator, f: Function, points: Array) -> Array:
    """Return Lf at the points, as shape (M,)."""
    functionals, dim = Functionals.of(operator, points), points.shape[1]

    @cache
    def along(direction: tuple[int, ...]) -> Array:
        return derivatives_along(f, points, np.array(direction), functionals.order)

    source = np.zeros(len(points))
    indices = multi_indices(dim, functionals.order)
    for index, coefficients in zip(indices, functionals.coefficients.T, strict=True):
        if coefficients.any():
            source += coefficients * _partial(index, along)
    return source


def _partial(index: tuple[int, ...], along: Callable[[tuple[int, ...]], Array]) -> Array:
    """Return the partial derivative α of order n from derivatives along lines.

    The n-th derivative along β is the polynomial P(β) = (β·∇)ⁿf, in which the coefficient of βᵅ is
    n!/α!·∂ᵅf. The forward difference α of P removes every other monomial, and so
    ∂ᵅf = (1/n!) Σ (−1)^|α − β| C(α, β) P(β), over 0 ≤ β ≤ α.
    """
    order, axis = sum(index), int(np.argmax(index))
    if index[axis] == order:
        return along(tuple(int(k == axis) for k in range(len(index))))[order]
    terms = [
        (-1) ** (order - sum(beta)) * math.prod(map(math.comb, index, beta)) * along(beta)[order]
        for beta in product(*(range(each + 1) for each in index))
        if any(beta)
    ]
    return np.sum(terms, axis=0) / math.factorial(order)
