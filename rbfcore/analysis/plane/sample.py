"""The condition number and the interpolant at given complex ε, as a picture needs them."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from rbfcore._util.arrays import Array, as_points
from rbfcore.analysis.plane.extended.system import Batch, ExtendedSystem
from rbfcore.analysis.plane.following import nearby_pole
from rbfcore.analysis.plane.poles import four_quadrants
from rbfcore.errors import InputError
from rbfcore.solvers.contour.complex_system import ComplexSystem
from rbfcore.solvers.rounding import SAFETY, random_vectors, resolved

# The relative error from which double precision is not good enough for a picture.
_TOLERANCE = 0.02


class PlaneSample:
    """Direct solves at an array of complex ε, as `EpsilonPlane.sample` returns them.

    Attributes
    ----------
    condition : ndarray, shaped as ε
        The condition number, as in `Report.condition`.
    resolved : ndarray of bool, shaped as ε
        False where the matrix is singular to double precision, so that `condition` is noise.
    log10_condition : ndarray, shaped as ε
        The logarithm of the true condition number, to about 0.01, or NaN where that is not known:
        where double precision fails, or with `extended` only where that fails too.

    Examples
    --------
    >>> import rbfcore
    >>> plane = rbfcore.epsilon_plane([0, 1], rbfcore.kernel("gaussian"))
    >>> plane.sample([1e-9, 1]).resolved
    array([False,  True])
    """

    def __init__(
        self, system: ComplexSystem, epsilon: Array, data: Array, extended: bool = False
    ) -> None:
        self._system, self._epsilon, self._data = system, epsilon, data
        # The interpolant of random data shows how much rounding is amplified.
        both = np.hstack([data, random_vectors(len(data), data.shape[1])])
        self._solves = solves = system.solve(epsilon.ravel() ** 2, both, condition=True)
        self.condition: Array = solves.condition.reshape(epsilon.shape)
        self.resolved: Array = resolved(solves.sensitivity.reshape(epsilon.shape))
        self._reliable = solves.sensitivity < _TOLERANCE
        self.log10_condition: Array = np.where(
            self._reliable, np.log10(solves.condition), np.nan
        ).reshape(epsilon.shape)
        self._batches: list[Batch] | None = None
        if extended:
            self._extend()

    def _extend(self) -> None:
        """Solve again where the condition number, or the interpolant in the hull, is unreliable."""
        redo = ~self._reliable
        if self._data.size:
            probes = self._system.probes
            few = probes[:: math.ceil(len(probes) / 8)]
            redo |= ~self._in_double_precision(few, 0.2 * _TOLERANCE)[1].all(axis=0)
        places, self._batches = np.flatnonzero(redo), []
        for batch in ExtendedSystem(self._system.system).solve(self._solves.z[places], self._data):
            indices, reliable = places[batch.indices], batch.reliable
            self._batches.append(replace(batch, indices=indices))
            self.log10_condition.flat[indices[reliable]] = batch.log10_condition[reliable]

    def _in_double_precision(self, lifted: Array, tolerance: float) -> tuple[Array, Array]:
        """The interpolant at points and each ε, and whether it is within the tolerance.

        Rounding errors E in A act like a residual r = Ec, and move s(x) by u(x)ᵀr for the cardinal
        functions u. If the entries of E are independent and of size δ, those of r are about δ‖c‖,
        so the error is about ‖u(x)‖·δ‖c‖. The interpolant of random data at x is about ‖u(x)‖.
        """
        solves, n = self._solves, len(self._data)
        values, random = self._system.evaluate(solves, lifted).transpose(1, 0, 2)
        with np.errstate(all="ignore"):
            residual = solves.noise * np.linalg.norm(solves.coefficients[:, :n, 0], axis=1)
            size = np.maximum(np.abs(values), np.abs(self._data).max())
            error = SAFETY * (1 + np.abs(random)) * residual
            return values, self._reliable & (error <= tolerance * size)

    def interpolant(self, probe: ArrayLike) -> Array:
        """Evaluate s(x₀, ε) at each ε. Moving the probe needs no new solve.

        Parameters
        ----------
        probe : array_like, shape (d,)
            The point x₀.

        Returns
        -------
        ndarray of complex, shaped as ε
            With `extended`, it is NaN where it may be off by more than about 1 % of its own size or
            the data's. Otherwise it is whatever double precision gives.

        Examples
        --------
        >>> import rbfcore
        >>> plane = rbfcore.epsilon_plane([0, 1], rbfcore.kernel("gaussian"))
        >>> plane.sample([1, 1j], y=[1, 1]).interpolant([0.5]).real.round(4)
        array([1.1387, 0.6907])
        """
        if not self._data.size:
            raise InputError("This sample has no values to interpolate. Pass y to sample().")
        system = self._system.system
        point = as_points(np.reshape(probe, (1, -1)), "probe", system.sites.shape[1])
        (values,), (reliable,) = self._in_double_precision(system.kernel.lift(point), _TOLERANCE)
        if self._batches is not None:
            values[~reliable] = np.nan
            found = ExtendedSystem(system).interpolant(self._batches, self._data, point)
            for batch, own in zip(self._batches, found, strict=True):
                values[batch.indices[batch.reliable]] = own[batch.reliable]
        return values.reshape(self._epsilon.shape)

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
        # At the edges the Laplacian is one-sided, so peaks of the condition number serve there.
        inner = np.pad(np.ones(np.subtract(epsilon.shape, 2), bool), 1)
        ridge = np.log(np.where(self.resolved, self.condition, 1e300))
        seeds = (spikes == ndimage.maximum_filter(spikes * inner, 3)) & (spikes > 0.7) & inner
        seeds |= (ridge == ndimage.maximum_filter(ridge, 3)) & self.resolved
        poles: list[complex] = []
        for seed in epsilon[seeds]:
            pole = nearby_pole(self._system, seed, cell)
            if pole is not None and all(abs(pole - other) > 1e-3 * cell for other in poles):
                poles.append(pole)
        return four_quadrants(np.array(poles, complex))
