"""The errors of a model on sites that are held out."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.assembly.measurements import Measurements
from rbfcore.fits.automatic.model import Model
from rbfcore.fits.validation import folds_to_use, random_folds
from rbfcore.geometry.blocks import Layout, block_labels
from rbfcore.solvers.local.patches import MAX_DIM

# Past this many sites, a trial fit is a partition of unity.
_MAX_DENSE = 2000
# These many held-out sites are enough to compare by.
ENOUGH_IN_TRACKS, _ENOUGH = 14_000, 2000
# With few sites, errors depend on how the blocks are dealt into folds, so several deals are used.
_DEALS, _MAX_DEALT_AGAIN = 3, 400


class Trial:
    """Holds out each of `folds` in turn, or without them each site.

    `given` has each site's share of the smoothing. `labels` names each site's block, within which
    errors are not independent; by default each site is a block.
    """

    def __init__(
        self, given: Measurements, folds: Sequence[Array] = (), labels: Array | None = None
    ) -> None:
        self._given, self._folds = given, folds
        self._rests: dict[Hashable, list[Measurements]] = {}
        self.indices = np.concatenate(folds) if folds else np.arange(len(given.sites))
        """The held-out sites, in the order of the errors. A site may occur more than once."""
        own = self.indices if labels is None else labels[self.indices]
        self.blocks = np.unique(own, return_inverse=True)[1]

    @classmethod
    def suited_to(cls, given: Measurements, layout: Layout) -> "Trial":
        n = len(given.sites)
        if layout.is_clustered:
            labels = block_labels(layout.places(given.sites), layout.block_width)
            deals = range(_DEALS if n <= _MAX_DEALT_AGAIN else 1)
            folds = [held for seed in deals for held in layout.block_folds(seed)]
            return cls(given, folds_to_use(folds, ENOUGH_IN_TRACKS), labels)
        if n > _MAX_DENSE:
            return cls(given, folds_to_use(random_folds(n), _ENOUGH))
        return cls(given)

    def errors(self, model: Model) -> Array:
        """The measured less the predicted values; NaN where rounding hides them."""
        given = self._given
        if not self._folds:
            errors, rounding = model.fit(model.applied(given), "direct").loocv(return_error=True)
            return np.where(np.isfinite(rounding), errors, np.nan)
        found = []
        for held, rest in zip(self._folds, self._without_folds(model.widths), strict=True):
            is_local = len(rest.sites) > _MAX_DENSE and rest.sites.shape[1] <= MAX_DIM
            own = replace(rest, smoothing=rest.smoothing * model.smoothing)
            fit = model.fit(own, "partition" if is_local else "direct")
            found.append(given.values[held] - fit(given.sites[held]))
        return np.concatenate(found)

    def errors_of_mean(self) -> Array:
        """The errors of a fit that is only the mean of the other values."""
        values = self._given.values
        if not self._folds:
            return values - (values.sum() - values) / (len(values) - 1)
        errors = [values[held] - np.delete(values, held).mean() for held in self._folds]
        return np.concatenate(errors)

    def share_of_mean(self, errors: Array) -> float:
        """The size of `errors` over that of the mean's errors. Poor measurements count less."""
        weights = 1 / np.maximum(self._given.noise(self.indices), 1)
        of_mean = np.sum(weights * self.errors_of_mean() ** 2)
        return float(np.sqrt(np.sum(weights * errors**2) / of_mean)) if of_mean else 0.0

    def _without_folds(self, widths: Array | None) -> list[Measurements]:
        """What is fitted without each fold. It is kept, since block medians take time."""
        key = None if widths is None else tuple(widths)
        if key not in self._rests:
            parts = (replace(self._given.without(held), widths=widths) for held in self._folds)
            self._rests[key] = [Measurements(*part.fitted()) for part in parts]
        return self._rests[key]
