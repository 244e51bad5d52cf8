"""Faults as paths to draw: their lines, and the edges of the strip in which the side is unknown."""

from itertools import pairwise

import numpy as np

from rbfcore.domains import Domain
from rbfcore.scales import Faults
from rbfcore.toolkit.arrays import Array

# Paths are cut off at the domain's edge to within this share of its size.
_STEP = 1 / 300
_MAX_STEPS = 3000


def fault_paths(faults: Faults, region: Domain) -> Array:
    """Return the positions in 1D, or a path with NaN between the lines and outside the region."""
    return _within(list(faults.lines), region)


def strip_paths(faults: object, region: Domain) -> Array | None:
    """Return the strip's edges as `fault_paths` does, if there are faults with such a strip."""
    if not (isinstance(faults, Faults) and faults.width):
        return None
    shifts = -faults.width / 2, faults.width / 2
    edges = [line + shift * _normals(line) for line in faults.lines for shift in shifts]
    return _within(edges, region)


def _normals(line: Array) -> Array:
    if line.shape[1] == 1:
        return np.ones((1, 1))
    steps = np.sign(np.diff(line @ [1, 1j]))
    is_closed = np.array_equal(line[0], line[-1])
    before, after = (steps[-1], steps[0]) if is_closed else (steps[0], steps[-1])
    normals = 1j * np.sign(np.append(before, steps) + np.append(steps, after))
    return np.column_stack([normals.real, normals.imag])


def _within(lines: list[Array], region: Domain) -> Array:
    if region.dim == 1:
        return np.vstack(lines)
    spans, parts = np.ptp(region.bounds, axis=0), []
    for line in lines:
        for start, end in pairwise(line):
            count = min(int(np.abs((end - start) / spans).max() / _STEP) + 1, _MAX_STEPS)
            parts.append(np.linspace(start, end, count, endpoint=False))
        parts += [line[-1:], np.full((1, 2), np.nan)]
    path = np.vstack(parts)
    is_shown = region.contains(np.nan_to_num(path)) & np.isfinite(path[:, 0])
    path[~is_shown] = np.nan
    # One NaN is enough for each gap.
    return path[is_shown | np.append(False, is_shown[:-1])]
