"""det K as a function of z = ε². Its zeros, other than 0, are the interpolant's poles."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from flint import acb

from rbfcore._util.arrays import Array
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.assembly.system import System
from rbfcore.errors import SingularError
from rbfcore.solvers.extended.flat_limit import Approach, approach_zero
from rbfcore.solvers.extended.precision import expected_loss


class Determinant:
    def __init__(self, system: System) -> None:
        self.system = system
        self._extra_bits = 32.0

    @cached_property
    def order(self) -> int:
        """m in det K ~ ε^m."""
        system = self.system
        if system.smoothing:
            return 0
        if self._generic:
            # A has as many eigenvalues of size ε^2k as degree k brings functions.
            return 2 * sum(k * n for k, n in enumerate(system.profile[0]) if k > system.degree)
        coarse, fine = self._near_zero.coarse.solved, self._near_zero.fine.solved
        rise = coarse.log2_determinant - fine.log2_determinant
        return round(rise / math.log2(coarse.attempt.epsilon / fine.attempt.epsilon))

    @cached_property
    def origin_order(self) -> int:
        """The order of the cardinal functions' pole at ε = 0."""
        if self.system.smoothing or self._generic:
            return 0
        return self._near_zero.orders[-1]

    @cached_property
    def _near_zero(self) -> Approach:
        """Two solves at tiny ε, between which det K follows one power of ε."""
        return approach_zero(self.system, np.zeros((len(self.system), 1)))

    def exact(self, z: complex, bits: int, step: complex = 0.0) -> Any:
        """det K at z + step, as a python-flint number with `bits` correct bits."""
        system = self.system
        loss = expected_loss(system, math.sqrt(abs(z)))
        # Real numbers are quicker, but have no values beyond a branch point.
        radial = system.kernel.radial
        beyond = radial.singularity and z.real * system.diameter**2 <= -(radial.singular_radius**2)
        number = acb if beyond else mp.number
        for _ in range(8):
            with mp.precision(loss + bits + self._extra_bits):
                at = number(z) + number(step)
                value = mp.to_matrix(system.bordered(system.rows(mp.exact(system.sites), at))).det()
            missing = bits - value.rel_accuracy_bits()
            if missing <= 0:
                return value
            self._extra_bits += 16 + (missing if missing < bits else loss + self._extra_bits + bits)
        raise SingularError

    @property
    def _generic(self) -> bool:
        system = self.system
        return system.profile[1] and system.kernel.has_generic_flat_limit(system.degree)


def half_circle(radius: float, count: int) -> Array:
    """z = ε² at count + 1 even steps along the upper half of the circle |ε| = radius.

    Conjugation gives the lower half, so these stand for all four quadrants of the ε-plane.
    """
    z = radius**2 * np.exp(1j * np.linspace(0, np.pi, count + 1))
    z[-1] = -(radius**2)
    return z


class CircleLog:
    """log g along a circle, for an analytic g that is real on the real axis.

    Its winding number counts the zeros inside, its negative Fourier coefficients are their power
    sums, and its positive ones belong to a factor without zeros there. Zeros are in units of the
    circle's radius.
    """

    def __init__(self, upper_half: Array) -> None:
        values = np.concatenate([upper_half, upper_half[-2:0:-1].conj()])
        size = len(values)
        steps = _wrapped(np.roll(values, -1) - values)
        bends = _wrapped(steps - np.roll(steps, 1))
        # The phase may turn fast, but its rate changes slowly; so follow the rate.
        self.roughness = float(np.abs(bends).max())
        self._bends = np.abs(bends)
        turns = steps[0].imag + np.cumsum(bends.imag) - bends[0].imag
        turns -= 2 * np.pi * round(turns.mean() / (2 * np.pi))
        self.winding = round(turns.sum() / (2 * np.pi))
        phase = np.cumsum(turns - turns.mean()) - (turns - turns.mean())
        self._fourier = np.fft.fft(values.real + 1j * phase).real / size

    def kinks(self) -> Array:
        """The few points of the upper half at which it bends most sharply."""
        bends, size = self._bends, len(self._bends)
        peaks = (bends >= np.roll(bends, 1)) & (bends >= np.roll(bends, -1))
        places = np.flatnonzero((peaks & (bends > self.roughness / 5))[: size // 2 + 1])
        return np.exp(2j * np.pi * places[np.argsort(-bends[places])[:10]] / size)

    @property
    def tail(self) -> float:
        """The size of the Fourier coefficients where they should have died away."""
        middle = len(self._fourier) // 2
        return float(np.abs(self._fourier[middle - 2 : middle + 3]).max())

    def inner_polynomial(self) -> Array:
        """The monic polynomial with the zeros inside, highest power first (Newton's identities)."""
        sums = [-k * self._fourier[-k] for k in range(1, self.winding + 1)]
        coefficients = [1.0]
        for k in range(1, self.winding + 1):
            coefficients.append(-np.dot(coefficients[::-1], sums[:k]) / k)
        return np.array(coefficients)

    def outer_logarithm(self) -> np.polynomial.Polynomial:
        """The logarithm of the factor that has no zeros inside, but for a constant."""
        return np.polynomial.Polynomial(self._fourier[: len(self._fourier) // 2])


def _wrapped(logarithms: Array) -> Array:
    return logarithms.real + 1j * ((logarithms.imag + np.pi) % (2 * np.pi) - np.pi)
