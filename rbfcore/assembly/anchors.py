"""Eliminating the side conditions Pᵀc = 0 at anchors, for solvers that cannot pivot or rotate.

The anchors are as many sites as there are polynomials, and determine them. Let l be the Lagrange
basis on the anchors a. Taking away what the polynomials interpolate there, in both arguments, gives

    κ(x, y) = Φ(x, y) − l(x)ᵀΦ(a, y) − Φ(x, a)l(y) + l(x)ᵀΦ(a, a)l(y).

On the other sites its matrix is ZᵀAZ, where the columns of Z = (−l, I) span the null space of Pᵀ.
So it is positive definite if the system has a native space, and has the same power function.

The choice and the order of the sites are made here. Each solver forms κ in its own layout of
numbers.
"""

import numpy as np
from scipy import linalg

from rbfcore._util.arrays import Array


def choose_anchors(polynomial_block: Array) -> list[int]:
    """Pick the rows of P that determine the polynomials best, by QR with column pivoting."""
    count = polynomial_block.shape[1]
    if not count:
        return []
    return linalg.qr(polynomial_block.T, mode="r", pivoting=True)[1][:count].tolist()


def spread_out(nodes: Array, first: list[int], leja: bool = False) -> Array:
    """Order the nodes: those given first, then each as far as possible from all before it.

    The rows of a triangular factor then fall steadily in size. Far means by the least distance, or
    in Leja's order by the product of the distances.
    """
    order, combine = list(first), np.add if leja else np.minimum
    scores, is_taken = np.full(len(nodes), 0.0 if leja else np.inf), np.zeros(len(nodes), bool)
    with np.errstate(divide="ignore"):
        for position in range(len(nodes)):
            if position == len(order):
                left = np.flatnonzero(~is_taken)
                order.append(int(left[scores[left].argmax()]))
            gaps = nodes - nodes[order[position]]
            squares = np.einsum("ij,ij->i", gaps, gaps)
            combine(scores, np.log(squares) if leja else squares, out=scores)
            is_taken[order[position]] = True
    return np.array(order)
