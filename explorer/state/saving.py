"""Scenarios as JSON files, with their data."""

import base64
import json
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.data import crs, limits
from explorer.data.dataset import EXAMPLES, Dataset, Weighting, example, from_table
from explorer.data.reading import geojson
from explorer.data.reading.encoding import decode, parse_json
from explorer.data.table import Table
from explorer.data.values.times import is_kind
from explorer.errors import DataError
from explorer.state import links
from explorer.state.scenario import Scenario
from rbfcore.toolkit.arrays import Array

FORMAT, VERSION = "rbf-explorer scenario", 2
# Longer columns are packed, so that the largest dataset stays within the limit on files.
_MAX_LISTED = 100_000


def to_json(scenario: Scenario) -> str:
    used = dict.fromkeys(each.data for each in (scenario, scenario.pinned) if each)
    own = [data for data in used if data and data not in map(example, EXAMPLES)]
    known = {f"table{number}": data for number, data in enumerate(own, 1)}
    document = {
        "format": FORMAT,
        "version": VERSION,
        "fields": links.to_fields(scenario, known),
        "tables": {key: _written(data) for key, data in known.items()},
    }
    text = json.dumps(document, ensure_ascii=False) + "\n"
    limits.check_size(len(text), "With the pinned data too, the file")
    return text


def is_scenario(content: bytes) -> bool:
    """Tell whether the content is a JSON object that is not GeoJSON."""
    head = content[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"{") and (FORMAT.encode() in head or not geojson.has_geometry(content))


def from_json(content: bytes) -> links.Opened:
    limits.check_size(len(content))
    text = decode(content)[0]
    try:
        document = parse_json(text)
    except (ValueError, RecursionError) as error:
        raise DataError(f"This scenario is damaged: it is not valid JSON ({error}).") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise DataError("This JSON file is not a saved scenario, nor a GeoJSON file.")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise DataError(
            f"This scenario was saved by a newer RBF Explorer, in format version {version}. This "
            f"one reads up to version {VERSION}. Upgrade to open it."
        )
    try:
        if version not in (1, VERSION):
            raise KeyError("version")
        known = {key: _read(table) for key, table in document["tables"].items()}
        fields = {key: str(value) for key, value in document["fields"].items()}
    except (KeyError, TypeError, AttributeError, OverflowError, ValueError) as error:
        raise DataError(f"This scenario is damaged: {str(error)[:200]}") from None
    return links.from_fields(links.our_fields(fields.items()), known)


def _written(data: Dataset) -> dict[str, Any]:
    table = data.table()
    return {
        "name": data.name,
        "names": list(table.columns),
        "columns": [_packed(column) for column in table.columns.values()],
        "rows": _packed(table.rows),
        "notes": table.notes,
        **({"dates": table.dates} if table.dates else {}),
        **({"first": data.first} if data.first else {}),
        **({"sphere": True} if data.geography.on_sphere else {}),
        **({"crs": table.crs} if table.crs else {}),
        **({"weighting": data.weighting._asdict()} if data.weighting.column else {}),
    }


def _read(saved: dict[str, Any]) -> Dataset:
    names, rows = [str(name) for name in saved["names"]], _unpacked(saved["rows"])
    columns = dict(zip(names, map(_unpacked, saved["columns"]), strict=True))
    limits.check_rows(len(rows))
    weighting = Weighting(**saved.get("weighting", {}))
    names = [name for name in names if name != weighting.column or not weighting.column]
    if len(names) < 2 or {each.shape for each in columns.values()} != {rows.shape}:
        raise DataError("its table needs two or more columns of one length.")
    if not (np.abs(rows) < 1e15).all():
        raise DataError("its row numbers are not numbers.")
    notes = tuple(map(str, saved["notes"][:50]))
    dates = {k: v for k, v in saved.get("dates", {}).items() if is_kind(v)}
    first = saved["first"] if saved.get("first") in ("day", "month") else ""
    table = Table(str(saved["name"]), columns, rows.astype(np.int64), notes=notes, dates=dates)
    table = replace(table, first=first, crs=crs.code_of(str(saved.get("crs", ""))))
    # Version 1 knew only the plane, and its longitudes must stay as they were.
    geometry = "sphere" if saved.get("sphere") else "plane"
    return from_table(table, names[:-1], names[-1], (), weighting, geometry, unwrap=False)


def _packed(column: Array) -> Any:
    if len(column) <= _MAX_LISTED:
        return column.tolist()
    return base64.b64encode(column.astype("<f8").tobytes()).decode()


def _unpacked(column: Any) -> Array:
    if isinstance(column, str):
        return np.frombuffer(base64.b64decode(column), "<f8")
    return np.array(column, float).ravel()
