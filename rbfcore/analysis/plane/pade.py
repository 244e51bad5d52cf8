"""The rational function of ε by which Contour-Padé approximates the interpolant."""

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array
from rbfcore.analysis.plane.poles import four_quadrants
from rbfcore.errors import InputError
from rbfcore.solvers.contour_pade import Contour, Expansion


class PadeApproximant:
    """s(x, ε) ≈ P(x, w)/Q(w) for w = (ε/radius)², as `EpsilonPlane.pade` returns it.

    Attributes
    ----------
    radius : float
    samples : int
        The number of samples on the whole circle. By symmetry, a quarter of them are solved for.
    numerator : ndarray, shape (M, terms)
        The coefficients of P at each point, lowest power of w first.
    denominator : ndarray
        The coefficients of Q, which all points share.
    poles : ndarray of complex
        The ε at which Q vanishes, nearest first. A pole that is too weak to show on the circle is
        missing, and too few samples can add false ones; `EpsilonPlane.poles` has the true ones.

    Examples
    --------
    >>> import rbfcore
    >>> plane = rbfcore.epsilon_plane([0, 1, 2], rbfcore.kernel("gaussian"), radius=1.5)
    >>> np.abs(plane.pade([0, 1, 4], [1.5]).poles).round(4)
    array([1.2533, 1.2533, 1.2533, 1.2533])
    """

    def __init__(self, contour: Contour, expansion: Expansion, lifted: Array, unit: float) -> None:
        self._contour, self._expansion, self._unit = contour, expansion, unit
        circle = expansion.circle
        self.radius: float = circle.radius
        self.samples: int = 4 * circle.count
        self.numerator: Array = unit * expansion.series(circle, lifted)[:, 0, : expansion.terms]
        self.denominator: Array = expansion.denominator[::-1].copy()
        zeros = np.roots(expansion.denominator).astype(complex)
        self.poles: Array = four_quadrants(self.radius * np.sqrt(zeros[zeros.imag >= 0]))

    def __call__(self, epsilon: ArrayLike) -> Array:
        """Evaluate the rational function at the points.

        Parameters
        ----------
        epsilon : array_like
            Real or complex, of any shape.

        Returns
        -------
        ndarray, shape (M, *epsilon.shape)

        Examples
        --------
        The flat limit is the parabola through the data:

        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1, 2], rbfcore.kernel("gaussian"))
        >>> plane.pade([0, 1, 4], [0.5, 1.5])(0).round(9)
        array([0.25, 2.25])
        """
        w = (_checked(epsilon) / self.radius) ** 2
        with np.errstate(all="ignore"):
            return polyval(w, self.numerator.T) / polyval(w, self.denominator)

    def error(self, epsilon: ArrayLike) -> Array:
        """Estimate how far the values may be from the exact interpolant's, in the sites' hull.

        This is the cautious estimate behind `Report.digits`. It compares this function R with a
        second expansion R₂, which has all the samples that it needs and every pole:
        |R − s| ≤ |R − R₂| + |R₂ − s|.

        Parameters
        ----------
        epsilon : array_like
            Real or complex, of any shape.

        Returns
        -------
        ndarray, shaped as ε
            Infinite where nothing can be verified, as outside the circle.

        Examples
        --------
        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1, 2], rbfcore.kernel("multiquadric"))
        >>> [bool(plane.pade([0, 1, 4], [1.5], n).error(0.4) < 1e-9) for n in (32, 512)]
        [False, True]
        """
        at = _checked(epsilon)
        errors = [self._contour.error(each, self._expansion)[0] for each in at.ravel().tolist()]
        return self._unit * np.reshape(errors, at.shape)


def _checked(epsilon: ArrayLike) -> Array:
    at = np.asarray(epsilon)
    if at.dtype.kind not in "iufc" or not np.isfinite(at).all():
        raise InputError("epsilon must hold only finite numbers.")
    return at
