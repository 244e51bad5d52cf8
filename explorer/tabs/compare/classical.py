"""The classical methods, on the nodes and the values of the present scenario."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import CloughTocher2DInterpolator, LinearNDInterpolator
from scipy.spatial import QhullError

from explorer.model import problem
from explorer.model.grid import full_grid
from explorer.model.pictures import surface
from explorer.model.pictures.surface import StripNumbers, Surface
from explorer.model.results import NotApplicableError, Notice
from explorer.state.choices import GREEDY
from explorer.state.groups import FIT, NODES, VALUES
from explorer.state.scenario import Scenario, fields_in
from explorer.tabs.compare.settings import Settings
from rbfcore.toolkit.arrays import mean_size

# On a line, the flat Gaussian gives the polynomial, and r³ the natural spline. Both are verified.
_KERNELS: dict[str, dict[str, Any]] = {
    "polynomial": {"kernel": "gaussian", "epsilon": 0.0},
    "spline": {"kernel": "cubic"},
}
_TRIANGULATIONS: dict[str, Callable[..., Any]] = {
    "linear": LinearNDInterpolator,
    "cubic": partial(CloughTocher2DInterpolator, tol=1e-12, maxiter=2000),
}


def key(scenario: Scenario) -> Scenario:
    return scenario.only(NODES, VALUES, "classical")


def quick(scenario: Scenario) -> Surface | Notice:
    """Compute the left side, for a key of this module or a pinned scenario."""
    if method := _TRIANGULATIONS.get(vars(scenario).get("classical", "")):
        return _triangulated(_as_fit(scenario), method)
    return surface.quick(_as_fit(scenario))


def slow(scenario: Scenario) -> Iterator[Surface]:
    return surface.slow(_as_fit(scenario))


def _as_fit(scenario: Scenario) -> Scenario:
    if "classical" not in vars(scenario):
        return scenario
    fields = {name: getattr(scenario, name) for name in fields_in(NODES, VALUES)}
    if scenario.nodes in GREEDY:
        # They were placed for the present kernel, and another would move them.
        fields.update(nodes="edited", points=tuple(map(tuple, problem.nodes(scenario).tolist())))
    return Scenario(**fields, **_KERNELS.get(Settings.of(scenario).classical, {})).only(FIT)


def _triangulated(scenario: Scenario, method: Callable[..., Any]) -> Surface:
    nodes, data = problem.nodes(scenario), problem.data(scenario)
    grid = full_grid(scenario.region, len(nodes))
    try:
        values = method(nodes, data)(grid.points)
    except QhullError:
        values = np.full(len(grid.points), np.nan)
    covered = np.isfinite(values)
    if not (covered & grid.inside).any():
        raise NotApplicableError("These nodes lie on a line, or nearly, so they span no triangles.")
    errors = np.abs(values - problem.truth(scenario, grid.points))
    share = f"{np.mean(covered[grid.inside]):.0%}".replace("%", " %")
    numbers = StripNumbers(
        len(nodes),
        *problem.spacing(scenario),
        problem.has_exact_fill(scenario, len(nodes)),
        rms=mean_size(errors[covered & grid.inside], 2),
        largest=float(errors[covered].max()),
        extras=(("Errors measured on", f"{share} of the domain", ""),),
    )
    caption = "" if covered.all() else "only within the nodes' hull"
    height = problem.field(scenario, grid, values, "plain", caption=caption)
    error = problem.field(scenario, grid, errors, "log", caption=caption)
    return Surface(height, error, None, data, numbers)
