"""The strength of a scale function, by likelihood."""

from dataclasses import replace

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.assembly.measurements import Measurements
from rbfcore.fits.automatic.model import Space
from rbfcore.fits.automatic.shapes import Shapes
from rbfcore.geometry.sphere import unit_vectors
from rbfcore.kernels import kernel
from rbfcore.kernels.scaled import VariablyScaled
from rbfcore.scales import Faults

# These are the ranges of c that are tried, as shares of the size of the sites' box.
_SHARES = 0.01, 0.03, 0.1, 0.3, 1.0, 3.0
_MAX_SITES = 1500


def with_best_strength(given: Measurements, space: Space) -> Space:
    """The space with the likeliest of a few strengths for its scale function."""
    sites, values, shares = given.fitted()
    own = np.random.default_rng(0).permutation(len(sites))[:_MAX_SITES]
    sites, values, shares = sites[own], values[own], (shares * np.ones(len(values)))[own]
    places = unit_vectors(sites) if space.on_sphere else sites
    if space.lengths is not None:
        places = places / space.lengths
    heights = _heights(_with_strength(space, 1.0), sites)
    # A scale function that is the same at all sites has no effect on them.
    if not np.ptp(heights):
        return space
    unit = np.ptp(places, axis=0).max() / np.ptp(heights)

    def criterion(strength: float) -> float:
        return Shapes(places, values, shares, strength * heights).isotropic().criterion

    strengths = [float(f"{share * unit:.2g}") for share in _SHARES]
    return _with_strength(space, min(strengths, key=criterion))


def _with_strength(space: Space, strength: float) -> Space:
    if isinstance(space.scale, Faults):
        return replace(space, scale=replace(space.scale, strength=strength), strength=1.0)
    return replace(space, strength=strength)


def _heights(space: Space, sites: Array) -> Array:
    assert space.scale is not None
    return VariablyScaled(kernel("linear"), space.scale).lift(sites)[:, -1]
