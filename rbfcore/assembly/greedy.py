"""Nodes that each go where the power function, or the residual, of those before is largest."""

import numpy as np

from rbfcore._util.arrays import EPS, Array
from rbfcore._util.progress import plural
from rbfcore.assembly.anchors import choose_anchors
from rbfcore.assembly.polynomials import polynomial_basis
from rbfcore.errors import NotDefiniteError, SaturatedError
from rbfcore.kernels.base import Kernel


def choose(candidates: Array, n: int, kernel: Kernel, values: Array | None = None) -> Array:
    """Choose the indices of n candidates: by the residual, if there are `values` at them.

    A Newton basis updates both in O(Mn) a node.
    """
    dim, z = candidates.shape[1], kernel.epsilon**2
    if not kernel.is_definite(dim):
        raise NotDefiniteError(
            f"Greedy nodes need a power function. {kernel.why_not_definite(dim)}"
        )
    lifted = kernel.lift(candidates)

    def translates(indices: list[int]) -> Array:
        return kernel.between(lifted, lifted[indices], z)

    # First come the anchors, which leave a definite kernel κ with the same power functions.
    polynomials = polynomial_basis(lifted, kernel.order - 1, dim).matrix(lifted)
    m = polynomials.shape[1]
    chosen = choose_anchors(polynomials)
    lagrange = np.linalg.solve(polynomials[chosen].T, polynomials.T).T
    first = translates(chosen)
    mixed = first - lagrange @ first[chosen]
    diagonal = kernel.diagonal(z, lifted.shape[1])
    squares = diagonal - np.sum(lagrange * (first + mixed), axis=1)
    span = float(np.linalg.norm(np.ptp(lifted, axis=0)))
    noise = 1e3 * EPS * kernel.rounding_scale(np.abs(first).max(initial=abs(diagonal)), span)
    newton = np.empty((max(n - m, 0), len(lifted)))
    residual = np.zeros(len(lifted)) if values is None else values - lagrange @ values[chosen]
    least = 0 if values is None else 1e-13 * np.abs(values).max()
    for step in range(n - m):
        # Where no residual is left above rounding, the power function decides.
        sizes = np.where(squares > noise, np.abs(residual), 0)
        sizes = sizes if sizes.max() > least else squares
        # Of equal maxima, which symmetry brings, take the first whatever rounding says.
        index = int(np.argmax(sizes >= sizes.max() * (1 - 1e-10)))
        if squares[index] <= noise:
            raise SaturatedError(
                f"After {plural(len(chosen), 'greedy node')} the power function is below its "
                "rounding error, so there is no telling where the next belongs. Use fewer nodes"
                + ("." if kernel.radial.scale_free else " or a larger ε."),
                placed=len(chosen),
            )
        column = translates([index])[:, 0] - lagrange @ first[index] - mixed @ lagrange[index]
        newton[step] = (column - newton[:step, index] @ newton[:step]) / np.sqrt(squares[index])
        residual -= residual[index] / np.sqrt(squares[index]) * newton[step]
        squares -= newton[step] ** 2
        squares[index] = 0
        chosen.append(index)
    return np.array(chosen[:n])
