"""Moving least squares: a polynomial is fitted at each point, with the kernel as the weight."""

import math

import numpy as np

from explorer.model import methods, problem
from explorer.model.kinds.base import KERNEL, Changes, FitKind, X, Y, compact_kernel
from explorer.model.problem import calls
from explorer.model.problem.expression import Expression
from explorer.model.results import NotApplicableError
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from rbfcore import Kernel
from rbfcore.errors import InputError
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import check_weight

_MAX_BLANK_SHARE = 0.85
# The most nodes of a convergence study, unless the weight reaches only a few fill distances.
_MAX_WITH_WIDE_WEIGHT, _NARROW_WEIGHT = 5000, 8


class MovingLeastSquares(FitKind):
    label = "Moving least squares"
    scheme = "mls"
    abilities = frozenset({Ability.STUDIES})
    kernel_offer = "Use the Gaussian", {"kernel": "gaussian"}
    kernel_remark = "Here it is the weight of the local fits."
    method_label = "Local fits"
    cardinal_name = "generating function"
    condition_tip = "The condition number of the worst of the local fits."
    blanks = "blank where too few sites carry weight"

    def call(self, scenario: Scenario) -> Expression:
        return calls.rbfcore.moving_least_squares(X, Y, KERNEL, degree=_degree(scenario))

    def start(self, scenario: Scenario) -> Changes:
        # The weight should reach over about three spacings.
        per_side = problem.nominal_count(scenario) ** (1 / scenario.whole_region.dim)
        return compact_kernel(scenario, min(3 / per_side, 1))

    def check(self, scenario: Scenario) -> None:
        super().check(scenario)
        system = problem.kernel_system(scenario.changed(degree=-1))
        try:
            check_weight(system)
        except InputError:
            raise self._refusal_of_weight(scenario) from None

    def _refusal_of_weight(self, scenario: Scenario) -> NotApplicableError:
        name = f"The {problem.radial(scenario).label} kernel"
        if scenario.stencil != "none":
            name += " with a stencil"
        return NotApplicableError(
            f"{name} cannot be the weight of moving least squares, which must fall with distance "
            "and never be negative.",
            "Use the Gaussian",
            kernel="gaussian",
            options=(),
            stencil="none",
        )

    def check_values(self, scenario: Scenario, values: Array) -> None:
        if np.isnan(values).mean() <= _MAX_BLANK_SHARE:
            return
        message = "Nearly everywhere, too few sites carry weight to determine the polynomial."
        if scenario.stencil != "none":
            raise NotApplicableError(message, "Drop the stencil", stencil="none")
        if _degree(scenario) and scenario.epsilon < 1 / np.ptp(scenario.whole_region.bounds):
            raise NotApplicableError(message, "Use degree 0", degree=0)
        epsilon = min(scenario.epsilon / 2, 0.25 / problem.spacing(scenario)[0])
        raise NotApplicableError(message, "Lower ε", epsilon=float(f"{epsilon:.2g}"))

    def cost_per_point(self, scenario: Scenario) -> float:
        return 12

    def method_for_many_nodes(self, scenario: Scenario, kernel: Kernel) -> str:
        is_narrow = kernel.support_radius < _NARROW_WEIGHT * problem.spacing(scenario)[0]
        return methods.AUTO if is_narrow or scenario.n <= _MAX_WITH_WIDE_WEIGHT else ""

    def degree_labels(self, least: int) -> dict[int | None, str]:
        own = {None: "As usual (degree 1)", -1: "None (as degree 0)", 0: "Degree 0 (Shepard)"}
        return super().degree_labels(least) | own

    def expected_rate(self, scenario: Scenario, dim: int, stationary: bool) -> float:
        return _degree(scenario) + 1 if stationary else math.nan


def _degree(scenario: Scenario) -> int:
    return 1 if scenario.degree is None else max(scenario.degree, 0)


KIND = MovingLeastSquares()
