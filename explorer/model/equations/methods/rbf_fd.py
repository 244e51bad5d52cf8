"""RBF-FD, which gives u at the nodes. Between them, a picture is piecewise linear."""

import math
from typing import Any

import numpy as np

from explorer.model import problem
from explorer.model.equations import posing
from explorer.model.equations.methods.base import Errors, Method, Solved, SweepPoint
from explorer.model.equations.nodal import piecewise_linear
from explorer.model.grid import Grid
from explorer.model.results import NotApplicableError
from explorer.state.scenario import Scenario
from rbfcore.errors import SingularError
from rbfcore.toolkit.arrays import Array, digits_of, mean_size
from rbfcore.toolkit.costs import stencil_seconds
from rbfcore.toolkit.equations import rbf_fd

_LEAST_NEIGHBORS = {1: 5, 2: 13}
# The residual takes about this many more stencils, and a stencil at ε = 0 this many solves.
_RESIDUAL_STENCILS, _SOLVES_WHEN_FLAT = 1000, 8
# The eigenvalues of n nodes take about this many seconds times n³.
_EIGENVALUE_SECONDS = 2e-10


class FiniteDifferences(Method):
    fields = ("neighbors",)

    def solve(self, scenario: Scenario) -> "_AtNodes":
        x, (equation, (_, _, boundary_values)) = posing.nodes(scenario), posing.conditions(scenario)
        size = min(neighbors(scenario), len(x.points))
        scheme = rbf_fd.Scheme(x.points, problem.kernel(scenario), _degree(scenario), size)
        try:
            found = rbf_fd.solve(scheme, [equation], x.boundary, boundary_values)
        except SingularError as error:
            way_out = "Use Kansa's form"
            raise NotApplicableError(str(error), way_out, SingularError, form="kansa") from None
        return _AtNodes(scenario, found, self.label)

    def is_quick(self, scenario: Scenario, seconds: float) -> bool:
        if scenario.kernel_kind.scale_free:
            return True  # Its stencils need no extended precision.
        n = len(posing.nodes(scenario).points)
        each = stencil_seconds(neighbors(scenario), _degree(scenario))
        if not scenario.epsilon:
            each *= _SOLVES_WHEN_FLAT
        return (n + _RESIDUAL_STENCILS) * each + _EIGENVALUE_SECONDS * n**3 <= seconds

    def sweep_point(self, scenario: Scenario, solver: str) -> SweepPoint:
        solved = self.solve(scenario)
        rms = mean_size(solved.signed_errors()[solved.nodes.interior], 2)
        rounding = 10.0**-solved.digits * np.abs(solved.at_nodes).max()
        return SweepPoint(self.label, rms, digits_of(rounding, rms))

    def default_degree(self, scenario: Scenario, needed: int) -> int:
        return _default_degree(scenario, needed)


def neighbors(scenario: Scenario) -> int:
    """Return the size of a stencil. By default, it is twice the number of polynomials."""
    polynomials = math.comb(_degree(scenario) + scenario.dim, scenario.dim)
    return scenario.neighbors or max(2 * polynomials, _LEAST_NEIGHBORS[scenario.dim])


def _degree(scenario: Scenario) -> int:
    if scenario.degree is not None:
        return scenario.degree
    return _default_degree(scenario, problem.kernel(scenario).order - 1)


def _default_degree(scenario: Scenario, needed: int) -> int:
    """Without an ε, stencils converge only if they are exact up to the operator's order."""
    if scenario.kernel_kind.scale_free:
        return max(needed, posing.operator(scenario).order)
    return needed


class _AtNodes(Solved):
    is_sparse, between_nodes = True, "linear between the nodes"
    condition_tip = "In the 2-norm, of the sparse matrix of weights at the interior nodes."

    def __init__(self, scenario: Scenario, found: rbf_fd.NodalSolution, label: str) -> None:
        self._scenario, self._found, self.at_nodes = scenario, found, found.values
        self.nodes, self.solver = posing.nodes(scenario), label
        self.notes = (f"Each stencil has {found.scheme.neighbors} nodes.",)

    @property
    def digits(self) -> int:
        return self._found.digits

    def condition(self) -> tuple[float, bool]:
        return self._found.system.condition, self.digits > 0

    def values(self, points: Array) -> Array:
        return piecewise_linear(self.nodes.points, self.at_nodes, points)

    def applied(self, points: Array) -> tuple[Array, Array]:
        return self._found.apply(posing.operator(self._scenario), points)

    def signed_errors(self) -> Array:
        """Return u − f at the nodes."""
        return self.at_nodes - problem.truth(self._scenario, self.nodes.points)

    def errors(self, grid: Grid, values: Array) -> Errors:
        signed = self.signed_errors()
        on_grid = np.abs(piecewise_linear(self.nodes.points, signed, grid.points))
        rms, largest = mean_size(signed[self.nodes.interior], 2), float(np.abs(signed).max())
        return Errors(on_grid, rms, largest, "the interior nodes")

    def matrix(self) -> tuple[Any, float]:
        return self._found.system.matrix, self._found.weight_error
