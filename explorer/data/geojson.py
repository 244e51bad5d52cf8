"""GeoJSON points, as rows of cells."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from explorer.data import crs, limits
from explorer.data.encoding import parse_json
from explorer.data.table import Sheet, as_cell
from explorer.errors import DataError
from rbfcore.progress import plural

_KEYS = re.compile(rb'"(?:features|geometry|coordinates)"\s*:')


class _Point(NamedTuple):
    row: int
    position: list[float]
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
    code = _stated_crs(document)
    fit_degrees = all(abs(at[0]) <= 360 and abs(at[1]) <= 90 for _, at, _ in points)
    if fit_degrees and not crs.is_projected(code):
        names = ["longitude", "latitude", *keys]
    else:
        names = ["x", "y", *keys]
    has_altitude = len({tuple(point.position[2:3]) for point in points}) > 1
    if has_altitude:
        names.append("altitude")

    def cells(point: _Point) -> list[str]:
        values = [*point.position[:2], *map(point.properties.get, keys)]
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
    """The code of the coordinate system that the file names, or "" if it names none."""
    match document:
        case {"crs": {"properties": {"name": str(name)}}} | {"crs": str(name)}:
            return crs.code_of(name)
        case {"crs": {"type": "EPSG", "properties": {"code": number}}}:
            return crs.code_of(f"EPSG:{number}")
    return ""


def _points(features: list[Any]) -> tuple[list[_Point], list[str]]:
    """The points, and notes on them. A feature without points takes up one row number."""
    points, skipped = list[_Point](), 0
    for feature in features:
        own = feature if isinstance(feature, dict) else {}
        properties = own["properties"] if isinstance(own.get("properties"), dict) else {}
        positions = list(filter(_is_position, _positions(own.get("geometry"))))
        for position in positions:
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


def _is_position(given: Any) -> bool:
    return isinstance(given, list) and len(given) > 1 and {*map(type, given)} <= {int, float}
