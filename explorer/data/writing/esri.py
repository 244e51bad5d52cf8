"""Writing a map as an ESRI ASCII grid."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from explorer.data import crs
from explorer.data.dataset import Dataset
from explorer.data.rasters import map_axes
from explorer.errors import UsageError
from rbfcore.toolkit.arrays import Array

_WGS84 = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]'
)


def check(data: Dataset, axes: Sequence[Array]) -> str:
    """Refuse a grid that the format cannot hold, or give a note on one that few programs read."""
    across, up = _plane(data, axes)
    if _cell_lines(axes[across], axes[up]).startswith("cellsize"):
        return ""
    return "The cells are not square. GDAL and QGIS read that; for ArcGIS, give one cell size."


def lines(data: Dataset, axes: Sequence[Array], values: Array) -> Iterator[str]:
    """Write the file line by line. `values` has the grid's shape, and NaN in blank cells."""
    across, up = _plane(data, axes)
    x, y = axes[across], axes[up]
    rows = np.moveaxis(values, (up, across), (0, 1)).reshape(len(y), len(x))[::-1]
    least = np.min(rows, where=np.isfinite(rows), initial=0)
    # The mark is made of nines, far below any value. Its point makes GDAL read real numbers.
    blank = f"-{'9' * max(4, len(f'{-10 * least:.0f}'))}.0"
    yield f"ncols {len(x)}\nnrows {len(y)}\nxllcenter {float(x[0])!r}\nyllcenter {float(y[0])!r}\n"
    yield f"{_cell_lines(x, y)}\nNODATA_value {blank}\n"
    for row in rows:
        yield " ".join(blank if math.isnan(each) else repr(each) for each in row.tolist()) + "\n"


def projection(data: Dataset, axes: Sequence[Array]) -> str:
    """The content of the .prj file for a map in WGS 84, and "" for any other map."""
    in_degrees = tuple(_plane(data, axes)) == data.geography.angles
    return _WGS84 if in_degrees and data.geography.crs in ("", crs.WGS84) else ""


def _plane(data: Dataset, axes: Sequence[Array]) -> list[int]:
    """The indices of the coordinates that go across and up."""
    varying = [k for k, axis in enumerate(axes) if len(axis) > 1]
    if len(varying) != 2:
        raise UsageError(
            "An ESRI grid is a map over two coordinates. Use netCDF or CSV, or for a slice give "
            "each other coordinate an extent of one value."
        )
    return map_axes(data, varying)


def _cell_lines(x: Array, y: Array) -> str:
    dx, dy = (np.ptp(axis) / (len(axis) - 1) for axis in (x, y))
    return f"cellsize {dx:.12g}" if abs(dx / dy - 1) < 1e-9 else f"dx {dx:.12g}\ndy {dy:.12g}"
