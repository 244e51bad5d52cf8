"""A linear boundary value problem by RBF-FD (Fornberg and Flyer, Acta Numerica 24, 2015).

At each point where an equation Lu = g is imposed, L is replaced by weights on the nearest nodes.
That gives one row of a sparse matrix for the values of u at the nodes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rbfcore._util.arrays import EPS, Array
from rbfcore.kernels.base import Kernel
from rbfcore.operators import Operator
from rbfcore.pde.differences import with_digits
from rbfcore.pde.sparse_system import SparseSystem
from rbfcore.solvers.rounding import digits_of

Condition = tuple[Operator, Array, Array]
"""An operator, the points where it is imposed, and what it must give there."""

# What the solve adds to the relative error of each row.
_SOLVE_ERROR = 8 * EPS


@dataclass(frozen=True, eq=False)
class Scheme:
    """The nodes, and how a stencil is made from the `neighbors` nearest ones."""

    nodes: Array
    kernel: Kernel
    degree: int
    neighbors: int

    def weights(self, operator: Operator, at: Array) -> tuple[sparse.csr_array, float]:
        """Return the matrix from u at the nodes to Lu at the points, and its rows' digits."""
        return with_digits(self.nodes, operator, self.kernel, self.degree, self.neighbors, at)


@dataclass(frozen=True, eq=False)
class NodalSolution:
    """The solution of the discrete equations."""

    scheme: Scheme
    system: SparseSystem
    values: Array
    """The values of u at all nodes."""
    weight_error: float
    """The error of the weights, relative to the sum of the magnitudes in their row."""

    @property
    def digits(self) -> int:
        """The digits, of the largest value, that agree with the exact discrete solution."""
        return digits_of(self.system.amplification * (self.weight_error + _SOLVE_ERROR))

    def apply(self, operator: Operator, points: Array) -> tuple[Array, Array]:
        """Return Lu by each point's own stencil, and how far rounding may have moved it."""
        weights, digits = self.scheme.weights(operator, points)
        error = 10.0 ** -min(digits, self.digits) * np.abs(self.values).max()
        return weights @ self.values, error * abs(weights).sum(axis=1)


def solve(
    scheme: Scheme, conditions: Sequence[Condition], fixed: Array, fixed_values: Array
) -> NodalSolution:
    """Find the values at the nodes that meet the conditions.

    Parameters
    ----------
    scheme : Scheme
    conditions : list of (operator, points, values)
        The equation, and any boundary conditions on derivatives. Their points need not be nodes,
        but there must be as many as there are nodes whose value is not given.
    fixed : ndarray of int, shape (F,)
        The nodes with a Dirichlet condition.
    fixed_values : ndarray, shape (F,)

    Returns
    -------
    NodalSolution

    Raises
    ------
    rbfcore.errors.SingularError
        If the matrix is singular.
    """
    blocks = [scheme.weights(operator, points) for operator, points, _ in conditions]
    system = SparseSystem(sparse.vstack([matrix for matrix, _ in blocks], format="csr"), fixed)
    right_side = np.concatenate([values for _, _, values in conditions])
    weight_error = 10.0 ** -min(digits for _, digits in blocks)
    return NodalSolution(scheme, system, system.solve(right_side, fixed_values), weight_error)
