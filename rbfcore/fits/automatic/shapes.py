"""Which axes the values depend on, and whether each gets a length of its own.

The choice is by the Bayesian information criterion, for one kernel. Choosing k of d axes costs one
parameter and 2·log C(d, k), since some of that many subsets fit by chance (Chen and Chen, 2008).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore.fits.automatic.likelihood import Likelihood, Parameters
from rbfcore.kernels import kernel

FIRST_KERNEL = kernel("matern", nu=1.5)
# With fewer sites than this for each axis, the search for all the lengths at once often fails.
_FEW_PER_AXIS = 10
# Each axis that is used needs this many sites.
_SITES_PER_AXIS = 3
# Maps with this many sites use all their axes, unless held-out sites say otherwise.
_MAP_SITES, _MAP_DIM = 30, 3
# Fewer sites than this say little about how smooth the function is.
_SHOWS_SMOOTHNESS = 40


@dataclass(frozen=True, eq=False)
class Shape:
    """The likeliest parameters of one kernel, for the coordinates ``places[:, axes] / units``."""

    likelihood: Likelihood
    parameters: Parameters
    axes: Array
    units: Array
    penalty: float = 0.0
    """What the choice of the axes or of their units adds to the criterion."""

    def criterion_of(self, parameters: Parameters) -> float:
        """The Bayesian information criterion, corrected for few sites."""
        size, count = self.likelihood.size, parameters.count
        price = _price(self.likelihood)
        # As in Hurvich and Tsai's AICc, parameters cost more when few sites are left to spare.
        penalty = self.penalty + count * price * size / max(size - count - 2, 1)
        if parameters.kernel.smoothness > 2 and size < _SHOWS_SMOOTHNESS:
            # A kernel that is too smooth gives standard errors that are far too small.
            penalty += price * (1 - size / _SHOWS_SMOOTHNESS)
        return parameters.deviance + penalty

    @property
    def criterion(self) -> float:
        return self.criterion_of(self.parameters)

    def maximised(self, start: Parameters | None = None) -> "Shape":
        return replace(self, parameters=self.likelihood.maximised(start or self.parameters))


def _price(likelihood: Likelihood) -> float:
    """What one parameter adds to the criterion."""
    return math.log(max(likelihood.size, 20))


class Shapes:
    """The search, for sites at `places`. `heights` are the values of any scale function there."""

    def __init__(self, places: Array, values: Array, shares: Array, heights: Array | None) -> None:
        self._places = places - places.mean(axis=0)
        self._values, self._shares, self._heights = values, shares, heights
        spans = np.ptp(places, axis=0)
        self._spans = np.where(spans, spans, spans.max() or 1)
        self._all = np.arange(len(spans))

    def isotropic(self) -> Shape:
        """The shape with one length for all axes, in the sites' own units."""
        return self._with_one_length(np.full(len(self._all), np.linalg.norm(self._spans)))

    def along(self, axis: int) -> Shape:
        """The shape that depends on one axis only."""
        return self._with_one_length(self._spans[[axis]], np.array([axis]))

    def best(self, isotropic: Shape) -> Shape:
        """The shape that the criterion prefers, which may be `isotropic`."""
        (n, dim), spans = self._places.shape, self._spans
        if dim == 1:
            return isotropic
        if dim == 2 and spans.max() < 4 * spans.min():
            even, plain_criterion = isotropic, isotropic.criterion
            found = []
        else:
            # The axes may be in unlike units, so each is measured by its span.
            even = self._with_one_length(spans * math.sqrt(dim))
            # The groups of sites differ, so the isotropic shape is judged again on these.
            logs = isotropic.parameters.logs + np.log(even.units / isotropic.units)
            deviance = even.likelihood.deviance(replace(isotropic.parameters, logs=logs))
            plain_criterion = even.criterion_of(replace(isotropic.parameters, deviance=deviance))
            found = [replace(even, penalty=_price(even.likelihood))]
        full = self._with_all_lengths(even)
        if n >= _SITES_PER_AXIS * dim:
            found.append(full)
        if dim == 2 and n >= 10:
            found.append(full.maximised(replace(full.parameters, shear=0.0)))
        if self._heights is None and (dim > _MAP_DIM or n < _MAP_SITES):
            found += self._pruned(full)
            if n < _FEW_PER_AXIS * dim:
                found += self._grown(full)
        best = min(found, key=lambda shape: shape.criterion, default=None)
        return best if best and best.criterion < plain_criterion else isotropic

    def _with_one_length(self, units: Array, axes: Array | None = None) -> Shape:
        axes = self._all if axes is None else axes
        heights = self._heights
        if heights is not None:
            heights = (heights - heights.mean()) / np.exp(np.log(units).mean())
        likelihood = Likelihood(self._places[:, axes] / units, self._values, self._shares, heights)
        return Shape(likelihood, likelihood.started(FIRST_KERNEL), axes, units).maximised()

    def _with_all_lengths(self, even: Shape) -> Shape:
        n, dim = self._places.shape
        starts = [replace(even.parameters, logs=np.full(dim, even.parameters.logs[0]))]
        if dim > _MAP_DIM:
            # If one length explains nothing, the likelihood is flat there.
            starts.append(Parameters(FIRST_KERNEL, np.full(dim, math.log(2)), None, -3.0))
        if n >= _FEW_PER_AXIS * dim and even.parameters.log_smoothing < 0:
            starts = starts[:1]
        return min(map(even.maximised, starts), key=lambda shape: shape.criterion)

    def _pruned(self, full: Shape) -> list[Shape]:
        """The best shape that keeps only the axes with the shortest lengths."""
        logs = full.parameters.logs
        order = np.argsort(-logs, kind="stable")
        trials = [
            _on_axes(full, order[:count], logs[order[:count]], full.parameters.log_smoothing)
            for count in range(1, min(len(logs) - 1, self._most_axes) + 1)
        ]
        trials.sort(key=lambda shape: shape.criterion)
        return [shape.maximised() for shape in trials[:2]]

    def _grown(self, full: Shape) -> list[Shape]:
        """The shapes that forward selection passes: each adds the axis that helps most."""
        axes, logs, log_smoothing = self._all[:0], np.zeros(0), -1.0
        # These are 0.5 and 2.5 over an axis's span.
        guesses = np.log(np.outer(full.units / self._spans, [0.5, 2.5]))
        found = list[Shape]()
        while len(axes) < min(len(self._all) - 1, self._most_axes):
            trials = []
            for axis in np.setdiff1d(self._all, axes):
                starts = [
                    _on_axes(full, np.append(axes, axis), np.append(logs, guess), log_smoothing)
                    for guess in guesses[axis]
                ]
                trials.append(min(starts, key=lambda shape: shape.criterion))
            trials.sort(key=lambda shape: shape.criterion)
            best = min((each.maximised() for each in trials[:2]), key=lambda shape: shape.criterion)
            found.append(best)
            if np.argmin([shape.criterion for shape in found]) < len(found) - 2:
                break
            axes, logs = best.axes, best.parameters.logs
            log_smoothing = best.parameters.log_smoothing
        return found

    @property
    def _most_axes(self) -> int:
        return len(self._places) // _SITES_PER_AXIS


def _on_axes(full: Shape, axes: Array, logs: Array, log_smoothing: float) -> Shape:
    """A shape on some of the axes of `full`, with these parameters and their deviance."""
    progress.advance(0)
    likelihood = full.likelihood.on_axes(axes)
    parameters = Parameters(FIRST_KERNEL, logs, None, log_smoothing)
    parameters = replace(parameters, deviance=likelihood.deviance(parameters))
    penalty = _price(likelihood) + 2 * math.log(math.comb(len(full.axes), len(axes)))
    return Shape(likelihood, parameters, axes, full.units[axes], penalty)
