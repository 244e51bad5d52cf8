"""The chosen model, and what a user should be told about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rbfcore._util.arrays import Array, listed
from rbfcore.assembly.measurements import Measurements
from rbfcore.fits.automatic.choice import NO_PATTERN, WEAK_PATTERN
from rbfcore.fits.automatic.model import Model
from rbfcore.solvers.rounding import WANTED_DIGITS

# An outlier is this many robust standard deviations from the median, and from its prediction.
_OUTLYING = 6
# Where more than this share of the sites would be outliers, they are part of the pattern.
_MAX_OUTLIERS = 0.05
_MIN_SITES_FOR_OUTLIERS = 10
# Rounding must stay below this share of the held-out error. `digits` is modest by a digit or two.
_NEGLIGIBLE = 0.1
_LEAST_DIGITS = 6


@dataclass(frozen=True, eq=False)
class Outcome:
    given: Measurements
    model: Model
    indices: Array = field(default_factory=lambda: np.zeros(0, int))
    """The sites that were held out."""
    errors: Array = field(default_factory=lambda: np.zeros(0))
    """The model's errors there, after any transform."""
    share_of_mean: float = 0.0
    """The size of those errors, over that of the plain mean's."""

    @property
    def useful_digits(self) -> int:
        """The digits of the fit beyond which rounding is negligible beside the held-out error."""
        if not self.errors.any():
            return WANTED_DIGITS
        relative = self.errors / np.abs(self.given.fitted()[1]).max()
        digits = -math.log10(_NEGLIGIBLE * math.sqrt(np.mean(relative**2)))
        return max(math.ceil(digits), _LEAST_DIGITS)

    def description(self, names: Sequence[str] = ()) -> str:
        """A sentence on what was chosen. `names` are those of the coordinates."""
        words = self.model.describe(np.ptp(self.given.sites, axis=0), names)
        if self.model.space.scale is not None:
            strength = self.model.space.whole_strength
            return f"autofit kept the scale function, and chose its strength {strength:g}, {words}."
        return f"autofit chose {words}."

    def cautions(self, rows: Array | None = None) -> list[str]:
        """Sentences on a weak pattern and on outliers. `rows` are the sites' rows in a file."""
        found = []
        if self.share_of_mean >= NO_PATTERN:
            found.append(
                "It found no pattern: the plain mean of the values predicts held-out sites about "
                "as well as this fit does."
            )
        elif self.share_of_mean >= WEAK_PATTERN:
            found.append(
                "It found only a weak pattern: the held-out error is "
                f"{100 * self.share_of_mean:.0f} % of that of the plain mean."
            )
        if len(outliers := self._outliers()):
            found.append(self._about(outliers, rows))
        return found

    def _outliers(self) -> Array:
        """The sites whose values are extreme and were not predicted, the worst first."""
        if len(self.indices) < _MIN_SITES_FOR_OUTLIERS:
            return self.indices[:0]
        values = self.given.fitted()[1][self.indices]
        # A measurement that is known to be poor may be further off.
        allowed = np.sqrt(np.maximum(self.given.noise(self.indices), 1))
        deviations = np.abs(values - np.median(values)) / allowed
        errors = np.abs(self.errors) / allowed
        outlying = (
            (deviations > _OUTLYING * _robust_size(deviations))
            & (errors > _OUTLYING * _robust_size(errors))
            & (errors > deviations / 2)
        )
        if outlying.sum() > max(_MAX_OUTLIERS * len(values), 1):
            return self.indices[:0]
        return self.indices[outlying][np.argsort(-deviations[outlying], kind="stable")]

    def _about(self, outliers: Array, rows: Array | None) -> str:
        values, is_one = self.given.values, len(outliers) == 1
        if rows is None:
            where = f"{'index' if is_one else 'indices'} {listed(outliers)}"
        else:
            where = f"{'row' if is_one else 'rows'} {listed(rows[outliers])}"
        usual = f"where the median is {np.median(values):.4g}"
        if is_one:
            note, them = f"The value at {where} is an outlier: {values[outliers[0]]:.4g}", "it"
        else:
            note = f"The values at {where} are outliers: as far out as {values[outliers[0]]:.4g}"
            them = "them"
        if self.model.smoothing or self.model.widths is not None:
            effect = f"The fit may smooth {them} away, so do not rely on it there."
        else:
            effect = f"The fit passes through {them}."
        return f"{note}, {usual}. The other sites do not predict {them}. {effect}"


def _robust_size(sizes: Array) -> float:
    """The standard deviation of normal errors with these sizes, from their 80 % quantile."""
    return float(np.quantile(sizes, 0.8)) / 1.28
