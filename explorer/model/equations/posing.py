"""This module poses Lu = g inside the domain, with u given on its boundary."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from explorer.data.formula import Formula
from explorer.model import needs, problem
from explorer.model.problem import exact
from explorer.model.results import NotApplicableError
from explorer.state.equations import equation_of
from explorer.state.groups import NODES
from explorer.state.scenario import Scenario
from explorer.state.views import OF_SOLUTION, Premise
from rbfcore import fill_distance, separation_distance
from rbfcore.errors import RefusalError
from rbfcore.operators import Operator, identity
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.equations import source_of
from rbfcore.toolkit.geometry import volume
from rbfcore.toolkit.runtime import cached, digest, memoize

_ON_BOUNDARY = 1e-9
# At least so many points lie on the boundary, and no nearer to each other than this share of the
# nodes' spacing.
_LEAST_ON_BOUNDARY, _LEAST_GAP = 6, 0.8


class Nodes(NamedTuple):
    """The points at which the equation and the boundary condition are imposed."""

    points: Array
    """The scenario's own nodes, followed by the points that are added on the boundary."""
    own: int
    """The number of the scenario's own nodes."""
    interior: Array
    """The indices of the points inside the domain."""
    boundary: Array
    """The indices of the points on its boundary."""


def check(scenario: Scenario) -> None:
    needs.check_view(scenario, OF_SOLUTION)


def nodes(scenario: Scenario) -> Nodes:
    return _nodes(scenario.only(NODES))


@memoize
def _nodes(scenario: Scenario) -> Nodes:
    x, domain = problem.nodes(scenario), scenario.region
    on_edge = domain.depth(x) < _ON_BOUNDARY * np.ptp(domain.bounds)
    spacing = (volume(domain) / len(x)) ** (1 / domain.dim)
    length = sum(curve.length for curve in domain.curves)
    added = domain.boundary(max(round(length / spacing), _LEAST_ON_BOUNDARY))[0]
    if on_edge.any():
        # Each end of an interval needs its point, however few the nodes are.
        least_gap = _LEAST_GAP * spacing if domain.dim > 1 else 0
        added = added[KDTree(x[on_edge]).query(added)[0] > least_gap + _ON_BOUNDARY]
    if on_edge.all():
        message = "All nodes are on the boundary, so the equation is not imposed anywhere."
        raise NotApplicableError(message, "Use 40 Halton nodes", nodes="halton", n=40)
    on_edge = np.append(on_edge, np.ones(len(added), bool))
    return Nodes(np.vstack([x, added]), len(x), np.flatnonzero(~on_edge), np.flatnonzero(on_edge))


def spacing(scenario: Scenario) -> tuple[float, float]:
    """Return the fill distance and the separation distance."""
    return _spacing(scenario.only(NODES))


@memoize
def _spacing(scenario: Scenario) -> tuple[float, float]:
    x = nodes(scenario).points
    return fill_distance(x, scenario.region), separation_distance(x)


def operator(scenario: Scenario) -> Operator:
    return equation_of(scenario).operator(scenario.dim)


def words(scenario: Scenario) -> str:
    """Write the equation as a textbook would."""
    return equation_of(scenario).text(scenario.dim)


def shift(scenario: Scenario) -> float:
    """Return the greatest coefficient of u itself in the operator, or 0 if none is positive.

    By the maximum principle, all eigenvalues of the operator lie to the left of it.
    """
    x = nodes(scenario)
    # Applied to the constant 1, an operator gives that coefficient.
    coefficient = source_of(operator(scenario), lambda p: 1.0, x.points[x.interior])
    return float(coefficient.max(initial=0))


def has_exact_solution(scenario: Scenario) -> bool:
    """Tell whether the test function is the solution. Otherwise the source is typed."""
    return needs.are_met(scenario, Premise.EXACT_SOLUTION)


def require_exact_solution(scenario: Scenario) -> None:
    needs.check(scenario, Premise.EXACT_SOLUTION)


def source(scenario: Scenario, points: Array) -> Array:
    """Return g: the operator applied to the test function, or else the typed formula."""
    if not has_exact_solution(scenario):
        return _typed(scenario, "source", "g", points)
    # A drag of ε asks for the same values at every frame.
    key = source, scenario.only("function", "formula"), equation_of(scenario), digest(points)
    return cached(key, lambda: exact.applied(scenario, operator(scenario), points))


def boundary_values(scenario: Scenario, points: Array) -> Array:
    if not has_exact_solution(scenario):
        return _typed(scenario, "boundary", "On the boundary", points)
    return problem.truth(scenario, points)


def _typed(scenario: Scenario, field: str, subject: str, points: Array) -> Array:
    try:
        return Formula(getattr(scenario, field), scenario.dim)(points)
    except RefusalError as error:
        default: dict[str, Any] = {field: getattr(Scenario, field)}
        raise NotApplicableError(f"{subject}: {error}", "Drop the formula", **default) from None


def conditions(scenario: Scenario) -> list[tuple[Operator, Array, Array]]:
    """Return the equation and the boundary condition, each as (operator, points, values)."""
    x = nodes(scenario)
    inside, edge = x.points[x.interior], x.points[x.boundary]
    return [
        (operator(scenario), inside, source(scenario, inside)),
        (identity, edge, boundary_values(scenario, edge)),
    ]
