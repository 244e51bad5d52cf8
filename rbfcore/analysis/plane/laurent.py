"""The Laurent series of s(x, ε) on the contour."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.assembly.system import System
from rbfcore.errors import ContourError, InputError
from rbfcore.solvers.contour.circle import Circle
from rbfcore.solvers.contour.complex_system import ComplexSystem
from rbfcore.solvers.rounding import resolved

# A pole within 1 % of the contour needs about this many samples on a quarter of it.
_MAX_SAMPLES = 2048


@dataclass(frozen=True, eq=False)
class LaurentSeries:
    """s(x, ε) = Σ dₖ(x) εᵏ over even k, valid in a ring about |ε| = `radius`.

    Negative powers come from the poles inside the circle, ε = 0 among them.

    Attributes
    ----------
    radius : float
    powers : ndarray of int
        The k that were computed: …, −2, 0, 2, …
    terms : ndarray, shape (M, len(powers))
        dₖ(x)·radiusᵏ: the size of each term on the circle.
    noise : ndarray, shape (M,)
        At each point, the size below which a term is rounding error.

    Examples
    --------
    No pole lies inside this contour, so the negative powers are only rounding:

    >>> import rbfcore
    >>> plane = rbfcore.epsilon_plane([0, 1, 2], rbfcore.kernel("gaussian"))
    >>> series = plane.laurent([0, 1, 4], [1.5])
    >>> np.abs(series.terms[:, series.powers < 0]).max(axis=1) < 1e-9
    array([ True])
    """

    radius: float
    powers: Array
    terms: Array
    noise: Array

    def coefficient(self, power: int) -> Array:
        """Get the function dₖ at the points.

        Parameters
        ----------
        power : int
            k, one of `powers`.

        Returns
        -------
        ndarray, shape (M,)

        Examples
        --------
        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1, 2], rbfcore.kernel("gaussian"))
        >>> plane.laurent([0, 1, 4], [0.5, 1.5]).coefficient(0).round(9)
        array([0.25, 2.25])
        """
        if power not in self.powers:
            raise InputError(
                f"power must be even and between {self.powers[0]} and {self.powers[-1]}, "
                f"not {power}."
            )
        return self.terms[:, np.searchsorted(self.powers, power)] / self.radius**power


def require_reach(system: System, radius: float, points: Array) -> Array:
    """Each point's greatest distance to a node, which must keep branch points off the contour."""
    reach = system.reach(points)
    limit = system.kernel.radial.singular_radius
    if system.kernel.radial.singularity and reach.max() * radius >= limit:
        raise ContourError(
            f"A point lies {reach.max():.3g} from a node, which puts a branch point inside the "
            f"contour. Use a radius below {limit / reach.max():.3g}, or points nearer the "
            "nodes.",
            radius=radius,
        )
    return reach


def laurent_series(
    system: ComplexSystem, data: Array, radius: float, points: Array
) -> LaurentSeries:
    """The series at `points`, from as many samples as the hardest of them needs."""
    reach = require_reach(system.system, radius, points)
    circle = Circle(system, data, radius)
    if not resolved(np.median(circle.solves.sensitivity)):
        raise ContourError(
            f"The contour of radius {radius:.3g} lies where the matrix is singular to double "
            "precision, so samples on it are noise. Use another radius, or fewer sites.",
            radius=radius,
        )
    points = system.system.kernel.lift(points)
    hardest = np.vstack([points[np.argsort(reach)[-4:]], points[:: max(len(points) // 16, 1)]])
    circle = _past_aliasing(circle.fine_enough(hardest), hardest)
    count, terms = circle.count, np.fft.fftshift(circle.laurent(points)[:, 0], axes=1)
    # The FFT of 2n samples gives each term as the sum of those 2n apart, plus the rounding of the
    # samples, which spreads evenly over all terms. The series falls towards both ends. So for every
    # term, error ≤ aliasing + rounding ≲ the size of the computed terms at the ends.
    ends = np.abs(np.hstack([terms[:, :8], terms[:, -8:]])).max(axis=1)
    noise = 4 * ends + 1e-15 * np.abs(terms).max(axis=1)
    return LaurentSeries(radius, 2 * np.arange(-count, count), terms, noise)


class FewTerms:
    """Evaluates a few `powers` of a series, in rising order, at other points, with little work."""

    def __init__(
        self, system: ComplexSystem, data: Array, whole: LaurentSeries, powers: Sequence[int]
    ) -> None:
        self._whole, self._powers, count = whole, np.array(powers), len(whole.powers) // 2
        self._circle = Circle(system, data, whole.radius, count)
        # The ends of the series come too, since they measure the noise.
        wanted = np.append(self._powers // 2, count + np.arange(-4, 4))
        self._chosen = (np.arange(2 * count)[:, None] == wanted % (2 * count)).astype(float)

    def __call__(self, points: Array) -> LaurentSeries:
        circle, system = self._circle, self._circle.system.system
        require_reach(system, circle.radius, points)
        ones, lifted = np.ones(circle.count + 1), system.kernel.lift(points)
        found = circle.combined(lifted, ones, self._chosen, np.zeros(1))[:, 0]
        terms, ends = np.split(found, [len(self._powers)], axis=1)
        noise = 4 * np.abs(ends).max(axis=1) + 1e-15 * np.abs(self._whole.terms).max()
        return LaurentSeries(circle.radius, self._powers, terms, noise)


def _past_aliasing(circle: Circle, points: Array) -> Circle:
    """Double the samples until the ends of the series are as small as rounding.

    With a pole near the contour, the series falls so slowly that its ends only look like rounding.
    """
    while circle.count < _MAX_SAMPLES:
        sizes, count = np.abs(circle.laurent(points)).max(axis=(0, 1)), circle.count
        rounding = max(0.1 * np.median(circle.solves.sensitivity), 1e-7) * sizes.max()
        if sizes[count - 8 : count + 8].max() <= rounding:
            break
        circle = circle.finer
    return circle
