"""Every zero of det K inside a circle.

We work with g(w) = det K / ε^m, where w = (ε/radius)². Its winding number on the circle counts the
zeros and its power sums roughly place them; each is then polished in extended precision and
divided out. We stop when the winding number of what is left is zero, so none is missed, however
weakly it shows in the interpolant.
"""

import cmath
import math
from collections.abc import Generator
from typing import Any

import numpy as np
from flint import acb

from rbfcore._util.arrays import Array
from rbfcore.analysis.plane.extended.system import ExtendedSystem
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.multiword.layout import LANES
from rbfcore.errors import ContourError
from rbfcore.solvers.contour.complex_system import ComplexSystem
from rbfcore.solvers.contour.determinant import CircleLog, Determinant, half_circle
from rbfcore.solvers.rounding import resolved

_MAX_SAMPLES = 4096
# Relative step of the central differences, and the bits of det K that their second order needs.
_STEP, _BITS = 2.0**-44, 112
# Up to this many entries in all, python-flint is quicker than a batch of multi-word solves.
_FEW_ENTRIES = 4000

_Iteration = Generator[complex, tuple[complex, complex], bool]
"""It yields each w, is sent the derivatives of log g there, and returns whether it succeeded."""


def poles_inside(
    system: ComplexSystem, determinant: Determinant, radius: float, seconds: float
) -> Array:
    """The distinct poles with 0 < |ε| < radius, in all four quadrants, nearest first.

    The search is refused if its work in extended precision would take more than about `seconds`.
    """
    search = _Search(system, determinant, radius, seconds)
    count = 16
    while count <= _MAX_SAMPLES:
        log = search.remainder(count)
        if log.roughness < 0.8 and log.tail < 3e-3 and 0 <= log.winding < count // 2:
            if not log.winding:
                w = np.array([zero for zero in search.zeros if abs(zero) < 1], complex)
                return four_quadrants(radius * np.sqrt(w[w.imag >= 0]))
            # Power sums cannot tell many zeros apart. Those of lifted nodes crowd on one axis.
            if log.winding > 8 and search.polish(search.sign_changes(), log):
                continue
            guesses = [w for w in np.roots(log.inner_polynomial()) if w.imag >= 0]
            # Two close zeros may look like a conjugate pair, or the other way round.
            if search.polish(guesses, log) or search.polish(
                [w * (1 + 0.05j) for w in guesses], log
            ):
                continue
        # A zero close to the circle makes a kink there, which dividing it out removes.
        elif count >= 512 and search.polish([_upper(w) for w in log.kinks()], None):
            continue
        count *= 2
    raise ContourError(
        f"The poles inside |ε| = {radius:g} could not all be located. Try a smaller radius.",
        radius=radius,
    )


def four_quadrants(first: Array) -> Array:
    """Points of the closed first quadrant, with their mirror images, nearest to 0 first."""
    first = np.abs(first.real) + 1j * np.abs(first.imag)
    images = np.unique(np.concatenate([first, -first, first.conj(), -first.conj()]) + 0.0)
    return images[np.argsort(np.abs(images), kind="stable")]


class _Search:
    """The zeros of g that have been found, and the samples of g on the circle."""

    def __init__(
        self, system: ComplexSystem, determinant: Determinant, radius: float, seconds: float
    ) -> None:
        self._system, self._determinant, self._radius = system, determinant, radius
        self._seconds_left = seconds
        self._extended = ExtendedSystem(system.system)
        self._samples: dict[float, complex] = {}
        self.zeros: dict[complex, int] = {}
        """The multiplicity of each zero w, conjugates included."""
        branch = system.system.kernel.radial.singularity
        share = radius * system.system.diameter / system.system.kernel.radial.singular_radius
        self._limit = min(1.2, share**-2) if branch else 1.2

    def remainder(self, count: int) -> CircleLog:
        """Sample log g on the circle, with the zeros found so far divided out."""
        z, turns = half_circle(self._radius, count), np.arange(count + 1) / count
        new = np.array([turn not in self._samples for turn in turns])
        if new.any():
            solves = self._system.solve(z[new], np.zeros((len(self._system.system), 0)))
            logs, unreliable = solves.log_determinant, ~(solves.sensitivity < 0.1)
            exact = self._determinants(z[new][unreliable], 0 * z[new][unreliable], 24)
            with mp.precision(64):
                logs[unreliable] = [complex(acb(each.mid()).log()) for each in exact]
            self._samples.update(zip(turns[new], logs, strict=True))
        w = z / self._radius**2
        values = np.array([self._samples[turn] for turn in turns])
        values -= self._determinant.order // 2 * np.log(w)
        for zero, multiplicity in self.zeros.items():
            values -= multiplicity * np.log(w - zero)
        return CircleLog(values)

    def sign_changes(self) -> list[complex]:
        """The negative w, or imaginary ε, at which the rest of g visibly changes its sign."""
        w = -np.sin(np.linspace(0, np.pi / 2, _MAX_SAMPLES // 4)[1:])
        solves = self._system.solve(w * self._radius**2, np.zeros((len(self._system.system), 0)))
        reliable = resolved(solves.sensitivity)
        w, phase = w[reliable], solves.log_determinant.imag[reliable]
        for zero, multiplicity in self.zeros.items():
            phase -= multiplicity * np.angle(w - zero)
        return list(((w[1:] + w[:-1]) / 2)[np.cos(np.diff(phase)) < 0])

    def _determinants(self, z: Array, step: Array, bits: int) -> list[Any]:
        """Compute det K at each z + step to that many bits, and count the time that takes."""
        few = len(z) * len(self._system.system) ** 2 <= _FEW_ENTRIES
        if not few:
            lanes = LANES * math.ceil(len(z) / LANES)
            self._seconds_left -= lanes * self._extended.seconds(z[:1], bits)[0]
        if self._seconds_left < 0:
            raise ContourError(
                f"Locating every pole inside |ε| = {self._radius:.3g} would take too long: "
                "they are many, or each determinant is expensive.",
                radius=self._radius,
            )
        found = [None] * len(z) if few else self._extended.determinants(z, step, bits)
        return [
            self._determinant.exact(at, bits, own) if each is None else each
            for each, at, own in zip(found, z.tolist(), step.tolist(), strict=True)
        ]

    def polish(self, guesses: list[complex], log: CircleLog | None) -> bool:
        """Iterate from all the guesses side by side, and say whether any led to a new zero."""
        # A rough guess may lie beyond a branch point, where det K is another function.
        starts = [w if abs(w) < self._limit else w / abs(w) for w in map(complex, guesses)]
        iterations = [self._iterate(w or 1e-12, log) for w in starts]
        running, found = {each: next(each) for each in iterations}, False
        while running:
            z = np.repeat(list(running.values()), 3) * self._radius**2 + 0j
            values = self._determinants(z, z * np.resize([-_STEP, 0, _STEP], len(z)), _BITS)
            for k, (iteration, w) in enumerate(list(running.items())):
                try:
                    derivatives = self._log_derivatives(w, *values[3 * k : 3 * k + 3])
                    running[iteration] = iteration.send(derivatives)
                except StopIteration as end:
                    found |= end.value
                    del running[iteration]
        return found

    def _iterate(self, w: complex, log: CircleLog | None) -> _Iteration:
        """Iterate from w towards a zero of g.

        Laguerre's iteration finds its way among many zeros. Close to one, Schröder's takes over,
        which converges quadratically at any multiplicity.
        """
        outer = log.outer_logarithm() if log else np.polynomial.Polynomial([0])
        total = log.winding + self._found_inside if log else 0
        for _ in range(24):
            first, second = yield w
            first -= outer.deriv()(w)
            second -= outer.deriv(2)(w)
            step = complex(first / second)
            multiplicity = -first * step
            off = abs(multiplicity - round(multiplicity.real))
            left = total - self._found_inside
            if log and left <= 0:
                return False
            if log and (off > 0.01 or multiplicity.real < 0.5):
                root = cmath.sqrt((left - 1) * (left / multiplicity - 1))
                step = complex(-left / (first * (1 + root)))
            # Zeros crowd at w = 0 only when seen from afar; approach them without landing there.
            w = w + step if abs(w + step) > 1e-12 * abs(w) else 1e-12 * w
            if not 1e-140 < abs(w) < self._limit:
                return False
            if abs(w.imag) < 1e-9 * abs(w):
                w = complex(w.real)
            if abs(step) < 1e-6 * abs(w) and off < 1e-3:
                return self._keep(w, round(multiplicity.real))
        return False

    @property
    def _found_inside(self) -> int:
        """The number of zeros found inside the circle, with their multiplicities."""
        return sum(multiplicity for zero, multiplicity in self.zeros.items() if abs(zero) < 1)

    def _keep(self, w: complex, multiplicity: int) -> bool:
        """Record a zero, and say whether it is new."""
        if multiplicity < 1 or any(abs(w - zero) < 1e-9 * abs(w) for zero in self.zeros):
            return False
        self.zeros[w] = self.zeros[w.conjugate()] = multiplicity
        return True

    def _log_derivatives(
        self, w: complex, low: Any, mid: Any, high: Any
    ) -> tuple[complex, complex]:
        """The first two derivatives of log g without the known zeros, from det K around w."""
        with mp.precision(2 * _BITS):
            slope = (high - low) / (2 * _STEP * mid)
            curve = (high - 2 * mid + low) / (_STEP**2 * mid) - slope * slope
            half_order = self._determinant.order // 2
            first = complex(acb(slope - half_order)) / w
            second = complex(acb(curve + half_order)) / w**2
        for zero, multiplicity in self.zeros.items():
            gap = (w - zero) or 1e-30
            first -= multiplicity / gap
            second += multiplicity / gap**2
        return first, second


def _upper(w: complex) -> complex:
    return complex(w.real, abs(w.imag) if abs(w.imag) > 1e-12 else 0.0)
