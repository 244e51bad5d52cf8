"""A smooth line that has each site of a chain on its proper side.

The line minimises ∫(dκ/ds)² ds, which is zero for straight lines and circles, times a stiffness,
plus a logistic loss for each site. The stiffness is that of the greatest marginal likelihood, in
Laplace's approximation. Points are complex numbers, in units of the spacing of the sites.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore.scales.detection.chains import Chain, Mesh

_STIFFNESSES = 3.0, 30.0, 300.0, 3e3, 3e4
_END_STIFFNESS, _END_LENGTH = 15.0, 1.5
_STEP, _MAX_CORNERS, _MIN_CORNERS = 0.6, 250, 8
# The loss of a site falls off over this distance from the line.
_SOFTNESS = 0.06
_ITERATIONS, _MAX_MOVE, _DAMPING = 12, 0.3, 0.05
_MARGIN, _TOLERANCE = 0.003, 0.03


class _Sides(NamedTuple):
    sites: Array
    signs: Array
    """The sign is 1 for a site on the left, and −1 for one on the right."""

    def are_kept_by(self, line: Array) -> bool:
        return bool(np.all(self.signs * _projected(line, self.sites)[0] > _MARGIN / 3))


def line_through(chain: Chain, mesh: Mesh) -> tuple[Array, Array]:
    """The fault's corners, and the gap across it at each edge. The sites' box has a size of 1."""
    sites = mesh.sites
    left, right = sites[chain.left], sites[chain.right]
    spacing = float(np.mean(np.abs(left - right))) / 1.3
    both = np.unique(chain.left), np.unique(chain.right)
    signs = np.repeat([1, -1], [len(each) for each in both])
    sides = _Sides(sites[np.concatenate(both)] / spacing, signs)
    line = (left + right) / (2 * spacing)
    if chain.is_closed:
        line = np.append(line, line[0])
    if len(line) > 3:
        line = _smoothed(line, sides, chain.is_closed)
    line = line * spacing
    if not chain.is_closed:
        across = 1j * (left[0] - right[0]), -1j * (left[-1] - right[-1])
        start = _beyond(line[::-1], chain.leaves[0], chain.junctions[0], across[0], spacing)
        end = _beyond(line, chain.leaves[1], chain.junctions[1], across[1], spacing)
        if chain.leaves[0]:
            start = _outside(mesh, line[0], start, (left[0], right[0]))
        if chain.leaves[1]:
            end = _outside(mesh, line[-1], end, (left[-1], right[-1]))
        line = np.concatenate([start[::-1], line, end])
    return line, _projected(line, left)[0] - _projected(line, right)[0]


def _beyond(
    line: Array, leaves: bool, junction: complex | None, outward: complex, spacing: float
) -> Array:
    """The corners that follow the line's last one. `outward` is normal to the last edge."""
    if junction is not None:
        return np.array([junction])
    if not leaves:
        return np.zeros(0, complex)
    outward /= abs(outward)
    # The last corners are the least certain, so the heading is that of a longer stretch.
    lengths = _arc_lengths(line)
    heading = np.sign(line[-1] - np.interp(lengths[-1] - 1.5 * spacing, lengths, line))
    if (heading * np.conj(outward)).real < 0.1:
        heading = np.sign(heading + outward)
    # The scale function is steep about a line's end, so the end is put far from the sites.
    near = line[-1] + 3 * spacing * heading
    return np.array([near, near + np.sign(heading + outward)])


def _outside(mesh: Mesh, last: complex, more: Array, gate: tuple[complex, complex]) -> Array:
    """Those further corners that do not lead back among the sites, as they may across a bay.

    The line leaves between the two sites of `gate`, so it may cross the edges that end there.
    """
    ends = mesh.sites[mesh.edges]
    ends = ends[~np.isin(ends, gate).any(axis=1)]
    for count, (start, end) in enumerate(pairwise([last, *more])):
        a, b = ((ends - start) / (end - start)).T
        straddles = a.imag * b.imag < 0
        at = (a * np.conj(b)).imag[straddles] / (a - b).imag[straddles]
        if np.any((at > 0) & (at < 1)):
            return more[:count]
    return more


def _smoothed(rough: Array, sides: _Sides, is_closed: bool) -> Array:
    """The likeliest smooth line that keeps the sides; failing that, the rough one."""
    lengths = _arc_lengths(rough)
    count = int(np.clip(0.8 * lengths[-1] / _STEP, _MIN_CORNERS, _MAX_CORNERS))
    line = np.interp(np.linspace(0, lengths[-1], count, endpoint=not is_closed), lengths, rough)
    ends = line[[0, -1]]
    line = gaussian_filter1d(line, 1.0, mode="wrap" if is_closed else "nearest")
    if is_closed:
        line = np.append(line, line[0])
    else:
        line[[0, -1]] = ends
    best, least = rough, np.inf
    for stiffness in _STIFFNESSES:
        progress.advance(0)
        line, cost = _relaxed(line, sides, is_closed, stiffness)
        if cost < least and sides.are_kept_by(line):
            best, least = line, cost
        elif cost > least + 5:
            break
    return _simplified(best, sides)


def _relaxed(line: Array, sides: _Sides, is_closed: bool, stiffness: float) -> tuple[Array, float]:
    """Move the corners along their normals by Newton's method. Also give −log of the likelihood."""
    count = len(line) - 1 if is_closed else len(line)
    order = np.arange(len(line)) % count
    rows = np.arange(count + 3) % count if is_closed else order
    third = np.diff(np.eye(count)[rows], 3, axis=0)
    shifts = np.zeros(len(sides.sites))
    for iteration in range(3 * _ITERATIONS):
        lengths = _arc_lengths(line)
        ends = "periodic" if is_closed else "not-a-knot"
        spline = CubicSpline(lengths, np.column_stack([line.real, line.imag]), bc_type=ends)
        even = np.linspace(0, lengths[-1], len(line))[:count]
        corners, normals = spline(even) @ [1, 1j], np.sign(spline(even, 1) @ [1j, -1])
        # Only the normal part of a third difference is a change of curvature.
        middles = np.conj(np.sign(normals[rows[1:-2]] + normals[rows[2:-1]]))
        weight = np.sqrt(stiffness / even[1] ** 5)
        bends = weight * (middles * (third @ corners)).real
        by_move = weight * (middles[:, None] * third * normals).real
        if not is_closed:
            # Few sites hold the ends, where the line would go on curling, so it straightens there.
            to_end = np.minimum(even, even[::-1])[1:-1]
            near_end = np.sqrt(_END_STIFFNESS * np.exp(-to_end / _END_LENGTH) / even[1] ** 3)
            across, second = near_end * np.conj(normals[1:-1]), np.diff(np.eye(count), 2, axis=0)
            bends = np.append(bends, (across * (second @ corners)).real)
            by_move = np.vstack([by_move, (across[:, None] * second * normals).real])
        offsets, segment, share = _projected(corners[order], sides.sites)
        pull, each = np.zeros((len(offsets), count)), np.arange(len(offsets))
        pull[each, order[segment]], pull[each, order[segment + 1]] = 1 - share, share
        margins = sides.signs * offsets
        is_wrong = margins < _MARGIN
        if iteration >= _ITERATIONS // 2:
            # A site that stays on the wrong side asks for more room.
            shifts[is_wrong] += _SOFTNESS / 2
        doubts = expit((shifts - margins) / _SOFTNESS)
        slope = by_move.T @ bends + pull.T @ (sides.signs * doubts) / _SOFTNESS
        curvatures = doubts * np.maximum(1 - doubts, 0.3) / _SOFTNESS**2
        hessian = by_move.T @ by_move + (pull.T * curvatures) @ pull + _DAMPING * np.eye(count)
        move = -np.linalg.solve(hessian, slope)
        largest = np.abs(move).max()
        if not is_wrong.any() and (largest < 0.01 or iteration >= _ITERATIONS):
            line = corners[order]
            break
        line = (corners + normals * move * _MAX_MOVE / max(largest, _MAX_MOVE))[order]
    loss = bends @ bends / 2 + np.logaddexp(0, -margins / _SOFTNESS).sum()
    return line, loss + np.linalg.slogdet(hessian)[1] / 2 - (count - 3) * np.log(weight)


def _simplified(line: Array, sides: _Sides) -> Array:
    """Drop corners as Douglas and Peucker do, as far as the sites keep their sides."""
    for tolerance in _TOLERANCE / np.array([1, 3, 10]):
        kept, pending = {0, len(line) // 2, len(line) - 1}, [(0, len(line) // 2)]
        pending.append((len(line) // 2, len(line) - 1))
        while pending:
            first, last = pending.pop()
            errors = np.abs(_projected(line[[first, last]], line[first:last])[0])
            if errors.max() > tolerance:
                worst = first + int(errors.argmax())
                kept.add(worst)
                pending += [(first, worst), (worst, last)]
        if sides.are_kept_by(fewer := line[sorted(kept)]):
            return fewer
    return line


def _arc_lengths(line: Array) -> Array:
    return np.append(0, np.cumsum(np.abs(np.diff(line)) + 1e-9))


def _projected(line: Array, points: Array) -> tuple[Array, Array, Array]:
    """Each point's offset to the left of the nearest segment, that segment, and how far along."""
    steps = np.diff(line)
    own = (points[:, None] - line[:-1]) / np.where(steps, steps, 1e-12)
    shares = own.real.clip(0, 1)
    each, nearest = np.arange(len(points)), np.abs((own - shares) * steps).argmin(axis=1)
    return own.imag[each, nearest] * np.abs(steps[nearest]), nearest, shares[each, nearest]
