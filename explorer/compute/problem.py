"""A scenario's nodes, data, kernel and interpolant."""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np

import rbfcore
from explorer.compute.results import NotApplicableError
from explorer.scenario import FIT_FIELDS, NODE_FIELDS, SYSTEM_FIELDS, Scenario
from rbfcore.arrays import Array
from rbfcore.functions import FUNCTIONS
from rbfcore.interpolant import Interpolant
from rbfcore.kernels import KERNELS
from rbfcore.kernels.base import Kernel
from rbfcore.points import DISTRIBUTIONS
from rbfcore.scales import SCALES, ScaleFunction
from rbfcore.solvers.choose import EXTENDED_LIMIT

# The page shows the digits themselves.
warnings.filterwarnings("ignore", category=rbfcore.AccuracyWarning, module="explorer")


def nodes(scenario: Scenario) -> Array:
    return _nodes(scenario.only(*NODE_FIELDS))


@lru_cache(maxsize=16)
def _nodes(scenario: Scenario) -> Array:
    seeded = {"seed": scenario.seed} if scenario.nodes == "random" else {}
    return DISTRIBUTIONS[scenario.nodes][1](scenario.n, domain=scenario.region, **seeded)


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
    plain = rbfcore.kernel(scenario.kernel, epsilon, **dict(scenario.options))
    scale = scale_function(scenario)
    return rbfcore.VariablyScaled(plain, scale) if scale else plain


def can_verify(scenario: Scenario) -> bool:
    """Whether a worker could do better than the direct method."""
    return scenario.method != "direct" and len(nodes(scenario)) <= EXTENDED_LIMIT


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
    direct = scenario.changed(method="direct").only(*FIT_FIELDS)
    if kernel(scenario).epsilon:
        fit = _fit(direct)
        if fit.report.cardinal_digits or KERNELS[scenario.kernel].scale_free:
            return fit, scenario.epsilon
    epsilon = max(safe_epsilon(scenario), scenario.epsilon)
    return _fit(direct.changed(epsilon=epsilon)), epsilon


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
        raise more_digits(scenario, f"Contour-Padé needs an analytic kernel; {kind.label} is not.")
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
    try:
        return rbfcore.fit(
            nodes(scenario),
            data(scenario),
            kernel(scenario),
            scenario.degree,
            method=scenario.method,
        )
    except ValueError as error:
        raise _with_offer(scenario, str(error)) from None


def _with_offer(scenario: Scenario, message: str) -> NotApplicableError:
    if scenario.epsilon == 0 and "limit" in message:
        return NotApplicableError(message, "Set ε to 0.001", epsilon=1e-3)
    if scenario.method == "contour_pade" and "contour" in message:
        return NotApplicableError(message, "Use the automatic solver", method="auto")
    if scenario.degree is not None:
        return NotApplicableError(message, "Use the kernel's own degree", degree=None)
    return NotApplicableError(message, "Use 40 Halton nodes", nodes="halton", n=40)
