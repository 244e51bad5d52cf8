"""Multilevel interpolation: each finer subset of the nodes fits what the coarser ones left."""

from collections.abc import Iterator

import numpy as np

from explorer.model import methods, problem
from explorer.model.kinds.base import (
    KERNEL,
    Changes,
    Extra,
    FitKind,
    X,
    Y,
    caution_of_kernel,
    compact_kernel,
)
from explorer.model.problem import calls
from explorer.model.problem.expression import Expression
from explorer.model.results import NotApplicableError
from explorer.state.choices import GREEDY
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from rbfcore import Interpolant, Kernel
from rbfcore.toolkit.geometry import most_levels


class Multilevel(FitKind):
    label = "Multilevel"
    scheme = "multilevel"
    abilities = frozenset({Ability.STUDIES})
    ignores = ()
    controls = ("level",)
    condition_tip = "In the 2-norm, of the kernel matrix of the worst level."
    kernel_remark = "This is the first level's kernel. Each further level has about twice its ε."

    @property
    def subject(self) -> str:
        return "A multilevel fit"

    def call(self, scenario: Scenario) -> Expression:
        whole = calls.rbfcore.multilevel(
            X, Y, KERNEL, method=scenario.method, degree=problem.degree(scenario)
        )
        return whole.up_to(level(scenario)) if _is_partial(scenario) else whole

    def start(self, scenario: Scenario) -> Changes:
        # The first level's translates should reach over the whole domain.
        return compact_kernel(scenario, 1)

    def check(self, scenario: Scenario) -> None:
        super().check(scenario)
        if not problem.kernel(scenario).epsilon:
            raise NotApplicableError("The levels need a positive ε.", "Set ε to 1", epsilon=1.0)

    def method_for_many_nodes(self, scenario: Scenario, kernel: Kernel) -> str:
        is_compact = kernel.support_radius < 2 * np.ptp(scenario.region.bounds)
        return methods.AUTO if is_compact else ""

    def passes_through_data(self, scenario: Scenario) -> bool:
        return not _is_partial(scenario)

    def words(self, scenario: Scenario) -> str:
        return f"multilevel, level {level(scenario)}" if _is_partial(scenario) else "multilevel"

    def extras(self, scenario: Scenario, fit: Interpolant) -> Iterator[Extra]:
        yield Extra("Level", f"{level(scenario)} of {level_count(scenario)}", fit.report.notes[0])
        yield from caution_of_kernel(scenario)


def level_count(scenario: Scenario) -> int:
    """Return the number of levels, without waiting for greedy nodes to be placed."""
    n = scenario.n if scenario.nodes in GREEDY else len(problem.nodes(scenario))
    return most_levels(n, scenario.whole_region.dim)


def level(scenario: Scenario) -> int:
    """Return the number of levels that are summed."""
    return scenario.level if _is_partial(scenario) else level_count(scenario)


def _is_partial(scenario: Scenario) -> bool:
    return 0 < scenario.level < level_count(scenario)


KIND = Multilevel()
