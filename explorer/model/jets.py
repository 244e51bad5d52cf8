"""First and second derivatives along one axis, carried through NumPy's functions."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from scipy.special import spherical_jn

from rbfcore.arrays import Array

_LN2, _LN10 = np.log(2), np.log(10)
# The first two derivatives, from the argument x and the value y.
_RULES: dict[str, Callable[[Array, Array], tuple[Any, Any]]] = {
    "negative": lambda x, y: (-1, 0),
    "absolute": lambda x, y: (np.where(x < 0, -1, 1), 0),
    "reciprocal": lambda x, y: (-y * y, 2 * y**3),
    "sqrt": lambda x, y: (0.5 / y, -0.25 / y**3),
    "exp": lambda x, y: (y, y),
    "log": lambda x, y: (1 / x, -1 / x**2),
    "log2": lambda x, y: (1 / (x * _LN2), -1 / (x**2 * _LN2)),
    "log10": lambda x, y: (1 / (x * _LN10), -1 / (x**2 * _LN10)),
    "sin": lambda x, y: (np.cos(x), -y),
    "cos": lambda x, y: (-np.sin(x), -y),
    "tan": lambda x, y: (1 + y * y, 2 * y * (1 + y * y)),
    "sinh": lambda x, y: (np.cosh(x), y),
    "cosh": lambda x, y: (np.sinh(x), y),
    "tanh": lambda x, y: (1 - y * y, -2 * y * (1 - y * y)),
    "arcsin": lambda x, y: ((1 - x * x) ** -0.5, x * (1 - x * x) ** -1.5),
    "arccos": lambda x, y: (-((1 - x * x) ** -0.5), -x * (1 - x * x) ** -1.5),
    "arctan": lambda x, y: (1 / (1 + x * x), -2 * x / (1 + x * x) ** 2),
}


class Jet(NDArrayOperatorsMixin):
    """A function that it has no rule for raises `TypeError`, and a method `AttributeError`."""

    def __init__(self, value: Any, first: Any = 0.0, second: Any = 0.0) -> None:
        self.parts = np.broadcast_arrays(np.asarray(value, float), first, second)
        self.value, self.first, self.second = self.parts
        self.shape = self.value.shape

    @property
    def T(self) -> "Jet":
        return Jet(*(part.T for part in self.parts))

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, index: Any) -> "Jet":
        return Jet(*(part[index] for part in self.parts))

    def __iter__(self) -> Iterator["Jet"]:
        return (self[k] for k in range(len(self)))

    def __array__(self, *_: Any, **__: Any) -> Array:
        raise TypeError("That would drop the derivatives.")

    def __array_ufunc__(self, function: np.ufunc, method: str, *given: Any, **options: Any) -> Any:
        name, (a, b) = function.__name__, map(as_jet, (given[0], given[-1]))
        if name in _RULES:
            value = function(a.value)
            found = a._chained(value, *_RULES[name](a.value, value))
            # At 0 the root of a square, such as r, has its derivatives from one side.
            at_zero = name == "sqrt" and (a.value < 1e-20) & (np.abs(a.first) < 1e-9)
            return _where(at_zero, Jet(value, np.sqrt(a.second / 2)), found)
        if name in _BINARY:
            return _BINARY[name](a, b)
        if name in _STEPS:
            return function(*(as_jet(each).value for each in given))
        return NotImplemented

    def __array_function__(self, function: Any, types: Any, given: Any, options: Any) -> Any:
        rule = _FUNCTIONS.get(function)
        return rule(*given, **options) if rule else NotImplemented

    def _chained(self, value: Array, slope: Any, bend: Any) -> "Jet":
        return Jet(value, slope * self.first, slope * self.second + bend * self.first**2)


def as_jet(given: Any) -> Jet:
    return given if isinstance(given, Jet) else Jet(given)


def _where(condition: Any, a: Any, b: Any) -> Jet:
    pairs = zip(as_jet(a).parts, as_jet(b).parts, strict=True)
    return Jet(*(np.where(as_jet(condition).value, *pair) for pair in pairs))


def _product(a: Jet, b: Jet) -> Jet:
    second = a.second * b.value + 2 * a.first * b.first + a.value * b.second
    return Jet(a.value * b.value, a.first * b.value + a.value * b.first, second)


def _power(a: Jet, b: Jet) -> Jet:
    if b.first.any() or b.second.any():
        return np.exp(b * np.log(a))  # type: ignore[call-overload]
    x, p = a.value, b.value
    slope, bend = (np.where(c, c * x ** (p - k), 0) for k, c in ((1, p), (2, p * (p - 1))))
    return a._chained(x**p, slope, bend)


def _angle(y: Any, x: Any) -> Jet:
    found = _where(np.abs(x.value) > np.abs(y.value), np.arctan(y / x), -np.arctan(x / y))
    return Jet(np.arctan2(y.value, x.value), found.first, found.second)


def _sinc(a: Jet) -> Jet:
    j0, j1, j2 = (spherical_jn(k, np.pi * np.abs(a.value)) for k in range(3))
    return a._chained(j0, -np.pi * np.sign(a.value) * j1, np.pi**2 * (2 * j2 - j0) / 3)


def _sum(a: Jet, axis: int) -> Any:
    return Jet(*(part.sum(axis) for part in a.parts))


_STEPS = ("sign", "floor", "ceil", "less", "less_equal", "greater", "greater_equal", "equal")
_STEPS += ("not_equal",)  # type: ignore[assignment]
_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "add": lambda a, b: Jet(*map(np.add, a.parts, b.parts)),
    "subtract": lambda a, b: a + -b,
    "multiply": _product,
    "divide": lambda a, b: a * np.reciprocal(b),
    "power": _power,
    "remainder": lambda a, b: a - b * np.floor(a / b),
    "maximum": lambda a, b: _where(a.value >= b.value, a, b),
    "minimum": lambda a, b: _where(a.value <= b.value, a, b),
    "hypot": lambda a, b: np.sqrt(a * a + b * b),
    "arctan2": _angle,
}
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.sum: _sum,
    np.mean: lambda a, axis: _sum(a, axis) / a.shape[axis],
    np.prod: lambda a, axis: reduce(_product, a.T if axis else a),
    np.linalg.norm: lambda a, axis: np.sqrt(_sum(a * a, axis)),
    np.sinc: _sinc,
    np.where: _where,
}
