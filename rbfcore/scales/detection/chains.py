"""From the edges that are cut to faults, each a chain of such edges.

A fault runs from triangle to triangle across the cut edges. So it is a path in the dual graph,
whose nodes are the triangles, and one node beyond each edge of the boundary.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay

from rbfcore._util.arrays import Array
from rbfcore.scales.detection.evidence import Evidence
from rbfcore.scales.faults import as_complex

# A triangle on the boundary is a sliver if its angle opposite the boundary is wider than this.
_SLIVER = np.radians(115)
# A gap is bridged at up to this cost. An edge that no patch cuts costs 1.
_MAX_BRIDGE = 3.5
_MAX_SPUR, _MIN_EDGES, _MIN_STRONG = 3, 6, 3
# Groups of fewer sites than this are outliers, not the far side of a fault.
_MIN_ENCLOSED = 4


class Chain(NamedTuple):
    left: Array
    right: Array
    """These are the sites at the two ends of each edge that the fault crosses, in order."""
    is_closed: bool
    leaves: tuple[bool, bool]
    """Whether its start and its end are on the boundary."""
    junctions: tuple[complex | None, complex | None]
    """Where its start and its end meet other faults, if they do."""


class Mesh:
    """The Delaunay triangles without the slivers along the hull, and their dual graph."""

    def __init__(self, sites: Array) -> None:
        self.sites, whole = as_complex(sites), Delaunay(sites)
        self.triangles = whole.simplices[self._without_slivers(whole)]
        sides = defaultdict(list)
        for node, corners in enumerate(self.triangles.tolist()):
            for k in range(3):
                sides[tuple(sorted((corners[k - 1], corners[k])))].append(node)
        self.edges = np.array(list(sides))
        self.nodes = [[*own, -1 - edge][:2] for edge, own in enumerate(sides.values())]
        """The two nodes that each edge lies between. Those beyond the boundary are negative."""
        self.around: dict[int, list[int]] = defaultdict(list)
        for edge, nodes in enumerate(self.nodes):
            for node in nodes:
                self.around[node].append(edge)

    def across(self, node: int, edge: int) -> int:
        return sum(self.nodes[edge]) - node

    def middle(self, node: int) -> complex:
        return complex(self.sites[self.triangles[node]].mean())

    def _without_slivers(self, whole: Delaunay) -> Array:
        corners = self.sites[whole.simplices]
        ratios = (np.roll(corners, 1, axis=1) - corners) / (np.roll(corners, 2, axis=1) - corners)
        is_wide = np.abs(np.angle(ratios)) > _SLIVER
        # The last entry stands for the outside, which SciPy numbers −1.
        kept = np.append(np.ones(len(corners), bool), False)
        while (slivers := kept[:-1] & (is_wide & ~kept[whole.neighbors]).any(axis=1)).any():
            kept[:-1] &= ~slivers
        return kept[:-1] if kept.any() else ~kept[:-1]


def chains_of(mesh: Mesh, evidence: Evidence) -> list[Chain]:
    cut = _convincing(mesh, evidence.is_cut, evidence.is_strong)
    _prune(mesh, cut)
    for node in list(mesh.around):
        if _is_loose(mesh, cut, node):
            cut[_bridge(mesh, cut, evidence.support, node)] = True
    _absorb_outliers(mesh, cut, evidence.support)
    _prune(mesh, cut)
    cut = _convincing(mesh, cut, evidence.is_strong)
    return [_chain(mesh, cut, *path) for path in _paths(mesh, cut)]


def _cut_at(mesh: Mesh, cut: Array, node: int) -> list[int]:
    return [edge for edge in mesh.around[node] if cut[edge]]


def _is_loose(mesh: Mesh, cut: Array, node: int) -> bool:
    return node >= 0 and len(_cut_at(mesh, cut, node)) == 1


def _components(pairs: Array, count: int) -> Array:
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def _convincing(mesh: Mesh, cut: Array, is_strong: Array) -> Array:
    """Keep the connected sets of cut edges that are long enough, and have strong evidence."""
    nodes = np.array(mesh.nodes) + len(mesh.edges)
    part = _components(nodes[cut], nodes.max() + 1)[nodes[:, 0]]
    long_enough = np.bincount(part, cut) >= _MIN_EDGES
    return cut & (long_enough & (np.bincount(part, cut & is_strong) >= _MIN_STRONG))[part]


def _prune(mesh: Mesh, cut: Array) -> None:
    """Remove the short branches that end loosely, the shortest first."""
    for nodes, edges in sorted(_paths(mesh, cut), key=lambda path: len(path[1])):
        ends = nodes[0], nodes[-1]
        is_branch = any(len(_cut_at(mesh, cut, end)) == 3 for end in ends)
        if len(edges) <= _MAX_SPUR and is_branch and any(_is_loose(mesh, cut, k) for k in ends):
            cut[edges] = False


def _absorb_outliers(mesh: Mesh, cut: Array, support: Array) -> None:
    """Join each small group of sites that is cut off to the group that it differs least from."""
    part = _components(mesh.edges[~cut], len(mesh.sites))
    for small in np.flatnonzero(np.bincount(part) < _MIN_ENCLOSED):
        ends = part[mesh.edges]
        border = np.flatnonzero((ends == small).sum(axis=1) == 1)
        if len(border):
            others = ends[border].sum(axis=1) - small
            nearest = others[support[border].argmin()]
            cut[border[others == nearest]] = False
            part[part == small] = nearest


def _bridge(mesh: Mesh, cut: Array, support: Array, start: int) -> list[int]:
    """The cheapest edges that lead from a loose end to the boundary or to a fault, if any do."""
    nodes = next(path[0] for path in _paths(mesh, cut) if start in (path[0][0], path[0][-1]))
    behind = nodes if nodes[0] == start else nodes[::-1]
    # It must not turn back into the stretch that it has come along.
    visited = set(behind[1 : 2 * _MIN_EDGES])
    queue: list[tuple[float, int, list[int]]] = [(0.0, start, [])]
    found = []
    while queue:
        cost, node, edges = heapq.heappop(queue)
        if node in visited or cost > _MAX_BRIDGE:
            continue
        visited.add(node)
        if edges and (node < 0 or _cut_at(mesh, cut, node)):
            # Another loose end is the likeliest continuation.
            found.append((cost - _MAX_BRIDGE if _is_loose(mesh, cut, node) else cost, edges))
            continue
        for edge in mesh.around[node]:
            step = 1.05 - support[edge]
            heapq.heappush(queue, (cost + step, mesh.across(node, edge), [*edges, edge]))
    return min(found)[1] if found else []


def _paths(mesh: Mesh, cut: Array) -> Iterator[tuple[list[int], list[int]]]:
    """The nodes and edges of each path between ends or junctions, and then of each loop."""
    unused = cut.copy()
    touched = {node for edge in np.flatnonzero(cut) for node in mesh.nodes[edge]}
    for start in sorted(touched, key=lambda node: (len(_cut_at(mesh, cut, node)) == 2, node)):
        while onward := _cut_at(mesh, unused, start):
            nodes, edges = [start], []
            while onward:
                unused[onward[0]] = False
                edges.append(onward[0])
                nodes.append(mesh.across(nodes[-1], onward[0]))
                passes = len(_cut_at(mesh, cut, nodes[-1])) == 2
                onward = _cut_at(mesh, unused, nodes[-1]) if passes else []
            yield nodes, edges


def _chain(mesh: Mesh, cut: Array, nodes: list[int], edges: list[int]) -> Chain:
    left, right = [], []
    for before, after, (a, b) in zip(nodes, nodes[1:], mesh.edges[edges], strict=False):
        if before >= 0:
            forward = mesh.sites[a] - mesh.middle(before)
        else:
            forward = mesh.middle(after) - mesh.sites[a]
        is_left = ((mesh.sites[a] - mesh.sites[b]) * np.conj(forward)).imag > 0
        left.append(a if is_left else b)
        right.append(b if is_left else a)
    start, end = (
        mesh.middle(node) if len(_cut_at(mesh, cut, node)) == 3 else None
        for node in (nodes[0], nodes[-1])
    )
    leaves = nodes[0] < 0, nodes[-1] < 0
    return Chain(np.array(left), np.array(right), nodes[0] == nodes[-1], leaves, (start, end))
