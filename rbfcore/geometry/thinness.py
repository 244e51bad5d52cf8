"""A note for sites that nearly lie on a line or in a plane.

The fit then reads the slope across them from tiny offsets, which are often just the rounding of the
coordinates. Its arithmetic is right, but its values beside the sites can be enormous.
"""

import numpy as np

from rbfcore._util.arrays import EPS, Array

# Sites are thin below this ratio of their least extent to their greatest.
_THIN = 1e-4
# Along an axis the ratio must be smaller, since the axes' units may differ.
_THIN_ALONG_AXIS = 1e-7


def thinness_notes(sites: Array, same_units: bool) -> tuple[str, ...]:
    """Say so if the sites are thin, but not exactly flat. The kernel may scale the axes itself."""
    n, dim = sites.shape
    if dim == 1 or n <= dim:
        return ()
    offsets = sites - sites.mean(axis=0)
    widths = np.abs(offsets).max(axis=0)
    rounding = 64 * EPS * np.abs(sites).max(axis=0)
    if (varies := widths > rounding).sum() < 2:
        return ()
    units = widths[varies]
    if same_units and units.min() < _THIN_ALONG_AXIS * units.max():
        units = units.max()
    sizes = np.linalg.svd(offsets[:, varies] / units, compute_uv=False)
    ratios = sizes / sizes[0]
    is_thin = (ratios < _THIN) & (ratios > np.max(rounding[varies] / units))
    if not is_thin.any():
        return ()
    spanned = int(np.sum(ratios >= _THIN))
    shapes = {1: ("collinear", "that line"), 2: ("coplanar", "that plane")}
    word, shape = shapes.get(spanned, (f"in a subspace of {spanned} dimensions", "it"))
    return (
        f"The sites are nearly {word}: their thickness is {ratios[is_thin].max():.0e} of their "
        f"extent. Values off {shape} rest on those tiny offsets, and can be far outside the data's "
        f"range. Fit in coordinates within {shape}.",
    )
