"""A scenario's nodes and centres, and the distances between them."""

import math
from functools import lru_cache, partial

import numpy as np

import rbfcore
from explorer.data.dataset import Dataset, Samples
from explorer.model.problem import calls
from explorer.model.problem.expression import evaluate
from explorer.model.problem.functions import names, scale_function, truth
from explorer.model.problem.kernels import degree, kernel
from explorer.model.results import NotApplicableError
from explorer.state.choices import GREEDY, MAX_N, MIN_N
from explorer.state.groups import NODES
from explorer.state.scenario import Scenario
from rbfcore.domains import Box
from rbfcore.errors import RefusalError, SaturatedError
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import System, shares_of
from rbfcore.toolkit.geometry import block_medians
from rbfcore.toolkit.runtime import memoize

_MAX_GREEDY = 500
_MAX_FOR_EXACT_FILL = 20_000


def nodes(scenario: Scenario) -> Array:
    if scenario.data:
        return samples(scenario).sites
    return _nodes(scenario.only(NODES))


def measurements(scenario: Scenario) -> Samples:
    assert scenario.data
    return scenario.data.samples(scenario.smoothed or bool(scenario.block))


def samples(scenario: Scenario) -> Samples:
    """Return the measurements, or their blocks' medians. A block has its first row's number."""
    assert scenario.data
    return _medians(scenario.data, scenario.block) if scenario.block else measurements(scenario)


@memoize
def _medians(dataset: Dataset, widths: tuple[float, ...]) -> Samples:
    sites, values, rows = dataset.kept
    medians = block_medians(sites, values, 0.0, np.array(widths))
    return Samples(medians.sites, medians.values, rows[medians.first])


def smoothing_shares(scenario: Scenario) -> float | Array:
    """Return each node's share of the smoothing, which weights and blocks make unequal."""
    if not (scenario.data and scenario.smoothed):
        return 1.0
    (sites, values, _), weights = measurements(scenario), scenario.data.weights(True)
    shares = 1.0 if weights is None else shares_of(weights, len(sites))
    if not scenario.block:
        return shares
    return block_medians(sites, values, shares, np.array(scenario.block))[2]


def nominal_count(scenario: Scenario) -> int:
    """Return about the number of nodes, without placing them."""
    return len(scenario.data.merged.rows) if scenario.data else scenario.n


def unit_length(scenario: Scenario) -> float:
    """Return the unit that sliders follow: for data, a power of ten near ten spacings."""
    gap = scenario.data.spacings[scenario.rescaled] if scenario.data else 0.1
    return 10.0 ** min(max(round(math.log10(10 * gap)), -6), 9)


def is_large(scenario: Scenario) -> bool:
    """Tell whether even a quick fit belongs in a worker."""
    return len(measurements(scenario).rows if scenario.data else nodes(scenario)) > MAX_N


@memoize
def _nodes(scenario: Scenario) -> Array:
    if scenario.nodes in GREEDY:
        return _greedy_nodes(scenario)
    return evaluate(calls.nodes(scenario), names(scenario))


def _greedy_nodes(scenario: Scenario) -> Array:
    if scenario.n > _MAX_GREEDY:
        message = f"The page places up to {_MAX_GREEDY} greedy nodes."
        raise NotApplicableError(message, f"Use {_MAX_GREEDY} nodes", n=_MAX_GREEDY)
    chooser = kernel(scenario.changed(epsilon=scenario.greedy_epsilon))
    try:
        return evaluate(
            calls.nodes(scenario), names(scenario, kernel=chooser, f=partial(truth, scenario))
        )
    except SaturatedError as error:
        if error.placed >= MIN_N:
            raise NotApplicableError(
                str(error), f"Use {error.placed} nodes", n=error.placed
            ) from None
        raise NotApplicableError(str(error), "Use Halton nodes", nodes="halton") from None
    except RefusalError as error:
        raise NotApplicableError(str(error), "Use Halton nodes", nodes="halton") from None


def centres(scenario: Scenario) -> Array | None:
    """Return the centres of a least-squares fit, or None if the nodes are the centres."""
    return evaluate(calls.centres(scenario), names(scenario))


def spacing(scenario: Scenario) -> tuple[float, float]:
    """Return the fill distance and the separation distance."""
    return _spacing(scenario.only(NODES))


@lru_cache(maxsize=16)
def _spacing(scenario: Scenario) -> tuple[float, float]:
    dataset, region = scenario.data, scenario.whole_region
    x = dataset.merged.sites if dataset and not scenario.block else nodes(scenario)
    if dataset and dataset.geography.on_sphere:
        x, spread = map(dataset.geography.metric, (x, rbfcore.points.halton(10**4, domain=region)))
        return rbfcore.fill_distance(x, spread), rbfcore.separation_distance(x)
    if dataset:
        x, region = x - region.bounds[0], Box((0,) * region.dim, np.ptp(region.bounds, axis=0))
    if scenario.rescaled:
        x, region = x / region.bounds[1], rbfcore.domains.cube(region.dim)
    count = 10**5 if region.dim <= 2 else 10**4
    within = (
        region if has_exact_fill(scenario, len(x)) else rbfcore.points.halton(count, domain=region)
    )
    return rbfcore.fill_distance(x, within), rbfcore.separation_distance(x)


def has_exact_fill(scenario: Scenario, n: int) -> bool:
    dataset = scenario.data
    return not dataset or (
        n <= _MAX_FOR_EXACT_FILL and dataset.dim <= 2 and not dataset.geography.on_sphere
    )


def default_rho(scenario: Scenario) -> float:
    """Return the stencil's default radius, for its slider, without waiting for greedy nodes."""
    if scenario.nodes in GREEDY:
        scenario = scenario.changed(nodes="halton")
    if scenario.data:
        return 0.142 * spacing(scenario)[1]
    x = nodes(scenario)
    scale = None if scenario.scale == "formula" else scale_function(scenario)
    spline = rbfcore.BSplineKernel(rbfcore.kernel("linear"), "laplacian")
    return spline.for_sites(np.column_stack([x, scale(x)]) if scale else x).rho or 0.0


def kernel_system(scenario: Scenario, smoothing: float | Array = 0.0) -> System:
    """Return the system that interpolates values at the nodes, with this smoothing.

    It is the fit's own system only for a kind of fit that has `Ability.SYSTEM_OF_VALUES`.
    """
    x, whole = nodes(scenario), kernel(scenario)
    return System.checked(x, whole, degree(scenario), smoothing, repeats=bool(scenario.data))
