"""The cells of a picture of the ε-plane."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rbfcore.toolkit.arrays import Array

# Across the whole window. More would not show.
_MAX_PIXELS = 256


class Window(NamedTuple):
    """The part of the plane that is in view."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def width(self) -> float:
        return max(self.right - self.left, self.top - self.bottom)

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.bottom + self.top) / 2


@dataclass(frozen=True)
class Cells:
    """Squares between multiples of `size`. The axes mirror them onto each other, so only their
    images in the first quadrant need a solve."""

    size: float
    columns: range
    rows: range

    @classmethod
    def covering(cls, window: Window, side: int) -> "Cells":
        """Cover a window with cells that take about side² solves."""
        spans = window[:2], window[2:]
        folded = [max(-low, high) if low < 0 < high else high - low for low, high in spans]
        size = max(math.sqrt(math.prod(folded)) / side, window.width / _MAX_PIXELS)
        ranges = (range(math.floor(a / size + 1e-6), math.ceil(b / size - 1e-6)) for a, b in spans)
        return cls(size, *ranges)

    @property
    def corners(self) -> Array:
        """Return the lower left corner and the upper right one."""
        columns, rows = self.columns, self.rows
        return self.size * np.array([[columns.start, rows.start], [columns.stop, rows.stop]])

    @property
    def centres(self) -> Array:
        """Return the centres in the first quadrant. Rows run along the imaginary axis."""
        x, y = (self.size * (np.unique(_folded(each)) + 0.5) for each in (self.columns, self.rows))
        return x + 1j * y[:, None]

    def unfold(self, values: Array) -> Array:
        """Spread values at `centres` over all cells. A reflection conjugates s(ε²)."""
        columns, rows = _folded(self.columns), _folded(self.rows)
        whole = values[np.ix_(rows - rows.min(), columns - columns.min())]
        mirrored = (np.array(self.rows)[:, None] < 0) != (np.array(self.columns) < 0)
        return np.where(mirrored, whole.conj(), whole) if np.iscomplexobj(whole) else whole

    def outline(self, marked: Array) -> Array:
        """Return the edges around the marked cells, as complex ends with NaN between them."""
        parts, corner = [], complex(*self.corners[0])
        for axis, start, along in ((0, 1j, 1), (1, 1, 1j)):
            rows, columns = np.nonzero(np.diff(marked, axis=axis))
            ends = (columns + 1j * rows + start)[:, None] + [0, along, complex(np.nan, np.nan)]
            parts.append(corner + self.size * ends.ravel())
        return np.concatenate(parts)


def _folded(indices: range) -> Array:
    k = np.array(indices)
    return np.where(k < 0, -k - 1, k)
