"""How well a fit predicts measurements that it has not seen."""

import hashlib
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from rbfcore._util import progress
from rbfcore._util.arrays import Array, mean_size
from rbfcore._util.cache import cached
from rbfcore.assembly.measurements import Measurements
from rbfcore.errors import InputError, RefusalError, UndefinedError
from rbfcore.geometry.blocks import Layout
from rbfcore.interpolant import Interpolant, refit
from rbfcore.kernels.scaled import VariablyScaled, learnt_faults
from rbfcore.report import FEW_SITES, Validation
from rbfcore.scales import detect
from rbfcore.solvers import extended
from rbfcore.solvers.escalation import BUDGET

# Past this many held-out sites, more folds hardly change the result.
_ENOUGH, _ENOUGH_IN_BLOCKS = 3000, 30_000
_MAX_SCORED = 1500
# Finding faults takes time, so past this many sites it is done in fewer folds.
_MAX_IN_TEN_FOLDS = 500
_NORMAL_95 = 1.959964
# Fewer scores than this have no 95 % quantile.
_MIN_FOR_QUANTILE = 20
# These are the kernel, its ε and the smoothing. The fewest sites cannot tune that many.
_TUNED_PARAMETERS, _MAX_ALLOWANCE = 3, 2.0


def cross_validate(s: Interpolant) -> Validation:
    """Predict measurements from fits that lack them, in the way that suits the sites.

    Evenly spread sites are left out one at a time. In tracks or clusters a neighbour is always
    near, which would flatter the fit. So there whole blocks are held out, in five folds, and the
    blocks are so wide that a held-out site is as far from the rest as a typical point of the sites'
    hull is. Very many sites, block medians and multilevel fits are held out at random, a twentieth
    at a time.

    Faults that `rbfcore.scales.detect` found have seen every value, and so know each site's side.
    They are found again in each fold, of ten, or past 500 sites of five. `Interpolant.loocv` does
    not do that, and flatters such a fit. So does this function, if you made a scale function of
    your own from the values.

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
    """How the sites of a fit are spread."""
    sites, kernel = s.problem.measurements.sites, s.problem.system.kernel
    if not kernel.sphere_centre:
        return Layout(sites)
    return Layout(kernel.places(sites), on_sphere=True)


def validated(s: Interpolant, layout: Layout) -> Validation:
    """Hold sites out in the way that suits the layout and the fit."""
    measurements = s.problem.measurements
    if layout.is_clustered:
        return _in_folds(s, layout.block_folds(), layout.block_width)
    if learnt_faults(s.problem.system.kernel):
        n = len(measurements.sites)
        return _in_folds(s, random_folds(n, 10 if n <= _MAX_IN_TEN_FOLDS else 5))
    if measurements.widths is not None or s.report.method == "partition" or not s.supports("loocv"):
        return _in_folds(s, random_folds(len(measurements.sites)))
    return _leaving_one_out(s)


def random_folds(n: int, count: int = 20) -> list[Array]:
    """The indices of n sites, dealt into that many folds."""
    return np.array_split(np.random.default_rng(0).permutation(n), min(n, count))


def folds_to_use(folds: Sequence[Array], enough: int) -> Sequence[Array]:
    """The first few folds, which together hold out that many sites."""
    return folds[: int(np.searchsorted(np.cumsum([len(held) for held in folds]), enough)) + 1]


def corrected_std(
    s: Interpolant, points: Array, held_out: Validation | None, noise: bool = False
) -> Array:
    """The standard error as `autofit` gives it; NaN where it cannot be told from rounding.

    `noise` asks for that of a new measurement.
    """
    smoothing = np.median(s.problem.measurements.smoothing) if noise else 0.0
    value, error = s.fitted.spread(points, smoothing)
    is_reliable = error <= 0.02 * np.maximum(value, 1e-3 * value.max(initial=0))
    factor = held_out.std_factor if held_out else 1
    return np.where(is_reliable, s.fitted.in_units(points, value * factor), np.nan)


def _in_folds(s: Interpolant, folds: Sequence[Array], block_width: float = 0.0) -> Validation:
    """Predict each fold from a fit without it, for as many folds as it takes."""
    measurements = s.problem.measurements
    sites, values = measurements.sites, measurements.values
    folds = folds_to_use(folds, _ENOUGH_IN_BLOCKS if block_width else _ENOUGH)
    if s.report.method == extended.SOLVER.name:
        # The refits together get the budget of one fit.
        folds = folds[: max(int(BUDGET / extended.cost(s.problem.system)), 1)]
    parts, scores = [], [np.zeros(0)]
    with progress.stage("Cross-validating"):
        for held in folds:
            # The other sites may lie on one line, or the fit may have no standard error.
            with suppress(RefusalError), progress.stage(None):
                rest = _fitted_afresh(s, measurements.without(held))
                parts.append((held, rest(sites[held])))
                few = held[:: len(held) * len(folds) // _MAX_SCORED + 1]
                scores.append(rest.fitted.scores(sites[few], values[few], measurements.noise(few)))
            progress.advance(1 / len(folds))
    if not parts:
        raise UndefinedError(
            "No sites can be held out: the others would not determine the fit.", quantity="loocv"
        )
    indices, predicted = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(indices)
    arrays = indices[order], values[indices[order]], predicted[order]
    scheme = "blocks" if block_width else "random"
    calibration = _calibration(np.concatenate(scores))
    within_rounding = not s.fitted.solution.has_digits(1)
    relearnt = learnt_faults(s.problem.system.kernel) is not None
    return Validation(scheme, block_width, *arrays, *calibration, within_rounding, relearnt)


def _fitted_afresh(s: Interpolant, rest: Measurements) -> Interpolant:
    """The same kind of fit to other measurements, from which any learnt faults are found again."""
    kernel = s.problem.system.kernel
    faults = learnt_faults(kernel)
    if faults is None:
        return refit(s, rest)
    assert isinstance(kernel, VariablyScaled)
    sites, values, _ = replace(rest, widths=None).fitted()
    # Another kernel or strength has the same folds, and need not search them again.
    digest = hashlib.sha256(sites.tobytes() + values.tobytes()).digest()
    found = cached((detect, sites.shape, digest), lambda: detect(sites, values))
    other = replace(kernel, scale=replace(faults, lines=found.lines)) if found else kernel.kernel
    problem = replace(s.problem, system=replace(s.problem.system, kernel=other))
    return type(s)(problem.with_measurements(rest, s.report.method))


def _leaving_one_out(s: Interpolant) -> Validation:
    values, scores = s.problem.measurements.values, np.zeros(0)
    errors, rounding = s.loocv(return_error=True)
    if not np.isfinite(errors).all():
        raise UndefinedError(
            "Leave-one-out errors do not exist here: the fit needs every one of the sites.",
            quantity="loocv",
        )
    with suppress(RefusalError):
        scores = s.fitted.left_out_scores()
    within_rounding = not mean_size(rounding, 2) <= 0.01 * mean_size(errors, 2)
    arrays = np.arange(len(values)), values, values - errors
    return Validation("leave-one-out", 0.0, *arrays, *_calibration(scores), within_rounding)


def _calibration(scores: Array) -> tuple[float, float]:
    """The coverage of the 95 % intervals, and the factor that corrects the standard errors.

    `scores` are held-out errors over their standard errors. If n scores and a new one are
    exchangeable, then P(|new| ≤ k-th smallest |score|) ≥ k/(n + 1). So the score with
    k = ⌈0.95(n + 1)⌉ is the edge of a 95 % interval, as in conformal prediction.
    """
    sizes = np.abs(scores[np.isfinite(scores)])
    n = len(sizes)
    if not n:
        return math.nan, 1.0
    coverage, factor = float(np.mean(sizes <= _NORMAL_95)), 1.0
    # Chance may explain two standard deviations above 95 %. Narrow intervals are never excused.
    is_plausible = 0.95 <= coverage <= 0.95 + 2 * math.sqrt(0.95 * 0.05 / n)
    if n >= _MIN_FOR_QUANTILE and not is_plausible:
        factor = np.sort(sizes)[math.ceil(0.95 * (n + 1)) - 1] / _NORMAL_95
    if n < FEW_SITES:
        factor = max(factor, _allowance_for_few(n))
    return coverage, float(f"{factor:.2g}") or 1.0


def _allowance_for_few(n: int) -> float:
    """The factor by which intervals must widen, since σ and the parameters come from n sites.

    With a constant and k parameters fitted, ν = n − 1 − k degrees of freedom remain. Then the
    estimate of σ² is too small by ν/(n − 1), and errors over their corrected standard errors follow
    Student's t distribution with ν degrees.
    """
    freedom = max(n - 1 - _TUNED_PARAMETERS, 1)
    factor = stdtrit(freedom, 0.975) / _NORMAL_95 * math.sqrt(max(n - 1, 1) / freedom)
    return min(float(factor), _MAX_ALLOWANCE)
