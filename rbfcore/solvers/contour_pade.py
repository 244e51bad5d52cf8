"""Fornberg and Wright's (2004) Contour-Padé algorithm, in double precision.

Inside a circle where double precision still works, s(x, ε) is a power series in w = (ε/radius)²
divided by a polynomial Q(w) that all x share. Q is the Padé denominator of the negative powers of
s, and an FFT of s·Q on the circle gives the series.

A pole can be too weak to show in s on the circle, yet matter close by. So `digits` comes from a
second expansion, whose Q is taken from det K and has every pole.
"""

from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from rbfcore._util.arrays import EPS, Array
from rbfcore._util.cache import cached, digest
from rbfcore.assembly.system import System
from rbfcore.errors import ContourError
from rbfcore.solvers import direct
from rbfcore.solvers.base import Solution, Solver
from rbfcore.solvers.contour.circle import MAX_SAMPLES, Circle, candidate_radii
from rbfcore.solvers.contour.complex_system import ComplexSystem, why_not_analytic
from rbfcore.solvers.contour.determinant import CircleLog, Determinant
from rbfcore.solvers.escalation import Escalation
from rbfcore.solvers.extended.flat_limit import no_limit
from rbfcore.solvers.rounding import digits_of, resolved

# The series is used up to this share of the radius; from there the direct method is as good.
_REACH = 0.9
# Covers what the probes miss, and errors that are the same in every sample.
_SAFETY = 30.0
# Within that reach, so many Chebyshev polynomials in w hold any series to the last bit.
_CHEBYSHEV_TERMS = 40
# The share of the noise that is dropped from those series.
_NEGLIGIBLE = 1e-3
# How many negative powers are looked at, to see that they are gone.
_CHECKED = 4


class Expansion:
    """s·Q as a power series, for one Q (highest power first), checked on fresh samples."""

    def __init__(self, circle: Circle, denominator: Array) -> None:
        self.circle, self.denominator = circle, denominator
        self.terms = terms = 3 * circle.count // 2
        series = self.series(circle)
        self.probed = series[..., :terms]
        w = np.exp(1j * np.array([0.37, 1.13, 1.91, 2.63, 3.09]))
        solves = circle.system.solve(circle.radius**2 * w, circle.data)
        fresh = circle.system.evaluate(solves, circle.system.probes)
        misfit = self.probed @ w ** np.arange(terms)[:, None] - fresh * np.polyval(denominator, w)
        sizes = np.abs(series).max(axis=0)
        # Negative powers should be gone, so whatever is left of them is error.
        self.noise = np.abs(misfit).max(axis=(0, 2)) + sizes[:, terms:].sum(axis=1)
        self.noise += circle.system.polynomial_rounding * sizes.sum(axis=1)

    def series(self, circle: Circle, points: Array | None = None) -> Array:
        return circle.laurent(points, np.polyval(self.denominator, circle.unit))

    def divisor(self, epsilon: complex) -> complex:
        return np.polyval(self.denominator, (epsilon / self.circle.radius) ** 2).item()

    def at_probes(self, epsilon: complex) -> Array:
        powers = ((epsilon / self.circle.radius) ** 2) ** np.arange(self.terms)
        return self.probed @ powers / self.divisor(epsilon)


class Contour:
    """The set-up that serves every ε inside the circle."""

    def __init__(self, system: System, data: Array, radius: float | None = None) -> None:
        self.system, self.data = system, data
        complex_system, determinant = ComplexSystem(system), Determinant(system)
        radii = np.array([radius]) if radius else candidate_radii(complex_system)
        _require_contour(complex_system, radii[0])
        circle = _clearest_circle(complex_system, data, radii, determinant)
        self.origin_order = determinant.origin_order
        self._origin = np.zeros(self.origin_order // 2)
        circle = circle.fine_enough()
        self.pade = self.expansion(circle)
        self.complete: Expansion | None = None
        """The expansion with every pole, if double precision can count them on this circle."""
        log = _log_determinant(circle, determinant)
        if resolved(circle.solves.sensitivity.max()) and log.roughness < 1 and log.winding >= 0:
            self.complete = Expansion(circle, np.append(log.inner_polynomial(), self._origin))
            # A pole close to the circle can hide others from the Padé fit.
            if (self.pade.noise > 10 * self.complete.noise).any():
                self.pade = self.complete
        self.reach = _REACH * circle.radius
        self._token = object()

    def expansion(self, circle: Circle) -> Expansion:
        """Make the expansion with the Padé denominator of these samples."""
        series = circle.laurent(None, circle.unit ** len(self._origin))
        return Expansion(circle, np.append(_pade_denominator(series), self._origin))

    def error(self, epsilon: complex, own: Expansion) -> Array:
        """Estimate the error of an expansion in the hull, for each column.

        By the maximum principle, s·Q is off inside the circle by no more than the noise on it. So
        the complete expansion is off by noise/|Q(ε)|, and any other by its distance from that too.
        """
        complete = self.complete
        inside = abs(epsilon) <= own.circle.radius
        if not (inside and complete and complete.divisor(epsilon) and own.divisor(epsilon)):
            return np.full(self.data.shape[1], np.inf)
        gap = np.abs(own.at_probes(epsilon) - complete.at_probes(epsilon)).max(axis=0)
        return _SAFETY * (gap + complete.noise / abs(complete.divisor(epsilon)))

    def digits(self, epsilon: float) -> int:
        return digits_of(self.error(epsilon, self.pade), np.abs(self.data).max(axis=0))

    def values(self, points: Array, epsilon: float) -> Array:
        """Evaluate for an ε up to `reach`, with NaN at points that the contour cannot serve."""
        lifted = self.system.kernel.lift(points)
        series = cached(
            (self._token, digest(lifted)), lambda: self._chebyshev(self.pade.circle, points, lifted)
        )
        terms = chebyshev.chebvander(2 * (epsilon / self.reach) ** 2 - 1, series.shape[2] - 1)[0]
        sums = series.reshape(-1, len(terms)) @ terms
        return sums.reshape(series.shape[:2]) / self.pade.divisor(epsilon)

    @cached_property
    def _conversion(self) -> Array:
        """The matrix from powers of w to the Chebyshev polynomials that the probes need."""
        pade = self.pade
        u = chebyshev.chebpts1(_CHEBYSHEV_TERMS)
        powers = (_REACH**2 * (u + 1) / 2) ** np.arange(pade.terms)[:, None]
        conversion = powers @ chebyshev.chebvander(u, len(u) - 1) * (2 / len(u))
        conversion[:, 0] /= 2
        needed = np.abs(pade.probed @ conversion).max(axis=0) > _NEGLIGIBLE * pade.noise[:, None]
        return conversion[:, : np.flatnonzero(needed.any(axis=0)).max(initial=0) + 3]

    def _chebyshev(self, circle: Circle, points: Array, lifted: Array) -> Array:
        """The series of s·Q on the real ε within reach, or NaN where it has negative powers left.

        Such points lie outside the hull, where they bring a branch point nearer or meet a pole at
        ε = 0 that the hull does not. The first is mended by more samples, unless it is too near.
        """
        pade, terms = self.pade, self._conversion.shape[1]
        combinations = np.zeros((2 * circle.count, terms + _CHECKED))
        combinations[: pade.terms, :terms] = self._conversion
        combinations[-_CHECKED:, terms:] = np.eye(_CHECKED)
        factor = np.polyval(pade.denominator, circle.unit)
        found = circle.combined(lifted, factor, combinations, _NEGLIGIBLE * pade.noise)
        # The last term kept should be gone too.
        left = np.abs(found[..., terms - 1 :]).sum(axis=-1)
        failed = np.flatnonzero(~(left <= 15 * pade.noise).all(axis=1))
        series = np.ascontiguousarray(found[..., :terms])
        series[failed] = np.nan
        if len(failed) and self.system.kernel.radial.singularity:
            limit = 0.995 * self.system.kernel.radial.singular_radius
            failed = failed[self.system.reach(points[failed]) * circle.radius < limit]
        if len(failed) and circle.count < MAX_SAMPLES:
            series[failed] = self._chebyshev(circle.finer, points[failed], lifted[failed])
        return series


class ContourPade(Solution):
    """A contour's interpolant at one ε. Extended precision gives what the contour cannot."""

    method = "contour_pade"

    def __init__(self, escalation: Escalation) -> None:
        self._escalation, self._epsilon = escalation, escalation.system.kernel.epsilon
        contour = self._contour
        self.digits = contour.digits(self._epsilon)
        circle = contour.pade.circle
        self.notes = (
            f"Contour of radius {circle.radius:.3g}, with {4 * circle.count} samples and a Padé "
            f"denominator of degree {2 * len(contour.pade.denominator) - 2} in ε.",
        )
        if not contour.complete:
            self.notes += (
                "The matrix is singular to double precision even on the contour, so its poles "
                "cannot be counted and no digit is verified. The method 'auto' can do better.",
            )

    @cached_property
    def _contour(self) -> Contour:
        return _contour_for(self._escalation.system, self._escalation.data)

    def values(self, points: Array) -> Array:
        values = self._contour.values(points, self._epsilon)
        far = np.isnan(values).any(axis=1)
        if far.any():
            values[far] = self._escalation.precise.values(points[far])
        return values

    def gradient(self, points: Array) -> Array:
        return self._escalation.precise.gradient(points)


def _contour_for(system: System, data: Array) -> Contour:
    """The contour for this problem; a recent one, if only ε has changed since."""
    key = Expansion, system.key, digest(system.kernel.lift(system.probes)), digest(data)
    return cached(key, lambda: Contour(system, data))


def solve(system: System, data: Array) -> Solution:
    contour, analysis = _contour_for(system, data), Escalation(system, data)
    if system.kernel.epsilon == 0 and contour.origin_order:
        raise no_limit("the interpolant has", contour.origin_order)
    if system.kernel.epsilon <= contour.reach:
        solution: Solution = ContourPade(analysis)
    else:
        solution = direct.solve(system, data)
        solution.notes += (
            f"The contour serves ε up to {contour.reach:.3g}. Beyond that the direct method does "
            "as well, and was used.",
        )
    return analysis.backing(solution)


def _require_contour(system: ComplexSystem, radius: float) -> None:
    reduced = system.reduced(system.kernel_blocks(np.array([1j * radius**2])))[0]
    sizes = np.linalg.svdvals(reduced)
    if np.sum(sizes < EPS * sizes.max(initial=0)) > 0.15 * len(sizes):
        limit = system.system.kernel.radial.singularity
        obstacle = f"{limit}s" if limit else "steep growth along the imaginary axis"
        raise ContourError(
            f"No contour exists for these {len(system.system)} sites: the region where double "
            f"precision fails reaches out to the kernel's {obstacle}. Use fewer sites, or the "
            "method 'auto'.",
            radius=radius,
        )


def _log_determinant(circle: Circle, determinant: Determinant) -> CircleLog:
    return CircleLog(circle.solves.log_determinant - determinant.order // 2 * np.log(circle.unit))


def _clearest_circle(
    system: ComplexSystem, data: Array, radii: Array, determinant: Determinant
) -> Circle:
    """The first circle that keeps well clear of the poles, or else the one that does so best."""
    circles: dict[float, Circle] = {}
    # Only a circle that passes close to a pole needs many samples, so all are first tried with few.
    for most in (64, MAX_SAMPLES):
        tried: list[tuple[bool, float, Circle]] = []
        for radius in radii:
            circle = circles.get(radius) or Circle(system, data, radius)
            sensitivity = circle.solves.sensitivity.max()
            if not circles and not resolved(np.median(circle.solves.sensitivity)):
                return circle
            log = _log_determinant(circle, determinant)
            while (rough := log.roughness > 1 or log.winding < 0) and circle.count < most:
                circle = circle.finer
                log = _log_determinant(circle, determinant)
            circles[radius] = circle
            if rough and most < MAX_SAMPLES:
                continue
            # How fast the Fourier series decays: the ratio of the radius to the nearest pole's.
            nearness = (log.tail * circle.count) ** (1 / circle.count)
            tried.append((not resolved(sensitivity), nearness, circle))
            if resolved(sensitivity) and (nearness < 0.9 or log.tail < sensitivity / 10):
                return circle
        if not all(unresolved for unresolved, _, _ in tried):
            break
    return min(tried, key=lambda each: each[:2])[-1]


def _pade_denominator(series: Array) -> Array:
    """The Q of least degree for which s·Q has no negative powers, to within the noise."""
    rows = series.reshape(-1, series.shape[-1])
    negative = rows[:, : rows.shape[1] // 2 : -1]
    noise = np.sqrt(np.mean(negative[:, -8:] ** 2))
    best = np.ones(1)
    for degree in range(min(negative.shape[1] // 2, 20)):
        hankel = np.lib.stride_tricks.sliding_window_view(negative[:, : degree + 8], degree + 1, 1)
        hankel = hankel.reshape(-1, degree + 1)
        best = np.linalg.svd(hankel, full_matrices=False)[2][-1][::-1]
        if np.sqrt(np.mean((hankel @ best[::-1]) ** 2)) <= 3 * noise:
            break
    return best


def _unsupported(system: System) -> str:
    if reason := why_not_analytic(system):
        return reason
    if system.is_partly_smoothed:
        return "Contour-Padé needs smoothing at every site, or at none. Use the method 'auto'."
    return ""


SOLVER = Solver(
    "contour_pade",
    "Contour-Padé",
    solve,
    cost=lambda system: 0.05 + 2e-7 * len(system) ** 3,
    in_doubles=False,
    flat_limit=True,
    unsupported=_unsupported,
)
