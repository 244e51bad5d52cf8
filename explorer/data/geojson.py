"""GeoJSON points, as rows of cells."""

import json
from collections.abc import Iterator
from typing import Any

from explorer.data import limits
from explorer.data.table import Sheet, as_cell
from explorer.errors import DataError
from rbfcore.progress import plural


def geojson_sheet(text: str) -> Sheet:
    """A row for each point, numbered by its feature: its coordinates, then its properties."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise DataError(f"This is not valid JSON ({error}).") from None
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise DataError(
            "This JSON file is neither a GeoJSON FeatureCollection nor a saved scenario. Convert "
            "it in Python with: pandas.read_json(FILE).to_csv('out.csv')"
        )
    points = [(k, *each) for k, feature in enumerate(features, 1) for each in _points(feature)]
    if not points:
        raise DataError("This GeoJSON file has no points. Lines and polygons are not read.")
    limits.check_rows(len(points))
    keys = list(dict.fromkeys(key for _, _, properties in points for key in properties))
    limits.check_columns(len(keys))
    degrees = all(abs(at[0]) <= 360 and abs(at[1]) <= 90 for _, at, _ in points)
    has_height = len({tuple(at[2:3]) for _, at, _ in points}) > 1
    names = [*(("longitude", "latitude") if degrees else "xy"), *keys, *["altitude"] * has_height]
    rows = (
        (k, [as_cell(v) for v in (*at[:2], *map(own.get, keys), *[[*at, None][2]] * has_height)])
        for k, at, own in points
    )
    notes = []
    if others := len(features) - len({k for k, _, _ in points}):
        notes.append(f"Skipped for not being points: {plural(others, 'feature')}.")
    return Sheet(rows, None, notes, names)


def _points(feature: Any) -> Iterator[tuple[list[float], dict[str, Any]]]:
    if not (isinstance(feature, dict) and isinstance(geometry := feature.get("geometry"), dict)):
        return
    given, properties = geometry.get("coordinates"), feature.get("properties")
    kind = geometry.get("type")
    for at in (
        [given]
        if kind == "Point"
        else given
        if kind == "MultiPoint" and isinstance(given, list)
        else ()
    ):
        if isinstance(at, list) and len(at) >= 2 and all(type(v) in (int, float) for v in at):
            yield at, properties if isinstance(properties, dict) else {}
