"""Finer pixels for a picture of the ε-plane whose cells would show as blocks."""

import numpy as np
from scipy import ndimage

from explorer.model.pictures.plane_cells import Cells
from rbfcore.toolkit.arrays import Array

# A picture with fewer cells across than the first is blended to about the second.
_COARSE, _PIXELS = 72, 240


def factor(cells: Cells) -> int:
    """Return the number of pixels across a cell. It is odd, so one keeps the cell's own value."""
    across = max(len(cells.columns), len(cells.rows))
    return 1 if across >= _COARSE else _PIXELS // across | 1


def blended(image: Array, cells: Cells, is_angle: bool = False) -> Array:
    """Interpolate linearly between the cells' centres. A cell without a value stays blank."""
    if (count := factor(cells)) == 1:
        return image
    is_known = np.isfinite(image)
    values = np.where(is_known, image, 0).astype(float)
    if is_angle:
        sines, cosines = (
            _zoomed(np.where(is_known, each(values), 0), count) for each in (np.sin, np.cos)
        )
        finer = np.arctan2(sines, cosines)
    else:
        finer = _zoomed(values, count) / np.maximum(_zoomed(is_known, count), 1e-9)
    return np.where(is_known.repeat(count, 0).repeat(count, 1), finer, np.nan).astype(np.float32)


def outline(marked: Array, cells: Cells) -> Array:
    """Return the edge of the marked cells, with its steps rounded off if the cells are large."""
    if (count := factor(cells)) == 1:
        return cells.outline(marked)
    columns, rows = (range(count * r.start, count * r.stop) for r in (cells.columns, cells.rows))
    shares = ndimage.gaussian_filter(_zoomed(marked, count), 0.4 * count, mode="nearest")
    return Cells(cells.size / count, columns, rows).outline(shares > 0.5)


def _zoomed(values: Array, count: int) -> Array:
    return ndimage.zoom(values.astype(float), count, order=1, mode="nearest", grid_mode=True)
