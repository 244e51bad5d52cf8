"""Writing a grid as classic netCDF, by the CF conventions (cfconventions.org)."""

import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.io import netcdf_file

from explorer.data import crs
from explorer.data.columns import roles
from explorer.data.dataset import Dataset
from explorer.data.rasters import map_axes
from explorer.data.values import times
from rbfcore.toolkit.arrays import Array

Attributes = dict[str, Any]

_ANGLES = (
    {"standard_name": "longitude", "units": "degrees_east"},
    {"standard_name": "latitude", "units": "degrees_north"},
)
_WGS84 = {
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": np.float64(6378137),
    "inverse_flattening": np.float64(298.257223563),
    "longitude_of_prime_meridian": np.float64(0),
    "crs_wkt": (
        'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
    ),
}


def content(data: Dataset, axes: Sequence[Array], layers: Mapping[str, Array]) -> bytes:
    """The file for these layers, each of which has the shape of the grid."""
    labels, buffer = [*data.coordinates, *layers], io.BytesIO()
    *names, system_name = _variable_names([*labels, "crs"])
    attributes, system = _axis_attributes(data), _coordinate_system(data)
    # CF puts the dimensions in this order, and GDAL takes the last two for the map.
    ranks = [["T", None, "Z", "Y", "X"].index(own.get("axis")) for own in attributes]
    order = sorted(range(data.dim), key=lambda k: (ranks[k], -k))

    with netcdf_file(buffer, "w", version=2) as file:

        def add(name: str, dimensions: list[str], values: Array, own: Attributes) -> None:
            variable = file.createVariable(name, values.dtype, dimensions)
            variable[...] = values
            for key, value in own.items():
                setattr(variable, key, value.encode() if isinstance(value, str) else value)

        file.Conventions = "CF-1.8"
        for k in order:
            file.createDimension(names[k], len(axes[k]))
            add(names[k], [names[k]], axes[k], {"long_name": labels[k], **attributes[k]})
        shared: Attributes = {"_FillValue": np.float64(np.nan)}
        if system:
            add(system_name, [], np.array(0, np.int32), system)
            shared["grid_mapping"] = system_name
        for name, (label, values) in zip(names[data.dim :], layers.items(), strict=True):
            dimensions = [names[k] for k in order]
            add(name, dimensions, values.transpose(order), {"long_name": label, **shared})
        file.flush()
        return buffer.getvalue()


def _axis_attributes(data: Dataset) -> list[Attributes]:
    """Say for each coordinate what it measures, so that no reader has to go by its position."""
    attributes = [_time_attributes(kind) if kind else {} for kind in data.dates]
    dated = [k for k, own in enumerate(attributes) if "calendar" in own]
    if dated:
        attributes[dated[0]] |= {"axis": "T", "standard_name": "time"}
    spatial = [k for k, kind in enumerate(data.dates) if not kind]
    plane = map_axes(data, spatial) if len(spatial) > 1 else []
    for k, letter in zip(plane, "XY", strict=False):
        attributes[k]["axis"] = letter
        if crs.is_projected(data.geography.crs):
            attributes[k]["standard_name"] = f"projection_{letter.lower()}_coordinate"
    for k, own in zip(data.geography.angles, _ANGLES, strict=False):
        attributes[k] |= own
    heights = [k for k in spatial if roles.is_like(data.coordinates[k], roles.HEIGHT)]
    if (vertical := next((k for k in heights if k not in plane), None)) is not None:
        is_depth = roles.is_like(data.coordinates[vertical], roles.DEPTH)
        attributes[vertical] |= {"axis": "Z", "positive": "down" if is_depth else "up"}
    return attributes


def _time_attributes(kind: str) -> Attributes:
    origin = times.as_text(np.zeros(1), kind)[0].replace("T", " ")
    if not kind.startswith("time"):
        return {
            "units": f"days since {origin}",
            "calendar": "proleptic_gregorian",
        }
    if offset := times.origin_of(kind) / times.DAY:
        return {"units": "days", "add_offset": np.float64(offset)}
    return {"units": "days"}


def _coordinate_system(data: Dataset) -> Attributes:
    """The attributes of the grid mapping. Longitude and latitude are WGS 84, unless stated."""
    code = data.geography.crs or (crs.WGS84 if data.geography.angles else "")
    if not code:
        return {}
    if code == crs.WGS84:
        return _WGS84
    # GDAL looks the system up by this name. Its parameters would take a database.
    return {"srid": f"urn:ogc:def:crs:{code.replace(':', '::')}"}


def _variable_names(labels: Sequence[str]) -> list[str]:
    """Make distinct names of letters, digits and underscores, which begin with a letter."""
    names: list[str] = []
    for label in labels:
        name = re.sub(r"\W+", "_", label, flags=re.ASCII).strip("_")[:60]
        if not name[:1].isalpha():
            name = f"v{name}"
        while name in names:
            name += "_"
        names.append(name)
    return names
