"""What a fit says about itself."""

import math
import warnings
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from rbfcore._util.arrays import Array, mean_size
from rbfcore._util.progress import plural
from rbfcore.assembly.system import System
from rbfcore.errors import callers_level
from rbfcore.solvers.base import Analysis, Solution

FEW_DIGITS = 3
"""A result with fewer digits than this comes with a warning."""
MAX_DIGITS = 15
FEW_SITES = 40
"""With fewer sites than this, standard errors allow for the error of the fit's parameters."""


class AccuracyWarning(UserWarning):
    """Fewer than three digits of a result can be verified.

    Examples
    --------
    To make it an error:

    >>> import warnings, rbfcore
    >>> x = rbfcore.points.halton(60, dim=2)
    >>> with warnings.catch_warnings(action="error", category=rbfcore.AccuracyWarning):
    ...     rbfcore.fit(x, x[:, 0], rbfcore.kernel("gaussian", 0.01), method="direct")
    Traceback (most recent call last):
    rbfcore.report.AccuracyWarning: No digit of this interpolant can be verified...
    """


@dataclass(frozen=True, eq=False)
class Validation:
    """What `cross_validate` found. Unlike `Report.digits`, this is about the quality of the fit.

    Attributes
    ----------
    scheme : str
        "leave-one-out", "blocks" or "random".
    block_width : float
        With blocks; in degrees on the sphere, and along the longest axis if the axes' units differ.
    indices, measured, predicted : ndarray, shape (K,)
        The sites that were held out, their values, and what the fit without them gave.
    coverage : float
        The share of them in the 95 % intervals of ``std(p, noise=True)``, which include the noise
        of a measurement; NaN if there is no such standard error.
    std_factor : float
        What brings that share to 95 %, or 1 if it is above that by no more than chance explains.
        Below 40 sites it is at least what Student's t distribution asks for. The standard errors
        of `autofit` include it.
    within_rounding : bool
        The errors cannot be told from rounding.
    relearnt : bool
        The faults were found from the values, so they were found again in each fold.

    Examples
    --------
    >>> import rbfcore
    >>> s = rbfcore.fit([0, 1, 2], [0, 1, 0], rbfcore.kernel("linear"))
    >>> round(rbfcore.cross_validate(s).rms, 12)
    1.0
    """

    scheme: str
    block_width: float
    indices: Array = field(repr=False)
    measured: Array = field(repr=False)
    predicted: Array = field(repr=False)
    coverage: float = math.nan
    std_factor: float = 1.0
    within_rounding: bool = False
    relearnt: bool = False

    @property
    def errors(self) -> Array:
        """The measured less the predicted values."""
        return self.measured - self.predicted

    @property
    def rms(self) -> float:
        """The root mean square of the errors."""
        with np.errstate(invalid="ignore"):
            return mean_size(self.errors, 2)

    @property
    def description(self) -> str:
        """How the sites were held out, in a few words."""
        words = {"leave-one-out": "leaving one site out", "random": "on sites held out at random"}
        width = float(f"{self.block_width:.2g}")
        how = words.get(self.scheme, f"on held-out blocks {width:g} wide")
        if not self.relearnt:
            return how
        again = "with faults found again in each fold"
        return f"{how}, {again}" if self.block_width else again

    @property
    def correction(self) -> str:
        """A sentence on `std_factor`."""
        if len(self.indices) < FEW_SITES:
            return (
                f"Standard errors are multiplied by {self.std_factor:g}, since so few sites "
                "determine the size of the errors only roughly."
            )
        return (
            f"Standard errors are multiplied by {self.std_factor:g}: without that, the 95 % "
            f"intervals for a new measurement, noise included, held {100 * self.coverage:.1f} % of "
            "the held-out values."
        )


class DigitLimit(NamedTuple):
    """What is left of the solver's digits: `most` of them at best, less those that are `lost`."""

    most: int = MAX_DIGITS
    lost: int = 0


class Report:
    """How an interpolant was computed, and how far to trust the computation.

    It is read-only, and is found at `Interpolant.report`.

    Examples
    --------
    >>> import rbfcore
    >>> x = rbfcore.points.halton(40, dim=2)
    >>> report = rbfcore.fit(x, rbfcore.functions.franke(x), rbfcore.kernel("gaussian", 0.1)).report
    >>> report.method, report.digits >= 10, f"{report.condition:.0e}"
    ('extended', True, '3e+28')
    """

    def __init__(
        self, solution: Solution, system: System, notes: tuple[str, ...], limit: DigitLimit
    ) -> None:
        self._solution, self._system, self._notes, self._limit = solution, system, notes, limit
        self._held_out: Validation | None = None
        self._condition: float | None = None

    def __repr__(self) -> str:
        names = "method", "digits", "notes", "smoothing", "rank", "nonzero_share"
        return f"Report({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def method(self) -> str:
        """The method that gave the values."""
        return self._solution.method

    @property
    def digits(self) -> int:
        """The number of verified digits of the values; 0 means none.

        For p in the sites' convex hull, s(p) is within 10^-digits · max(|s(p)|, max |y|) of the
        exact solution of the same problem. This is an estimate that is tested against arbitrary
        precision, not a proof. It is usually one or two digits too low, and a case in which it is
        too high is a bug. It says nothing of how well s approximates the function behind the data.
        """
        return max(min(self._solution.digits, self._limit.most) - self._limit.lost, 0)

    @property
    def cardinal_digits(self) -> int:
        """As `digits`, for cardinal and Lebesgue functions, relative to the latter."""
        return self._analysis.cardinal_digits

    @property
    def condition(self) -> float:
        """The 2-norm condition number of A, or with polynomials of BᵀAB, where PᵀB = 0.

        With other centres it is that of the least-squares matrix. It is worked out when first
        read. Where `cardinal_digits` is 0, it says only that the matrix is singular to double
        precision.
        """
        if self._condition is None:
            self._condition = self._analysis.condition()
        return self._condition

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what was done, and on what to beware of."""
        return self._notes + self._system.notes + self._solution.notes

    @property
    def smoothing(self) -> Any:
        """The smoothing that was used: one number, or an array if the sites' differ."""
        return self._system.ridge

    @property
    def held_out(self) -> Validation | None:
        """For `autofit`, its error on measurements that it had not seen."""
        return self._held_out

    @property
    def rank(self) -> int | None:
        """The rank of the least-squares matrix, with other centres."""
        return self._solution.rank

    @property
    def nonzero_share(self) -> float | None:
        """The share of the kernel matrix that is not zero, with the sparse method."""
        return self._solution.nonzero_share

    def _has_digits(self, digits: int) -> bool:
        """As `self.digits >= digits`, which may take longer to find out."""
        needed = digits + self._limit.lost
        return self._limit.most >= needed and self._solution.has_digits(needed)

    @property
    def _analysis(self) -> Analysis:
        return self._solution.analysis


def warn_of_few_digits(report: Report) -> None:
    """Issue an `AccuracyWarning` if a new fit has too few digits."""
    if not report._has_digits(FEW_DIGITS):
        count = f"Only {plural(report.digits, 'digit')}" if report.digits else "No digit"
        message = " ".join([f"{count} of this interpolant can be verified.", *report.notes])
        warnings.warn(message, AccuracyWarning, stacklevel=callers_level())
