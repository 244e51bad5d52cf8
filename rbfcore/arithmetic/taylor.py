"""Truncated Taylor series, on which a kernel's `profile` gives its own derivatives.

The coefficients may be arrays of doubles or of python-flint numbers, or a tape's stand-ins. So the
rules use no constant that doubles would round.
"""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add
from typing import Any, Self

import numpy as np

_MAX_BY_SQUARING = 4


class Taylor:
    """Σ terms[k]·hᵏ, up to h^order. Terms that are left out are zero."""

    def __init__(self, terms: Sequence[Any], order: int) -> None:
        self.terms, self.order = list(terms[: order + 1]), order

    @classmethod
    def variable(cls, at: Any, order: int) -> Self:
        in_doubles = isinstance(at, np.ndarray) and at.dtype != object
        return cls([at, np.float64(1) if in_doubles else at * 0 + 1], order)

    @property
    def dtype(self) -> Any:
        return self.terms[0].dtype

    def derivatives(self) -> list[Any]:
        """The value, and each derivative up to the order."""
        terms = self.terms + [self.terms[0] * 0] * (self.order + 1 - len(self.terms))
        return [_times(term, math.factorial(k)) for k, term in enumerate(terms)]

    def composed(self, derivatives: Sequence[Any]) -> Self:
        """f of this series, from f and its derivatives at the first term."""
        step = self._new([self.terms[0] * 0, *self.terms[1:]])
        total = self._new([derivatives[-1]])
        for k in range(self.order, 0, -1):
            total = total * step / k + derivatives[k - 1]
        return total

    def __add__(self, other: Any) -> Self:
        a, b = self.terms, other.terms if isinstance(other, Taylor) else [other]
        return self._new([*map(add, a, b), *a[len(b) :], *b[len(a) :]])

    def __mul__(self, other: Any) -> Self:
        if not isinstance(other, Taylor):
            return self._new(term * other for term in self.terms)
        a, b = self.terms, other.terms
        return self._new(
            reduce(add, (a[j] * b[k - j] for j in range(len(a)) if 0 <= k - j < len(b)))
            for k in range(min(len(a) + len(b) - 1, self.order + 1))
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Self:
        return self._new(-term for term in self.terms)

    def __sub__(self, other: Any) -> Self:
        return self + -other

    def __rsub__(self, other: Any) -> Self:
        return -self + other

    def __truediv__(self, other: Any) -> Self:
        if isinstance(other, Taylor):
            return self * other**-1
        return self._new(term / other for term in self.terms)

    def __rtruediv__(self, other: Any) -> Self:
        return self**-1 * other

    def __pow__(self, power: Any) -> Self:
        """y = xᵖ has xy′ = px′y."""
        x = self.terms
        if power in range(1, _MAX_BY_SQUARING + 1):
            half = self ** (power // 2) if power > 1 else None
            return self if half is None else half * half * self if power % 2 else half * half
        y, inverse = [x[0] ** power], 1 / x[0]
        for k in self._later():
            products = [(j, x[j] * y[k - j]) for j in range(1, min(k + 1, len(x)))]
            if 2 * power % 1 == 0:
                parts = (each * (power * j - (k - j)) for j, each in products)
            else:
                parts = (each * power * j - each * (k - j) for j, each in products)
            y.append(_over(reduce(add, parts), k) * inverse)
        return self._new(y)

    def sqrt(self) -> Self:
        return self**0.5

    def exp(self) -> Self:
        """y = eˣ has y′ = x′y."""
        x, y = self.terms, [np.exp(self.terms[0])]
        for k in self._later():
            parts = (_times(x[j], j) * y[k - j] for j in range(1, min(k + 1, len(x))))
            y.append(_over(reduce(add, parts), k))
        return self._new(y)

    def log(self) -> Self:
        """y = log x has y′ = x′/x."""
        if len(self.terms) == 1:
            return self._new([np.log(self.terms[0])])
        slope = self._new(_times(term, k) for k, term in enumerate(self.terms[1:], 1)) / self
        rest = (_over(term, k) for k, term in enumerate(slope.terms, 1))
        return self._new([np.log(self.terms[0]), *rest])

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: Any) -> Any:
        name = function.__name__
        if name in ("sqrt", "exp", "log"):
            return getattr(self, name)()
        # A NumPy number on the left of an operator.
        swapped = {"add": "add", "subtract": "sub", "multiply": "mul", "divide": "truediv"}
        if name in swapped and inputs[-1] is self:
            return getattr(self, f"__r{swapped[name]}__")(inputs[0])
        return NotImplemented

    def _new(self, terms: Iterable[Any]) -> Self:
        return type(self)(list(terms), self.order)

    def _later(self) -> range:
        return range(1, self.order + 1 if len(self.terms) > 1 else 1)


def _times(term: Any, k: int) -> Any:
    return term if k == 1 else term * k


def _over(term: Any, k: int) -> Any:
    return term if k == 1 else term / k
