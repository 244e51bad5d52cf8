"""Grids of a chosen cell size and extent, and the files that hold them."""

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.io import netcdf_file

from explorer.data.dataset import Dataset
from explorer.errors import UsageError
from rbfcore.arrays import Array

FORMATS = {".csv": "CSV", ".asc": "ESRI ASCII", ".nc": "netCDF"}
_NOT_WRITTEN = (
    *(".tif", ".tiff", ".gtiff", ".grd", ".img", ".bil", ".flt", ".gpkg", ".jp2", ".sdat"),
    *(".h5", ".hdf", ".hdf5", ".nc4", ".grib", ".grb", ".zarr", ".vrt", ".npy", ".npz"),
    *(".jpg", ".jpeg", ".gif", ".bmp", ".webp"),
)
MAX_POINTS = 25_000_000
_DEFAULT_POINTS = {1: 2000, 2: 200}


def check_suffix(suffix: str) -> None:
    if suffix in _NOT_WRITTEN:
        raise UsageError(
            f"{suffix} files cannot be written. Name a .csv, .asc (ESRI ASCII) or .nc (netCDF) "
            "file, or for a picture .png, .svg or .pdf. GDAL converts grids: gdal_translate z.asc "
            "z.tif"
        )


def default_cell(data: Dataset, extent: Sequence[float] = ()) -> tuple[float, ...]:
    """A round size; one for each axis if their units seem to differ."""
    spans = np.ptp(bounds_of(data, extent), axis=0)
    spans = np.where(spans, spans, spans.max() or 1)
    spans = spans if data.dim > 2 or spans.max() > 20 * spans.min() else spans.max(keepdims=True)
    sizes = spans / _DEFAULT_POINTS.get(data.dim, 100_000 ** (1 / data.dim))
    return tuple(round_step(each) for each in sizes)


def round_step(size: float) -> float:
    """1, 2 or 5 times a power of ten, and about that large."""
    power = math.floor(math.log10(size))
    return next(step for m in (1, 2, 5, 10) if (step := float(f"{m}e{power}")) >= 0.75 * size)


def bounds_of(data: Dataset, extent: Sequence[float]) -> Array:
    """`extent` has the least and greatest of each coordinate in turn, or nothing."""
    if not extent:
        return data.region.bounds
    if len(extent) != 2 * data.dim:
        names = ", ".join(f"{end} {name}" for name in data.coordinates for end in ("least", "most"))
        raise UsageError(f"The extent needs {2 * data.dim} numbers: {names}.")
    low, high = np.reshape(extent, (-1, 2)).T.astype(float)
    if angles := data.geography.angles:
        high[angles[0]] += 360 * (high[angles[0]] < low[angles[0]])
        if data.geography.on_sphere and max(-low[angles[1]], high[angles[1]]) > 90:
            raise UsageError("The extent's latitudes must be between −90 and 90.")
    if (low > high).any():
        name = data.coordinates[int(np.argmax(low > high))]
        raise UsageError(f"The extent must give the least {name} before the greatest.")
    return np.array([low, high])


def grid_axes(
    data: Dataset, extent: Sequence[float], cell: Sequence[float] = (), side: int = 0
) -> list[Array]:
    """The cells' centres. Without an extent, multiples of the cell that cover the sites."""
    low, high = bounds_of(data, extent)
    if side:
        _check_size([side if a < b else 1 for a, b in zip(low, high, strict=True)])
        return [np.linspace(a, b, side if a < b else 1) for a, b in zip(low, high, strict=True)]
    if len(cell := cell or default_cell(data, extent)) not in (1, data.dim) or min(cell) <= 0:
        raise UsageError(f"The cell size must be one positive number, or {data.dim} of them.")
    sizes = np.broadcast_to(cell, data.dim)
    with np.errstate(all="ignore"):
        if not extent:
            low, high = sizes * np.floor(low / sizes + 1e-9), sizes * np.ceil(high / sizes - 1e-9)
        counts = np.floor((high - low) / sizes + 1e-6) + 1
    _check_size(counts.tolist())
    axes = []
    for start, size, count in zip(low, sizes, counts, strict=True):
        # 0.3, not 0.30000000000000004.
        digits = 13 - math.ceil(math.log10(max(abs(start), size * count)))
        axes.append(np.round(start + size * np.arange(count), digits) + 0.0)
    if data.geography.on_sphere:
        north = axes[data.geography.angles[1]]
        axes[data.geography.angles[1]] = north[np.abs(north) <= 90]
    return axes


def _check_size(counts: Sequence[float]) -> None:
    if not math.prod(counts) <= MAX_POINTS:
        shape = " × ".join(f"{each:,.0f}" for each in counts)
        raise UsageError(
            f"A grid of {shape} is past the limit of {MAX_POINTS:,} points. Use a coarser one."
        )


def check_esri(axes: Sequence[Array]) -> str:
    """Refuse a grid that the format cannot hold, or give a note on one that few programs read."""
    if len(axes) < 2 or min(map(len, axes[:2])) < 2 or any(len(axis) > 1 for axis in axes[2:]):
        raise UsageError(
            "An ESRI grid is a map over two coordinates. Use netCDF or CSV, or for a slice give "
            "each other coordinate an extent of one value."
        )
    if _cell_lines(axes).startswith("cellsize"):
        return ""
    return "The cells are not square. GDAL and QGIS read that; for ArcGIS, give one cell size."


def _cell_lines(axes: Sequence[Array]) -> str:
    dx, dy = (np.ptp(axis) / (len(axis) - 1) for axis in axes[:2])
    return f"cellsize {dx:.12g}" if abs(dx / dy - 1) < 1e-9 else f"dx {dx:.12g}\ndy {dy:.12g}"


def esri_lines(axes: Sequence[Array], values: Array) -> Iterator[str]:
    """`values` has the grid's shape, and NaN in blank cells."""
    x, y = axes[:2]
    rows = values.reshape(len(x), len(y)).T[::-1]
    least = np.min(rows, where=np.isfinite(rows), initial=0)
    # Nines, far below any value. The point makes GDAL read the grid as real numbers.
    blank = f"-{'9' * max(4, len(f'{-10 * least:.0f}'))}.0"
    yield f"ncols {len(x)}\nnrows {len(y)}\nxllcenter {float(x[0])!r}\nyllcenter {float(y[0])!r}\n"
    yield f"{_cell_lines(axes)}\nNODATA_value {blank}\n"
    for row in rows:
        yield " ".join(repr(each) if each == each else blank for each in row.tolist()) + "\n"


def netcdf(data: Dataset, axes: Sequence[Array], layers: Mapping[str, Array]) -> bytes:
    """In the classic format and by the CF conventions, with the first coordinate fastest."""
    labels, buffer = [*data.coordinates, *layers], io.BytesIO()
    names = _variable_names(labels)
    with netcdf_file(buffer, "w", version=2) as file:
        file.Conventions = "CF-1.8"
        for k, (name, axis) in enumerate(zip(names, axes, strict=False)):
            file.createDimension(name, len(axis))
            variable = file.createVariable(name, "d", (name,))
            variable[:] = axis
            if k < 2 and not data.dates[k] and len(axes) > 1:
                variable.axis = "XY"[k]
            if k in data.geography.angles:
                variable.units = ("degrees_east", "degrees_north")[data.geography.angles.index(k)]
            elif data.dates[k]:
                variable.units = "days" if data.dates[k] == "time" else "days since 1970-01-01"
        for name, values in zip(names[len(axes) :], layers.values(), strict=True):
            variable = file.createVariable(name, "d", tuple(reversed(names[: len(axes)])))
            variable[:], variable._FillValue = values.T, np.float64(np.nan)
        for name, label in zip(names, labels, strict=True):
            file.variables[name].long_name = label.encode()
        file.flush()
        return buffer.getvalue()


def _variable_names(labels: Sequence[str]) -> list[str]:
    names: list[str] = []
    for label in labels:
        name = re.sub(r"\W+", "_", label, flags=re.ASCII).strip("_")[:60]
        name = name if name[:1].isalpha() else f"v{name}"
        while name in names:
            name += "_"
        names.append(name)
    return names
