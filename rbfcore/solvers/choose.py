"""Which method does the work."""

from functools import cached_property

import numpy as np

from rbfcore.arrays import Array
from rbfcore.errors import InputError, MethodError, NotAnalyticError, SingularError
from rbfcore.solvers.base import Analysis, Estimate, Solution
from rbfcore.solvers.contour_pade import ContourPade, contour_for
from rbfcore.solvers.direct import Direct
from rbfcore.solvers.extended import Extended
from rbfcore.solvers.flat_limit import FlatLimit, no_limit
from rbfcore.solvers.least_squares import LeastSquares
from rbfcore.solvers.partition import Partition, why_not_partition
from rbfcore.solvers.sparse import Sparse, nonzero_share
from rbfcore.system import System

METHODS = ("auto", "direct", "sparse", "contour_pade", "extended", "partition")

IN_DOUBLES = ("direct", "sparse", "partition")

DENSE_LIMIT = 8000
"""Past this many sites, `auto` solves sparsely or by a partition of unity."""

EXTENDED_LIMIT = 500
"""`auto` turns to extended precision up to this many sites."""

# Measured: from about here, a sparse solve and evaluation beat dense ones.
_MIN_SPARSE, _MAX_SPARSE_SHARE = 800, 0.035

_MAX_NEIGHBOURS, _MAX_SPARSE = 300, {1: 2_000_000, 2: 200_000, 3: 30_000}

WANTED_DIGITS = 10
_WANTED_ERROR = 1e-9


def solve(
    system: System, data: Array, method: str, centres: System | None = None
) -> tuple[Solution, Analysis]:
    """The values by `method`, and whatever will work out the other quantities."""
    if method not in METHODS:
        raise InputError(f"Unknown method {method!r}. The methods are: {', '.join(METHODS)}.")
    check_epsilon(system, method)
    if centres:
        if method not in ("auto", "direct") or not system.kernel.epsilon:
            raise MethodError(
                "Least squares on other centres is solved in doubles only, so it needs ε > 0 and "
                "the method 'auto' or 'direct'.",
                method=method,
            )
        least_squares = LeastSquares(system, centres, data)
        return least_squares, least_squares
    if method == "partition" or (method == "auto" and _prefers_partition(system)):
        partition = Partition(system, data)
        if method == "auto":
            partition.notes = (
                f"Past {DENSE_LIMIT:,} sites, 'auto' fits locally.",
                *partition.notes,
            )
        return partition, partition
    if method == "extended":
        precise = _precise(system, data)
        return precise, precise
    if method in ("direct", "sparse"):
        direct = _direct(system, data) if method == "direct" else Sparse(system, data)
        return direct, direct
    analysis = Escalating(system, data)
    if method == "contour_pade":
        return _by_contour(system, data, analysis), analysis
    if analysis.direct and analysis.direct.digits >= WANTED_DIGITS:
        return analysis.direct, analysis
    if analysis.direct and not analysis.can_escalate:
        analysis.direct.notes += (
            f"Past {EXTENDED_LIMIT} sites, 'auto' solves directly. For more digits raise ε, "
            "or ask for method='extended', which is slow at this size.",
        )
        return analysis.direct, analysis
    return analysis.precise, analysis


class Escalating(Analysis):
    """Each quantity in doubles where they are good enough, and in extended precision otherwise.

    Smooth values survive a far larger condition number than cardinal functions do, so the choice
    is made for each quantity, when it is first asked for.
    """

    def __init__(self, system: System, data: Array) -> None:
        self.system, self.data = system, data
        self.can_escalate = len(system) <= EXTENDED_LIMIT or _is_flat(system)

    @cached_property
    def direct(self) -> Direct | None:
        system = self.system
        if prefers_sparse(system):
            return Sparse(system, self.data)
        return None if _is_flat(system) else _direct(system, self.data)

    @cached_property
    def precise(self) -> Extended | FlatLimit:
        return _precise(self.system, self.data)

    @property
    def cardinal_digits(self) -> int:  # type: ignore[override]
        direct = self._direct_with(9)
        return direct.cardinal_digits if direct else Extended.cardinal_digits

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        return (self._direct_with(9) or self.precise).cardinal(points, node)

    def condition(self) -> float:
        return (self._direct_with(3) or self.precise).condition()

    def power(self, points: Array) -> Estimate:
        direct = self._direct_with(1)
        if not direct:
            return self.precise.power(points)
        value, error = direct.power(points)
        poor = error > np.minimum(_WANTED_ERROR * value.max(initial=0), 1e-3 * value)
        if poor.any() and self.can_escalate:
            value[poor], error[poor] = self.precise.power(points[poor])
        return Estimate(value, error)

    def loocv(self) -> Estimate:
        direct = self._direct_with(1)
        return self._accepted(direct.loocv() if direct else None) or self.precise.loocv()

    def native_norm(self) -> Estimate:
        direct = self._direct_with(1)
        return (
            self._accepted(direct.native_norm() if direct else None) or self.precise.native_norm()
        )

    def _direct_with(self, digits: int) -> Direct | None:
        """The direct solution, if its inverse has these digits or there is nothing better."""
        if self.direct and (self.direct.cardinal_digits >= digits or not self.can_escalate):
            return self.direct
        return None

    def _accepted(self, estimate: Estimate | None) -> Estimate | None:
        if estimate and (estimate.holds(_WANTED_ERROR) or not self.can_escalate):
            return estimate
        return None


def prefers_sparse(system: System) -> bool:
    return len(system) >= _MIN_SPARSE and nonzero_share(system) < _MAX_SPARSE_SHARE


def _prefers_partition(system: System) -> bool:
    if len(system) <= DENSE_LIMIT or why_not_partition(system):
        return False
    # A sparse factorisation is exact, but fills in as the supports or the sites grow.
    neighbours, dim = nonzero_share(system) * len(system), system.sites.shape[1]
    return neighbours > _MAX_NEIGHBOURS or len(system) > _MAX_SPARSE[dim]


def _is_flat(system: System) -> bool:
    """Whether the interpolant is defined only as a limit. With smoothing it never is."""
    return system.kernel.epsilon == 0 and not system.smoothing


def check_epsilon(system: System, method: str) -> None:
    radial = system.kernel.radial
    if radial.epsilon == 0 and not radial.analytic:
        raise NotAnalyticError(
            f"epsilon (ε) must be positive for the {radial.label} kernel, which is not analytic "
            "in ε. The Gaussian and the multiquadrics reach ε = 0."
        )
    if method == "direct" and _is_flat(system):
        raise MethodError(
            "At ε = 0 the matrix is singular, so the direct method has nothing to solve. "
            "Use the method 'auto' for the flat limit, or make ε positive.",
            method=method,
        )


def _direct(system: System, data: Array) -> Direct:
    direct = Direct(system, data)
    # An analytic kernel's zero pivot comes from flatness, and a definite one's from rounding.
    if direct.singular and not (system.has_native_space or system.kernel.radial.analytic):
        raise SingularError
    return direct


def _precise(system: System, data: Array) -> Extended | FlatLimit:
    if system.kernel.epsilon:
        return Extended(system, data)
    if system.smoothing:
        return Extended(system, data, 2.0**-128 * min(system.smoothing, 1) / system.diameter)
    return FlatLimit(system, data)


def _by_contour(system: System, data: Array, analysis: Escalating) -> Solution:
    contour = contour_for(system, data)
    if system.kernel.epsilon == 0 and contour.origin_order:
        raise no_limit("the interpolant has", contour.origin_order)
    if system.kernel.epsilon <= contour.reach:
        return ContourPade(system, contour, lambda: analysis.precise)
    direct = _direct(system, data)
    direct.notes += (
        f"The contour serves ε up to {contour.reach:.3g}. Beyond that the direct method does as "
        "well, and was used.",
    )
    return direct
