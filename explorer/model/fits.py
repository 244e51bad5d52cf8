"""A scenario's interpolant: a quick one in doubles, and the verified one."""

import warnings
from functools import lru_cache

import numpy as np

import rbfcore
from explorer.model import methods, problem
from explorer.model.results import NotApplicableError
from explorer.state.groups import FIT, SYSTEM
from explorer.state.scenario import Scenario
from rbfcore.cache import memoize
from rbfcore.interpolant import Interpolant
from rbfcore.kernels import KERNELS
from rbfcore.solvers import SOLVERS
from rbfcore.solvers.auto import DENSE_LIMIT, prefers_sparse

# The page shows the digits themselves.
warnings.filterwarnings("ignore", category=rbfcore.AccuracyWarning, module="explorer")


def can_verify(scenario: Scenario) -> bool:
    """Whether a worker could do better than doubles."""
    in_doubles = SOLVERS[scenario.method].in_doubles or scenario.centers
    return not in_doubles and methods.affords_extended(len(problem.nodes(scenario)))


def verified(scenario: Scenario) -> Interpolant:
    """The fit by the scenario's own method, which may take long."""
    _check(scenario)
    return _fit(scenario.only(FIT))


def quick(scenario: Scenario) -> tuple[Interpolant, float]:
    """A fit in doubles, and its ε.

    Where doubles give only noise and a worker will do better, the flattest kernel that they can
    handle stands in: it is far closer to the truth than the noise is.
    """
    _check(scenario)
    if not can_verify(scenario):
        return verified(scenario), scenario.epsilon
    compact = problem.kernel(scenario).support_radius < np.inf
    sparse = (
        scenario.method == methods.AUTO and compact and prefers_sparse(problem.system(scenario))
    )
    direct = scenario.changed(method=methods.SPARSE if sparse else methods.DIRECT).only(FIT)
    if problem.kernel(scenario).epsilon:
        fit = _fit(direct)
        if fit.report.cardinal_digits or KERNELS[scenario.kernel].scale_free:
            return fit, scenario.epsilon
    epsilon = max(safe_epsilon(scenario), scenario.epsilon)
    return _fit(direct.changed(epsilon=epsilon, method=methods.DIRECT)), epsilon


def safe_epsilon(scenario: Scenario, digits: int = 1) -> float:
    """About the least ε at which doubles leave that many digits of the cardinal functions."""
    return _safe_epsilon(scenario.only(SYSTEM), digits)


@lru_cache(maxsize=64)
def _safe_epsilon(scenario: Scenario, digits: int) -> float:
    low, high = (
        np.log10(5e-6 * scenario.default_epsilon),
        np.log10(4 / problem.spacing(scenario)[1]),
    )
    method = methods.DIRECT if len(problem.nodes(scenario)) <= DENSE_LIMIT else methods.AUTO
    # The cardinal functions do not depend on the values.
    scenario = scenario.completed()
    for _ in range(7):
        middle = (low + high) / 2
        trial = problem.fit(scenario.changed(epsilon=_allowed(10**middle), method=method))
        low, high = (low, middle) if trial.report.cardinal_digits >= digits else (middle, high)
    return _allowed(float(f"{1.05 * 10**high:.2g}"))


def _allowed(epsilon: float) -> float:
    return min(max(epsilon, 1e-12), 1e9)


def more_digits(scenario: Scenario, message: str) -> NotApplicableError:
    """A refusal for want of digits, with the nearest way to get them."""
    if scenario.centers:
        return NotApplicableError(message, "Interpolate instead", centers=0)
    if methods.affords_extended(len(problem.nodes(scenario))):
        return NotApplicableError(message, "Use the automatic solver", method=methods.AUTO)
    if KERNELS[scenario.kernel].scale_free:
        return NotApplicableError(message, "Use 200 nodes", n=200)
    epsilon = (
        _allowed(3 * scenario.epsilon) if problem.is_large(scenario) else safe_epsilon(scenario, 4)
    )
    return NotApplicableError(message, f"Set ε to {epsilon:g}", epsilon=epsilon)


def _check(scenario: Scenario) -> None:
    """Refuse what cannot be done, in the page's words and with a way out."""
    kind, n, flat = (
        KERNELS[scenario.kernel],
        len(problem.nodes(scenario)),
        not problem.kernel(scenario).epsilon,
    )
    if flat and not kind.analytic:
        raise NotApplicableError(
            f"The {kind.label} kernel is not analytic in ε, so ε must be positive.",
            "Set ε to 0.001",
            epsilon=1e-3,
        )
    methods.check_time(scenario.method, n, flat)
    solver = SOLVERS[scenario.method]
    if flat and scenario.smoothing == 0 and not solver.flat_limit:
        message = f"At ε = 0 the matrix is singular: the {solver.label.lower()} method fails."
        raise more_digits(scenario, message)
    if methods.is_slow(scenario.method):
        # Its quick frame is by another method, which would not refuse.
        solver.check(problem.system(scenario, 1.0 if scenario.smoothing != 0 else 0.0))


# Each view asks for the latest fit, so that one is kept even if it is too large for the cache.
@lru_cache(maxsize=1)
@memoize
def _fit(scenario: Scenario) -> Interpolant:
    return problem.fit(scenario)
