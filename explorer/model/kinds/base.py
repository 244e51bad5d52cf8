"""What the page asks of a kind of fit. The defaults describe one that can do nothing special."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from explorer.model import problem
from explorer.model.problem.expression import Expression, Name, evaluate
from explorer.model.results import NotApplicableError, Notice
from explorer.state.choices import MAX_DEGREE
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from rbfcore import Interpolant, Kernel
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import System
from rbfcore.toolkit.registries import KERNELS

X, Y, KERNEL = Name("x"), Name("y"), Name("kernel")
"""The sites, their values and the kernel, as a kind's call names them."""

Changes = dict[str, Any]

_SETTING_NAMES = {"centers": "separate centres", "block": "blocks", "scale": "scale function"}
"""How a refusal names the fields whose own names are not ordinary words."""


class Extra(NamedTuple):
    """A number that the status strip shows only for some scenarios."""

    label: str
    value: str
    tip: str


class FitKind(ABC):
    """One entry of the Fit menu."""

    label: str
    """Its name in the menu."""
    scheme: str
    """The value of the link field `scheme`. Kinds that share one differ by `is_chosen`."""

    abilities: frozenset[Ability] = frozenset()
    limitation = "solves no single matrix"
    """Why it lacks the other abilities, as the rest of a sentence that begins with `subject`."""
    way_out: tuple[str, Changes] = "Interpolate instead", {"scheme": Scenario.scheme}
    """The offer of a view that needs one of those."""

    refuses: tuple[str, ...] = ("smoothing", "centers", "gradients", "block", "transform")
    """The settings that must be at their defaults."""
    ignores: tuple[str, ...] = ("method",)
    """The settings that have no effect on it. Their controls are hidden."""
    controls: tuple[str, ...] = ()
    """Its own fields, whose controls stand under the Fit menu."""

    is_one_solve = False
    """Whether `system` is all that it solves. If so, a drag may be verified at every frame."""
    kernel_offer: tuple[str, Changes] = "Use the multiquadric", {"kernel": "multiquadric"}
    """What a refusal offers where a smooth kernel with an ε is needed."""
    kernel_remark = ""
    """What the Kernel tab should say about the part that the kernel plays."""
    method_label = "Own method"
    """What the badge says if the fit's report names none of the solvers."""
    cardinal_name = "cardinal function"
    condition_tip = "The condition number that the fit reports."
    blanks = ""
    """The caption that explains where it has no value, if there can be such places."""

    @abstractmethod
    def call(self, scenario: Scenario) -> Expression:
        """Return the call of rbfcore that makes the fit, for the page and for its script."""

    # Choosing it.

    @property
    def subject(self) -> str:
        """Its name at the start of a sentence."""
        return self.label

    def is_chosen(self, scenario: Scenario) -> bool:
        """Tell whether a scenario of this kind's scheme asks for this kind."""
        return True

    def is_offered(self, scenario: Scenario) -> bool:
        """Tell whether the menu lists it."""
        return True

    def start(self, scenario: Scenario) -> Changes:
        """Return the settings that it starts with when it is chosen from the menu."""
        return {}

    def check(self, scenario: Scenario) -> None:
        """Refuse what this kind cannot fit, with a way out."""
        if notice := refusal_of_settings(scenario, self.subject, self.refuses):
            raise NotApplicableError(notice.message, notice.offer, **notice.changes)

    def can(self, ability: Ability) -> bool:
        return ability in self.abilities

    def refusal(self, ability: Ability) -> NotApplicableError:
        offer, changes = self.way_out
        message = f"{self.subject} {self.limitation}, so {ability.value}."
        return NotApplicableError(message, offer, **changes)

    # Making it.

    def inputs(self, scenario: Scenario) -> dict[str, Any]:
        """Return the values of any further names that its call uses."""
        return {}

    def script_inputs(self, scenario: Scenario) -> Iterator[str]:
        """Yield the lines of the exported script that define those names."""
        yield from ()

    def fit(self, scenario: Scenario) -> Interpolant:
        self.check(scenario)
        given = {
            "x": problem.nodes(scenario),
            "y": problem.data(scenario),
            "kernel": problem.kernel(scenario),
        }
        if scenario.data:
            # The library applies the blocks and the transform itself.
            given["x"], given["y"], _ = problem.measurements(scenario)
        names = problem.names(scenario, **given, **self.inputs(scenario))
        return evaluate(self.call(scenario), names)

    def matrix(self, scenario: Scenario, fit: Interpolant | None) -> Array:
        """Return the matrix that it solves, without the polynomials.

        `fit` is given only with smoothing, whose amount may depend on the data.
        """
        raise self.refusal(Ability.MATRIX)

    # Its cost.

    @property
    def uses_solvers(self) -> bool:
        """Whether it follows the scenario's method, and so can go on to extended precision."""
        return "method" not in self.ignores

    def system(self, scenario: Scenario) -> System:
        """Return the largest system that it solves, from which its cost is estimated."""
        return problem.kernel_system(scenario)

    def conditions_per_node(self, scenario: Scenario) -> int:
        return 1

    def cost_per_point(self, scenario: Scenario) -> float:
        """Return the cost of one value, as a multiple of an interpolant's."""
        return self.conditions_per_node(scenario) ** 2

    def method_for_many_nodes(self, scenario: Scenario, kernel: Kernel) -> str:
        """Return the method for a convergence study's largest sizes, or "" to leave them out."""
        return ""

    # Describing it.

    def passes_through_data(self, scenario: Scenario) -> bool:
        return False

    def words(self, scenario: Scenario) -> str:
        """Return the phrase that names it in a caption, or "" if it goes without saying."""
        return self.label.lower()

    def extras(self, scenario: Scenario, fit: Interpolant) -> Iterator[Extra]:
        yield from ()

    def degree_labels(self, least: int) -> dict[int | None, str]:
        """Return the entries of the Polynomial menu, if the kernel needs degree `least`."""
        needed = f"degree {least}" if least >= 0 else "none"
        degrees: dict[int | None, str] = {k: f"Degree {k}" for k in range(MAX_DEGREE + 1)}
        return {None: f"As needed ({needed})", -1: "None", **degrees}

    def check_values(self, scenario: Scenario, values: Array) -> None:  # noqa: B027
        """Refuse values on a grid that would make no useful picture."""

    def expected_rate(self, scenario: Scenario, dim: int, stationary: bool) -> float:
        """Return the order of convergence in theory, or NaN if none is known."""
        return math.nan


def refusal_of_settings(scenario: Scenario, subject: str, fields: tuple[str, ...]) -> Notice | None:
    """Name those of these fields that are not at their defaults, and offer to drop them."""
    defaults = {name: getattr(Scenario, name) for name in fields}
    given = {name: value for name, value in defaults.items() if getattr(scenario, name) != value}
    if not given:
        return None
    names = [_SETTING_NAMES.get(name, name) for name in given]
    offer = f"Drop the {' and '.join(names)}"
    return Notice(f"{subject} takes no {' and no '.join(names)}.", offer, given)


def caution_of_kernel(scenario: Scenario) -> Iterator[Extra]:
    """Warn if a system of this kernel need not have a solution."""
    dim = scenario.whole_region.dim
    if notes := problem.kernel(scenario).cautions(dim, problem.degree(scenario)):
        yield Extra("Caution", "not definite", " ".join(notes))


def compact_kernel(scenario: Scenario, share: float) -> Changes:
    """Choose a compactly supported kernel that reaches over this share of the domain."""
    width = float(np.linalg.norm(np.ptp(scenario.whole_region.bounds, axis=0)))
    name, support = scenario.kernel, scenario.kernel_kind.support
    if support == math.inf:
        name, support = "wendland", KERNELS["wendland"].support
    epsilon = min(support / (share * width), 1e9)
    return {"kernel": name, "epsilon": float(f"{epsilon:.2g}")}
