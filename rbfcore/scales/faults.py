"""A scale function that jumps, or has a kink, along any polylines.

Both are potentials of the lines, so they are smooth everywhere else. That of a double layer jumps,
and that of a single layer has a kink. Points of the plane are complex numbers here.
"""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_finite, as_points, as_real
from rbfcore.errors import InputError

KINDS = "jump", "kink"


@dataclass(frozen=True, eq=False)
class Faults:
    """A scale function with a jump or a kink along each of some lines.

    For a jump, c is the angle under which a point sees the line, over 2π. It is greater by 1 on the
    line's left than on its right, so the line may end anywhere. For a closed line it is 1 inside
    and 0 outside. For a kink, c is ∫ log ‖x − t‖ dt / π along the line, which beside it bends as
    the distance from it does. The terms of several lines are added.

    Parameters
    ----------
    lines : list of array_like, each of shape (n, 2)
        The corners of each line. A line is closed if its last corner is its first. In 1D, a list
        of positions.
    kind : {"jump", "kink"}, default "jump"
    strength : float, default 1
        Multiplies c. For a jump it is a length in the units of the coordinates, by which the two
        sides are moved apart; a third of the region's size is a good start. `autofit` tunes it.
    width : float, default 0
        The width of the strip about the lines in which the side is unknown. `detect` sets it. A
        positive width says that the lines were found from the values, so `cross_validate` finds
        them again in each fold.

    Examples
    --------
    >>> c = Faults([[[0, 0], [1, 0]]])
    >>> c([[0.5, 1e-9], [0.5, -1e-9], [2, 0]]).round(6)
    array([ 0.5, -0.5,  0. ])
    """

    lines: Any
    kind: str = "jump"
    strength: float = 1.0
    _: KW_ONLY
    width: float = 0.0

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"kind must be 'jump' or 'kink', not {self.kind!r}.")
        vars(self).update(
            lines=_checked_lines(self.lines),
            strength=as_real(self.strength, "strength"),
            width=as_real(self.width, "width", 0),
        )

    @property
    def dim(self) -> int:
        """The dimension of the points, which is 1 or 2."""
        return self.lines[0].shape[1]

    def __call__(self, points: ArrayLike) -> Array:
        """Evaluate c at points of shape (M, d). The result has shape (M,)."""
        p = self._checked(points)
        if self.dim == 1:
            offsets = p - np.ravel(self.lines)
            terms = offsets >= 0 if self.kind == "jump" else np.abs(offsets)
            return self.strength * terms.sum(axis=1)
        potential = _double_layer if self.kind == "jump" else _single_layer
        total = np.zeros(len(p))
        for line in map(as_complex, self.lines):
            total += potential(line, _off_corners(line, as_complex(p)))
        return self.strength * total

    def gradient(self, points: ArrayLike) -> Array:
        """The gradient ∇c, of shape (M, d). On a line it is that of one side."""
        p = self._checked(points)
        if self.dim == 1 and self.kind == "jump":
            return np.zeros(p.shape)
        if self.dim == 1:
            return self.strength * np.sign(p - np.ravel(self.lines)).sum(axis=1, keepdims=True)
        slope = _double_layer_slope if self.kind == "jump" else _single_layer_slope
        total = np.zeros(len(p), complex)
        for line in map(as_complex, self.lines):
            total += slope(line, _off_corners(line, as_complex(p)))
        return self.strength * as_pairs(total)

    def _checked(self, points: ArrayLike) -> Array:
        p = as_points(points)
        if p.shape[1] != self.dim:
            raise InputError(
                f"These faults are in {self.dim}D, but the points have dimension {p.shape[1]}."
            )
        return p


def as_complex(points: Array) -> Array:
    return points[:, 0] + 1j * points[:, 1]


def as_pairs(numbers: Array) -> Array:
    return np.column_stack([numbers.real, numbers.imag])


def _checked_lines(lines: Any) -> tuple[Array, ...]:
    if isinstance(lines, str) or not isinstance(lines, Iterable):
        raise InputError(f"lines must be a list of polylines, not {lines!r}.")
    checked = []
    for number, given in enumerate(lines, 1):
        line = as_finite(given, f"The corners of fault {number}")
        if line.size == 1:
            line = line.reshape(1, 1)
        elif line.ndim != 2 or line.shape[1] != 2 or len(line) < 2:
            raise InputError(
                f"Fault {number} must have shape (n, 2) with n ≥ 2, or in 1D be one position, but "
                f"has shape {line.shape}. Put a single line in a list too."
            )
        else:
            line = line[np.append(True, np.diff(line, axis=0).any(axis=1))]
            if len(line) < 2:
                raise InputError(f"Fault {number} needs two different corners.")
        line.flags.writeable = False
        checked.append(line)
    if not checked:
        raise InputError("Faults needs at least one line.")
    if len({line.shape[1] for line in checked}) > 1:
        raise InputError("The faults must be all lines in 2D, or all positions in 1D.")
    return tuple(checked)


def _off_corners(line: Array, z: Array) -> Array:
    """Move the points that are corners slightly to the left, since no angle is defined there."""
    step = line[1] - line[0]
    size = max(1e-10 * abs(step), 1e-14 * np.abs(line).max())
    return np.where(np.isin(z, line), z + size * np.exp(1j) * step / abs(step), z)


def _angle(start: Array, end: Array) -> Array:
    """The angle from one direction to another. For opposite ones it is π, never −π."""
    cross = start.real * end.imag - start.imag * end.real
    return np.arctan2(cross + 0.0, start.real * end.real + start.imag * end.imag)


def _double_layer(line: Array, z: Array) -> Array:
    turns = np.zeros(len(z))
    for a, b in pairwise(line):
        turns += _angle(a - z, b - z) / (2 * np.pi)
    return np.abs(np.rint(turns)) if line[0] == line[-1] else turns


def _double_layer_slope(line: Array, z: Array) -> Array:
    # The terms of the inner corners cancel.
    return 1j * np.conj(1 / (z - line[-1]) - 1 / (z - line[0])) / (2 * np.pi)


def _single_layer(line: Array, z: Array) -> Array:
    # Distances are measured against the line's length, so that c scales with the coordinates.
    whole, total = np.abs(np.diff(line)).sum(), np.zeros(len(z))
    for a, b in pairwise(line):
        length = abs(b - a)
        own = (z - a) * np.conj(b - a) / length
        total += own.real * np.log(np.abs(z - a) / whole)
        total += (length - own.real) * np.log(np.abs(z - b) / whole)
        total += own.imag * _angle(a - z, b - z)
    return (total - whole) / np.pi


def _single_layer_slope(line: Array, z: Array) -> Array:
    total = np.zeros(len(z), complex)
    for a, b in pairwise(line):
        along = np.log(np.abs(z - a) / np.abs(z - b))
        total += (along + 1j * _angle(a - z, b - z)) * (b - a) / abs(b - a)
    return total / np.pi
