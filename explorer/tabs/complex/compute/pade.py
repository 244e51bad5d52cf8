"""Contour-Padé's rational function, against the exact interpolant along real ε."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from explorer.model import problem
from explorer.model.pictures.plane import epsilon_plane, on_contour
from explorer.model.results import Result
from explorer.state.scenario import Scenario
from explorer.tabs.complex.settings import Settings
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.registries import SOLVERS

_EPSILONS, _POINTS = 20, 16


@dataclass(frozen=True, eq=False)
class Pade(Result):
    samples: int
    degrees: tuple[int, int]
    """These are the degrees in ε of the numerator and the denominator."""
    poles: Array
    epsilon: Array
    errors: dict[str, Array]
    """For "pade", its "estimate" and "direct", this is log₁₀ of the largest error in the hull."""


def pade(scenario: Scenario) -> Iterator[Pade]:
    plane, y = epsilon_plane(scenario, scenario.radius), problem.data(scenario)
    system, samples = (
        problem.kernel_system(problem.at_any_epsilon(scenario)),
        Settings.of(scenario).samples,
    )
    points = system.probes[:: -(-len(system.probes) // _POINTS)]
    with on_contour(scenario):
        rational = plane.pade(y, points, None if samples == "auto" else int(samples))
    epsilon, unit = plane.radius * (np.arange(_EPSILONS) + 0.5) / _EPSILONS, np.abs(y).max() or 1
    solves = (SOLVERS["extended"].solve(system.with_epsilon(e), y[:, None] / unit) for e in epsilon)
    exact = unit * np.hstack([each.values(points) for each in solves])
    sample = plane.sample(epsilon, y)
    errors = {
        "pade": np.abs(rational(epsilon) - exact).max(axis=0),
        "estimate": rational.error(epsilon),
        "direct": np.abs([sample.interpolant(each) for each in points] - exact).max(axis=0),
    }
    logs = {
        name: np.where(np.isfinite(each), np.log10(np.maximum(each, 1e-16 * unit)), np.nan)
        for name, each in errors.items()
    }
    degrees = 2 * rational.numerator.shape[1] - 2, 2 * len(rational.denominator) - 2
    yield Pade(rational.samples, degrees, rational.poles, epsilon, logs)
