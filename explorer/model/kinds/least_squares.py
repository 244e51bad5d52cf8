"""Least squares: the translates stand on a grid of centres, which are usually fewer."""

from collections.abc import Iterator
from dataclasses import replace

from explorer.model import problem
from explorer.model.kinds.base import Changes, Extra
from explorer.model.kinds.one_system import OneSystem
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from rbfcore import Interpolant
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import System


class LeastSquares(OneSystem):
    label = "Least squares"
    abilities = frozenset({Ability.TRANSLATES})
    limitation = "solves no square matrix"
    way_out = "Interpolate instead", {"centers": 0}
    refuses = ("gradients",)
    controls = "centers", "smoothing"
    condition_tip = "In the 2-norm, of the rectangular matrix of the least-squares problem."

    def is_chosen(self, scenario: Scenario) -> bool:
        return bool(scenario.centers)

    def start(self, scenario: Scenario) -> Changes:
        return {"centers": min(max(problem.nominal_count(scenario) // 3, 4), 400)}

    def system(self, scenario: Scenario) -> System:
        own = super().system(scenario)
        centres = System.checked(_centres(scenario), problem.kernel(scenario), own.degree)
        return replace(own, centres=centres)

    def matrix(self, scenario: Scenario, fit: Interpolant | None) -> Array:
        raise self.refusal(Ability.MATRIX)

    def words(self, scenario: Scenario) -> str:
        parts = [super().words(scenario), f"least squares on {len(_centres(scenario)):,} centres"]
        return ", ".join(filter(None, parts))

    def extras(self, scenario: Scenario, fit: Interpolant) -> Iterator[Extra]:
        tip = "The rank of the least-squares matrix as it was solved, and the number of centres."
        yield Extra("Rank", f"{fit.report.rank} of {len(_centres(scenario))}", tip)
        yield from super().extras(scenario, fit)


def _centres(scenario: Scenario) -> Array:
    centres = problem.centres(scenario)
    assert centres is not None
    return centres


KIND = LeastSquares()
