"""The matrix that stands for L: its rows, its eigenvalues, and the heat equation with it."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from explorer.model.equations.posing import Nodes
from rbfcore.arrays import EPS, Array

MAX_EIGENVALUES = 700
# Growth past e^this is only named.
_MAX_EXPONENT = 60


@dataclass(frozen=True, eq=False)
class Discretisation:
    nodes: Nodes
    matrix: Array
    """From u at all nodes to Lu at the interior ones."""
    error: float
    """Relative to a row's sum of magnitudes."""
    shift: float
    """k² in Helmholtz's equation. All true eigenvalues lie left of it."""
    eigenvalues: Array | None
    """With u = 0 on the boundary; None if there are too many."""
    sure: bool
    """Rounding moves none by a hundredth of its size."""

    @property
    def unstable(self) -> Array:
        assert self.eigenvalues is not None
        return self.eigenvalues.real > self.shift

    def stencil(self, node: int | None) -> tuple[int, Array, float]:
        """The interior node nearest to that one, or the middle; its row; and its nearest gap."""
        x, interior = self.nodes.points, self.nodes.interior
        aim = x[node] if node is not None and node < len(x) else np.median(x[interior], axis=0)
        row = int(np.argmin(np.linalg.norm(x[interior] - aim, axis=1)))
        gaps = np.linalg.norm(x - x[interior[row]], axis=1)
        return int(interior[row]), self.matrix[row], float(np.partition(gaps, 1)[1])

    def heat(self, start: Array, time: float) -> tuple[Array, bool]:
        """u at the nodes, for uₜ = (L − shift)u, and whether that was cut short by its growth."""
        assert self.eigenvalues is not None
        interior = self.nodes.interior
        growth = max(self.eigenvalues.real.max() - self.shift, 0) * time
        reached = time * min(_MAX_EXPONENT / growth, 1) if growth else time
        u, own = np.zeros(len(start)), self.matrix[:, interior] - self.shift * np.eye(len(interior))
        with np.errstate(all="ignore"):
            u[interior] = np.nan_to_num(
                linalg.expm(reached * own) @ start[interior], posinf=1e30, neginf=-1e30
            )
        return u, reached < time


def discretisation(nodes: Nodes, matrix: Array, error: float, shift: float) -> Discretisation:
    if len(matrix) > MAX_EIGENVALUES:
        return Discretisation(nodes, matrix, error, shift, None, False)
    inner = matrix[:, nodes.interior]
    values, left, right = linalg.eig(inner, left=True)
    with np.errstate(all="ignore"):
        # To first order, each moves by the error over the cosine between its two eigenvectors.
        rows = np.abs(matrix).sum(axis=1) @ np.abs(left) * np.abs(right).max(axis=0)
        moved = (error + EPS) * rows / np.abs(np.sum(left.conj() * right, axis=0))
    return Discretisation(
        nodes, matrix, error, shift, values, bool((moved < 0.01 * np.abs(values - shift)).all())
    )
