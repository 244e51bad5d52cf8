"""A scenario's nodes, data, kernel and interpolant."""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np

import rbfcore
from explorer.compute.grid import Grid
from explorer.compute.results import Field, NotApplicableError, Style, make_field
from explorer.scenario import FIT_FIELDS, LEAST_N, NODE_FIELDS, SYSTEM_FIELDS, Scenario
from rbfcore.arrays import Array
from rbfcore.functions import FUNCTIONS
from rbfcore.greedy import SaturatedError
from rbfcore.interpolant import Interpolant
from rbfcore.kernels import KERNELS
from rbfcore.kernels.base import Kernel
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import SCALES, Fault, ScaleFunction
from rbfcore.solvers.choose import EXTENDED_LIMIT, prefers_sparse
from rbfcore.system import System

SEEDED = ("random", "jittered")
_MOST_GREEDY = 500

# The page shows the digits themselves.
warnings.filterwarnings("ignore", category=rbfcore.AccuracyWarning, module="explorer")


def nodes(scenario: Scenario) -> Array:
    return _nodes(scenario.only(*NODE_FIELDS))


@lru_cache(maxsize=16)
def _nodes(scenario: Scenario) -> Array:
    if scenario.nodes == "edited":
        return np.array(scenario.points)
    if scenario.nodes == "greedy":
        return _greedy_nodes(scenario)
    seeded = {"seed": scenario.seed} if scenario.nodes in SEEDED else {}
    return DISTRIBUTIONS[scenario.nodes][1](scenario.n, domain=scenario.region, **seeded)


def _greedy_nodes(scenario: Scenario) -> Array:
    if scenario.n > _MOST_GREEDY:
        message = f"The page places up to {_MOST_GREEDY} greedy nodes."
        raise NotApplicableError(message, f"Use {_MOST_GREEDY} nodes", n=_MOST_GREEDY)
    chooser = kernel(scenario.changed(epsilon=scenario.greedy_epsilon))
    try:
        return rbfcore.points.greedy(scenario.n, domain=scenario.region, kernel=chooser)
    except SaturatedError as error:
        if error.placed >= LEAST_N:
            raise NotApplicableError(
                str(error), f"Use {error.placed} nodes", n=error.placed
            ) from None
        raise NotApplicableError(str(error), "Use Halton nodes", nodes="halton") from None
    except ValueError as error:
        raise NotApplicableError(str(error), "Use Halton nodes", nodes="halton") from None


def centres(scenario: Scenario) -> Array | None:
    """Those of a least-squares fit."""
    return (
        rbfcore.points.uniform(scenario.centers, domain=scenario.region)
        if scenario.centers
        else None
    )


def spacing(scenario: Scenario) -> tuple[float, float]:
    """The fill and the separation distance."""
    return _spacing(scenario.only(*NODE_FIELDS))


@lru_cache(maxsize=16)
def _spacing(scenario: Scenario) -> tuple[float, float]:
    x = nodes(scenario)
    return rbfcore.fill_distance(x, scenario.region), rbfcore.separation_distance(x)


def truth(scenario: Scenario, points: Array) -> Array:
    """The test function, stretched so that its features fill the domain."""
    entry = FUNCTIONS[scenario.function]
    low, high = scenario.region.bounds
    if entry.home and entry.home != (low[0], high[0]):
        points = entry.home[0] + (points - low) / (high - low) * (entry.home[1] - entry.home[0])
    return entry.function(points)


def data(scenario: Scenario) -> Array:
    x = nodes(scenario)
    # A stream of its own, or the noise would be tied to random nodes of the same seed.
    noise = np.random.default_rng([scenario.seed, 1]).standard_normal(len(x))
    return truth(scenario, x) + scenario.noise * noise


def scale_function(scenario: Scenario) -> ScaleFunction | None:
    if scenario.scale == "none":
        return None
    settings: dict[str, Any] = dict(scenario.scale_options)
    if scenario.scale == "hemisphere":
        settings["domain"] = scenario.region
    return SCALES[scenario.scale](**settings)


def kernel(scenario: Scenario) -> Kernel:
    epsilon = 1.0 if KERNELS[scenario.kernel].scale_free else scenario.epsilon
    try:
        plain = rbfcore.kernel(scenario.kernel, epsilon, **dict(scenario.options))
    except ValueError as error:
        raise NotApplicableError(str(error), "Use the usual options", options=()) from None
    whole: Kernel = plain
    if scenario.stencil != "none":
        whole = rbfcore.BSplineKernel(plain, scenario.stencil, scenario.rho, scenario.twice)
    scale = scale_function(scenario)
    if scale and scenario.stencil == "hexagonal" and scenario.dim == 2:
        raise NotApplicableError(
            "Variable scaling lifts the nodes into 3D, where there is no hexagonal stencil.",
            "Use the Laplacian stencil",
            stencil="laplacian",
        )
    return rbfcore.VariablyScaled(whole, scale) if scale else whole


def system(scenario: Scenario, smoothing: float = 0.0) -> System:
    """The nodes with their kernel and polynomials."""
    x, whole = nodes(scenario), kernel(scenario)
    try:
        return System.checked(x, whole, scenario.degree, smoothing)
    except ValueError as error:
        raise _with_offer(scenario, str(error)) from None


def usual_rho(scenario: Scenario) -> float:
    """The stencil's default radius, for its slider. Greedy nodes are too slow to wait for."""
    if scenario.nodes == "greedy":
        scenario = scenario.changed(nodes="halton")
    x, scale = nodes(scenario), scale_function(scenario)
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


def field(scenario: Scenario, grid: Grid, values: Array, style: Style, **rest: Any) -> Field:
    """A field with the scenario's nodes, centres and fault line on it."""
    marks = {"fault": fault(scenario), "centres": centres(scenario)}
    return make_field(grid, values, style, nodes(scenario), **marks, **rest)


def can_verify(scenario: Scenario) -> bool:
    """Whether a worker could do better than doubles."""
    in_doubles = scenario.method in ("direct", "sparse") or scenario.centers
    return not in_doubles and len(nodes(scenario)) <= EXTENDED_LIMIT


def verified(scenario: Scenario) -> Interpolant:
    """The fit by the scenario's own method, which may take long."""
    _check(scenario)
    return _fit(scenario.only(*FIT_FIELDS))


def quick(scenario: Scenario) -> tuple[Interpolant, float]:
    """A fit in doubles, and its ε.

    Where doubles give only noise and a worker will do better, the flattest kernel that they can
    handle stands in: it is far closer to the truth than the noise is.
    """
    _check(scenario)
    if not can_verify(scenario):
        return verified(scenario), scenario.epsilon
    compact = kernel(scenario).support_radius < np.inf
    sparse = scenario.method == "auto" and compact and prefers_sparse(system(scenario))
    direct = scenario.changed(method="sparse" if sparse else "direct").only(*FIT_FIELDS)
    if kernel(scenario).epsilon:
        fit = _fit(direct)
        if fit.report.cardinal_digits or KERNELS[scenario.kernel].scale_free:
            return fit, scenario.epsilon
    epsilon = max(safe_epsilon(scenario), scenario.epsilon)
    return _fit(direct.changed(epsilon=epsilon, method="direct")), epsilon


def safe_epsilon(scenario: Scenario, digits: int = 1) -> float:
    """About the least ε at which doubles leave that many digits of the cardinal functions."""
    return _safe_epsilon(scenario.only(*SYSTEM_FIELDS), digits)


@lru_cache(maxsize=64)
def _safe_epsilon(scenario: Scenario, digits: int) -> float:
    low, high = -5.0, np.log10(4 / spacing(scenario)[1])
    for _ in range(7):
        middle = (low + high) / 2
        trial = _fit.__wrapped__(scenario.changed(epsilon=min(10**middle, 1e9), method="direct"))
        low, high = (low, middle) if trial.report.cardinal_digits >= digits else (middle, high)
    return min(float(f"{1.05 * 10**high:.2g}"), 1e9)


def more_digits(scenario: Scenario, message: str) -> NotApplicableError:
    """A refusal for want of digits, with the nearest way to get them."""
    if scenario.centers:
        return NotApplicableError(message, "Interpolate instead", centers=0)
    if len(nodes(scenario)) <= EXTENDED_LIMIT:
        return NotApplicableError(message, "Use the automatic solver", method="auto")
    if KERNELS[scenario.kernel].scale_free:
        return NotApplicableError(message, "Use 200 nodes", n=200)
    epsilon = safe_epsilon(scenario, 4)
    return NotApplicableError(message, f"Set ε to {epsilon:g}", epsilon=epsilon)


def _check(scenario: Scenario) -> None:
    """Refuse what cannot be done, in the page's words and with a way out."""
    kind, n, flat = KERNELS[scenario.kernel], len(nodes(scenario)), not kernel(scenario).epsilon
    if flat and not kind.analytic:
        raise NotApplicableError(
            f"The {kind.label} kernel is not analytic in ε, so ε must be positive.",
            "Set ε to 0.001",
            epsilon=1e-3,
        )
    if scenario.method == "contour_pade" and not kind.analytic:
        message = f"Contour-Padé needs an analytic kernel, which the {kind.label} kernel is not."
        raise NotApplicableError(message, "Use the automatic solver", method="auto")
    if n > EXTENDED_LIMIT and (flat or scenario.method in ("extended", "contour_pade")):
        raise NotApplicableError(
            f"{'The flat limit' if flat else 'This solver'} would take too long with {n} nodes; "
            f"the page allows it up to {EXTENDED_LIMIT}.",
            "Use 60 nodes",
            n=60,
        )
    if flat and scenario.method == "direct":
        raise more_digits(scenario, "At ε = 0 the matrix is singular: the direct method fails.")


@lru_cache(maxsize=4)
def _fit(scenario: Scenario) -> Interpolant:
    problem = nodes(scenario), data(scenario), kernel(scenario), scenario.degree
    smoothing: Any = "auto" if scenario.smoothing is None else scenario.smoothing
    try:
        return rbfcore.fit(*problem, smoothing, centres(scenario), scenario.method)
    except ValueError as error:
        raise _with_offer(scenario, str(error)) from None


def _with_offer(scenario: Scenario, message: str) -> NotApplicableError:
    if scenario.epsilon == 0 and "limit" in message:
        return NotApplicableError(message, "Set ε to 0.001", epsilon=1e-3)
    if "method" in message:
        return NotApplicableError(message, "Use the automatic solver", method="auto", centers=0)
    if scenario.centers:
        return NotApplicableError(message, "Interpolate instead", centers=0)
    if scenario.smoothing is None:
        return NotApplicableError(message, "Interpolate instead", smoothing=0.0)
    if "singular" in message and scenario.options:
        return NotApplicableError(message, "Use the usual options", options=())
    if scenario.degree is not None:
        return NotApplicableError(message, "Use the kernel's own degree", degree=None)
    return NotApplicableError(message, "Use 40 Halton nodes", nodes="halton", n=40)
