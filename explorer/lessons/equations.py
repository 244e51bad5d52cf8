"""These are the quantities of a differential equation that a lesson may quote."""

from collections.abc import Callable

import numpy as np

from explorer.model.equations import posing, solution
from explorer.model.equations.solution import Solution
from explorer.model.equations.spectrum import Discretisation
from explorer.model.results import NotApplicableError, Notice
from explorer.state.scenario import Scenario
from explorer.tabs.equations.compute import of_matrix
from explorer.tabs.equations.settings import Settings
from rbfcore.toolkit.analysis import Diagnostic
from rbfcore.toolkit.arrays import digits_of

# A count is right to all its digits.
_EXACT = 15


def _solved(scenario: Scenario) -> Solution:
    return next(solution.slow(scenario))


def _error(scenario: Scenario, side: int | None) -> Diagnostic:
    posing.require_exact_solution(scenario)
    found = _solved(scenario)
    rms, noise = found.numbers.rms or 0.0, 10.0**-found.numbers.digits * np.abs(found.data).max()
    return Diagnostic(rms, digits_of(noise, rms) if found.numbers.digits else 0)


def _matrix(scenario: Scenario, eigenvalues: bool) -> Discretisation:
    if isinstance(found := of_matrix(_solved(scenario), eigenvalues), Notice):
        raise NotApplicableError(found.message)
    return found


def _weight(scenario: Scenario, side: int | None) -> Diagnostic:
    found = _matrix(scenario, False)
    node, row, h = found.stencil(Settings.of(scenario).focus)
    return Diagnostic(float(row[node] * h**2), digits_of(found.error))


def _unstable(scenario: Scenario, side: int | None) -> Diagnostic:
    found = _matrix(scenario, True)
    return Diagnostic(float(found.unstable.sum()), _EXACT if found.reliable else 0)


QUANTITIES: dict[str, Callable[[Scenario, int | None], Diagnostic]] = {
    "equation_error": _error,
    "equation_digits": lambda s, side: Diagnostic(_solved(s).numbers.digits, _EXACT),
    "stencil_weight": _weight,
    "unstable_eigenvalues": _unstable,
}
