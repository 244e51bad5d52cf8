"""What a fit says about itself."""

from rbfcore.solvers.base import Analysis, Solution


class AccuracyWarning(UserWarning):
    """Fewer than three digits of a result can be vouched for.

    Examples
    --------
    To make it an error:

    >>> import warnings, rbfcore
    >>> x = rbfcore.points.halton(60, dim=2)
    >>> with warnings.catch_warnings(action="error", category=rbfcore.AccuracyWarning):
    ...     rbfcore.fit(x, x[:, 0], rbfcore.kernel("gaussian", 0.01), method="direct")
    Traceback (most recent call last):
    rbfcore.report.AccuracyWarning: No digit of this interpolant can be vouched for...
    """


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

    def __init__(self, solution: Solution, notes: tuple[str, ...], smoothing: float) -> None:
        self._solution, self._notes, self._smoothing = solution, notes, smoothing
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
        """The digits of the values that can be vouched for; 0 means none.

        For p in the sites' convex hull, s(p) is within 10^-digits · max(|s(p)|, max |y|) of the
        exact solution of the same problem. It may be modest, and is never boastful. It says
        nothing of how well s approximates the function behind the data.
        """
        return self._solution.digits

    @property
    def cardinal_digits(self) -> int:
        """As `digits`, for cardinal and Lebesgue functions, relative to the latter."""
        return self._analysis.cardinal_digits

    @property
    def condition(self) -> float:
        """The 2-norm condition number of A, or with polynomials of BᵀAB, where PᵀB = 0.

        With other centres it is that of the least-squares matrix. It is worked out when first
        read. Where `cardinal_digits` is 0, it says only that the matrix is beyond doubles.
        """
        if self._condition is None:
            self._condition = self._analysis.condition()
        return self._condition

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what was done, and on what to beware of."""
        return self._notes + self._solution.notes

    @property
    def smoothing(self) -> float:
        """The smoothing that was used, which ``smoothing="auto"`` chooses."""
        return self._smoothing

    @property
    def rank(self) -> int | None:
        """That of the least-squares matrix, with other centres."""
        return self._solution.rank

    @property
    def nonzero_share(self) -> float | None:
        """The share of the kernel matrix that is not zero, with the sparse method."""
        return self._solution.nonzero_share

    @property
    def _analysis(self) -> Analysis:
        return self._solution.analysis
