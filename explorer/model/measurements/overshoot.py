"""Fits that swing far past their data, or break its sign: the cause, and the cure."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from explorer.data.dataset import Dataset
from explorer.data.mask import layout, masked
from explorer.notation import number
from rbfcore import points
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.runtime import memoize

# Shares of the data's range.
_FAR, _WRONG_SIGN = 0.5, 0.005

Cure = Literal["smoothing", "kernel", "log", "sqrt", ""]


class Overshoot(NamedTuple):
    message: str
    cure: Cure


def probes(data: Dataset, count: int) -> Array:
    """Return points near the data at which to look for an overshoot."""
    spread = points.halton(count, domain=data.region)
    return spread[~masked(data, spread, "auto")]


def overshoot(data: Dataset, values: Array, smoothed: bool, transformed: bool) -> Overshoot | None:
    """Find an overshoot in the fit's values near the data. NaN is passed over."""
    least, most = data.kept.values.min(), data.kept.values.max()
    if least == most or np.isnan(values).all():
        return None
    low, high, span = np.nanmin(values), np.nanmax(values), most - least
    crossed = low if least >= 0 > low else high if most <= 0 < high else 0
    far = max(least - low, high - most) > _FAR * span
    if not (far or abs(crossed) > _WRONG_SIGN * span):
        return None
    steep = "" if smoothed else _steepest_pair(data)
    if least >= 0 > low and not (far and steep) and high - most <= _FAR * span:
        words = f"No value is negative, but the fit reaches {number(low, 2)}."
        return Overshoot(f"{words} {steep}".strip(), "log" if least > 0 else "sqrt")
    words = f"No value is positive, but the fit reaches {number(high, 2)}."
    if far:
        words = (
            f"The fit swings from {number(low, 2)} to {number(high, 2)}, for data between "
            f"{number(least, 4)} and {number(most, 4)}."
        )
    if steep:
        return Overshoot(f"{words} {steep}", "smoothing")
    if not far:
        return Overshoot(f"{words} It carries a slope on beyond the sites.", "")
    cause = "Undoing the transform magnifies its swings" if transformed else ""
    return Overshoot(f"{words} {cause or 'The kernel is too smooth for these data'}.", "kernel")


@memoize
def _steepest_pair(data: Dataset) -> str:
    """Describe neighbours whose slope, kept up across a gap, would pass the data's range."""
    (sites, values, rows), spread = data.merged, layout(data)
    places = spread.places(data.geography.places(sites))
    distances, nearest = (each[:, 1] for each in KDTree(places).query(places, 2, workers=2))
    with np.errstate(all="ignore"):
        swings = np.abs(values - values[nearest]) / distances * spread.gap
    swings = np.where(distances < spread.gap / 5, np.nan_to_num(swings), 0)
    k = int(swings.argmax())
    if not swings[k] > 2 * np.ptp(values):
        return ""
    first, second = sorted(rows[[k, nearest[k]]])
    others = int(np.sum(swings > 2 * np.ptp(values))) - 2
    more = f", and {others:,} more are like them" if others > 1 else ""
    return (
        f"The sites of rows {first} and {second} nearly repeat, with values "
        f"{number(abs(values[k] - values[nearest[k]]))} apart{more}."
    )
