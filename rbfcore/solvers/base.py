"""What every method delivers."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from rbfcore.arrays import Array, in_chunks

# Starting a generator takes as long as a small solve.
_NORMAL = np.random.default_rng(1).standard_normal(1 << 13)


class Estimate(NamedTuple):
    """Computed values, and how far rounding may have moved them (broadcast against them)."""

    value: Array
    error: Array

    def holds(self, tolerance: float) -> bool:
        """Whether every error is within `tolerance` of the largest value."""
        return bool(np.max(self.error, initial=0) <= tolerance * np.abs(self.value).max(initial=0))


class Solution(ABC):
    """The interpolants of q columns of values."""

    method: ClassVar[str]
    digits: int
    """What `Report.digits` promises of `values`."""
    notes: tuple[str, ...] = ()
    rank: int | None = None
    nonzero_share: float | None = None

    @abstractmethod
    def values(self, points: Array) -> Array:
        """Shape (M, q)."""

    @abstractmethod
    def gradient(self, points: Array) -> Array:
        """Shape (M, d, q)."""


class Analysis(ABC):
    """What a method can tell beyond the values, from the inverse of the system."""

    cardinal_digits: int
    """Correct digits in the cardinal functions and the condition number."""

    @abstractmethod
    def cardinal(self, points: Array, node: int | None = None) -> Array:
        """Shape (M, N), or (M, 1) for one node."""

    def lebesgue(self, points: Array, n: int) -> Array:
        """Shape (M,), for n sites."""
        return in_chunks(lambda p: np.abs(self.cardinal(p)).sum(axis=1), points, n, 2**23 // n + 1)

    @abstractmethod
    def power(self, points: Array) -> Estimate:
        """Shape (M,)."""

    @abstractmethod
    def loocv(self) -> Estimate:
        """Shape (N, q)."""

    @abstractmethod
    def native_norm(self) -> Estimate:
        """Shape (q,)."""

    @abstractmethod
    def condition(self) -> float:
        """The 2-norm condition number of BᵀAB, where B spans the null space of Pᵀ."""


def digits_of(error: float | Array, scale: float | Array = 1.0) -> int:
    """The whole digits left in the worst column, when each has that error against that scale."""
    with np.errstate(all="ignore"):
        relative = np.max(np.where(np.asarray(error) == 0, 0, np.divide(error, scale)))
    return int(np.clip(-np.log10(max(relative, 1e-15)), 0, 15)) if np.isfinite(relative) else 0


def square_root(squares: Array, error: Array) -> Estimate:
    """The root of values that are not negative, but for rounding."""
    root = np.sqrt(np.maximum(squares, 0))
    with np.errstate(all="ignore"):
        return Estimate(root, np.fmin(np.sqrt(error), error / root))


def random_vectors(rows: int, columns: int) -> Array:
    """Fixed Gaussian vectors, with which a solver measures how it amplifies errors."""
    if rows * columns <= len(_NORMAL):
        return _NORMAL[: rows * columns].reshape(rows, columns).copy()
    return np.random.default_rng(1).standard_normal((rows, columns))
