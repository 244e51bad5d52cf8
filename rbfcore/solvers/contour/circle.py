"""Samples of s(x, ε) on a circle, and the choice of that circle (Fornberg and Wright 2004, §4)."""

from dataclasses import fields
from functools import cached_property

import numpy as np

from rbfcore._util.arrays import EPS, Array
from rbfcore.solvers.contour.complex_sums import samples
from rbfcore.solvers.contour.complex_system import ComplexSystem, Solves
from rbfcore.solvers.contour.determinant import half_circle

MAX_SAMPLES = 512


class Circle:
    """The solves at `count` + 1 points of the first quadrant of |ε| = radius."""

    def __init__(
        self,
        system: ComplexSystem,
        data: Array,
        radius: float,
        count: int = 32,
        coarser: Solves | None = None,
    ) -> None:
        self.system, self.data, self.radius, self.count = system, data, radius, count
        z = half_circle(radius, count)
        if coarser is None:
            self.solves = system.solve(z, data)
        else:
            self.solves = _interleaved(coarser, system.solve(z[1::2], data))
        self.unit = z / radius**2
        """w = (ε/radius)², which runs over the unit circle."""

    @cached_property
    def finer(self) -> "Circle":
        return Circle(self.system, self.data, self.radius, 2 * self.count, self.solves)

    @cached_property
    def probed(self) -> Array:
        """The samples at the system's probes."""
        return samples(self.system, self.solves, self.system.probes)

    def fine_enough(self, points: Array | None = None) -> "Circle":
        """Double the samples until both ends of the series at lifted points are down to noise."""
        sizes = np.abs(self.laurent(points)).max(axis=0)
        parts = np.array([part.mean(axis=1) for part in np.split(sizes, 16, axis=1)])
        floor = 2 * parts[7:9].min(axis=0) + EPS * sizes.max(axis=1)
        if (parts[6:10] <= floor).all() or self.count >= MAX_SAMPLES:
            return self
        return self.finer.fine_enough(points)

    def laurent(self, points: Array | None = None, factor: Array | float = 1.0) -> Array:
        """The coefficients of s·factor in w, shape (M, q, 2·count): powers 0, 1, …, −2, −1.

        Without points, they are those at the probes.
        """
        values = self.probed if points is None else samples(self.system, self.solves, points)
        return np.fft.hfft(values * factor, norm="forward")

    def combined(
        self, points: Array, factor: Array, combinations: Array, tolerance: Array
    ) -> Array:
        """`laurent(points, factor) @ combinations`, for much less if those have few columns."""
        mixing = np.fft.rfft(combinations, axis=0) * factor[:, None] / self.count
        mixing[[0, -1]] /= 2
        return samples(self.system, self.solves, points, mixing, tolerance)


def candidate_radii(system: ComplexSystem) -> Array:
    """Radii for the contour, the best conditioned first."""
    diameter, radial = system.system.diameter, system.system.kernel.radial
    if radial.singularity:
        return np.array([0.9, 0.87, 0.84, 0.8, 0.75]) * radial.singular_radius / diameter
    # An entire kernel grows along the imaginary axis, and more poles come in, as the circle widens.
    radii = np.geomspace(1.5, 7, 12) * radial.singular_radius / diameter
    z = np.outer(radii**2, [1, 1j, -1]).ravel()
    solves = system.solve(z, np.zeros((len(system.system), 0)))
    worst = np.clip(solves.sensitivity.reshape(-1, 3), 1e-11, 1e30).max(axis=1)
    return radii[np.argmax(worst <= 30 * worst.min())] * np.array([1, 0.96, 0.92, 1.04])


def _interleaved(even: Solves, odd: Solves) -> Solves:
    def merged(name: str) -> Array:
        a, b = getattr(even, name), getattr(odd, name)
        return np.insert(a, np.arange(1, len(a)), b, axis=0)

    return Solves(*(merged(each.name) for each in fields(Solves)))
