"""Fitting a function of the values, so that the fit keeps their sign."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rbfcore._util.arrays import Array, listed
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.errors import InputError, SignError

_ALL_DIGITS = 15


@dataclass(frozen=True)
class Transform:
    """A function of the values that is fitted in their place, and its inverse."""

    name: str
    label: str
    function: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    """The derivative of the inverse."""
    takes_zero: bool

    def apply(self, values: Array) -> Array:
        """Transform the values, or refuse those with the wrong sign."""
        rows = (values < 0 if self.takes_zero else values <= 0).reshape(len(values), -1)
        if len(indices := np.flatnonzero(rows.any(axis=1))):
            need = "values that are not negative" if self.takes_zero else "positive values"
            way_out = "Fit them as they are" if values.min() < 0 else "The square root takes zeros"
            raise SignError(
                f"The {self.label} needs {need}, unlike those at index {listed(indices)}. "
                f"{way_out}.",
                indices=tuple(indices.tolist()),
            )
        return self.function(values)

    def rounding(self, values: Array) -> Array:
        """Compute the exact transform of the values, less what `apply` gives."""
        with mp.precision(128):
            exact = self.function(mp.exact(values))
            return (exact - mp.exact(self.function(values))).astype(float)

    def lost_digits(self, size: float) -> int:
        """Count the digits that the inverse costs, where the transformed fit is at most that large.

        A relative error δ of t gives 2δ in t², and δ·|t| in exp t.
        """
        if self.takes_zero:
            return 1
        if math.isnan(size):
            return _ALL_DIGITS
        return max(math.ceil(math.log10(2 * min(size, 1e3) + 1)), 1)


def _exp(values: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(values)


def _square(values: Array) -> Array:
    """The square, but 0 for negative values, where it would rise again."""
    return np.maximum(values, 0) ** 2


def _twice(values: Array) -> Array:
    return 2 * np.maximum(values, 0)


TRANSFORMS = {
    "log": Transform("log", "logarithm", np.log, _exp, _exp, takes_zero=False),
    "sqrt": Transform("sqrt", "square root", np.sqrt, _square, _twice, takes_zero=True),
}


def as_transform(name: str | None) -> Transform | None:
    """Look up the transform that a caller names."""
    if name is not None and not (isinstance(name, str) and name in TRANSFORMS):
        raise InputError(f"transform must be None, 'log' or 'sqrt', not {name!r}.")
    return TRANSFORMS.get(name or "")
