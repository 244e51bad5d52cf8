"""A few kernels, each with its likeliest parameters."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rbfcore import progress
from rbfcore.arrays import Array
from rbfcore.automatic.likelihood import FLOOR, Likelihood, Parameters
from rbfcore.automatic.model import Model
from rbfcore.kernels import kernel
from rbfcore.sphere import unit_vectors

_FIRST, _EXPONENTIAL = kernel("matern", nu=1.5), kernel("matern", nu=0.5)
_OTHERS = (
    kernel("linear"),
    _EXPONENTIAL,
    kernel("matern", nu=2.5),
    kernel("gaussian"),
    kernel("thin_plate_spline"),
    kernel("cubic"),
)


def candidates(
    sites: Array, values: Array, shares: Array, on_sphere: bool, share: float
) -> list[Model]:
    """The one that the Bayesian information criterion prefers comes first.

    `share` is this work's part of the present stage.
    """
    places = unit_vectors(sites) if on_sphere else sites
    spans = np.ptp(places, axis=0)
    spans = np.where(spans, spans, spans.max() or 1)
    units = np.full(len(spans), np.linalg.norm(spans))
    places = places - places.mean(axis=0)
    likelihood = Likelihood(places / units, values, shares)

    def criterion(found: Parameters) -> float:
        return found.deviance + found.count * math.log(max(likelihood.size, 20))

    best = likelihood.maximised(likelihood.started(_FIRST))
    progress.advance(0.1 * share)
    dim = len(spans)
    if dim > 1 and not on_sphere and len(sites) >= 5 * dim:
        # Axes in unlike units start alike, and are grouped so.
        alike = dim == 2 and spans.max() < 4 * spans.min()
        own_units = units if alike else spans * math.sqrt(dim)
        own = Likelihood(places / own_units, values, shares)
        start = best if alike else own.maximised(own.started(_FIRST))
        shapes = [own.maximised(replace(start, logs=start.logs * np.ones(dim)))]
        if dim == 2:
            shapes.append(own.maximised(replace(shapes[0], shear=0.0)))
        if not alike:
            plain = replace(best, logs=best.logs + np.log(own_units / units))
            best = replace(best, deviance=own.deviance(plain))
        if criterion(shaped := min(shapes, key=criterion)) < criterion(best):
            best, likelihood, units = shaped, own, own_units
        else:
            best = replace(best, deviance=likelihood.deviance(best))
    progress.advance(0.3 * share)
    found = [best]
    for other in _OTHERS:
        if len(sites) > 2 * (dim + 1) * (other.order > 1):
            found.append(likelihood.maximised(likelihood.started(other, best)))
        progress.advance(0.6 * share / len(_OTHERS))
    # Likelihoods with other polynomials are those of other data.
    found.sort(key=lambda each: (each.kernel.order > 1, criterion(each)))
    repeats = len(np.unique(places, axis=0)) < len(places)
    models = []
    for each in found:
        # With a reach far beyond the region, the roughest Matérn kernel is the linear one.
        is_linear = each.kernel is _EXPONENTIAL and each.logs.max() < -1
        if each.deviance < math.inf and not is_linear:
            exact = likelihood.deviance(replace(each, log_smoothing=math.log(FLOOR)))
            # Smooth kernels keep a little, without which doubles would not do.
            smoothed = repeats or exact > each.deviance + 1 or each.kernel.smoothness > 2
            models.append(_model(each, units, smoothed, on_sphere))
    if len(sites) > 2 * (dim + 1) and not repeats:
        # Where the data are far from any Gaussian process, the plainest spline may beat them all.
        logs = np.zeros(1 if on_sphere or np.ptp(units) == 0 else dim)
        plain = Parameters(kernel("thin_plate_spline"), logs, None, 0.0)
        models.append(_model(plain, units, False, on_sphere))
    return models


def _model(found: Parameters, units: Array, smoothed: bool, on_sphere: bool) -> Model:
    """In the sites' own units, and rounded to what can be read out and typed in."""
    matrix, radial = found.matrix(len(units)) / units, found.kernel
    epsilon = float(np.exp(np.log(matrix.diagonal()).mean()))
    smoothing = math.exp(found.log_smoothing) * smoothed
    if radial.scale_free:
        smoothing /= epsilon**radial.growth
    else:
        radial = radial.with_epsilon(rounded(epsilon))
    shape = np.vectorize(rounded)(matrix / epsilon) if len(found.logs) > 1 else None
    return Model(radial, rounded(smoothing), shape, on_sphere=on_sphere)


def rounded(value: Any, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")
