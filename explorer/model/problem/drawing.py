"""What every picture of a scenario shows besides its values: nodes, fault line and axes."""

from typing import Any

import numpy as np

from explorer.data.dataset import Dataset
from explorer.model.grid import Grid
from explorer.model.problem import slices
from explorer.model.problem.fault_lines import fault_paths, strip_paths
from explorer.model.problem.functions import scale_function
from explorer.model.problem.sites import centres, nodes
from explorer.model.results import AxesInfo, Field, Style, make_field
from explorer.state.choices import MAX_N
from explorer.state.scenario import Scenario
from rbfcore.scales import Faults
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.geometry import Hull
from rbfcore.toolkit.registries import Fault
from rbfcore.toolkit.runtime import cached

_MAX_DRAWN = MAX_N


def drawn(scenario: Scenario) -> Array:
    """Return the indices of the nodes that are drawn: all of them, or a sample."""
    x, dataset = nodes(scenario), scenario.data
    if dataset and dataset.dim > 2:
        return a_few(slices.near(dataset, x, slices.position(dataset, scenario.slice)), _MAX_DRAWN)
    return a_few(np.arange(len(x)), _MAX_DRAWN)


def a_few(indices: Array, most: int) -> Array:
    if len(indices) <= most:
        return indices
    return indices[np.sort(np.random.default_rng(0).choice(len(indices), most, replace=False))]


def fault(scenario: Scenario) -> Array | None:
    """Return the scale function's faults: points in 1D, or a path with NaN outside the domain."""
    scale = scale_function(scenario)
    if isinstance(scale, Faults):
        return fault_paths(scale, scenario.region)
    if not isinstance(scale, Fault):
        return None
    if scenario.dim == 1:
        return -scale.offset(np.zeros((1, 1)))[None]
    path = np.zeros((201, 2))
    low, high = scenario.region.bounds[:, 0]
    path[:, 0] = np.linspace(low, high, len(path))
    path[:, 1] = -scale.offset(path)
    return np.where(scenario.region.contains(path)[:, None], path, np.nan)


def field(
    scenario: Scenario, grid: Grid, values: Array, style: Style, masked: bool = False, **rest: Any
) -> Field:
    """Make a field with the scenario's nodes, centres and fault line on it."""
    marks = {
        "fault": fault(scenario),
        "strip": strip_paths(scale_function(scenario), scenario.region),
        "centres": None if (points := centres(scenario)) is None else points[:, :2],
        "axes_info": axes_info(scenario, not masked or scenario.mask == "none"),
    }
    return make_field(grid, values, style, nodes(scenario)[drawn(scenario), :2], **marks, **rest)


def axes_info(scenario: Scenario, hatched: bool = True) -> AxesInfo:
    return axes_of(scenario.data, scenario.rescaled, hatched) if scenario.data else AxesInfo()


def axes_of(dataset: Dataset, rescaled: bool, hatched: bool = True) -> AxesInfo:
    """Describe the data's axes. With `hatched`, the map is hatched outside the data's hull."""
    spans = np.ptp(dataset.drawn_region.bounds, axis=0)
    aspect = float(spans[0] / spans[-1])
    hull = None
    if hatched and dataset.dim == 2 and not (dataset.geography.on_sphere and spans.max() > 180):
        hull = cached((Hull, dataset.digest), lambda: Hull(dataset.merged.sites).corners)
    kept = not rescaled and 1 / 4 <= aspect <= 4
    return AxesInfo(
        dataset.coordinates[:2], dataset.value, aspect if kept else 1.0, hull, dataset.dates[:2]
    )
