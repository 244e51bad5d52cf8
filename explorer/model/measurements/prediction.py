"""A fit's values at many points, for the command and for the page's downloads."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explorer.data import writing
from explorer.data.dataset import Dataset
from explorer.data.mask import masked
from explorer.errors import UsageError
from rbfcore import Interpolant
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.fits import Validation, corrected_std
from rbfcore.toolkit.runtime import progress

_BLOCK = 1 << 16

Places = Array | list[Array]
"""Points, or a grid's axes, whose points are made a block at a time."""


@dataclass(eq=False)
class Predictor:
    fit: Interpolant
    data: Dataset
    mask: str | float = "none"
    with_std: bool = False
    held_out: Validation | None = None
    """What the standard errors are corrected by."""
    with_noise: bool = False
    """Whether the standard errors are those of new measurements, and not of the surface."""
    _counts: Counter[str] = field(default_factory=Counter)

    @property
    def names(self) -> list[str]:
        value = self.data.value
        if not self.with_std:
            return [value]
        if self.with_noise:
            return [value, f"{value} standard error with noise"]
        return [value, f"{value} standard error"]

    def rows(self, at: Places, kinds: tuple[str, ...]) -> Iterator[list[Any]]:
        """Yield the rows of a table with a header, a block at a time."""
        header = [[*self.data.coordinates, *self.names]]
        for points, values in self._blocks(at):
            yield [*header, *writing.with_dates(np.column_stack([points, values]), kinds)]
            header = []

    def layers(self, at: Places) -> dict[str, Array]:
        """By name, in the shape of the grid."""
        columns = np.vstack([values for _, values in self._blocks(at)]).T
        return {k: each.reshape(_shape(at)) for k, each in zip(self.names, columns, strict=True)}

    def notes(self, noise_flag: str = "") -> Iterator[str]:
        """The notes on all the points so far. They name `noise_flag` as the way to add noise."""
        subjects = {
            "outside": "Outside the sites' hull, so extrapolated",
            "masked": "Masked, so left blank",
            "negative": "Negative, though no measurement is",
        }
        for key, subject in subjects.items():
            if count := self._counts[key]:
                yield f"{subject}: {count:,} of {progress.plural(self._counts['all'], 'point')}."
        if self.with_std and np.any(self.fit.report.smoothing):
            yield self._meaning_of_std(noise_flag)
        if self.with_std and self.held_out and self.held_out.std_factor != 1:
            yield self.held_out.correction

    def _meaning_of_std(self, noise_flag: str) -> str:
        if self.with_noise:
            return "The standard errors are those of a new measurement: they include its noise."
        note = (
            "The standard errors are those of the fitted surface, without the noise of a "
            "measurement. So measurements scatter more widely than they say."
        )
        return f"{note} For those of a new measurement, use {noise_flag}." if noise_flag else note

    def _blocks(self, at: Places) -> Iterator[tuple[Array, Array]]:
        total = math.prod(shape := _shape(at))
        # A single block would leave the bar empty until the end.
        with progress.stage("Evaluating") if total > _BLOCK else nullcontext():
            for start in range(0, total, _BLOCK):
                indices = np.unravel_index(np.arange(start, min(start + _BLOCK, total)), shape)
                if isinstance(at, list):
                    points = np.column_stack([axis[k] for axis, k in zip(at, indices, strict=True)])
                else:
                    points = at[indices]
                with progress.stage(None) if total > _BLOCK else nullcontext():
                    values = self._values(self.data.beside(points))
                progress.advance(len(points) / total)
                yield points, values

    def _values(self, points: Array) -> Array:
        found = np.full((len(points), len(self.names)), np.nan)
        shown = ~masked(self.data, points, self.mask)
        if len(own := points[shown]):
            with np.errstate(all="ignore"):
                found[shown, 0] = values = self.fit(own)
            if not np.isfinite(values).all():
                raise UsageError("The fit overflows so far from the sites. Check their units.")
            if self.with_std:
                found[shown, 1] = corrected_std(self.fit, own, self.held_out, self.with_noise)
            measured = self.data.kept.values
            negative = np.sum(values < -1e-6 * measured.max()) if measured.min() >= 0 else 0
            outside = masked(self.data, own, "hull").sum()
            self._counts.update(outside=int(outside), negative=int(negative))
        self._counts.update(all=len(points), masked=len(points) - len(own))
        return found


def _shape(at: Places) -> list[int]:
    return [len(axis) for axis in at] if isinstance(at, list) else [len(at)]
