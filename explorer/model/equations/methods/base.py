"""What the Equations tab needs of a method, and of the solution that it gives."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from explorer.model.equations.posing import Nodes
from explorer.model.grid import Grid
from explorer.model.results import Notice
from explorer.state.scenario import Scenario
from rbfcore.toolkit.arrays import Array


class Errors(NamedTuple):
    """The error |u − f| of a solution."""

    on_grid: Array
    rms: float
    largest: float
    measured_on: str
    """Where the last two were measured."""


class SweepPoint(NamedTuple):
    """One point of a curve of errors."""

    method: str
    rms_error: float
    rms_error_digits: int


class Solved(ABC):
    """The solution of the discrete equations."""

    is_sparse: ClassVar[bool] = False
    """Its matrix is at hand for any number of nodes, but Lu at each new point takes a solve."""
    between_nodes: ClassVar[str] = ""
    """A remark on how u is drawn between the nodes."""
    condition_tip: ClassVar[str]
    """It says which matrix the condition number belongs to."""

    nodes: Nodes
    solver: str
    """The name that the badge gives to the way in which it was computed."""
    notes: tuple[str, ...]

    @property
    @abstractmethod
    def digits(self) -> int:
        """The digits that agree with the exact solution of the discrete equations."""

    @abstractmethod
    def condition(self) -> tuple[float, bool]:
        """Return the condition number, and whether it is more than a lower bound."""

    @abstractmethod
    def values(self, points: Array) -> Array:
        """Return u at the points."""

    @abstractmethod
    def applied(self, points: Array) -> tuple[Array, Array]:
        """Return Lu at the points, and how far rounding may have moved it."""

    @abstractmethod
    def errors(self, grid: Grid, values: Array) -> Errors:
        """Compare with the test function. `values` are those of u on the grid."""

    @abstractmethod
    def matrix(self) -> tuple[Any, float]:
        """Return the matrix from u at all nodes to Lu at the interior ones, and its error.

        The matrix may be sparse. The error is relative to the sum of the magnitudes in a row.
        """


@dataclass(frozen=True)
class Method(ABC):
    """A way to discretise an equation."""

    label: str
    fields: ClassVar[tuple[str, ...]] = ()
    """The fields that it honours and some other method does not. Only their controls are shown."""

    @property
    def has_solvers(self) -> bool:
        """Whether the scenario chooses its linear solver, of which the direct one is a preview."""
        return "method" in self.fields

    @abstractmethod
    def solve(self, scenario: Scenario) -> Solved:
        """Solve the scenario's equation. Views share their solution through `methods.solved`."""

    @abstractmethod
    def is_quick(self, scenario: Scenario, seconds: float) -> bool:
        """Tell whether a verified solution and its pictures take about that long at most."""

    @abstractmethod
    def sweep_point(self, scenario: Scenario, solver: str) -> SweepPoint:
        """Measure the error against the test function, without making pictures."""

    def check(self, scenario: Scenario) -> None:  # noqa: B027
        """Refuse, before any work is done, what cannot be solved or would take too long."""

    def offer_digits(self, scenario: Scenario) -> Notice | None:
        """Return the offer of more digits, if more time would give them."""
        return None

    def default_degree(self, scenario: Scenario, needed: int) -> int:
        """Return the polynomial's usual degree, given the degree that the kernel needs."""
        return needed
