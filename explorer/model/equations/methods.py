"""The solution by collocation or by RBF-FD, behind one interface."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree

import rbfcore
from explorer.model import problem
from explorer.model.equations import posing
from explorer.model.results import NotApplicableError
from explorer.state.scenario import Scenario
from rbfcore.arrays import EPS, Array
from rbfcore.conditions import Posed, posed
from rbfcore.differences import with_digits
from rbfcore.errors import SingularError
from rbfcore.solvers import extended
from rbfcore.solvers.rounding import digits_of
from rbfcore.stencils import multiword


class Collocated:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self.nodes = scenario, posing.nodes(scenario)
        given = posing.conditions(scenario), problem.kernel(scenario), scenario.degree
        self._fit = rbfcore.collocate(*given, scenario.form, scenario.method)  # type: ignore[arg-type]
        report = self._fit.report
        self.method, self.notes = report.method, report.notes

    @property
    def digits(self) -> int:
        return self._fit.report.digits

    def condition(self) -> tuple[float, bool]:
        """And whether it is more than a lower bound."""
        report = self._fit.report
        return report.condition, report.cardinal_digits > 0

    def values(self, points: Array) -> Array:
        return self._fit(points)

    def applied(self, points: Array) -> tuple[Array, Array]:
        """Lu, and how far rounding may have moved it."""
        return self._fit.apply(posing.operator(self._scenario), points, return_error=True)

    def matrix(self) -> tuple[Array, float]:
        """From u at all nodes to Lu at the interior ones, and its relative error.

        The cardinal functions give u = Gg + Hb there, for the source g and boundary values b.
        """
        x = self.nodes
        green, rest = np.hsplit(self._fit.cardinal(x.points[x.interior]), [len(x.interior)])
        matrix = np.empty((len(green), len(x.points)))
        try:
            matrix[:, x.interior] = inverse = np.linalg.inv(green)
        except np.linalg.LinAlgError:
            return np.zeros(matrix.shape), np.inf
        matrix[:, x.boundary] = -inverse @ rest
        digits = self._fit.report.cardinal_digits
        # Extended precision gives them to the last bit or so.
        error = 10.0 ** -(digits + 5 * (digits == 9)) if digits else np.inf
        return matrix, error * np.linalg.norm(green, np.inf) * np.linalg.norm(inverse, np.inf)


class Differenced:
    """RBF-FD gives values at the nodes. Between them, a picture is linear."""

    method = "RBF-FD"

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self.nodes = scenario, (x := posing.nodes(scenario))
        (_, inside, source), (_, _, given) = posing.conditions(scenario)
        self._size = min(posing.neighbors(scenario), len(x.points))
        self.notes = (f"Each stencil has {self._size} nodes.",)
        weights, self._digits = self._weights(inside)
        self._matrix = weights.toarray()
        self._inner, outer = self._matrix[:, x.interior], self._matrix[:, x.boundary]
        try:
            self._inverse = np.linalg.inv(self._inner)
        except np.linalg.LinAlgError:
            message = "The matrix of these stencils is singular. Change their size."
            raise NotApplicableError(
                message, "Use Kansa's form", SingularError, form="kansa"
            ) from None
        self.at_nodes = np.empty(len(x.points))
        self.at_nodes[x.boundary] = given
        self.at_nodes[x.interior] = np.linalg.solve(self._inner, source - outer @ given)
        growth = (np.abs(self._inverse) @ np.abs(self._matrix).sum(axis=1)).max()
        self.digits = digits_of(growth * (10.0**-self._digits + 8 * EPS))

    def condition(self) -> tuple[float, bool]:
        return self._condition, self.digits > 0

    @cached_property
    def _condition(self) -> float:
        return float(np.linalg.norm(self._inner, 2) * np.linalg.norm(self._inverse, 2))

    def values(self, points: Array) -> Array:
        return linear(self.nodes.points, self.at_nodes, points)

    def applied(self, points: Array) -> tuple[Array, Array]:
        """By each point's own stencil."""
        weights, digits = self._weights(points)
        error = 10.0 ** -min(digits, self.digits) * np.abs(self.at_nodes).max()
        return weights @ self.at_nodes, error * abs(weights).sum(axis=1)

    def matrix(self) -> tuple[Array, float]:
        return self._matrix, 10.0**-self._digits

    def _weights(self, at: Array) -> tuple[Any, float]:
        scenario = self._scenario
        given = posing.operator(scenario), problem.kernel(scenario), posing.degree(scenario)
        return with_digits(self.nodes.points, *given, self._size, at)


@lru_cache(maxsize=2)
def solved(scenario: Scenario) -> Collocated | Differenced:
    posing.check(scenario)
    return (Differenced if scenario.form == "fd" else Collocated)(scenario)


@lru_cache(maxsize=2)
def collocation_system(scenario: Scenario) -> Posed:
    given = posing.conditions(scenario), problem.kernel(scenario), scenario.degree
    return posed(*given, scenario.form)


def seconds(scenario: Scenario) -> float:
    """About those of a solve in extended precision, with its pictures."""
    if scenario.form != "fd":
        return 3 * extended.cost(collocation_system(scenario).system)
    n, size = len(posing.nodes(scenario).points), posing.neighbors(scenario)
    each = multiword.seconds(size, posing.degree(scenario)) * (1 if scenario.epsilon else 8)
    return (n + 1000) * each + 2e-10 * n**3


def linear(nodes: Array, values: Array, points: Array) -> Array:
    """Piecewise linear, and outside the nodes' hull that of the nearest one."""
    if nodes.shape[1] == 1:
        order = np.argsort(nodes[:, 0])
        return np.interp(points[:, 0], nodes[order, 0], values[order])
    found = LinearNDInterpolator(nodes, values)(points)
    outside = np.isnan(found)
    found[outside] = values[KDTree(nodes).query(points[outside])[1]]
    return found
