"""Several kernels, each with its own ε and smoothing, ranked by leave-one-out error."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import rbfcore
from explorer.model import methods, problem
from explorer.model.results import NotApplicableError, Result
from explorer.state.scenario import Scenario
from rbfcore.diagnostics import SURE, Diagnostics
from rbfcore.errors import RefusalError
from rbfcore.geometry import middle_sites
from rbfcore.system import System

_KERNELS = (
    *("thin_plate_spline", "cubic", "linear", "matern"),
    *("multiquadric", "inverse_multiquadric", "gaussian", "wendland"),
)
_MAX_SITES = 600


@dataclass(frozen=True)
class Suggestion:
    kernel: str
    epsilon: float
    smoothing: float
    error: float
    """The leave-one-out RMS."""

    @property
    def changes(self) -> dict[str, Any]:
        plain = ("options", "stencil", "scale", "degree", "centers", "method")
        own = {"kernel": self.kernel, "epsilon": self.epsilon, "smoothing": self.smoothing}
        return {**{name: getattr(Scenario, name) for name in plain}, **own}


@dataclass(frozen=True, eq=False)
class Ranking(Result):
    suggestions: tuple[Suggestion, ...]
    caption: str
    progress: float


def rank(scenario: Scenario) -> Iterator[Ranking]:
    assert scenario.data
    sites, values, _ = scenario.data.merged
    near = middle_sites(sites, _MAX_SITES)
    caption = f"on the {len(near)} sites nearest the middle" if len(near) < len(sites) else ""
    plain = scenario.only().completed()
    found, failure = list[Suggestion](), ""
    for done, name in enumerate(_KERNELS, 1):
        try:
            found.append(_best(plain.changed(kernel=name), sites[near], values[near]))
        except RefusalError as error:
            failure = str(error)
        found.sort(key=lambda each: each.error)
        if found:
            more = done < len(_KERNELS)
            yield Ranking(tuple(found), caption, done / len(_KERNELS), provisional=more)
    if not found:
        raise NotApplicableError(f"No fit can be suggested. {failure}")


def _best(scenario: Scenario, x: Any, y: Any) -> Suggestion:
    kernel, degree = problem.kernel(scenario), problem.degree(scenario)
    joint = rbfcore.select_epsilon(x, y, kernel, degree=degree, smoothing="auto")
    # The figure is that of the rounded settings, which are what the controls get.
    epsilon, smoothing = (float(f"{each:.3g}") for each in (joint.epsilon, joint.smoothing))
    system = System.checked(x, kernel.with_epsilon(epsilon), degree)

    def error(amount: float) -> float:
        figure = Diagnostics(replace(system, smoothing=amount), y[:, None], methods.DIRECT).loocv()
        return figure.value if figure.digits >= SURE or (amount and figure.digits) else math.inf

    smoothed, exact = error(smoothing), error(0.0)
    if min(smoothed, exact) == math.inf:
        raise NotApplicableError("The polynomial alone fits these data, to within rounding.")
    epsilon = scenario.epsilon if kernel.radial.scale_free else epsilon
    if exact <= 1.001 * smoothed:
        return Suggestion(scenario.kernel, epsilon, 0.0, exact)
    return Suggestion(scenario.kernel, epsilon, smoothing, smoothed)
