"""What a fit was given, before any blocks or transform."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_finite
from rbfcore.assembly.transforms import Transform
from rbfcore.errors import InputError
from rbfcore.geometry.blocks import block_medians
from rbfcore.kernels.base import Kernel


@dataclass(frozen=True, eq=False)
class Measurements:
    """The sites and values as they were given, and how they are to be fitted."""

    sites: Array
    values: Array
    smoothing: Any = 0.0
    """The smoothing: one number, or one for each site."""
    transform: Transform | None = None
    widths: Array | None = None
    """The widths of the blocks whose medians are fitted."""

    def without(self, indices: Array) -> "Measurements":
        """The measurements that remain when these sites are held out."""
        kept = np.ones(len(self.sites), bool)
        kept[indices] = False
        own = self.noise(kept)
        return replace(self, sites=self.sites[kept], values=self.values[kept], smoothing=own)

    def noise(self, indices: Array) -> Any:
        """The smoothing at these sites."""
        return self.smoothing[indices] if np.ndim(self.smoothing) else self.smoothing

    def fitted(self, kernel: Kernel | None = None) -> tuple[Array, Array, Any]:
        """The sites, values and smoothing of the linear system."""
        sites, values, smoothing = self.sites, self.values, self.smoothing
        # Every value must suit the transform, not only the medians.
        transformed = self.transform.apply(values) if self.transform else values
        if self.widths is None or not len(sites):
            return sites, transformed, smoothing
        if kernel and kernel.sphere_centre:
            sites = kernel.for_sites(sites).canonical(sites)
        sites, values, smoothing, _ = block_medians(sites, values, smoothing, self.widths)
        return sites, self.transform.apply(values) if self.transform else values, smoothing


def shares_of(weights: ArrayLike, n: int) -> Array:
    """Each site's smoothing, divided by that of a site with the median finite weight.

    An infinite weight marks an exact value, which gets no smoothing.
    """
    exact = np.asarray(weights, object) == np.inf
    own = as_finite(np.where(exact, 1.0, weights) if np.any(exact) else weights, "The weights")
    if own.shape != (n,) or not (own > 0).all():
        raise InputError(f"The weights must be {n} positive numbers, one for each site.")
    if exact.all():
        raise InputError("Every weight is infinite, so nothing is smoothed. Leave the weights out.")
    return np.where(exact, 0.0, np.median(own[~exact]) / own)
