"""A row of a sweep, for the fits that are not one system of values."""

import math

import numpy as np

from explorer.model import problem
from explorer.model.results import NotApplicableError
from explorer.model.scheduling import fits
from explorer.state.scenario import Scenario
from rbfcore.errors import RefusalError
from rbfcore.toolkit.analysis import Row
from rbfcore.toolkit.arrays import Array, digits_of, mean_size

_FIGURES = "rms_error", "max_error", "condition", "loocv", "power"


def fitted_row(scenario: Scenario, points: Array) -> Row:
    """Fit the scenario, and return a row with the columns of `rbfcore.studies`."""
    row: Row = {"n": len(problem.nodes(scenario)), "epsilon": problem.kernel(scenario).epsilon}
    row |= dict.fromkeys(_FIGURES, math.nan) | {f"{name}_digits": 0 for name in _FIGURES}
    try:
        fit = fits.aside(scenario)
        errors, report = fit(points) - problem.truth(scenario, points), fit.report
    except NotApplicableError:
        raise
    except RefusalError as error:
        return row | {"method": "", "digits": 0, "note": str(error)}
    rms, noise = mean_size(errors, 2), 10.0**-report.digits * np.abs(problem.data(scenario)).max()
    digits = digits_of(noise, rms) if report.digits else 0
    row |= {"rms_error": rms, "max_error": mean_size(errors, np.inf), "condition": report.condition}
    row |= {"rms_error_digits": digits, "max_error_digits": digits}
    note = "" if report.digits else " ".join(report.notes)
    known = {"condition_digits": report.cardinal_digits, "method": report.method, "note": note}
    return row | known | {"digits": report.digits}
