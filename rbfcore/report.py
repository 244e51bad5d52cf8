"""What a fit says about itself."""

from dataclasses import dataclass, field
from functools import cached_property

from rbfcore.solvers.base import Analysis


class AccuracyWarning(UserWarning):
    """Fewer than three digits of a result can be vouched for."""


@dataclass(frozen=True, eq=False)
class Report:
    """How an interpolant was computed, and how far to trust the computation."""

    method: str
    """The method that gave the values."""
    digits: int
    """In the sites' convex hull, s(p) is within 10^-digits · max(|s(p)|, max |y|) of the exact
    solution of the same problem. 0 means that nothing is vouched for."""
    notes: tuple[str, ...]
    smoothing: float
    """The one that was used."""
    rank: int | None
    """That of the least-squares matrix, with other centres."""
    nonzero_share: float | None
    """The share of the kernel matrix that is not zero, with the sparse method."""
    _analysis: Analysis = field(repr=False)

    @cached_property
    def condition(self) -> float:
        """The 2-norm condition number of A, or with polynomials of BᵀAB, where PᵀB = 0.

        With other centres it is that of the least-squares matrix.

        It is worked out when first read. Where `cardinal_digits` is 0, it says only that the
        matrix is beyond double precision.
        """
        return self._analysis.condition()

    @property
    def cardinal_digits(self) -> int:
        """As `digits`, for cardinal and Lebesgue functions, relative to the latter."""
        return self._analysis.cardinal_digits
