"""The Taylor series of NumPy's functions with kinks and steps.

Each takes the series of the piece on which the value lies. Nothing here detects a kink.
"""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any

import numpy as np

from rbfcore.arithmetic.taylor.elementary import Series


def choose(condition: Any, a: Series, b: Series) -> Series:
    """Return the series `a` where the condition holds, and `b` elsewhere."""
    pairs = zip_longest(a.terms, b.terms, fillvalue=a.zero())
    return a.with_terms(np.where(condition, *pair) for pair in pairs)


def _absolute(x: Series) -> Series:
    return choose(x.value < 0, -x, x)


def _maximum(a: Series, b: Series) -> Series:
    return choose(a.value >= b.value, a, b)


def _minimum(a: Series, b: Series) -> Series:
    return choose(a.value <= b.value, a, b)


RULES: dict[np.ufunc, Callable[..., Series]] = {
    np.absolute: _absolute,
    np.fabs: _absolute,
    np.maximum: _maximum,
    np.fmax: _maximum,
    np.minimum: _minimum,
    np.fmin: _minimum,
    np.copysign: lambda a, b: choose(b.value < 0, -_absolute(a), _absolute(a)),
    np.remainder: lambda a, b: a - b * np.floor_divide(a.value, b.value),
    np.fmod: lambda a, b: a - b * np.trunc(a.value / b.value),
}
"""The rule of each function with kinks or jumps. It takes and returns series."""

STEPS = frozenset(
    (
        *(np.sign, np.floor, np.ceil, np.trunc, np.rint, np.heaviside, np.floor_divide),
        *(np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal),
    )
)
"""The functions that are constant between their steps. They return plain arrays."""
