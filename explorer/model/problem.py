"""A scenario's nodes, data and kernel."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

import rbfcore
from explorer.data.dataset import Dataset, Samples
from explorer.data.formula import Formula
from explorer.model import calls, exact, slices
from explorer.model.expression import evaluate, run
from explorer.model.grid import Grid, full_grid
from explorer.model.results import AxesInfo, Field, NotApplicableError, Style, make_field
from explorer.model.transform import check_sign
from explorer.state.choices import GREEDY, MAX_N, MIN_N, SCHEMES
from explorer.state.groups import NODES
from explorer.state.scenario import Scenario
from rbfcore.approximation.thinning import most_levels
from rbfcore.approximation.weighted import check_weight
from rbfcore.arrays import Array
from rbfcore.blocks import block_medians
from rbfcore.cache import cached, memoize
from rbfcore.conditions import posed
from rbfcore.domains import Box
from rbfcore.errors import InputError, RefusalError, SaturatedError
from rbfcore.hull import Hull
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.base import Kernel
from rbfcore.operators import Operator
from rbfcore.scales import Fault
from rbfcore.system import System
from rbfcore.transforms import TRANSFORMS

_MAX_GREEDY, _MAX_DRAWN = 500, MAX_N
_MAX_FOR_EXACT_FILL = 20_000


def _names(scenario: Scenario, **more: Any) -> dict[str, Any]:
    return {**calls.GLOBALS, "domain": scenario.whole_region, **more}


def nodes(scenario: Scenario) -> Array:
    if scenario.data:
        return samples(scenario).sites
    return _nodes(scenario.only(NODES))


def measurements(scenario: Scenario) -> Samples:
    assert scenario.data
    return scenario.data.samples(scenario.smoothed or bool(scenario.block))


def samples(scenario: Scenario) -> Samples:
    """The measurements, or their blocks' medians, which go by their first rows."""
    assert scenario.data
    return _medians(scenario.data, scenario.block) if scenario.block else measurements(scenario)


@memoize
def _medians(dataset: Dataset, widths: tuple[float, ...]) -> Samples:
    sites, values, rows = dataset.kept
    medians = block_medians(sites, values, 0.0, np.array(widths))
    return Samples(medians.sites, medians.values, rows[medians.first])


def is_large(scenario: Scenario) -> bool:
    """Whether even a quick fit belongs in a worker."""
    return len(measurements(scenario).rows if scenario.data else nodes(scenario)) > MAX_N


def drawn(scenario: Scenario) -> Array:
    """The indices of the nodes that are drawn: all, or a sample."""
    x, dataset = nodes(scenario), scenario.data
    if dataset and dataset.dim > 2:
        return a_few(slices.near(dataset, x, slices.position(dataset, scenario.slice)), _MAX_DRAWN)
    return a_few(np.arange(len(x)), _MAX_DRAWN)


def a_few(indices: Array, most: int) -> Array:
    if len(indices) <= most:
        return indices
    return indices[np.sort(np.random.default_rng(0).choice(len(indices), most, replace=False))]


@memoize
def _nodes(scenario: Scenario) -> Array:
    if scenario.nodes in GREEDY:
        return _greedy_nodes(scenario)
    return evaluate(calls.nodes(scenario), _names(scenario))


def _greedy_nodes(scenario: Scenario) -> Array:
    if scenario.n > _MAX_GREEDY:
        message = f"The page places up to {_MAX_GREEDY} greedy nodes."
        raise NotApplicableError(message, f"Use {_MAX_GREEDY} nodes", n=_MAX_GREEDY)
    chooser = kernel(scenario.changed(epsilon=scenario.greedy_epsilon))
    try:
        return evaluate(
            calls.nodes(scenario), _names(scenario, kernel=chooser, f=partial(truth, scenario))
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
    """Those of a least-squares fit."""
    return evaluate(calls.centres(scenario), _names(scenario))


def spacing(scenario: Scenario) -> tuple[float, float]:
    """The fill and the separation distance."""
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


def truth(scenario: Scenario, points: Array) -> Array:
    """The test function."""
    if scenario.function == "formula":
        return _typed(scenario.formula, "function", points)
    return evaluate(calls.function(scenario), _names(scenario, p=points))


def _typed(text: str, field: str, points: Array) -> Array:
    try:
        return Formula(text, points.shape[1])(points)
    except RefusalError as error:
        plain = {"function": "sinc", "scale": "none"}[field]
        raise NotApplicableError(str(error), "Drop the formula", None, **{field: plain}) from None


def check_formula(scenario: Scenario, text: str) -> None:
    """Refuse a formula that fails anywhere the page would use it."""
    formula = Formula(text, scenario.dim)
    formula(full_grid(scenario.region, scenario.n).points)
    if scenario.nodes not in GREEDY:
        formula(nodes(scenario)[drawn(scenario), :2])


def data(scenario: Scenario) -> Array:
    """The values of the linear system: after any transform."""
    if scenario.data:
        check_sign(scenario.data, scenario.transform)
        transform, values = TRANSFORMS.get(scenario.transform), samples(scenario).values
        return transform.apply(values) if transform else values
    names = _names(scenario, x=nodes(scenario), f=partial(truth, scenario))
    return evaluate(calls.values(scenario), names)


@dataclass(frozen=True)
class _TypedScale:
    text: str

    def __call__(self, points: Array) -> Array:
        return _typed(self.text, "scale", points)


def scale_function(scenario: Scenario) -> Callable[[Array], Array] | None:
    if scenario.scale == "none":
        return None
    if scenario.scale == "formula":
        return _TypedScale(scenario.scale_formula)
    return evaluate(calls.scale(scenario), _names(scenario))


def kernel(scenario: Scenario) -> Kernel:
    scale = scale_function(scenario)
    if scale and scenario.whole_region.dim > 2:
        message = "A scale function takes one or two coordinates."
        raise NotApplicableError(message, "Drop the scale function", scale="none")
    if scale and scenario.stencil == "hexagonal" and scenario.dim == 2:
        raise NotApplicableError(
            "Variable scaling lifts the nodes into 3D, where there is no hexagonal stencil.",
            "Use the Laplacian stencil",
            stencil="laplacian",
        )
    try:
        return run(calls.kernel(scenario), _names(scenario, c=scale))
    except RefusalError as error:
        raise NotApplicableError(str(error), "Use the usual options", options=()) from None


def fit(scenario: Scenario) -> Interpolant:
    names = _names(scenario, x=nodes(scenario), y=data(scenario), kernel=kernel(scenario))
    if scenario.gradients:
        names["conditions"] = hermite_conditions(scenario)
    if scenario.data:
        names["x"], names["y"], _ = measurements(scenario)
        names["w"] = scenario.data.weights(scenario.smoothed)
    check_scheme(scenario)
    return evaluate(calls.fit(scenario, degree(scenario), level(scenario)), names)


def check_scheme(scenario: Scenario) -> None:
    if scenario.scheme == "kernel":
        return
    name, whole = SCHEMES[scenario.scheme], kernel(scenario)
    usual: dict[str, Any] = {"smoothing": 0.0, "centers": 0, "gradients": False, "block": ()}
    usual |= {"transform": "none"}
    if any(getattr(scenario, field) != value for field, value in usual.items()):
        message = f"{name} takes no smoothing, other centres, gradients, blocks or transform."
        raise NotApplicableError(message, "Drop those", None, **usual)
    if scenario.scheme == "mls":
        try:
            check_weight(system(plain(scenario).changed(degree=-1)))
        except InputError as error:
            own = {"kernel": "gaussian", "options": (), "stencil": "none"}
            raise NotApplicableError(str(error), "Use the Gaussian", None, **own) from None
    elif not whole.epsilon:
        raise NotApplicableError("The levels need a positive ε.", "Set ε to 1", epsilon=1.0)


def levels(scenario: Scenario) -> int:
    """How many a multilevel fit has. Greedy nodes are too slow to wait for."""
    n = scenario.n if scenario.nodes in GREEDY else len(nodes(scenario))
    return most_levels(n, scenario.whole_region.dim)


def level(scenario: Scenario) -> int:
    """0 for all of them."""
    return scenario.level * (scenario.level < levels(scenario))


def hermite_conditions(
    scenario: Scenario, sampled: bool = True
) -> list[tuple[Operator, Array, Array]]:
    """The values, and the slopes along each axis; zeros, unless they are `sampled`."""
    if scenario.smoothed:
        message = "Gradients are interpolated, without smoothing or other centres."
        raise NotApplicableError(message, "Interpolate instead", smoothing=0.0, centers=0)
    x, axes = nodes(scenario), np.eye(scenario.dim, dtype=int)
    values = np.zeros((1 + scenario.dim, len(x)))
    if sampled:
        values[0], values[1:] = data(scenario), exact.derivatives(scenario, x, 1)[0]
    operators = [rbfcore.operators.identity, *(rbfcore.operators.partial(*k) for k in axes)]
    return [(operator, x, y) for operator, y in zip(operators, values, strict=True)]


def at_any_epsilon(scenario: Scenario) -> Scenario:
    """For results that do not depend on ε, but need a kernel that has one."""
    return scenario.changed(epsilon=Scenario.epsilon)


def degree(scenario: Scenario) -> int | None:
    if scenario.scheme == "mls":
        return 1 if scenario.degree is None else max(scenario.degree, 0)
    if scenario.data and scenario.degree is None:
        return scenario.data.default_degree(kernel(at_any_epsilon(scenario)).order)
    return scenario.degree


def plain(scenario: Scenario) -> Scenario:
    """With one system of the values alone."""
    return scenario.changed(gradients=False, scheme="kernel")


def is_plain(scenario: Scenario) -> bool:
    return scenario.scheme == "kernel" and not scenario.gradients


def check_plain(scenario: Scenario) -> None:
    if scenario.scheme != "kernel":
        message = (
            f"This view is for one kernel system, not for a {SCHEMES[scenario.scheme].lower()} fit."
        )
        raise NotApplicableError(message, "Interpolate instead", scheme="kernel")
    if scenario.gradients:
        message = "This view is for values alone, without gradients."
        raise NotApplicableError(message, "Drop the gradients", gradients=False)


def system(scenario: Scenario, smoothing: float = 0.0) -> System:
    """The nodes with their kernel and polynomials."""
    check_plain(scenario)
    x, whole = nodes(scenario), kernel(scenario)
    return System.checked(x, whole, degree(scenario), smoothing, repeats=bool(scenario.data))


def whole_system(scenario: Scenario) -> System:
    """With its centres too, and with some smoothing if it has any: enough to tell what it costs."""
    if scenario.scheme != "kernel":
        return system(plain(scenario))
    if scenario.gradients:
        conditions = hermite_conditions(scenario, sampled=False)
        return posed(conditions, kernel(scenario), scenario.degree, "symmetric").system
    own = system(scenario, float(scenario.smoothing != 0))
    if (points := centres(scenario)) is None:
        return own
    return replace(own, centres=System.checked(points, kernel(scenario), own.degree))


def default_rho(scenario: Scenario) -> float:
    """The stencil's default radius, for its slider. Greedy nodes are too slow to wait for."""
    if scenario.nodes in GREEDY:
        scenario = scenario.changed(nodes="halton")
    if scenario.data:
        return 0.142 * spacing(scenario)[1]
    x = nodes(scenario)
    scale = None if scenario.scale == "formula" else scale_function(scenario)
    spline = rbfcore.BSplineKernel(rbfcore.kernel("linear"), "laplacian")
    return spline.for_sites(np.column_stack([x, scale(x)]) if scale else x).rho or 0.0


def fault(scenario: Scenario) -> Array | None:
    """The scale function's fault: a path in 2D, with NaN outside the domain, or a point in 1D."""
    scale = scale_function(scenario)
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
    """A field with the scenario's nodes, centres and fault line on it."""
    marks = {
        "fault": fault(scenario),
        "centres": None if (points := centres(scenario)) is None else points[:, :2],
        "axes_info": axes_info(scenario, not masked or scenario.mask == "none"),
    }
    return make_field(grid, values, style, nodes(scenario)[drawn(scenario), :2], **marks, **rest)


def axes_info(scenario: Scenario, hatched: bool = True) -> AxesInfo:
    return axes_of(scenario.data, scenario.rescaled, hatched) if scenario.data else AxesInfo()


def axes_of(dataset: Dataset, rescaled: bool, hatched: bool = True) -> AxesInfo:
    """Where a mask blanks what is far from the data, hatching would only hide the rest."""
    spans = np.ptp(dataset.drawn_region.bounds, axis=0)
    aspect = float(spans[0] / spans[-1])
    hull = None
    if hatched and dataset.dim == 2 and not (dataset.geography.on_sphere and spans.max() > 180):
        hull = cached((Hull, dataset.digest), lambda: Hull(dataset.merged.sites).corners)
    kept = not rescaled and 1 / 4 <= aspect <= 4
    return AxesInfo(
        dataset.coordinates[:2], dataset.value, aspect if kept else 1.0, hull, dataset.dates[:2]
    )
