"""Optimality: ‖f‖² = ‖s‖² + ‖f − s‖², as the nodes are added one after another.

A test function need not lie in the native space. So f is its interpolant on the nodes and as many
points again, which does.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

import rbfcore
from explorer.model import problem
from explorer.model.results import NotApplicableError, Result
from explorer.model.scheduling import fits
from explorer.state.scenario import Scenario
from explorer.tabs.overview.compute import power
from explorer.tabs.overview.settings import Settings
from rbfcore.errors import TooFewSitesError, UnisolvenceError
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.geometry import farthest_first

_MAX_NODES, _STEPS = 200, 20


@dataclass(frozen=True, eq=False)
class Split(Result):
    counts: Array
    shares: Array
    """These are the shares ‖s‖²/‖f‖² on that many nodes."""
    n: int
    reliable: bool

    @property
    def present(self) -> float:
        return float(self.shares[self.counts == self.n][0])


def quick(scenario: Scenario) -> Result | None:
    """Serve the card that the norm shares with the power function."""
    if Settings.of(scenario).bound == "power":
        return power.quick(scenario)
    check(scenario)
    return None


def slow(scenario: Scenario) -> Iterator[Result]:
    return (power.slow if Settings.of(scenario).bound == "power" else split)(scenario)


def check(scenario: Scenario) -> None:
    power.check(scenario)
    if not problem.kernel(scenario).epsilon:
        raise NotApplicableError(
            "At ε = 0 the norm is infinite.", "Raise ε", epsilon=Scenario.epsilon
        )
    if len(problem.nodes(scenario)) > _MAX_NODES:
        raise NotApplicableError(
            f"This is drawn for up to {_MAX_NODES} nodes.", "Use 40 nodes", n=40
        )
    fits.check(scenario)


def split(scenario: Scenario) -> Iterator[Split]:
    check(scenario)
    x, kernel = problem.nodes(scenario), problem.kernel(scenario)
    n, trials = len(x), rbfcore.points.random(4 * len(x), domain=scenario.region, seed=1000)
    trials = trials[np.argsort(-KDTree(x).query(trials)[0])[: 2 * n]]
    x = np.vstack([each[farthest_first(each, n)] for each in (x, trials)])
    y, norms, digits = problem.truth(scenario, x), {}, []
    for count in np.union1d(np.linspace(1, 2 * n, _STEPS).astype(int), [n]).tolist():
        try:
            fit = rbfcore.fit(x[:count], y[:count], kernel, scenario.degree)
        except (TooFewSitesError, UnisolvenceError):
            if count >= n:
                raise
            continue
        norms[count] = fit.native_norm()
        digits.append(fit.report.cardinal_digits)
    if not 1e-9 * np.abs(y).max() < norms[2 * n] < np.inf:
        message = "This function's norm is zero, or too large to draw."
        raise NotApplicableError(message, "Use Runge's function", function="runge", epsilon=2.0)
    shares = (np.array(list(norms.values())) / norms[2 * n]) ** 2
    yield Split(np.array(list(norms)), shares, n, min(digits) >= 3)
