"""Coordinate reference systems, known by a code such as "EPSG:27700"."""

import re

WGS84 = "EPSG:4326"
# The EPSG codes whose coordinates are degrees. Most others are map projections.
_IN_DEGREES = {
    *range(4120, 4217),
    *range(4218, 4327),
    *range(4600, 4647),
    *range(4657, 4766),
    *range(4801, 4822),
    *(3824, 4019, 4023, 4490, 4937, 4979, 5340, 6318, 6319, 6668, 6706, 7843, 7844),
}
_OGC_NAMES = {"CRS84": WGS84, "CRS83": "EPSG:4269", "CRS27": "EPSG:4267"}


def code_of(name: str) -> str:
    """The code in a name such as urn:ogc:def:crs:EPSG::27700, or "" if it has none."""
    if found := re.search(r"CRS:?(84|83|27)h?$", name, re.IGNORECASE):
        return _OGC_NAMES[f"CRS{found[1]}"]
    found = re.search(r".*(EPSG|ESRI)\b.*?\b(\d{4,6})\W*$", name[-200:].upper(), re.ASCII)
    return f"{found[1]}:{found[2]}" if found else ""


def is_projected(code: str) -> bool:
    """Whether the system's coordinates are lengths on a map. Without a code, that is not known."""
    authority, _, number = code.partition(":")
    return bool(code) and not (authority == "EPSG" and int(number) in _IN_DEGREES)


def axis_names(code: str) -> tuple[str, str]:
    """The names of the two columns that hold a position in this system."""
    return ("x", "y") if is_projected(code) else ("longitude", "latitude")
