"""GeoJSON points, as rows of cells."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from explorer.data import crs, limits
from explorer.data.reading.encoding import parse_json
from explorer.data.table import Sheet, as_cell
from explorer.data.values import numerals
from explorer.errors import DataError
from rbfcore.toolkit.arrays import plural

_KEYS = re.compile(rb'"(?:features|geometry|coordinates)"\s*:')

# As a map projection is written in WKT, and for PROJ.
_PROJECTION = re.compile(r"PROJC(R)?S\b|\+proj=(?!lon|lat)")


class _Point(NamedTuple):
    row: int
    position: list[Any]
    properties: dict[str, Any]


def has_geometry(content: bytes) -> bool:
    """Whether a JSON file has the keys of GeoJSON, in UTF-8 or in a wider encoding."""
    return bool(_KEYS.search(content.replace(b"\0", b"")))


def geojson_sheet(text: str) -> Sheet:
    """Give each point a row: its coordinates, and then the properties of its feature."""
    try:
        document = parse_json(text)
    except (ValueError, RecursionError) as error:
        raise DataError(f"This is not valid JSON ({error}).") from None
    points, notes = _points(_features(document))
    keys = list(dict.fromkeys(key for point in points for key in point.properties))
    limits.check_columns(len(keys))
    stated = _stated_crs(document)
    code = crs.code_of(stated)
    if stated and not code:
        notes.append("The file's crs has no EPSG code, so exported grids will not carry it.")
    is_projected = crs.is_projected(code) if code else bool(_PROJECTION.search(stated))
    if is_projected or not all(_may_be_degrees(point.position) for point in points):
        names = ["x", "y", *keys]
    else:
        names = ["longitude", "latitude", *keys]
    has_altitude = len({repr(point.position[2:3]) for point in points}) > 1
    if has_altitude:
        names.append("altitude")

    def cells(point: _Point) -> list[str]:
        values = ["null" if each is None else each for each in point.position[:2]]
        values += map(point.properties.get, keys)
        if has_altitude:
            values.append(point.position[2] if len(point.position) > 2 else None)
        return [as_cell(value) for value in values]

    return Sheet(((point.row, cells(point)) for point in points), None, notes, names, crs=code)


def _features(document: Any) -> list[Any]:
    """The features of a collection. A single feature or a bare geometry counts as one."""
    match document:
        case {"features": list(features)}:
            return features
        case [{"type": "Feature"}, *_]:
            return document
        case {"type": "Feature"}:
            return [document]
        case {"type": str(), "coordinates": _} | {"type": "GeometryCollection"}:
            return [{"geometry": document}]
    raise DataError(
        "This JSON file is neither a GeoJSON file nor a saved scenario. Convert it in Python "
        "with: pandas.read_json(FILE).to_csv('out.csv')"
    )


def _stated_crs(document: Any) -> str:
    """The name of the coordinate system that the file states, or "" if it states none."""
    match document:
        case {"crs": {"properties": {"name": str(name)}}} | {"crs": str(name)}:
            return name
        case {"crs": {"type": "EPSG", "properties": {"code": number}}}:
            return f"EPSG:{number}"
    return ""


def _may_be_degrees(position: list[Any]) -> bool:
    """Whether a position is within the range of degrees. One that is no number does not count."""
    east, north = (numerals.parse(v, ".") if isinstance(v, str) else v for v in position[:2])
    if not (isinstance(east, int | float) and isinstance(north, int | float)):
        return True
    return not (abs(east) > 360 or abs(north) > 90)


def _points(features: list[Any]) -> tuple[list[_Point], list[str]]:
    """The points, and notes on them. A feature without points takes up one row number."""
    points, skipped = list[_Point](), 0
    for feature in features:
        own = feature if isinstance(feature, dict) else {}
        properties = own["properties"] if isinstance(own.get("properties"), dict) else {}
        positions = list(_positions(own.get("geometry")))
        for given in positions:
            # A spoiled position keeps its row, which is then dropped with a note.
            position = given if isinstance(given, list) and len(given) > 1 else [None, None]
            points.append(_Point(len(points) + skipped + 1, position, properties))
        if not positions:
            skipped += 1
    if not points:
        raise DataError("This GeoJSON file has no points. Lines and polygons are not read.")
    limits.check_rows(len(points))
    notes = []
    if skipped:
        notes.append(f"Skipped for not being points: {plural(skipped, 'feature')}.")
    if len(points) + skipped > len(features):
        notes.append("Each point of a MultiPoint counts as a row.")
    return points, notes


def _positions(geometry: Any) -> Iterator[Any]:
    pending = [geometry]
    while pending:
        match pending.pop():
            case {"type": "Point", "coordinates": position}:
                yield position
            case {"type": "MultiPoint", "coordinates": list(positions)}:
                yield from positions
            case {"type": "GeometryCollection", "geometries": list(parts)}:
                pending += reversed(parts)
