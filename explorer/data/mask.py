"""Where a fit is near enough to its data to be shown."""

import numpy as np

from explorer.data.dataset import Dataset
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.geometry import Layout
from rbfcore.toolkit.runtime import memoize

MASKS = {"auto": "Far from the data", "hull": "Outside the hull", "none": "Nothing"}
# Where the mask starts inside and outside the hull, in typical distances from a point to a site.
_INSIDE, _OUTSIDE = 4.0, 1.5


@memoize
def layout(data: Dataset, smoothed: bool = False) -> Layout:
    geography = data.geography
    return Layout(geography.places(data.samples(smoothed).sites), geography.on_sphere)


def masked(data: Dataset, points: Array, mask: str | float) -> Array:
    """Tell which points are left blank.

    `mask` is one of `MASKS`, or the distance from the nearest site at which the mask starts.
    """
    if mask == "none":
        return np.zeros(len(points), bool)
    sites, places = layout(data), data.geography.places(data.beside(points))
    if not isinstance(mask, str):
        return sites.distances(places) > mask
    with np.errstate(all="ignore"):
        inside = sites.encloses(places)
    if mask == "hull" or data.dim == 1:
        return ~inside
    return sites.distances(places) > sites.gap * np.where(inside, _INSIDE, _OUTSIDE)
