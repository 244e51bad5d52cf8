"""Several kernels' profiles together, and their Fourier transforms."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import rbfcore
from explorer.model import problem
from explorer.model.results import NotApplicableError, Result, Setting
from explorer.state.scenario import Scenario
from explorer.tabs.kernel.settings import Settings
from rbfcore.toolkit.analysis import fourier_transform
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.registries import Radial


@dataclass(frozen=True, eq=False)
class Transforms(Result):
    frequencies: Array
    curves: dict[str, Array]
    """They are given by label, with NaN where a value is lost in rounding."""
    dim: int


def others(scenario: Scenario) -> list[Radial]:
    """Return the further kernels, with their usual options and the present ε."""
    kernels = [rbfcore.kernel(name) for name in Settings.of(scenario).beside]
    return [k if k.scale_free else k.with_epsilon(scenario.epsilon) for k in kernels]


def quick(scenario: Scenario) -> Setting | None:
    """Return at once for a key without the kernel, which says that the profile is shown."""
    return None if "kernel" in vars(scenario) else Setting(None)


def transforms(scenario: Scenario) -> Iterator[Transforms]:
    scenario = problem.at_any_epsilon(scenario)
    kernel = problem.kernel(scenario)
    if not kernel.euclidean:
        message = "The transform is drawn for a radial kernel in the Euclidean norm."
        raise NotApplicableError(message, "Use the plain kernel", stencil="none", options=())
    kernels = [kernel.radial, *others(scenario)]
    dim = kernel.lift(scenario.whole_region.bounds).shape[1]
    end = 40 if any(k.support < np.inf for k in kernels) else 10
    frequencies, curves = np.linspace(0, end, 161)[1:], {}
    for each in kernels:
        value, error = fourier_transform(each, dim, frequencies)
        label = f"{each.label}, usual" if each.label in curves else each.label
        curves[label] = np.where(error < 0.05 * np.abs(value), value, np.nan)
    yield Transforms(frequencies, curves, dim)
