"""Faults from a file: GeoJSON lines and polygons, or a table of corners."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from explorer.data import columns
from explorer.data.dataset import Dataset
from explorer.data.reading import geojson, read_table
from explorer.data.reading.encoding import decode, parse_json
from explorer.data.table import ReadOptions
from explorer.errors import DataError
from rbfcore.scales import Faults
from rbfcore.toolkit.arrays import Array, listed

_LINE_COLUMN = re.compile(r"(fault|line|part|segment)?[ _]?(id|no|number|name)?", re.IGNORECASE)


def read_faults(name: str, content: bytes, data: Dataset) -> tuple[Array, ...]:
    """Read lines in the data's coordinates. For data in 1D, each row is the position of a fault."""
    if data.dim > 2:
        raise DataError(f"Faults take one or two coordinates, but the data have {data.dim}.")
    if data.dim == 2 and geojson.has_geometry(content):
        lines = [data.geography.places(line) for line in _from_geojson(name, content)]
    else:
        lines = _from_table(name, content, data)
    found = Faults([data.beside(line) for line in lines]).lines
    low, high = data.region.bounds
    if not any(
        (line.max(axis=0) >= low).all() and (line.min(axis=0) <= high).all() for line in found
    ):
        raise DataError(
            f"No fault in {name} comes near the sites. Give the faults in the data's coordinates, "
            f"{listed(data.coordinates)}."
        )
    return found


def _from_geojson(name: str, content: bytes) -> list[Array]:
    try:
        document = parse_json(decode(content)[0])
        lines = [np.array([each[:2] for each in line], float) for line in _lines_in(document)]
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
        raise DataError(f"{name} is not valid GeoJSON ({str(error)[:200]}).") from None
    if not lines:
        raise DataError(f"{name} has no lines or polygons.")
    if any(line.shape[1:] != (2,) for line in lines):
        raise DataError(f"{name} has a line without corners of two coordinates.")
    return lines


def _lines_in(part: Any) -> Iterator[Any]:
    match part:
        case {"features": list(parts)} | {"geometries": list(parts)} | list(parts):
            for each in parts:
                yield from _lines_in(each)
        case {"geometry": geometry}:
            yield from _lines_in(geometry)
        case {"type": "LineString", "coordinates": line}:
            yield line
        case {"type": "MultiLineString" | "Polygon", "coordinates": lines}:
            yield from lines
        case {"type": "MultiPolygon", "coordinates": polygons}:
            for rings in polygons:
                yield from rings


def _from_table(name: str, content: bytes, data: Dataset) -> list[Array]:
    """A line ends at a row without numbers, and where a column that numbers the lines changes."""
    table = read_table(name, content, ReadOptions(first=data.first, matrix=False))
    named = table.named and not data.coordinates[0].startswith("column ")
    axes = columns.matching(table, data.coordinates, named, any(data.dates))
    corners = np.column_stack(list(map(table.exact_days, axes, data.dates)))
    is_whole = np.isfinite(corners).all(axis=1)
    corners = corners[is_whole]
    if data.dim == 1:
        return list(corners[:, None])
    ends = np.diff(table.rows[is_whole]) > 1
    for column in filter(_LINE_COLUMN.fullmatch, table.names):
        if column in table.unusable:
            raise DataError(f"The column {column} of {name} must number the lines: 1, 2, 3, ….")
        changes = np.diff(table.columns[column][is_whole]) != 0
        # A column that changes in every row numbers the corners.
        if column not in axes and not changes.all():
            ends |= changes
    return np.split(corners, np.flatnonzero(ends) + 1)
