"""How well a fit predicts measurements that it has not seen."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from rbfcore import progress
from rbfcore.arrays import Array
from rbfcore.blocks import Layout
from rbfcore.errors import InputError, RefusalError, UndefinedError
from rbfcore.interpolant import Interpolant, refit
from rbfcore.measurements import Measurements
from rbfcore.report import Validation

# Past this many held-out sites, more folds hardly change the figure.
_ENOUGH, _ENOUGH_IN_BLOCKS = 3000, 30_000
_MAX_SCORED = 1500
_NORMAL_95 = 1.959964


def cross_validate(s: Interpolant) -> Validation:
    """Predict measurements from fits that lack them, in the way that suits the sites.

    Evenly spread sites are left out one at a time. In tracks or clusters a neighbour is always
    near, which would flatter the fit. So there whole blocks are held out, in five folds, and the
    blocks are so wide that a held-out site is as far from the rest as a typical point of the sites'
    hull is. Very many sites, block medians and multilevel fits are held out at random, a twentieth
    at a time.

    Parameters
    ----------
    s : Interpolant
        A fit of one column of values. Its kernel and smoothing stay as they are.

    Returns
    -------
    Validation

    Raises
    ------
    rbfcore.errors.UndefinedError
        If the other sites do not determine a fit.

    Examples
    --------
    On six lines, leaving one site out says little about the map between them:

    >>> import numpy as np, rbfcore
    >>> x = np.array([[a, b] for a in np.linspace(0, 1, 6) for b in np.linspace(0, 1, 80)])
    >>> s = rbfcore.fit(x, rbfcore.functions.franke(x), rbfcore.kernel("thin_plate_spline"))
    >>> held_out = rbfcore.cross_validate(s)
    >>> held_out.scheme, bool(held_out.rms > 10 * s.loocv().std())
    ('blocks', True)
    """
    if not isinstance(s, Interpolant) or s.problem.measurements.values.ndim > 1:
        raise InputError("cross_validate takes the fit of one column of values.")
    if s.problem.system.functionals:
        raise InputError("cross_validate takes a fit of values, not of conditions on derivatives.")
    return s.report.held_out or validated(s, layout_of(s))


def layout_of(s: Interpolant) -> Layout:
    sites, kernel = s.problem.measurements.sites, s.problem.system.kernel
    if not kernel.sphere_centre:
        return Layout(sites)
    return Layout(kernel.places(sites), on_sphere=True)


def validated(s: Interpolant, layout: Layout) -> Validation:
    measurements = s.problem.measurements
    if layout.is_clustered:
        return _held_out(measurements, partial(refit, s), layout.block_folds(), layout.block_width)
    if measurements.widths is not None or s.report.method == "partition" or not s.supports("loocv"):
        return _held_out(measurements, partial(refit, s), random_folds(len(measurements.sites)))
    return _leaving_one_out(s)


def random_folds(n: int) -> list[Array]:
    return np.array_split(np.random.default_rng(0).permutation(n), min(n, 20))


def folds_to_use(folds: Sequence[Array], enough: int) -> Sequence[Array]:
    """The first few, which hold out that many sites."""
    return folds[: int(np.searchsorted(np.cumsum([len(held) for held in folds]), enough)) + 1]


def _held_out(
    measurements: Measurements,
    fit: Callable[[Measurements], Interpolant],
    folds: Sequence[Array],
    width: float = 0.0,
) -> Validation:
    """From a fit without each fold, for as many folds as it takes."""
    sites, values = measurements.sites, measurements.values
    folds = folds_to_use(folds, _ENOUGH_IN_BLOCKS if width else _ENOUGH)
    parts, scores = [], [np.zeros(0)]
    with progress.stage("Cross-validating"):
        for held in folds:
            # The other sites may lie on one line.
            with suppress(RefusalError), progress.stage(None):
                own = fit(measurements.without(held))
                parts.append((held, own(sites[held])))
                few = held[:: len(held) * len(folds) // _MAX_SCORED + 1]
                scores.append(own.fitted.scores(sites[few], values[few], measurements.noise(few)))
            progress.advance(1 / len(folds))
    if not parts:
        raise UndefinedError(
            "No sites can be held out: the others would not determine the fit.", quantity="loocv"
        )
    indices, predicted = map(np.concatenate, zip(*parts, strict=True))
    scheme = "blocks" if width else "random"
    return _summary(scheme, width, indices, values[indices], predicted, np.concatenate(scores))


def _leaving_one_out(s: Interpolant) -> Validation:
    values, scores = s.problem.measurements.values, np.zeros(0)
    errors, rounding = s.loocv(return_error=True)
    if not np.isfinite(errors).all():
        raise UndefinedError(
            "Leave-one-out errors do not exist here: a site cannot be done without.",
            quantity="loocv",
        )
    with suppress(RefusalError):
        scores = s.fitted.left_out_scores()
    unsure = not np.linalg.norm(rounding) <= 0.01 * np.linalg.norm(errors)
    return _summary(
        "leave-one-out", 0.0, np.arange(len(values)), values, values - errors, scores, unsure
    )


def _summary(
    scheme: str,
    width: float,
    indices: Array,
    measured: Array,
    predicted: Array,
    scores: Array,
    within_rounding: bool = False,
) -> Validation:
    """`scores` are errors over their standard errors."""
    sizes, coverage, factor = np.abs(scores[np.isfinite(scores)]), math.nan, 1.0
    if len(sizes):
        coverage = float(np.mean(sizes <= _NORMAL_95))
        # Chance may explain two standard deviations. But narrow intervals are the worse fault.
        if (n := len(sizes)) >= 20 and not 0 <= coverage - 0.95 <= 2 * math.sqrt(0.95 * 0.05 / n):
            # The quantile of conformal prediction, which allows for the sample's size.
            edge = np.sort(sizes)[math.ceil(0.95 * (n + 1)) - 1]
            factor = float(f"{edge / _NORMAL_95:.2g}") or 1.0
    order = np.argsort(indices)
    arrays = indices[order], measured[order], predicted[order]
    return Validation(scheme, width, *arrays, coverage, factor, within_rounding)


def corrected_std(
    s: Interpolant, points: Array, held_out: Validation | None, noise: bool = False
) -> Array:
    """The standard error as `autofit` gives it; NaN where it cannot be told from rounding."""
    value, error = s.fitted.spread(
        points, np.median(s.problem.measurements.smoothing) if noise else 0.0
    )
    sure = error <= 0.02 * np.maximum(value, 1e-3 * value.max(initial=0))
    factor = held_out.std_factor if held_out else 1
    return np.where(sure, s.fitted.in_units(points, value * factor), np.nan)
