"""A few kernels, each with its likeliest parameters."""

import math
from dataclasses import replace

import numpy as np

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore.assembly.measurements import Measurements
from rbfcore.fits.automatic.likelihood import FLOOR, Parameters
from rbfcore.fits.automatic.model import IGNORED, Model, Space
from rbfcore.fits.automatic.shapes import Shape, Shapes
from rbfcore.geometry.sphere import unit_vectors
from rbfcore.kernels import kernel
from rbfcore.kernels.scaled import VariablyScaled

_EXPONENTIAL, _THIN_PLATE = kernel("matern", nu=0.5), kernel("thin_plate_spline")
_OTHER_KERNELS = (
    kernel("linear"),
    _EXPONENTIAL,
    kernel("matern", nu=2.5),
    kernel("gaussian"),
    _THIN_PLATE,
    kernel("cubic"),
)


class Candidates:
    """The models worth a trial on `given`, which has each site's share of the smoothing.

    `repeats` says that the final fit has repeated sites, even if `given` has none.
    """

    def __init__(self, given: Measurements, space: Space, repeats: bool) -> None:
        sites, values, shares = given.fitted()
        self._space, self._repeats, self._widths = space, repeats, given.widths
        self._places = unit_vectors(sites) if space.on_sphere else sites
        if space.lengths is not None:
            self._places = self._places / space.lengths
        heights = None
        if space.scale is not None:
            heights = VariablyScaled(_EXPONENTIAL, space.scale, space.strength).lift(sites)[:, -1]
        self._shapes = Shapes(self._places, values, shares * np.ones(len(sites)), heights)

    def of_all_kernels(self, share: float) -> list[Model]:
        """The models in the order that the Bayesian information criterion prefers them.

        `share` is this work's part of the present stage of progress.
        """
        shape = self._shapes.isotropic()
        progress.advance(0.1 * share)
        if not self._space.on_sphere:
            shape = self._shapes.best(shape)
        progress.advance(0.3 * share)
        (n, dim), likelihood = self._places.shape, shape.likelihood
        has_room_for_plane = n > 2 * (dim + 1)
        found = [shape.parameters]
        for other in _OTHER_KERNELS:
            if other.order <= 1 or has_room_for_plane:
                found.append(likelihood.maximised(likelihood.started(other, shape.parameters)))
            progress.advance(0.6 * share / len(_OTHER_KERNELS))
        # Likelihoods with different polynomials cannot be compared.
        found.sort(key=lambda each: (each.kernel.order > 1, shape.criterion_of(each)))
        models = [
            self._model(shape, each, self._needs_smoothing(shape, each))
            for each in found
            if each.deviance < math.inf and not _is_linear(each)
        ]
        if has_room_for_plane and not self._has_repeats(shape):
            # Where the data are far from any Gaussian process, the plainest spline may be best.
            plain = Parameters(_THIN_PLATE, np.zeros(1), None, 0.0)
            models.append(self._model(shape, plain, smoothed=False))
        return models

    def along_each_axis(self) -> list[Model]:
        """Smoothed models that depend on one axis only, as flat layers of rock do."""
        shapes = map(self._shapes.along, range(self._places.shape[1]))
        return [self._model(shape, shape.parameters, smoothed=True) for shape in shapes]

    def _has_repeats(self, shape: Shape) -> bool:
        places = self._places[:, shape.axes]
        return self._repeats or len(np.unique(places, axis=0)) < len(places)

    def _needs_smoothing(self, shape: Shape, found: Parameters) -> bool:
        # Smooth kernels keep a little, without which double precision would not do.
        if found.kernel.smoothness > 2 or self._has_repeats(shape):
            return True
        exact = shape.likelihood.deviance(replace(found, log_smoothing=math.log(FLOOR)))
        return exact > found.deviance + 1

    def _model(self, shape: Shape, found: Parameters, smoothed: bool) -> Model:
        """The model with these parameters, for the coordinates of the sites."""
        rates, radial = found.matrix(len(shape.axes)) / shape.units, found.kernel
        epsilon = float(np.exp(np.log(rates.diagonal()).mean()))
        smoothing = math.exp(found.log_smoothing) if smoothed else 0.0
        if radial.scale_free:
            smoothing /= epsilon**radial.growth
        else:
            radial = radial.with_epsilon(epsilon)
        matrix = self._anisotropy(rates / epsilon, shape.axes)
        return Model(radial, smoothing, matrix, self._widths, self._space)

    def _anisotropy(self, rates: Array, axes: Array) -> Array | None:
        """The matrix for all axes, from that for the axes in use; None for the identity."""
        spans = np.ptp(self._places, axis=0)
        spans = np.where(spans, spans, spans.max() or 1)
        matrix = np.diag(IGNORED * np.max(rates.diagonal() * spans[axes]) / spans)
        matrix[np.ix_(axes, axes)] = rates
        if self._space.lengths is not None:
            matrix /= self._space.lengths
        return None if np.allclose(matrix, np.eye(len(spans)), rtol=0, atol=1e-9) else matrix


def _is_linear(found: Parameters) -> bool:
    """With a reach far beyond the region, the exponential kernel is the linear one."""
    return found.kernel is _EXPONENTIAL and found.logs.max() < -1
