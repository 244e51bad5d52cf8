"""Sites in blocks: their medians, and folds that hold out whole blocks."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from rbfcore._util.arrays import Array, as_finite
from rbfcore._util.cache import cached_property
from rbfcore.errors import InputError
from rbfcore.geometry.hull import Hull
from rbfcore.geometry.sphere import mean_place, unit_vectors, wrapped

FOLDS = 5
# Spans that differ by more than this suggest unlike units.
_UNLIKE = 20
# Sites are clustered if the mean gap is this many spacings. Random ones have 1, and a grid 0.4.
_CLUSTERED = 2.0
# Fewer sites look clustered by chance. In more dimensions, sites are no longer those of a map.
_MIN_SITES, _MAX_DIM = 30, 3
_SAMPLE = 2000


class Medians(NamedTuple):
    sites: Array
    values: Array
    smoothing: Any
    first: Array
    """The index of each block's first site."""


def as_widths(block: ArrayLike, dim: int) -> Array:
    widths = as_finite(block, "block")
    if widths.shape not in ((), (dim,)) or not (widths > 0).all():
        raise InputError(f"block must be a positive width, or {dim} of them, not {block!r}.")
    return np.broadcast_to(widths, dim)


def block_labels(sites: Array, widths: Any) -> Array:
    """Number the blocks that hold sites, and give each site the number of its block."""
    cells = np.floor((sites - sites.min(axis=0)) / widths)
    labels = np.zeros(len(sites), np.int64)
    for axis in cells.T:
        along = np.unique(axis, return_inverse=True)[1]
        labels = np.unique(labels * (along.max() + 1) + along, return_inverse=True)[1]
    return labels


def block_medians(sites: Array, values: Array, smoothing: Any, widths: Array) -> Medians:
    """Take the median of each coordinate, of the values and of the smoothing in each block."""
    labels = block_labels(sites, widths)
    counts = np.bincount(labels)
    starts = np.cumsum(counts) - counts

    def median(column: Array) -> Array:
        ordered = column[np.lexsort((column, labels))]
        return ordered[starts + (counts - 1) // 2] / 2 + ordered[starts + counts // 2] / 2

    def each(array: Array) -> Array:
        columns = [median(column) for column in array.reshape(len(array), -1).T]
        return np.column_stack(columns).reshape(-1, *array.shape[1:])

    own = median(smoothing) if np.ndim(smoothing) else smoothing
    return Medians(each(sites), each(values), own, np.argsort(labels, kind="stable")[starts])


class Layout:
    """How the sites are spread.

    Distances are in the sites' own units, along chords in degrees on the sphere, or, where the
    axes' units seem to differ, with each axis scaled to the longest.
    """

    def __init__(self, sites: Array, on_sphere: bool = False) -> None:
        self._centre = mean_place(sites)[0] if on_sphere else None
        self.sites = self._canonical(sites)
        spans = np.ptp(self.sites, axis=0)
        alike = on_sphere or (len(spans) <= 2 and spans.max() < _UNLIKE * spans.min())
        self.units = (
            np.ones(len(spans)) if alike else np.where(spans, spans, 1) / (spans.max() or 1)
        )
        """The length along each axis that counts as a distance of 1."""
        self._places = self.places(sites)

    def places(self, points: Array) -> Array:
        """Give the points in coordinates in which this layout's distances are Euclidean."""
        if self._centre is not None:
            return np.degrees(unit_vectors(points))
        return (points - self.sites[0]) / self.units

    def distances(self, points: Array) -> Array:
        """The distance from each point to the nearest site."""
        return self._tree.query(self.places(points))[0]

    def encloses(self, points: Array) -> Array:
        """Whether each point is in the sites' hull."""
        return self._hull.contains(self._canonical(points))

    @cached_property
    def spacing(self) -> float:
        """The median distance from a site to the nearest other."""
        sample = self._places[self._sample(len(self.sites))]
        return float(np.median(self._tree.query(sample, 2)[0][:, 1]))

    @cached_property
    def gap(self) -> float:
        """The median distance from a point of the hull to the nearest site."""
        return float(np.median(self._gaps))

    @cached_property
    def _gaps(self) -> Array:
        low, high = self.sites.min(axis=0), self.sites.max(axis=0)
        rng = np.random.default_rng(0)
        points = rng.uniform(low, high, (2 * _SAMPLE, len(low)))
        points = points[self._hull.contains(points)]
        if len(points) < 50:  # The hull is a sliver.
            a, b = self.sites[rng.integers(len(self.sites), size=(2, _SAMPLE))]
            points = a + rng.random((_SAMPLE, 1)) * (b - a)
        return self.distances(points)

    @cached_property
    def is_clustered(self) -> bool:
        """Whether the sites are far nearer to each other than to a typical point of the map."""
        n, dim = self.sites.shape
        is_map = n >= _MIN_SITES and dim <= _MAX_DIM
        return is_map and bool(self._gaps.mean() > _CLUSTERED * self.spacing)

    @cached_property
    def block_width(self) -> float:
        """The width of blocks at which a held-out site is about `gap` from the other sites."""
        # With exactly a third, rounding would decide on which side of an edge the last site lies.
        width, most = 4 * self.gap, np.ptp(self._places, axis=0).max() / 2.999
        for _ in range(4):
            width = min(width, most)
            reached = np.median([self._isolation(held) for held in self._folds(width)[:3]])
            width *= np.clip(self.gap / max(reached, 1e-300), 0.5, 2) ** 0.8
        # It is not rounded, so that the same sites share a block in any units.
        return float(min(width, most))

    def block_folds(self, seed: int = 0) -> list[Array]:
        """The indices that each fold holds out."""
        return self._folds(self.block_width, seed)

    def track_folds(self) -> list[Array]:
        """The folds that hold out long stretches of tracks, if the sites come in order."""
        n, step = len(self.sites), np.median(np.linalg.norm(np.diff(self._places, axis=0), axis=1))
        if not 0 < step < self.gap:
            return []
        fold = np.arange(n) // max(min(int(8 * self.block_width / step), n // (5 * FOLDS)), 1)
        return [np.flatnonzero(fold % FOLDS == k) for k in range(FOLDS)]

    def _folds(self, width: float, seed: int = 0) -> list[Array]:
        labels = block_labels(self._places, width)
        fold = np.random.default_rng(seed).permutation(labels.max() + 1)[labels] % FOLDS
        return [
            held for k in range(FOLDS) if 0 < len(held := np.flatnonzero(fold == k)) < len(fold)
        ]

    def _isolation(self, held: Array) -> float:
        rest = KDTree(np.delete(self._places, held, axis=0), balanced_tree=False)
        return float(np.median(rest.query(self._places[held[self._sample(len(held))]])[0]))

    def _canonical(self, points: Array) -> Array:
        return points if self._centre is None else wrapped(points, self._centre)

    @staticmethod
    def _sample(n: int) -> Array:
        return np.random.default_rng(0).choice(n, min(n, _SAMPLE), replace=False)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._places, balanced_tree=False)

    @cached_property
    def _hull(self) -> Hull:
        outline = self.sites
        if self._centre is not None and np.ptp(outline[:, 0]) > 180:
            # The sites go round the globe, and so round any pole that they come near.
            south, north = outline[:, 1].min(), outline[:, 1].max()
            south, north = -90 if south < -45 else south, 90 if north > 45 else north
            ends = self._centre - 180, self._centre + 180
            outline = np.array([[east, up] for east in ends for up in (south, north)])
        return Hull(outline)
