"""Overlapping balls that cover the sites' bounding box, each with the sites of its local fit.

Cells are halved until the ball around each holds few enough sites, so they follow the density.
A patch takes the sites nearest to its centre, which include all in its ball. Where those lie along
a track or to one side of a hole, it also takes the nearest of ever thinner samples of all sites.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from rbfcore._util import threads
from rbfcore._util.arrays import Array, tensor_grid
from rbfcore.arithmetic.monomials import exponents, monomial_table
from rbfcore.assembly.anchors import choose_anchors
from rbfcore.assembly.system import System

MAX_DIM = 3
_SITES = {1: 32, 2: 80, 3: 150}
# A ball's radius over its cell's, and how much farther than that its sites reach at least.
_OVERLAP, _MARGIN = 1.15, 1.1
_GROWTH = 12


@dataclass(frozen=True, eq=False)
class Group:
    """Patches with equally many sites."""

    patches: Array
    members: Array
    """The sites' indices, one row a patch."""


class Overlaps(NamedTuple):
    """One entry for each point in each ball."""

    point: Array
    patch: Array
    weight: Array
    """The weights, which add up to 1 at each point."""
    slope: Array
    """The gradient of the weight before it was divided by that sum, over that sum."""


class Cover:
    def __init__(self, system: System) -> None:
        self.dim = dim = cover_dim(system)
        self._sphere = np.array(system.kernel.sphere_centre)
        self.sites = x = np.ascontiguousarray(system.lifted[:, :dim])
        self._low, self._high = x.min(axis=0), x.max(axis=0)
        self._degree = max(system.degree, 1)
        self._powers = exponents(dim, self._degree, dim)
        self._size = size = min(max(_SITES[dim], 4 * len(self._powers)), len(x))
        levels = self._subdivide(size)
        self.centres = np.vstack([centres for centres, _, _ in levels])
        self.halves = np.vstack([np.tile(half, (len(centres), 1)) for centres, half, _ in levels])
        self._balls = [(KDTree(centres), _radius(half)) for centres, half, _ in levels]
        nearest = np.vstack([members for _, _, members in levels])
        self.groups = self._grown(Group(np.arange(len(nearest)), nearest), system)

    def corners(self, patches: Array) -> Array:
        """The corners and the centres of the patches' cells, with shape (B, 2^d + 1, d)."""
        signs = np.vstack([tensor_grid([np.array([-1, 1])] * self.dim), np.zeros(self.dim)])
        corners = self.centres[patches, None] + signs * self.halves[patches, None]
        if not len(self._sphere):
            return corners
        # Nothing is evaluated off the sphere.
        rays = corners - self._sphere
        return self._sphere + rays / np.fmax(np.linalg.norm(rays, axis=2, keepdims=True), 1e-300)

    def overlaps(self, points: Array) -> Overlaps:
        """Wendland's function on each ball. Beyond the box, the weights are those of its edge."""
        inside = np.clip(points, self._low, self._high)
        tree, parts, first = KDTree(inside, balanced_tree=False, compact_nodes=False), [], 0
        for balls, radius in self._balls:
            found = tree.sparse_distance_matrix(balls, radius, output_type="ndarray")
            point, patch, r = found["i"], found["j"] + first, found["v"] / radius
            rate = -20 * (1 - r) ** 3 / radius**2
            slope = rate[:, None] * (inside[point] - self.centres[patch])
            parts.append((point, patch, _bump(r), slope))
            first += balls.n
        point, patch, weight, slope = map(np.concatenate, zip(*parts, strict=True))
        total = np.bincount(point, weight, len(points))[point]
        slope *= (inside == points)[point] / total[:, None]
        return Overlaps(point, patch, weight / total, slope)

    def weights_at_members(self, patches: Array, members: Array) -> Array:
        """Each patch's weight at its own sites, before the division by the sum."""
        squares = sum(
            (x[members] - c[patches, None]) ** 2
            for x, c in zip(self.sites.T, self.centres.T, strict=True)
        )
        radii = _OVERLAP * np.linalg.norm(self.halves[patches], axis=1, keepdims=True)
        return _bump(np.minimum(np.sqrt(squares) / radii, 1))

    def _subdivide(self, size: int) -> list[tuple[Array, Array, Array]]:
        """Centres, half sides and nearest sites of the cells of each size."""
        x, levels = self.sites, []
        tree = KDTree(x, balanced_tree=False, compact_nodes=False)
        centres, half = self._first_cells(size)
        finest = 1e4 * np.spacing(np.abs(x).max())
        while len(centres):
            found = [
                tree.query(part, range(1, size + 1), workers=threads.allowed())
                for part in np.array_split(centres, len(centres) // 20_000 + 1)
            ]
            reach = np.concatenate([distances[:, -1] for distances, _ in found])
            members = np.vstack([indices.astype(np.int32) for _, indices in found])
            done = (reach > _MARGIN * _radius(half)) | (half.max() < finest) | (size == len(x))
            if done.any():
                levels.append((centres[done], half, members[done]))
            step = np.eye(self.dim)[half.argmax()] * half / 2
            centres, half = np.vstack([centres[~done] - step, centres[~done] + step]), half - step
        return levels

    def _first_cells(self, size: int) -> tuple[Array, Array]:
        """A coarse grid whose halving, for evenly spread sites, ends on cells of the best size."""
        span = np.maximum(self._high - self._low, 1e-9 * np.ptp(self.sites, axis=0).max() or 1)
        ball = {1: 2, 2: np.pi, 3: 4 * np.pi / 3}[self.dim]
        reach = (size / len(self.sites) * span.prod() / ball) ** (1 / self.dim)
        side = 0.9 * 2 * reach / (_MARGIN * _OVERLAP * np.sqrt(self.dim))
        side *= 2 ** max(np.floor(np.log2(span.max() / side / 12)), 0)
        counts = np.ceil(span / side) if size < len(self.sites) else np.ones(self.dim)
        axes = [(np.arange(count) + 0.5) / count for count in counts]
        return self._low + span * tensor_grid(axes), span / counts / 2

    def _grown(self, first: Group, system: System) -> list[Group]:
        poor = ~self._surrounded(first)
        groups = [Group(first.patches[~poor], first.members[~poor])]
        rest = Group(first.patches[poor], first.members[poor])
        order = np.random.default_rng(0).permutation(len(self.sites)).astype(np.int32)
        count = len(order) // 16
        while len(rest.patches):
            if count < _GROWTH:
                anchors = order[:_GROWTH]
                if len(system.polynomials) > 1:
                    anchors = np.append(anchors, choose_anchors(system.polynomial_block))
                groups.append(_joined(rest, np.tile(anchors, (len(rest.patches), 1))))
                break
            near = KDTree(self.sites[order[:count]]).query(self.centres[rest.patches], _GROWTH)[1]
            rest, count = _joined(rest, order[near]), count // 4
            poor = ~self._surrounded(rest)
            groups.append(Group(rest.patches[~poor], rest.members[~poor]))
            rest = Group(rest.patches[poor], rest.members[poor])
        return [groups[0], *_by_size(groups[1:])]

    def _surrounded(self, group: Group) -> Array:
        """Whether each patch's sites pin down the polynomials all over its cell."""
        m = len(self._powers)

        def test(rows: slice) -> Array:
            patches, x = group.patches[rows], self.sites[group.members[rows]]
            frame = local_frame(x)
            p = local_monomials(x, frame, self._degree)
            at = local_monomials(self.corners(patches), frame, self._degree).mT
            leverage = np.sum(at * np.linalg.solve(p.mT @ p + 1e-11 * np.eye(m), at), axis=1)
            # A cell in a gap needs sites on its far side too, which leaves less leverage.
            squares = np.sum((x[:, : self._size] - self.centres[patches, None]) ** 2, axis=2)
            in_gap = squares[:, 0] > 0.15 * squares[:, -1]
            return x.shape[1] * leverage.max(axis=1) <= m * m * np.where(in_gap, 0.4, 4)

        shares = [slice(k, k + 1024) for k in range(0, len(group.patches), 1024)]
        return np.concatenate(threads.each(test, shares))


def cover_dim(system: System) -> int:
    """The lifted coordinates that place a point: three on the sphere."""
    return 3 if system.kernel.sphere_centre else system.sites.shape[1]


def why_not_partition(system: System) -> str:
    dim = cover_dim(system)
    if dim > MAX_DIM:
        return f"The partition of unity is for up to {MAX_DIM} dimensions, not {dim}."
    if not system.kernel.epsilon:
        return "The partition of unity works in double precision, so it needs ε > 0."
    if system.kernel.sphere_centre and system.degree > 1:
        return "On the sphere, the partition of unity takes polynomials of degree 1 at most."
    if system.polynomials.powers[:, dim:].any():
        return (
            "With variable scaling, the partition of unity takes polynomials of degree 0 at most. "
            "Use a kernel that needs no more, such as Matérn's."
        )
    return ""


def fewer_sites(system: System) -> str:
    """The way out for a global solve that is too large."""
    if system.centres is None and not why_not_partition(system):
        return "Use fewer points, or the method 'partition'."
    return "Use fewer points."


def local_frame(sites: Array) -> tuple[Array, Array]:
    """The middle and the half width of each of a stack of sets of sites."""
    axes = np.ascontiguousarray(sites.mT)
    low, high = axes.min(axis=2)[:, None], axes.max(axis=2)[:, None]
    half = (high - low) / 2
    return low + half, np.maximum(half, 1e-9 * half.max(axis=2, keepdims=True) + 1e-30)


def local_monomials(points: Array, frame: tuple[Array, Array], degree: int) -> Array:
    """Evaluate the monomials in each frame, at points of shape (B, M, d), with shape (B, M, m)."""
    axes, middle, width = (np.moveaxis(each, -1, 0) for each in (points, *frame))
    # Arithmetic along a last axis of two or three entries is slow.
    unit = np.subtract(axes, middle, order="C") / width
    return np.moveaxis(monomial_table(unit, degree), 0, -1)


def _bump(r: Array) -> Array:
    return (1 - r) ** 4 * (4 * r + 1)


def _radius(half: Array) -> float:
    return _OVERLAP * float(np.linalg.norm(half))


def _joined(group: Group, more: Array) -> Group:
    return Group(group.patches, np.hstack([group.members, more.astype(np.int32)]))


def _by_size(groups: list[Group]) -> list[Group]:
    """The same patches with each site once, regrouped."""
    sized: dict[int, list[tuple[Array, Array]]] = {}
    for group in groups:
        members = np.sort(group.members, axis=1)
        new = np.diff(members, axis=1, prepend=-1) > 0
        sizes = new.sum(axis=1)
        for size in np.unique(sizes).tolist():
            rows = sizes == size
            kept = members[rows][new[rows]].reshape(-1, size)
            sized.setdefault(size, []).append((group.patches[rows], kept))
    return [Group(*map(np.concatenate, zip(*parts, strict=True))) for parts in sized.values()]
