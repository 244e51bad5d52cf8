"""Hulls, blocks, grids and the sphere."""

from rbfcore._util.arrays import tensor_grid
from rbfcore._util.curves import Circle
from rbfcore.analysis.shape.rules import mean_spacing
from rbfcore.fits.thinning import farthest_first, most_levels
from rbfcore.geometry.blocks import Layout, as_widths, block_medians
from rbfcore.geometry.hull import Hull
from rbfcore.geometry.repulsion import volume
from rbfcore.geometry.sphere import near, unit_vectors

__all__ = [
    "Circle",
    "Hull",
    "Layout",
    "as_widths",
    "block_medians",
    "farthest_first",
    "mean_spacing",
    "most_levels",
    "near",
    "tensor_grid",
    "unit_vectors",
    "volume",
]
