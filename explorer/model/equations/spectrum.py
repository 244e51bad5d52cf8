"""This module studies the matrix that stands for L: its rows, eigenvalues and heat equation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, sparse

from explorer.model.equations.posing import Nodes
from rbfcore.toolkit.arrays import EPS, Array

MAX_EIGENVALUES = 700
# The heat equation stops once it has grown by e to this power.
_MAX_EXPONENT = 60


@dataclass(frozen=True, eq=False)
class Discretisation:
    nodes: Nodes
    matrix: Any
    """It takes u at all nodes to Lu at the interior ones. It is sparse if it has no eigenvalues."""
    error: float
    """The error of its entries, relative to the sum of the magnitudes in their row."""
    shift: float
    """All true eigenvalues lie to the left of this number. In Helmholtz's equation it is k²."""
    shift_name: str
    eigenvalues: Array | None
    """The eigenvalues with u = 0 on the boundary, or None if there are too many."""
    reliable: bool
    """Rounding moves no eigenvalue by a hundredth of its distance from the shift."""

    @property
    def unstable(self) -> Array:
        assert self.eigenvalues is not None
        return self.eigenvalues.real > self.shift

    def stencil(self, node: int | None) -> tuple[int, Array, float]:
        """Return an interior node, its row, and its distance to the nearest other node.

        It is the interior node nearest to `node`, or by default to the middle.
        """
        x, interior = self.nodes.points, self.nodes.interior
        aim = x[node] if node is not None and node < len(x) else np.median(x[interior], axis=0)
        row = int(np.argmin(np.linalg.norm(x[interior] - aim, axis=1)))
        gaps = np.linalg.norm(x - x[interior[row]], axis=1)
        return int(interior[row]), _dense(self.matrix[[row]])[0], float(np.partition(gaps, 1)[1])

    def heat(self, start: Array, time: float) -> tuple[Array, bool]:
        """Solve uₜ = (L − shift)u. Return u at the nodes, and whether its growth cut it short."""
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


def discretisation(
    nodes: Nodes, matrix: Any, error: float, shift: float, shift_name: str
) -> Discretisation:
    """Find the eigenvalues of a dense or sparse matrix, unless there are too many."""
    if matrix.shape[0] > MAX_EIGENVALUES:
        return Discretisation(nodes, matrix, error, shift, shift_name, None, False)
    matrix = _dense(matrix)
    values, left, right = linalg.eig(matrix[:, nodes.interior], left=True)
    with np.errstate(all="ignore"):
        # A change E of the matrix moves an eigenvalue by yᴴEx / yᴴx, to first order, where x and y
        # are its right and left eigenvectors. A row of E is at most `error` times that row's size.
        rows = np.abs(matrix).sum(axis=1) @ np.abs(left) * np.abs(right).max(axis=0)
        moved = (error + EPS) * rows / np.abs(np.sum(left.conj() * right, axis=0))
    reliable = bool((moved < 0.01 * np.abs(values - shift)).all())
    return Discretisation(nodes, matrix, error, shift, shift_name, values, reliable)


def _dense(matrix: Any) -> Array:
    return matrix.toarray() if sparse.issparse(matrix) else matrix
