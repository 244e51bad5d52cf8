"""A scenario's interpolant: a quick one in double precision, and the verified one."""

import warnings
from functools import lru_cache

import numpy as np

import rbfcore
from explorer.data.mask import layout
from explorer.model import kinds, methods, problem
from explorer.model.kinds import kind_of
from explorer.model.results import NotApplicableError, Notice
from explorer.model.scheduling import budget
from explorer.state.groups import SOLVE, SYSTEM
from explorer.state.scenario import Scenario
from explorer.state.views import Ability
from rbfcore import Interpolant
from rbfcore.errors import RoundingError
from rbfcore.toolkit.costs import DENSE_LIMIT, prefers_sparse
from rbfcore.toolkit.fits import System, Validation
from rbfcore.toolkit.geometry import mean_spacing
from rbfcore.toolkit.registries import SOLVERS
from rbfcore.toolkit.runtime import memoize

# The page shows the digits themselves.
warnings.filterwarnings("ignore", category=rbfcore.AccuracyWarning, module="explorer")

# Up to this many nodes, a search for the preview's ε keeps up with a drag.
_MAX_SEARCHED = 500


def can_verify(scenario: Scenario) -> bool:
    """Tell, without solving, whether a worker might do better than double precision."""
    if SOLVERS[scenario.method].in_doubles or not kind_of(scenario).uses_solvers:
        return False
    return not problem.is_large(scenario) or affords_extended(scenario)


def system(scenario: Scenario) -> System:
    """Return the system from which the fit's cost is estimated."""
    return kind_of(scenario).system(scenario)


def affords_extended(scenario: Scenario) -> bool:
    largest = system(scenario)
    return budget.affords(scenario.method, largest, lambda: problem.data(scenario.completed()))


def verified(scenario: Scenario) -> Interpolant:
    """Return the fit by the scenario's own method. It may take long, so all views share it."""
    check(scenario)
    return _verified(scenario.only(SOLVE))


def in_doubles(scenario: Scenario) -> Interpolant | None:
    """Return the fit in double precision, or None at ε = 0."""
    check(scenario)
    if not can_verify(scenario):
        return verified(scenario)
    kernel = problem.kernel(scenario)
    sparse = (
        scenario.method == methods.AUTO
        and kernel.support_radius < np.inf
        and kind_of(scenario).can(Ability.SYSTEM_OF_VALUES)
        and prefers_sparse(problem.kernel_system(scenario))
    )
    direct = scenario.changed(method=methods.SPARSE if sparse else methods.DIRECT)
    return _quick(direct.only(SOLVE)) if kernel.epsilon else None


def quick(scenario: Scenario) -> tuple[Interpolant, float]:
    """Return a fit in double precision, and its ε.

    Where that would be only noise and a worker will do better, the fit is an approximate preview.
    It uses the flattest kernel that double precision can handle, which is far closer to the truth.
    """
    fit = in_doubles(scenario)
    if fit and (
        fit.report.cardinal_digits or scenario.kernel_kind.scale_free or not can_verify(scenario)
    ):
        return fit, scenario.epsilon
    if scenario.centers or len(problem.nodes(scenario)) <= _MAX_SEARCHED:
        epsilon = safe_epsilon(scenario)
    else:
        spacing = mean_spacing(problem.kernel_system(scenario).lifted)
        epsilon = _allowed(float(f"{0.3 / spacing:.2g}"))
    epsilon = max(epsilon, scenario.epsilon)
    return _preview(scenario.changed(epsilon=epsilon, method=methods.DIRECT).only(SOLVE)), epsilon


def safe_epsilon(scenario: Scenario, digits: int = 1) -> float:
    """Find about the least ε at which the cardinal functions keep that many digits."""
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
        trial = kinds.fit(scenario.changed(epsilon=_allowed(10**middle), method=method))
        low, high = (low, middle) if trial.report.cardinal_digits >= digits else (middle, high)
    return _allowed(float(f"{1.05 * 10**high:.2g}"))


def _allowed(epsilon: float) -> float:
    return min(max(epsilon, 1e-12), 1e9)


def offer(scenario: Scenario) -> Notice | None:
    """Offer to go on, if only the budget keeps the fit in double precision.

    If it is the noise of measurements that does, offer to smooth them instead.
    """
    if scenario.method != methods.AUTO or not kind_of(scenario).uses_solvers:
        return None
    if affords_extended(scenario):
        return None
    largest, kind = system(scenario), kind_of(scenario)
    can_smooth = scenario.data and not scenario.smoothed and "smoothing" not in kind.refuses
    if can_smooth and budget.affords(scenario.method, largest):
        message = "The values are noisy, so more digits would not help."
        return Notice(message, "Smooth the fit", {"smoothing": None})
    return budget.offer(largest)


def more_digits(scenario: Scenario, message: str) -> NotApplicableError:
    """Make a refusal for too few digits, which offers the nearest way to get more."""
    if affords_extended(scenario):
        if SOLVERS[scenario.method].in_doubles:
            return NotApplicableError(message, "Use the automatic solver", method=methods.AUTO)
        # Extended precision has had its turn, or double precision was nearly good enough.
        epsilon = _allowed(max(10 * scenario.epsilon, scenario.default_epsilon))
        if not scenario.kernel_kind.scale_free:
            return NotApplicableError(message, f"Set ε to {epsilon:g}", epsilon=epsilon)
        return NotApplicableError(message, cause=RoundingError)
    if notice := budget.offer(system(scenario)):
        return NotApplicableError(f"{message} {notice.message}", notice.offer, **notice.changes)
    if scenario.kernel_kind.scale_free:
        return NotApplicableError(message, "Use 200 nodes", n=200)
    epsilon = (
        _allowed(3 * scenario.epsilon) if problem.is_large(scenario) else safe_epsilon(scenario, 4)
    )
    return NotApplicableError(message, f"Set ε to {epsilon:g}", epsilon=epsilon)


def check(scenario: Scenario) -> None:
    """Refuse what cannot be done, in the page's words and with a way out."""
    kernel, flat = scenario.kernel_kind, not problem.kernel(scenario).epsilon
    if flat and not kernel.analytic:
        raise NotApplicableError(
            f"The {kernel.label} kernel is not analytic in ε, so ε must be positive.",
            "Set ε to 0.001",
            epsilon=1e-3,
        )
    kind = kind_of(scenario)
    kind.check(scenario)
    if not kind.uses_solvers:
        return
    solver = SOLVERS[scenario.method]
    if flat and scenario.smoothing == 0 and not solver.flat_limit:
        message = f"At ε = 0 the matrix is singular: the {solver.label.lower()} method fails."
        raise more_digits(scenario, message)
    if methods.is_slow(scenario.method):
        # Its quick frame is by another method, which would not refuse.
        solver.check(largest := system(scenario))
        budget.check(scenario.method, largest)


@memoize
def _fit(scenario: Scenario) -> Interpolant:
    if not scenario.epsilon and kind_of(scenario).uses_solvers:
        budget.check(scenario.method, system(scenario))
    return kinds.fit(scenario)


# Each view asks for the latest of each kind, so those are kept even if too large for the cache.
_verified, _quick, _preview = (lru_cache(maxsize=1)(_fit) for _ in range(3))


def aside(scenario: Scenario) -> Interpolant:
    """Make a fit for a single number, without pushing the views' own fit out of the cache."""
    check(scenario)
    return _fit(scenario.only(SOLVE))


def is_clustered(scenario: Scenario) -> bool:
    """Tell whether the sites are so clustered that leaving one out would flatter the fit."""
    data = scenario.data
    return bool(data and layout(data, scenario.smoothed or bool(scenario.block)).is_clustered)


def held_out(scenario: Scenario) -> Validation:
    """Return the verified fit's errors at measurements that were held out from it."""
    return _held_out(scenario.only(SOLVE))


@memoize
def _held_out(scenario: Scenario) -> Validation:
    return rbfcore.cross_validate(verified(scenario))
