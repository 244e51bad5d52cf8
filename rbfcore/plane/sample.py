"""The ε-plane at given points, in doubles: what a picture of it needs."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from rbfcore.arrays import Array, as_points
from rbfcore.errors import InputError
from rbfcore.plane.poles import four_quadrants
from rbfcore.solvers.complex_system import ComplexSystem
from rbfcore.solvers.rounding import resolved


class PlaneSample:
    """Direct solves at an array of complex ε, as `EpsilonPlane.sample` returns them.

    Attributes
    ----------
    condition : ndarray, shaped as ε
        The condition number, as in `Report.condition`.
    resolved : ndarray of bool, shaped as ε
        False where the matrix is singular to double precision, and the rest is noise.

    Examples
    --------
    >>> import rbfcore
    >>> plane = rbfcore.epsilon_plane([0, 1], rbfcore.kernel("gaussian"))
    >>> plane.sample([1e-9, 1]).resolved
    array([False,  True])
    """

    def __init__(self, system: ComplexSystem, epsilon: Array, data: Array) -> None:
        self._system, self._epsilon = system, epsilon
        self._solves = system.solve(epsilon.ravel() ** 2, data)
        self.condition: Array = self._solves.condition.reshape(epsilon.shape)
        self.resolved: Array = resolved(self._solves.sensitivity.reshape(epsilon.shape))

    def interpolant(self, probe: ArrayLike) -> Array:
        """Evaluate s(x₀, ε) at each ε. Moving the probe needs no new solve.

        Parameters
        ----------
        probe : array_like, shape (d,)
            The point x₀.

        Returns
        -------
        ndarray of complex, shaped as ε

        Examples
        --------
        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1], rbfcore.kernel("gaussian"))
        >>> plane.sample([1, 1j], y=[1, 1]).interpolant([0.5]).real.round(4)
        array([1.1387, 0.6907])
        """
        if not self._solves.coefficients.shape[-1]:
            raise InputError("This sample has no values to interpolate. Pass y to sample().")
        point = as_points(np.reshape(probe, (1, -1)), "probe", self._system.system.sites.shape[1])
        return self._system.evaluate(self._solves, self._system.system.kernel.lift(point)).reshape(
            self._epsilon.shape
        )

    def visible_poles(self) -> Array:
        """The poles that show in a sample on a regular grid, with their mirror images.

        Each is confirmed by iteration, but those in an unresolved region, or closer together than
        the grid's cells, are missed. `EpsilonPlane.poles` misses none.

        Returns
        -------
        ndarray of complex

        Examples
        --------
        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1, 2], rbfcore.kernel("gaussian"))
        >>> axis = np.linspace(0.5, 1.1, 12)
        >>> np.abs(plane.sample(axis + 1j * axis[:, None]).visible_poles()).round(4)
        array([1.2533, 1.2533, 1.2533, 1.2533])
        """
        epsilon = self._epsilon
        if epsilon.ndim != 2 or min(epsilon.shape) < 3:
            raise InputError("Finding poles needs a sample on a grid of at least 3 × 3 points.")
        cell = abs(epsilon[1, 1] - epsilon[0, 0])
        # log |det| is harmonic but for its zeros, where its Laplacian has a spike.
        size = np.where(self.resolved, self._solves.log_determinant.real.reshape(epsilon.shape), 0)
        spikes = ndimage.laplace(size, mode="nearest")
        spikes[~ndimage.binary_erosion(self.resolved, border_value=1)] = 0
        # At the edges the Laplacian is one-sided, so the condition number must speak there.
        inner = np.pad(np.ones(np.subtract(epsilon.shape, 2), bool), 1)
        ridge = np.log(np.where(self.resolved, self.condition, 1e300))
        seeds = (spikes == ndimage.maximum_filter(spikes * inner, 3)) & (spikes > 0.7) & inner
        seeds |= (ridge == ndimage.maximum_filter(ridge, 3)) & self.resolved
        poles: list[complex] = []
        for seed in epsilon[seeds]:
            pole = self._converge(seed, cell)
            if pole is not None and all(abs(pole - other) > 1e-3 * cell for other in poles):
                poles.append(pole)
        return four_quadrants(np.array(poles, complex))

    def _converge(self, seed: complex, cell: float) -> complex | None:
        """The secant method on 1/(vᵀR⁻¹v), which behaves like the least eigenvalue of R = BᵀAB."""
        system = self._system

        def reduced(epsilon: complex) -> Array:
            return system.reduced(system.kernel_blocks(np.array([epsilon**2])))[0]

        def least(epsilon: complex) -> complex:
            return 1 / (vector @ np.linalg.solve(reduced(epsilon), vector))

        try:
            with np.errstate(all="ignore"):
                vector = np.linalg.svd(reduced(seed))[0][:, -1]
                a, b = seed, seed + 0.1 * cell
                start = fa = least(a)
                for _ in range(12):
                    fb = least(b)
                    a, fa, b = b, fb, b - fb * (b - a) / (fb - fa)
                    if not abs(b - seed) < 2 * cell:
                        return None
                    if abs(b - a) < 1e-6 * abs(b) and abs(fb) < 1e-2 * abs(start):
                        on_axis = abs(b.real) < 1e-5 * abs(b)
                        return complex(0 if on_axis else abs(b.real), abs(b.imag))
        except (np.linalg.LinAlgError, IndexError):
            pass
        return None
