"""The digits that a transform of the values costs.

The solver fits t = f(y), rounded to double precision, and the result is f⁻¹ of that fit. Both steps
lose digits: the fit magnifies the rounding of t, and f⁻¹ magnifies the error of the fit.
"""

from dataclasses import replace

import numpy as np

from rbfcore import solvers
from rbfcore.errors import FlatLimitError
from rbfcore.quantities.fitted import Fitted
from rbfcore.quantities.problem import Problem, normalised
from rbfcore.report import MAX_DIGITS, DigitLimit
from rbfcore.solvers.rounding import SAFETY, digits_of

# Between the probes, the fit may be this many times as large as at them.
_BETWEEN = 2


def digit_limit(problem: Problem, fitted: Fitted) -> DigitLimit:
    """Find how the digits of the linear fit carry over to the measurements' units."""
    if not fitted.transform:
        return DigitLimit()
    probed = np.abs(fitted.linear(problem.system.probes)).max()
    lost = fitted.transform.lost_digits(np.maximum(_BETWEEN * probed, np.abs(problem.values).max()))
    return DigitLimit(_digits_of_data(problem, fitted), lost)


def _digits_of_data(problem: Problem, fitted: Fitted) -> int:
    """Count the digits that the rounding of t leaves, by fitting that rounding itself."""
    # A method in double precision has already allowed for a residual of that size.
    if solvers.solver(fitted.solution.method).in_doubles:
        return MAX_DIGITS
    assert fitted.transform
    given = replace(problem.measurements, transform=None).fitted(problem.system.kernel)[1]
    rounding, unit = normalised(fitted.transform.rounding(given))
    try:
        errors = replace(problem, method=fitted.solution.method).solve(rounding)
    except FlatLimitError:
        return 0
    largest = np.abs(errors.values(problem.system.probes)).max(axis=0) * unit
    return digits_of(SAFETY * largest, np.abs(fitted.data).max(axis=0) * fitted.unit)
