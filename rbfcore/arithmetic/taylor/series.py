"""The type of a truncated Taylor series, with its arithmetic."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partialmethod, reduce
from operator import add, mul
from typing import Any, Self

import numpy as np

from rbfcore.arithmetic.taylor import elementary, piecewise
from rbfcore.arithmetic.taylor.elementary import over, times


class Taylor:
    """The series Σ terms[k]·hᵏ, up to h^order. Terms that are left out are zero.

    A formula that is given a series returns the series of its result, and so its derivatives. Each
    term is an array, with one entry for each point. A function without a rule raises `TypeError`.

    The terms may hold double-precision numbers, python-flint numbers, or the symbols with which the
    compiler records a formula. So no rule uses a constant that double precision would round.

    Examples
    --------
    >>> x = Taylor.variable(np.array([0.0]), 4)
    >>> np.concatenate((1 / np.cosh(x)).derivatives()) + 0
    array([ 1.,  0., -1.,  0.,  5.])
    """

    def __init__(self, terms: Sequence[Any], order: int) -> None:
        self.terms, self.order = list(terms[: order + 1]), order

    @classmethod
    def variable(cls, at: Any, order: int) -> Self:
        """Return the series of the variable itself, at + h."""
        is_numeric = isinstance(at, np.ndarray) and at.dtype != object
        return cls([at, np.float64(1) if is_numeric else at * 0 + 1], order)

    @property
    def value(self) -> Any:
        return self.terms[0]

    @property
    def dtype(self) -> Any:
        return self.value.dtype

    def derivatives(self) -> list[Any]:
        """Return the value, and each derivative up to the order."""
        return [times(term, math.factorial(k)) for k, term in enumerate(self.all_terms())]

    def all_terms(self) -> list[Any]:
        """Return the terms up to the order, with the zeros that were left out."""
        return self.terms + [self.value * 0] * (self.order + 1 - len(self.terms))

    def with_terms(self, terms: Iterable[Any]) -> Self:
        return type(self)(list(terms), self.order)

    def as_series(self, other: Any) -> Self:
        """Return `other` as a series of this one's order. A number or an array is a constant."""
        if isinstance(other, Taylor):
            return self.with_terms(other.terms)
        return self.with_terms([other + self.zero()])

    def zero(self) -> Any:
        """Return 0 in the kind of number that the terms hold."""
        return self.value * 0 if self.dtype == object else np.float64(0)

    def composed(self, derivatives: Sequence[Any]) -> Self:
        """Return f of this series, given f and its derivatives at the series' value."""
        if len(self.terms) == 1:
            return self.with_terms(derivatives[:1])
        # This is Horner's rule in the step x − x₀, which is h times `rest`.
        rest, total = self.with_terms(self.terms[1:]), self.with_terms([derivatives[self.order]])
        for k in range(self.order, 0, -1):
            total = self.with_terms([derivatives[k - 1], *(total * rest / k).terms])
        return total

    def integrated(self, value: Any, slope: "Taylor") -> Self:
        """Return f of this series, given f at the series' value and the series of f′."""
        if len(self.terms) == 1:
            return self.with_terms([value])
        rate = self.with_terms(times(term, k) for k, term in enumerate(self.terms[1:], 1)) * slope
        return self.with_terms([value, *(over(term, k) for k, term in enumerate(rate.terms, 1))])

    # Arithmetic

    def __add__(self, other: Any) -> Self:
        a, b = self.terms, other.terms if isinstance(other, Taylor) else [other]
        return self.with_terms([*map(add, a, b), *a[len(b) :], *b[len(a) :]])

    def __mul__(self, other: Any) -> Self:
        if not isinstance(other, Taylor):
            return self.with_terms(term * other for term in self.terms)
        a, b = self.terms, other.terms
        return self.with_terms(
            reduce(add, (a[j] * b[k - j] for j in range(len(a)) if 0 <= k - j < len(b)))
            for k in range(min(len(a) + len(b) - 1, self.order + 1))
        )

    __radd__, __rmul__ = __add__, __mul__

    def __pos__(self) -> Self:
        return self

    def __neg__(self) -> Self:
        return self.with_terms(-term for term in self.terms)

    def __sub__(self, other: Any) -> Self:
        return self + (np.negative(other) if isinstance(other, list | tuple) else -other)

    def __rsub__(self, other: Any) -> Self:
        return -self + other

    def __truediv__(self, other: Any) -> Self:
        if isinstance(other, Taylor):
            return self * other**-1
        return self.with_terms(term / other for term in self.terms)

    def __rtruediv__(self, other: Any) -> Self:
        return self**-1 * other

    def __pow__(self, power: Any) -> Self:
        if isinstance(power, Taylor):
            return elementary.varying_power(self, power)
        return elementary.power(self, power)

    def __rpow__(self, base: Any) -> Self:
        return elementary.varying_power(self.as_series(base), self)

    def _through_numpy(self, function: np.ufunc, *others: Any) -> Any:
        return function(self, *others)

    __abs__ = partialmethod(_through_numpy, np.absolute)
    __mod__ = partialmethod(_through_numpy, np.remainder)
    __floordiv__ = partialmethod(_through_numpy, np.floor_divide)
    __lt__ = partialmethod(_through_numpy, np.less)
    __le__ = partialmethod(_through_numpy, np.less_equal)
    __gt__ = partialmethod(_through_numpy, np.greater)
    __ge__ = partialmethod(_through_numpy, np.greater_equal)
    __eq__ = partialmethod(_through_numpy, np.equal)  # type: ignore[assignment]
    __ne__ = partialmethod(_through_numpy, np.not_equal)  # type: ignore[assignment]

    # NumPy's functions

    def __array_ufunc__(
        self, function: np.ufunc, method: str, *operands: Any, **options: Any
    ) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        if function in _OPERATORS:
            left, right = operands
            own, reflected = _OPERATORS[function]
            return getattr(left, own)(right) if left is self else getattr(right, reflected)(left)
        if function in piecewise.STEPS:
            return function(*(self.as_series(each).value for each in operands))
        if rule := elementary.RULES.get(function) or piecewise.RULES.get(function):
            return rule(*map(self.as_series, operands))
        return NotImplemented

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        rule = _FUNCTIONS.get(function)
        return rule(*arguments, **options) if rule else NotImplemented

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise TypeError("a plain array would drop the derivatives")

    # As an array of series

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*map(np.shape, self.terms))

    @property
    def T(self) -> Self:
        return self._each_term(np.transpose)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Self:
        return self._each_term(lambda term: term[index])

    def __iter__(self) -> Iterator[Self]:
        return (self[k] for k in range(len(self)))

    def sum(self, axis: int) -> Self:
        return self._each_term(lambda term: term.sum(axis))

    def prod(self, axis: int) -> "Taylor":
        return reduce(mul, self._each_term(lambda term: np.moveaxis(term, axis, 0)))

    def _each_term(self, linear: Callable[[Any], Any]) -> Self:
        return self.with_terms(map(linear, np.broadcast_arrays(*self.terms)))


def _where(condition: Any, a: Any, b: Any) -> Any:
    if isinstance(condition, Taylor):
        return np.where(condition.value, a, b)
    series = a if isinstance(a, Taylor) else b
    return piecewise.choose(condition, series.as_series(a), series.as_series(b))


_OPERATORS: dict[np.ufunc, tuple[str, str]] = {
    np.add: ("__add__", "__radd__"),
    np.subtract: ("__sub__", "__rsub__"),
    np.multiply: ("__mul__", "__rmul__"),
    np.divide: ("__truediv__", "__rtruediv__"),
    np.power: ("__pow__", "__rpow__"),
    np.float_power: ("__pow__", "__rpow__"),
}
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.sum: Taylor.sum,
    np.prod: Taylor.prod,
    np.mean: lambda x, axis: x.sum(axis) / x.shape[axis],
    np.linalg.norm: lambda x, axis: (x * x).sum(axis) ** 0.5,
    np.clip: lambda x, low, high: np.minimum(np.maximum(x, low), high),
    np.sinc: elementary.sinc,
    np.where: _where,
}
