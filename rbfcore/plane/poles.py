"""Every zero of det K inside a circle.

We work with g(w) = det K / ε^m, where w = (ε/radius)². Its winding number on the circle counts the
zeros and its power sums roughly place them; each is then polished in extended precision and
divided out. We stop when the winding number of what is left is zero, so none is missed, however
weakly it shows in the interpolant.
"""

import numpy as np
from flint import acb

from rbfcore import multiprecision as mp
from rbfcore.arrays import Array
from rbfcore.errors import ContourError
from rbfcore.solvers.complex_system import ComplexSystem
from rbfcore.solvers.determinant import CircleLog, Determinant, half_circle

_MAX_SAMPLES = 4096
# Relative step of the central differences, and the bits of det K that their second order needs.
_STEP, _BITS = 2.0**-44, 128


def poles_inside(system: ComplexSystem, determinant: Determinant, radius: float) -> Array:
    """The distinct poles with 0 < |ε| < radius, in all four quadrants, nearest first."""
    search = _Search(system, determinant, radius)
    count = 16
    while count <= _MAX_SAMPLES:
        log = search.remainder(count)
        if log.roughness < 0.8 and log.tail < 3e-3 and 0 <= log.winding < count // 2:
            if not log.winding:
                w = np.array([zero for zero in search.zeros if abs(zero) < 1], complex)
                return four_quadrants(radius * np.sqrt(w[w.imag >= 0]))
            guesses = [w for w in np.roots(log.inner_polynomial()) if w.imag >= 0]
            found = [search.polish(guess, log.outer_logarithm()) for guess in guesses]
            # Two close zeros may look like a conjugate pair, or the other way round.
            if any(found) or any(
                search.polish(w * (1 + 0.05j), log.outer_logarithm()) for w in guesses
            ):
                continue
        # A zero close to the circle makes a kink there, which dividing it out removes.
        elif count >= 64 and search.polish(_upper(log.roughest), np.polynomial.Polynomial([0])):
            continue
        count *= 2
    raise ContourError(
        f"The poles inside |ε| = {radius:g} could not all be pinned down. Try a smaller radius.",
        radius=radius,
    )


def four_quadrants(first: Array) -> Array:
    """Points of the closed first quadrant, with their mirror images, nearest to 0 first."""
    first = np.abs(first.real) + 1j * np.abs(first.imag)
    images = np.unique(np.concatenate([first, -first, first.conj(), -first.conj()]) + 0.0)
    return images[np.argsort(np.abs(images), kind="stable")]


class _Search:
    def __init__(self, system: ComplexSystem, determinant: Determinant, radius: float) -> None:
        self._system, self._determinant, self._radius = system, determinant, radius
        self._samples: dict[float, complex] = {}
        self.zeros: dict[complex, int] = {}
        """Multiplicity by w, conjugates included."""
        branch = system.system.kernel.radial.singularity
        self._limit = min(1.2, (radius * system.system.diameter) ** -2) if branch else 1.2

    def remainder(self, count: int) -> CircleLog:
        """log g on the circle, less the zeros found so far."""
        z, turns = half_circle(self._radius, count), np.arange(count + 1) / count
        new = np.array([turn not in self._samples for turn in turns])
        if new.any():
            solves = self._system.solve(z[new], np.zeros((len(self._system.system), 0)))
            for turn, at, log, sensitivity in zip(
                turns[new], z[new], solves.log_determinant, solves.sensitivity, strict=True
            ):
                self._samples[turn] = log if sensitivity < 0.1 else self._determinant.log_exact(at)
        w = z / self._radius**2
        values = np.array([self._samples[turn] for turn in turns])
        values -= self._determinant.order // 2 * np.log(w)
        for zero, multiplicity in self.zeros.items():
            values -= multiplicity * np.log(w - zero)
        return CircleLog(values)

    def polish(self, w: complex, outer: np.polynomial.Polynomial) -> bool:
        """Run Schröder's iteration, which is quadratic at any multiplicity, and keep a new zero."""
        w = complex(w) or 1e-12
        for _ in range(24):
            first, second = self._log_derivatives(w)
            first -= outer.deriv()(w)
            second -= outer.deriv(2)(w)
            step = complex(first / second)
            multiplicity = -first * step
            # Zeros crowd at w = 0 only when seen from afar; approach them without landing there.
            w = w + step if abs(w + step) > 1e-12 * abs(w) else 1e-12 * w
            if not 1e-200 < abs(w) < self._limit:
                return False
            if abs(w.imag) < 1e-9 * abs(w):
                w = complex(w.real)
            if abs(step) < 1e-6 * abs(w) and abs(multiplicity - round(multiplicity.real)) < 1e-3:
                return self._keep(w, round(multiplicity.real))
        return False

    def _keep(self, w: complex, multiplicity: int) -> bool:
        if multiplicity < 1 or any(abs(w - zero) < 1e-9 * abs(w) for zero in self.zeros):
            return False
        self.zeros[w] = self.zeros[w.conjugate()] = multiplicity
        return True

    def _log_derivatives(self, w: complex) -> tuple[complex, complex]:
        """The first two derivatives of log g, less the zeros found so far."""
        z = w * self._radius**2
        low, mid, high = (self._determinant.exact(z, _BITS, s) for s in (-_STEP, 0.0, _STEP))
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
