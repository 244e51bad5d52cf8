"""`differentiation_matrix`: the pseudospectral method, and RBF-FD."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from rbfcore import solvers
from rbfcore._util import memory
from rbfcore._util.arrays import EPS, Array, as_int, as_points, in_chunks
from rbfcore.arithmetic.monomials import multi_indices
from rbfcore.assembly.functionals import Functionals, require_derivatives
from rbfcore.assembly.system import System
from rbfcore.errors import InputError
from rbfcore.kernels.base import Kernel, checked_kernel
from rbfcore.operators import Operator
from rbfcore.pde.stencils.neighbours import Stencils
from rbfcore.report import FEW_DIGITS, AccuracyWarning
from rbfcore.solvers.escalation import Escalation


def differentiation_matrix(
    x: ArrayLike,
    operator: Operator,
    kernel: Kernel,
    degree: int | None = None,
    neighbors: int | None = None,
    at: ArrayLike | None = None,
) -> Any:
    """Make the matrix D for which (Dy)ᵢ = Ls(pᵢ), where s interpolates the values y at x.

    Its entries are L applied to the cardinal functions: of all the nodes, as in the pseudospectral
    method, or of each point's nearest ones, as in RBF-FD [1]_. Where double precision would leave
    too few digits, as with flat kernels, the weights come from extended precision, down to ε = 0.

    Parameters
    ----------
    x : array_like, shape (N, d)
    operator : rbfcore.operators.Operator
        Variable coefficients go by the points of `at`.
    kernel : Kernel
    degree : int, optional
        That of the polynomials for which the weights are exact; −1 for none. By default, the least
        that the kernel needs. With the cubic kernel, degree m and twice as many neighbours as
        polynomials, the error of a derivative of order k falls as h^(m + 1 − k). So pass m ≥ k:
        the cubic's default of 1 does not converge for the Laplacian.
    neighbors : int, optional
        The size of each stencil. Each row is then right to seven digits of the sum of its
        magnitudes at least, and to nine if that takes little time.
    at : array_like, shape (M, d), optional
        The points p; by default the nodes.

    Returns
    -------
    ndarray, shape (M, N), or with `neighbors` a `scipy.sparse.csr_array`

    Raises
    ------
    rbfcore.errors.NotSmoothError
        If the kernel is too rough for the operator.
    rbfcore.errors.UnisolvenceError
        If a stencil does not determine the polynomials.

    Warns
    -----
    AccuracyWarning
        If a dense matrix is too large for extended precision, and double precision leaves few
        digits; or if the weights are so large that their product with values cancels.

    References
    ----------
    .. [1] B. Fornberg and N. Flyer, Acta Numerica 24 (2015).

    Examples
    --------
    The flat limit gives the classical differences:

    >>> import rbfcore
    >>> from rbfcore.operators import laplacian
    >>> flat = rbfcore.kernel("gaussian", epsilon=0)
    >>> D = rbfcore.differentiation_matrix([0, 1, 2, 3], laplacian, flat, neighbors=3, at=[1, 2])
    >>> D.toarray().round(9)
    array([[ 1., -2.,  1.,  0.],
           [ 0.,  1., -2.,  1.]])
    """
    matrix, own_digits, product_digits = _differences(x, operator, kernel, degree, neighbors, at)
    if own_digits < FEW_DIGITS:
        warnings.warn(
            f"Rounding leaves fewer than {FEW_DIGITS} digits of this matrix, and extended "
            "precision would take too long. Raise ε, or use neighbors.",
            AccuracyWarning,
            stacklevel=2,
        )
    elif product_digits < FEW_DIGITS:
        warnings.warn(
            "The weights are right, but so large that they cancel: in double precision their "
            f"product with values has fewer than {FEW_DIGITS} digits. Raise ε, spread the nodes "
            "more evenly, or use the method `apply` of a fit.",
            AccuracyWarning,
            stacklevel=2,
        )
    return matrix


def with_digits(
    x: ArrayLike,
    operator: Operator,
    kernel: Kernel,
    degree: int | None = None,
    neighbors: int | None = None,
    at: ArrayLike | None = None,
) -> tuple[Any, float]:
    """Make the matrix, and count the digits of its product with values."""
    matrix, *digits = _differences(x, operator, kernel, degree, neighbors, at)
    return matrix, min(digits)


def _differences(
    x: ArrayLike,
    operator: Operator,
    kernel: Kernel,
    degree: int | None,
    neighbors: int | None,
    at: ArrayLike | None,
) -> tuple[Any, float, float]:
    """Return the matrix, the digits of its rows, and the digits that their cancelling leaves."""
    kernel = checked_kernel(kernel)
    degree = kernel.order - 1 if degree is None else as_int(degree, "degree", -1)
    system = System.checked(x, kernel, degree if neighbors is None else -1)
    n, dim = system.sites.shape
    functionals = Functionals.of(operator, system.sites if at is None else as_points(at, "at", dim))
    require_derivatives(system.kernel, dim, functionals.order, "This operator")
    if neighbors is None:
        dense, digits = _dense(system, functionals)
        spacing = np.linalg.norm(np.ptp(system.sites, axis=0)) / n ** (1 / dim)
        return dense, digits, _digits_of_product(dense, functionals, spacing)
    system.kernel.jacobian(dim)
    if (size := as_int(neighbors, "neighbors", 1)) > n:
        raise InputError(f"neighbors must be at most the number of nodes, {n}, but is {size}.")
    members, weights, errors = Stencils(system, degree, size).weights(functionals)
    reach = np.linalg.norm(system.sites.take(members[:, -1], axis=0) - functionals.points, axis=1)
    product_digits = _digits_of_product(weights, functionals, reach / size ** (1 / dim))
    starts = np.arange(0, members.size + 1, size)
    starts = starts.astype(np.int32) if members.size < 2**31 else starts
    matrix = sparse.csr_array((weights.ravel(), members.ravel(), starts), (len(members), n))
    matrix.sort_indices()
    return matrix, float(-np.log10(errors.max(initial=1e-15))), product_digits


def _digits_of_product(weights: Array, functionals: Functionals, spacing: Any) -> float:
    """Count the digits of Σ wⱼyⱼ that are left once the weights are rounded.

    The sum is off by about EPS·Σ|wⱼ|·max|y|. A derivative of order k of values at a spacing h is of
    the size max|y|/hᵏ at most.
    """
    orders = np.sum(multi_indices(functionals.points.shape[1], functionals.order), axis=1)
    with np.errstate(all="ignore"):
        natural = sum(
            np.abs(column) / spacing**order
            for column, order in zip(functionals.coefficients.T, orders.tolist(), strict=True)
            if column.any()
        )
        errors = (
            EPS
            * in_chunks(lambda rows: np.abs(rows).sum(axis=1), weights, weights.shape[1])
            / natural
        )
    return float(-np.log10(np.nanmax(errors, initial=1e-15)))


def _dense(system: System, functionals: Functionals) -> tuple[Array, int]:
    solvers.solver("auto").check(system)
    memory.require(16 * len(functionals) * len(system), "A dense differentiation matrix")
    if not len(functionals):
        return np.zeros((0, len(system))), 15
    balanced, factors = functionals.balanced(system.kernel, system.length)
    solution = Escalation(system, np.zeros((len(system), 1))).for_differences
    return solution.differences(balanced) / factors[:, None], solution.cardinal_digits
