"""What the kinds that call `rbfcore.fit` have in common."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from explorer.model import methods, problem
from explorer.model.kinds.base import KERNEL, Extra, FitKind, X, Y, caution_of_kernel
from explorer.model.problem import calls
from explorer.model.problem.expression import Expression, Name
from explorer.notation import number
from explorer.state.scenario import Scenario
from rbfcore import Interpolant, Kernel
from rbfcore.studies import expected_rate
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import System

_MAX_DENSE = 5000
# A support of fewer fill distances than this makes the matrix sparse.
_SPARSE_SUPPORT = 8


class OneSystem(FitKind):
    scheme = Scenario.scheme
    refuses: tuple[str, ...] = ()
    ignores = ()
    is_one_solve = True
    condition_tip = (
        "In the 2-norm, of the kernel matrix; with polynomials, of BᵀAB on their null space."
    )

    def call(self, scenario: Scenario) -> Expression:
        given: dict[str, Any] = {
            "degree": problem.degree(scenario),
            "smoothing": "auto" if scenario.smoothing is None else scenario.smoothing,
            "method": scenario.method,
        }
        if scenario.centers:
            given["centers"] = calls.centres(scenario)
        if _weights(scenario) is not None:
            given["weights"] = Name("w")
        if scenario.transform != "none":
            given["transform"] = scenario.transform
        if scenario.block:
            given["block"] = list(scenario.block)
        return calls.rbfcore.fit(X, Y, KERNEL, **given)

    def inputs(self, scenario: Scenario) -> dict[str, Any]:
        return {"w": _weights(scenario)}

    def script_inputs(self, scenario: Scenario) -> Iterator[str]:
        if (weights := _weights(scenario)) is not None:
            yield f"w = {weights.tolist()}".replace("inf", "np.inf")

    def matrix(self, scenario: Scenario, fit: Interpolant | None) -> Array:
        system = self.system(scenario)
        matrix = system.kernel.matrix(system.sites, system.sites)
        if fit:
            matrix[np.diag_indices_from(matrix)] += fit.report.smoothing
        return matrix

    def system(self, scenario: Scenario) -> System:
        # The cost depends on whether there is smoothing, and not on how much.
        return problem.kernel_system(scenario, 0.0 if scenario.smoothing == 0 else 1.0)

    def method_for_many_nodes(self, scenario: Scenario, kernel: Kernel) -> str:
        if scenario.smoothing is None:
            return ""
        if kernel.support_radius < _SPARSE_SUPPORT * problem.spacing(scenario)[0]:
            return methods.SPARSE
        return methods.DIRECT if scenario.n <= _MAX_DENSE else ""

    def words(self, scenario: Scenario) -> str:
        if scenario.smoothing is None:
            return "smoothing by cross-validation"
        return f"smoothing {number(scenario.smoothing)}" if scenario.smoothing else ""

    def extras(self, scenario: Scenario, fit: Interpolant) -> Iterator[Extra]:
        if scenario.smoothing is None:
            amount = number(float(np.median(fit.report.smoothing)), 2)
            yield Extra("Smoothing", amount, "Chosen by generalised cross-validation.")
        yield from caution_of_kernel(scenario)

    def expected_rate(self, scenario: Scenario, dim: int, stationary: bool) -> float:
        return expected_rate(problem.kernel(scenario), dim, stationary)


def _weights(scenario: Scenario) -> Array | None:
    return scenario.data.weights(scenario.smoothed) if scenario.data else None
