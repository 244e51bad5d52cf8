"""Longitude and latitude: which columns they are, and whether the plane will do for them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from explorer.data.columns.roles import LATITUDE, LONGITUDE, is_like
from explorer.data.crs import is_projected
from explorer.errors import DataError
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.geometry import near, unit_vectors

# Sites that leave no wider gap than this go round the globe, and keep their own convention.
_ROUND = 30


@dataclass(frozen=True)
class Geography:
    """Where on the Earth a dataset's coordinates are, as far as that is known."""

    angles: tuple[int, ...] = ()
    """The indices of longitude and latitude among the coordinates, if they are there."""
    on_sphere: bool = False
    note: str = field(default="", compare=False)
    crs: str = ""
    """The code of the coordinate system, if the file names one."""

    @property
    def is_swapped(self) -> bool:
        return self.on_sphere and self.angles == (1, 0)

    def places(self, points: Array) -> Array:
        """Put the longitude first, if the points are on the sphere."""
        return points[:, ::-1] if self.is_swapped else points

    def metric(self, points: Array) -> Array:
        """Give the points in coordinates in which the kernel's distances are Euclidean."""
        return unit_vectors(self.places(points)) if self.on_sphere else points

    def beside(self, points: Array, middle: Array) -> Array:
        """Give the same places, with longitudes within 180° of that of the middle."""
        if not self.angles:
            return points
        moved, k = points.copy(), self.angles[0]
        far = np.abs(points[:, k] - middle[k]) > 180
        moved[far, k] = near(points[far, k], middle[k])
        return moved


def located(
    sites: Array, names: Sequence[str], geometry: str, unwrap: bool, crs: str = ""
) -> tuple[Array, Geography]:
    """Give each place one pair of coordinates, and say whether they are angles on a sphere.

    `geometry` is "plane", "sphere", or "" to choose. With `unwrap`, the longitudes are moved into
    the narrowest arc. `crs` is the code of the coordinate system, if that is known.
    """
    if is_projected(crs):
        if geometry == "sphere":
            raise DataError(
                f"The file says that its coordinates are in {crs}, which is taken for a map "
                "projection. The sphere needs longitude and latitude, so use the plane."
            )
        return sites, Geography(crs=crs)
    angles = _angles(sites, names)
    if geometry == "sphere" and not angles:
        angles = (0, 1) if len(names) == 2 and _in_range(sites) else ()
    if geometry == "sphere" and (len(names) != 2 or not angles):
        raise DataError(
            "The sphere needs just two coordinates: longitude, and latitude between −90 and 90 "
            f"degrees. Here they are {', '.join(names)}."
        )
    if not angles:
        return sites, Geography(note="" if geometry else _suspicion(sites, names))
    sites, east, north = sites.copy(), sites[:, angles[0]], sites[:, angles[1]]
    polar = np.abs(north) == 90
    off_pole = east if polar.all() else east[~polar]
    if unwrap:
        sites[:, angles[0]] = east = _unwrapped(east, off_pole)
    reason = _why_not_plane(east if polar.all() else east[~polar], polar.any())
    on_sphere = geometry == "sphere" or bool(reason and not geometry and len(names) == 2)
    if on_sphere:
        rest = east if polar.all() else east[~polar]
        east = np.where(east == rest.min() + 360, rest.min(), east)
        sites[:, angles[0]] = np.where(polar, rest.min(), east)
        note = "Distances are on the sphere"
        note += "." if geometry else f", since the sites {reason}."
    else:
        note = "Longitude and latitude are taken as plane coordinates"
        note += f", though the sites {reason}." if reason else "."
        if len(names) == 2:
            note += " For true distances, choose the sphere (--sphere)."
    return sites, Geography(angles, on_sphere, note, crs)


def _angles(sites: Array, names: Sequence[str]) -> tuple[int, ...]:
    found = [[k for k, n in enumerate(names) if is_like(n, p)] for p in (LONGITUDE, LATITUDE)]
    pair = tuple(each[0] for each in found if each)
    return pair if len(set(pair)) == 2 and _in_range(sites[:, pair]) else ()


def _in_range(places: Array) -> bool:
    return bool((np.abs(places).max(axis=0) <= [540, 90]).all())


def _suspicion(sites: Array, names: Sequence[str]) -> str:
    unnamed = len(names) == 2 and all(name.startswith("column ") for name in names)
    if unnamed and _in_range(sites) and 300 < np.ptp(sites[:, 0]) <= 360:
        return "These may be longitude and latitude. If so, choose the sphere (--sphere)."
    return ""


def _unwrapped(longitudes: Array, counted: Array) -> Array:
    """Move the longitudes into the narrowest arc that holds the `counted` ones."""
    if np.ptp(counted) <= 180:
        return longitudes
    circle = np.unique(counted % 360)
    gaps = np.diff(circle, append=circle[0] + 360)
    widest = gaps.argmax()
    if np.ptp(counted) <= 360 and (gaps[widest] < _ROUND or 360 - np.ptp(counted) >= gaps[widest]):
        return longitudes
    middle = circle[widest] + gaps[widest] / 2 + 180
    return near(longitudes, middle - 360 * np.ceil((middle - 270) / 360))


def _why_not_plane(longitudes: Array, at_pole: bool) -> str:
    low, high = longitudes.min(), longitudes.max()
    if at_pole:
        return "reach a pole"
    if high - low > 180:
        return "span more than half the globe"
    date_line = near(np.array(180.0), (low + high) / 2)
    return "lie across the date line" if low < date_line < high else ""
