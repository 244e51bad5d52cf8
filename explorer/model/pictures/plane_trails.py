"""The paths that the poles took while nodes were dragged, or a scale's strength was changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.model import problem
from explorer.model.results import Result
from explorer.state.scenario import Scenario
from rbfcore.errors import RefusalError
from rbfcore.toolkit.analysis import pole_trails
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import System

_MAX_NODES, _MAX_POLES = 100, 8
# This many systems are remembered, and the poles are followed through at most the second number.
_REMEMBERED, _FOLLOWED = 300, 16
_MOVING_FIELDS = {"nodes", "points", "scale_options"}

History = tuple[Scenario, ...]
"""The keys of systems that followed each other, with the newest first."""


class TrailKey(NamedTuple):
    history: History
    poles: tuple[complex, ...]


@dataclass(frozen=True, eq=False)
class Trails(Result):
    system: Scenario
    """The trails lead to the poles of this system."""
    points: Array
    """These are complex numbers, with NaN between two trails."""


def extended(history: History, system: Scenario) -> History:
    """Add a system to the history, or begin a new one if poles cannot be followed to it."""
    if not history or vars(system).keys() != vars(history[0]).keys():
        return (system,)
    changed = {name for name, value in vars(system).items() if value != vars(history[0])[name]}
    if not changed:
        return history
    if changed - _MOVING_FIELDS or ("nodes" in changed and system.nodes != "edited"):
        return (system,)
    return system, *history[:_REMEMBERED]


def trail_key(history: History, poles: Array) -> TrailKey:
    """Choose the systems to pass through, and the nearest poles of one quadrant."""
    places = np.unique(np.linspace(0, len(history) - 1, _FOLLOWED).round().astype(int))
    first = poles[(poles.real >= 0) & (poles.imag >= 0)]
    nearest = first[np.argsort(np.abs(first))[:_MAX_POLES]]
    return TrailKey(tuple(history[k] for k in places), tuple(nearest.tolist()))


def trails(key: TrailKey) -> Iterator[Trails]:
    paths = pole_trails(list(_systems(key.history)), key.poles)
    gap = [complex(np.nan, np.nan)]
    images = [each for path in paths for each in (path, -path, path.conj(), -path.conj())]
    points = np.concatenate([np.zeros(0, complex), *(np.append(each, gap) for each in images)])
    yield Trails(key.history[0], points)


def _systems(history: History) -> Iterator[System]:
    """Yield the systems, as far back as each leads to the next along straight lines."""
    later = None
    for scenario in history:
        try:
            system = problem.kernel_system(problem.at_any_epsilon(scenario))
        except RefusalError:
            return
        if len(system) > _MAX_NODES or (later and not _are_joined(system, later)):
            return
        yield (later := system)


def _are_joined(first: System, second: System) -> bool:
    """Tell whether nodes have moved, or else the lift has only been stretched."""
    if first.lifted.shape != second.lifted.shape:
        return False
    if not np.array_equal(first.sites, second.sites):
        return True
    heights = np.column_stack([first.lifted[:, -1], second.lifted[:, -1]])
    greater, lesser = np.linalg.svd(heights, compute_uv=False)
    return bool(lesser <= 1e-9 * greater)
