"""The choice among the candidates, by their errors on sites that are held out."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore.assembly.measurements import Measurements
from rbfcore.errors import RefusalError, UndefinedError
from rbfcore.fits.automatic.candidates import Candidates
from rbfcore.fits.automatic.model import Model, Space
from rbfcore.fits.automatic.trial import ENOUGH_IN_TRACKS, Trial
from rbfcore.fits.validation import folds_to_use
from rbfcore.geometry.blocks import Layout, block_labels
from rbfcore.solvers.auto import DENSE_LIMIT
from rbfcore.solvers.local.patches import MAX_DIM

NO_PATTERN, WEAK_PATTERN = 0.97, 0.9
"""Held-out errors above these shares of the plain mean's show no pattern, or a weak one."""

# Fewer sites than this are not worth reducing, and fewer medians would say too little.
_MIN_REDUCED, _MIN_MEDIANS = 200, 40
_AS_GOOD, _FAR_BETTER = 1.01, 0.6
# With fewer held-out sites, some candidate wins by chance, so it takes two standard errors.
_FEW_HELD_OUT = 20
# Up to this many sites, a trial of layers is quick enough to make without a reason.
_MAX_IN_WELLS = 2000


class Tried(NamedTuple):
    model: Model
    errors: Array

    @property
    def squares(self) -> float:
        return float(self.errors @ self.errors)


def choose(given: Measurements, space: Space, repeats: bool) -> tuple[Tried, Trial]:
    """The best model with its held-out errors, and the trial that gave them.

    `given` has each site's share of the smoothing, and no transform. `repeats` says that the final
    fit has repeated sites.
    """
    layout = Layout(given.sites, space.on_sphere)
    given = replace(given, sites=layout.sites)
    trial = Trial.suited_to(given, layout)
    reductions = _reductions(layout)
    share = 1 / (len(reductions) + (2 if layout.is_clustered else 1))
    with progress.stage("Choosing a fit"):
        ranked = []
        for widths in [None, *reductions]:
            candidates = Candidates(replace(given, widths=widths), space, repeats)
            if tried := _tried(candidates.of_all_kernels(share / 2), trial, share / 2):
                ranked.append(_preferred(tried, trial))
        if not ranked:
            raise UndefinedError(
                "No fit can be chosen: held-out sites cannot be predicted from the others. Choose "
                "a kernel and a smoothing yourself.",
                quantity="loocv",
            )
        best = _preferred(ranked, trial)
        if layout.is_clustered:
            models = [best.model]
            if best.model.widths is None:
                models += [replace(best.model, widths=widths) for widths in reductions]
            model = _smoothed_across_tracks(models, given, layout, share)
            if model is not best.model:
                best = next(iter(_tried([model], trial, 0)), best)
            if given.sites.shape[1] > 1 and not space.on_sphere and space.scale is None:
                best = _layered_if_better(best, given, trial)
    return best, trial


def _layered_if_better(best: Tried, given: Measurements, trial: Trial) -> Tried:
    """For wells, or if the best model finds little, try those that depend on one axis only.

    The likelihood misses what wells have in common at each depth, since it is ruled by the much
    closer likeness of the neighbours within a well.
    """
    n, dim = given.sites.shape
    may_be_wells = dim == 3 and n <= _MAX_IN_WELLS
    if not may_be_wells and trial.share_of_mean(best.errors) < WEAK_PATTERN:
        return best
    layered = _tried(Candidates(given, Space(), repeats=True).along_each_axis(), trial, 0)
    challenger = min(layered, key=lambda each: each.squares, default=best)
    return challenger if challenger.squares < NO_PATTERN**2 * best.squares else best


def _smoothed_across_tracks(
    models: list[Model], given: Measurements, layout: Layout, share: float
) -> Model:
    """One of the models, with more smoothing if that better predicts long stretches of a track.

    Errors along a track are alike, so the likelihood takes them for signal. They show where a
    stretch of the track is predicted from the tracks that it meets.
    """
    folds = [
        *folds_to_use(layout.block_folds(), ENOUGH_IN_TRACKS),
        *folds_to_use(layout.track_folds(), 3 * ENOUGH_IN_TRACKS),
    ]
    steps = np.outer([0, 1, 2], layout.gap * layout.units / math.sqrt(len(layout.units)))
    trials = []
    for model in models:
        # The variance of a second difference across a gap is that of the signal to be bridged.
        unit = abs(model.unscaled_kernel.matrix(steps[:1], steps)[0] @ [6, -8, 2]) / 4
        amounts = [k * unit for k in (0.3, 2, 8) if k * unit > 2 * model.smoothing]
        trials += [model, *(replace(model, smoothing=each) for each in amounts)]
    if not (tried := _tried(trials, Trial(given, folds), share)):
        return models[0]
    # Of those that do about as well, the smoothest suffers least from one bad track.
    least = min(each.squares for each in tried)
    return [each.model for each in tried if each.squares <= _AS_GOOD**2 * least][-1]


def _tried(models: list[Model], trial: Trial, share: float) -> list[Tried]:
    """The models that can predict the held-out sites, with their errors."""
    found = []
    for model in models:
        try:
            with progress.stage(None), np.errstate(all="ignore"):
                tried = Tried(model, trial.errors(model))
                if math.isfinite(tried.squares):
                    found.append(tried)
        except RefusalError:  # Such as a linear polynomial on one line of sites.
            continue
        finally:
            progress.advance(share / len(models))
    return found


def _preferred(tried: list[Tried], trial: Trial) -> Tried:
    """The first, unless another is better by more than the standard error of the difference.

    A few large errors inflate that standard error, so far smaller errors win in any case.
    """
    for challenger in sorted(tried, key=lambda each: each.squares):
        gains = np.bincount(trial.blocks, tried[0].errors ** 2 - challenger.errors**2)
        standard_error = math.sqrt(len(gains)) * gains.std()
        if len(trial.indices) < _FEW_HELD_OUT:
            if gains.sum() > 2 * standard_error:
                return challenger
        elif gains.sum() > standard_error or challenger.squares < _FAR_BETTER**2 * tried[0].squares:
            return challenger
    return tried[0]


def _reductions(layout: Layout) -> list[Array]:
    """The widths of the blocks whose medians are worth a trial."""
    n, dim = layout.sites.shape
    if dim > MAX_DIM or n < _MIN_REDUCED or not (layout.is_clustered or n > DENSE_LIMIT):
        return []
    # Evenly spread sites gain only if there is much noise, and then from wide blocks.
    factors = (0.75, 1.5) if layout.is_clustered else ({1: 40, 2: 8, 3: 4}[dim],)
    trials = [factor * layout.gap * layout.units for factor in factors]
    counts = [block_labels(layout.sites, widths).max() + 1 for widths in trials]
    return [w for w, count in zip(trials, counts, strict=True) if _MIN_MEDIANS <= count < 0.7 * n]
