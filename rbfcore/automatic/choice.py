"""The choice among the candidates, by their errors on sites that are held out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from rbfcore import progress
from rbfcore.arrays import Array
from rbfcore.automatic.candidates import candidates, rounded
from rbfcore.automatic.model import Model
from rbfcore.blocks import Layout, block_labels
from rbfcore.errors import RefusalError, UndefinedError
from rbfcore.measurements import Measurements
from rbfcore.solvers.auto import DENSE_LIMIT
from rbfcore.solvers.patches import MAX_DIM
from rbfcore.validation import folds_to_use, random_folds

# Past this many sites, a trial fit is a partition of unity.
_MAX_DENSE = 2000
# Fewer sites than this are not worth reducing, and fewer medians would say too little.
_MIN_REDUCED, _MIN_MEDIANS = 200, 40
# So many held-out sites of a track are enough to compare by.
_HELD_OUT = 14_000
_AS_GOOD = 1.01

Errors = Callable[[Model], Array]


def choose(given: Measurements, layout: Layout, on_sphere: bool) -> Model:
    """`given` holds each site's share of the smoothing."""
    plain = Measurements(layout.sites, given.fitted()[1], given.smoothing)
    errors, blocks = _trial(plain, layout)
    reductions = [None, *_reductions(layout)]
    share, ranked = 1 / (len(reductions) + layout.is_clustered), list[tuple[Model, Array]]()
    with progress.stage("Choosing a fit"):
        for widths in reductions:
            sites, values, shares = replace(plain, widths=widths).fitted()
            models = candidates(sites, values, shares * np.ones(len(sites)), on_sphere, share / 2)
            models = [replace(model, widths=widths) for model in models]
            tried = _tried(models, errors, share / 2)
            ranked += [_preferred(tried, blocks)] if tried else []
        if not ranked:
            raise UndefinedError(
                "No fit can be chosen: held-out sites cannot be predicted from the others. Choose "
                "a kernel and a smoothing yourself.",
                quantity="loocv",
            )
        best = _preferred(ranked, blocks)[0]
        if not layout.is_clustered:
            return best
        medians = [replace(best, widths=widths) for widths in reductions[1:] if best.widths is None]
        return _smoothed_across_tracks([best, *medians], plain, layout, share)


def _smoothed_across_tracks(
    models: list[Model], given: Measurements, layout: Layout, share: float
) -> Model:
    """Errors along a track are alike, so the likelihood takes them for signal.

    They show where a long stretch of it is predicted from the tracks that it meets.
    """
    folds = [
        *folds_to_use(layout.block_folds(), _HELD_OUT),
        *folds_to_use(layout.track_folds(), 3 * _HELD_OUT),
    ]
    steps = np.outer([0, 1, 2], layout.gap * layout.units / math.sqrt(len(layout.units)))
    trials = []
    for model in models:
        # The variance of a second difference across a gap is that of the signal to be bridged.
        unit = abs(model.kernel.matrix(steps[:1], steps)[0] @ [6, -8, 2]) / 4
        amounts = [rounded(k * unit) for k in (0.3, 2, 8) if k * unit > 2 * model.smoothing]
        trials += [model, *(replace(model, smoothing=each) for each in amounts)]
    if not (tried := _tried(trials, _on_folds(given, folds), share)):
        return models[0]
    # Of those that do about as well, the smoothest suffers least from one bad track.
    least = min(squares.sum() for _, squares in tried)
    return [model for model, squares in tried if squares.sum() <= _AS_GOOD**2 * least][-1]


def _tried(models: list[Model], errors: Errors, share: float) -> list[tuple[Model, Array]]:
    found = []
    for model in models:
        try:
            with progress.stage(None), np.errstate(all="ignore"):
                squares = errors(model) ** 2
        except RefusalError:  # Such as a linear polynomial on one line of sites.
            continue
        finally:
            progress.advance(share / len(models))
        if np.isfinite(squares).all():
            found.append((model, squares))
    return found


def _preferred(tried: list[tuple[Model, Array]], blocks: Array) -> tuple[Model, Array]:
    """The first, unless another is better by more than the standard error of the difference."""
    for challenger in sorted(tried, key=lambda pair: pair[1].sum()):
        gains = np.bincount(blocks, tried[0][1] - challenger[1])
        if gains.sum() > math.sqrt(len(gains)) * gains.std():
            return challenger
    return tried[0]


def _trial(given: Measurements, layout: Layout) -> tuple[Errors, Array]:
    """A model's held-out errors, and the block of each: those of one block are not independent."""
    n = len(given.sites)
    if not layout.is_clustered and n <= _MAX_DENSE:
        return partial(_left_out, given), np.arange(n)
    if layout.is_clustered:
        folds = folds_to_use(layout.block_folds(), _HELD_OUT)
        labels = block_labels(layout.places(given.sites), layout.block_width)
    else:
        folds, labels = folds_to_use(random_folds(n), 2000), np.arange(n)
    return _on_folds(given, folds), np.unique(labels[np.concatenate(folds)], return_inverse=True)[1]


def _on_folds(given: Measurements, folds: Sequence[Array]) -> Errors:
    reduced: dict[object, list[Measurements]] = {}

    def errors(model: Model) -> Array:
        key = None if model.widths is None else tuple(model.widths)
        if key not in reduced:
            parts = (replace(given.without(held), widths=model.widths) for held in folds)
            reduced[key] = [Measurements(*part.fitted()) for part in parts]
        found = []
        for held, rest in zip(folds, reduced[key], strict=True):
            local = len(rest.sites) > _MAX_DENSE and rest.sites.shape[1] <= MAX_DIM
            own = replace(rest, smoothing=rest.smoothing * model.smoothing)
            fit = model.fit(own, "partition" if local else "direct")
            found.append(given.values[held] - fit(given.sites[held]))
        return np.concatenate(found)

    return errors


def _left_out(given: Measurements, model: Model) -> Array:
    return model.fit(model.applied(given), "direct").loocv(return_error=True)[0]


def _reductions(layout: Layout) -> list[Array]:
    """The widths of the blocks whose medians are worth a trial."""
    n, dim = layout.sites.shape
    if dim > MAX_DIM or n < _MIN_REDUCED or not (layout.is_clustered or n > DENSE_LIMIT):
        return []
    # Evenly spread sites gain only if there is much noise, and then from wide blocks.
    factors = (0.75, 1.5) if layout.is_clustered else ({1: 40, 2: 8, 3: 4}[dim],)
    trials = [
        np.array([rounded(k * layout.gap * unit, 2) for unit in layout.units]) for k in factors
    ]
    counts = [block_labels(layout.sites, widths).max() + 1 for widths in trials]
    return [w for w, count in zip(trials, counts, strict=True) if _MIN_MEDIANS <= count < 0.7 * n]
