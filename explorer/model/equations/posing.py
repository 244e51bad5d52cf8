"""Lu = g inside the domain, with u given on its boundary."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from explorer.data.formula import Formula
from explorer.model import exact, needs, problem
from explorer.model.results import NotApplicableError
from explorer.state.groups import NODES
from explorer.state.scenario import Scenario
from explorer.state.views import OF_SOLUTION
from rbfcore import fill_distance, separation_distance
from rbfcore.arrays import Array
from rbfcore.cache import memoize
from rbfcore.errors import RefusalError
from rbfcore.operators import Operator, along, identity, laplacian
from rbfcore.repulsion import volume

_ON_BOUNDARY = 1e-9


class Nodes(NamedTuple):
    """The scenario's own, then those that are added on the boundary."""

    points: Array
    own: int
    interior: Array
    """Their indices."""
    boundary: Array


def check(scenario: Scenario) -> None:
    needs.check_view(scenario, OF_SOLUTION)


def nodes(scenario: Scenario) -> Nodes:
    return _nodes(scenario.only(NODES))


@memoize
def _nodes(scenario: Scenario) -> Nodes:
    x, domain = problem.nodes(scenario), scenario.region
    on_edge = domain.depth(x) < _ON_BOUNDARY * np.ptp(domain.bounds)
    spacing = (volume(domain) / len(x)) ** (1 / domain.dim)
    added = domain.boundary(max(round(sum(c.length for c in domain.curves) / spacing), 6))[0]
    if on_edge.any():
        added = added[KDTree(x[on_edge]).query(added)[0] > 0.8 * spacing * (domain.dim > 1) + 1e-9]
    if on_edge.all():
        message = "All nodes are on the boundary, so the equation is not imposed anywhere."
        raise NotApplicableError(message, "Use 40 Halton nodes", nodes="halton", n=40)
    on_edge = np.append(on_edge, np.ones(len(added), bool))
    return Nodes(np.vstack([x, added]), len(x), np.flatnonzero(~on_edge), np.flatnonzero(on_edge))


def spacing(scenario: Scenario) -> tuple[float, float]:
    """The fill and the separation distance."""
    return _spacing(scenario.only(NODES))


@memoize
def _spacing(scenario: Scenario) -> tuple[float, float]:
    x = nodes(scenario).points
    return fill_distance(x, scenario.region), separation_distance(x)


def shift(scenario: Scenario) -> float:
    """The coefficient of u itself."""
    return scenario.wavenumber**2 * (scenario.equation == "helmholtz")


def operator(scenario: Scenario) -> Operator:
    return laplacian + shift(scenario) * identity - along(_velocity(scenario))


def _velocity(scenario: Scenario) -> Array:
    return np.eye(scenario.dim)[0] * scenario.velocity * (scenario.equation == "convection")


def source(scenario: Scenario, points: Array) -> Array:
    if scenario.given == "typed":
        return _typed(scenario, "source", points)
    first, second = exact.derivatives(scenario, points, 2)
    values = problem.truth(scenario, points)
    return second.sum(axis=0) + shift(scenario) * values - _velocity(scenario) @ first


def boundary_values(scenario: Scenario, points: Array) -> Array:
    if scenario.given == "typed":
        return _typed(scenario, "boundary", points)
    return problem.truth(scenario, points)


def _typed(scenario: Scenario, field: str, points: Array) -> Array:
    try:
        return Formula(getattr(scenario, field), scenario.dim)(points)
    except RefusalError as error:
        plain: dict[str, Any] = {field: getattr(Scenario, field)}
        message = f"{'g' if field == 'source' else 'On the boundary'}: {error}"
        raise NotApplicableError(message, "Drop the formula", **plain) from None


def conditions(scenario: Scenario) -> list[tuple[Operator, Array, Array]]:
    x = nodes(scenario)
    inside, edge = x.points[x.interior], x.points[x.boundary]
    return [
        (operator(scenario), inside, source(scenario, inside)),
        (identity, edge, boundary_values(scenario, edge)),
    ]


def degree(scenario: Scenario) -> int:
    """That of RBF-FD's stencils."""
    if scenario.degree is not None:
        return scenario.degree
    kernel = problem.kernel(scenario)
    return least_degree(kernel.radial.scale_free, kernel.order - 1)


def least_degree(scale_free: bool, needed: int) -> int:
    """Without an ε, stencils converge only if they are exact for the operator's order."""
    return max(needed, 2) if scale_free else needed


def neighbors(scenario: Scenario) -> int:
    """By default, twice as many as there are polynomials."""
    polynomials = int(np.prod(degree(scenario) + np.arange(1, scenario.dim + 1))) // scenario.dim
    return scenario.neighbors or max(2 * polynomials, 5 if scenario.dim == 1 else 13)


def words(scenario: Scenario) -> str:
    """The equation, as in a textbook."""
    second, first = ("u″", "u′") if scenario.dim == 1 else ("Δu", "∂u/∂x")
    rest = {
        "helmholtz": f" + {scenario.wavenumber:g}²u",
        "convection": f" − {scenario.velocity:g} {first}",
    }
    return f"{second}{rest.get(scenario.equation, '')} = g"
