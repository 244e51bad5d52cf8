"""`collocate`: Hermite interpolation and linear boundary value problems."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rbfcore import solvers
from rbfcore._util.arrays import Array, as_points, in_chunks
from rbfcore.arithmetic.monomials import multi_indices
from rbfcore.assembly.conditions import Posed, posed
from rbfcore.assembly.measurements import Measurements
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.base import Kernel
from rbfcore.operators import Operator
from rbfcore.quantities.problem import Problem
from rbfcore.report import warn_of_few_digits


def collocate(
    conditions: Iterable[tuple[Operator, ArrayLike, Any]],
    kernel: Kernel,
    degree: int | None = None,
    form: Literal["symmetric", "kansa"] = "symmetric",
    method: str = "auto",
) -> Interpolant:
    """Find the sum of kernel translates and a polynomial that meets linear conditions.

    Each condition is Lᵢs(xᵢ) = yᵢ. The symmetric form [1]_ has s = Σ cⱼLⱼʸΦ(·, xⱼ) + p, with
    Σ cⱼLⱼq = 0 for the polynomials q. Its matrix is definite, and needs a kernel twice as smooth as
    the operators. Kansa's form [2]_ has plain translates, with Σ cⱼq(xⱼ) = 0. It takes one
    condition at each point, and its matrix may be singular.

    Parameters
    ----------
    conditions : list of (operator, points, values)
        An operator from `rbfcore.operators`, points of shape (N, d), and what the operator is to
        give there: shape (N,) or (N, q), one number for all, or a function of the points.
    kernel : Kernel
        A plain kernel, a B-spline, or either within `Anisotropic` or `Rescaled`.
    degree : int, optional
        The degree of the polynomial p; −1 for none. By default, the least that the kernel needs.
    form : {"symmetric", "kansa"}, default "symmetric"
    method : {"auto", "direct", "extended"}, default "auto"
        As in `fit`.

    Returns
    -------
    Interpolant
        Its sites, coefficients and cardinal functions go by the conditions in turn. `digits` are
        relative to the size of s in the points' hull. The condition number is that of the matrix
        with each operator scaled to a size of about 1.

    Raises
    ------
    rbfcore.errors.NotSmoothError
        If the kernel is too rough for the operators.
    rbfcore.errors.UndeterminedError
        If a polynomial of lower degree than the operators' order meets all conditions with zero
        values, as a constant does in a pure Neumann problem.

    References
    ----------
    .. [1] Z. Wu, Approx. Theory Appl. 8 (1992).
    .. [2] E. J. Kansa, Comput. Math. Appl. 19 (1990).

    Examples
    --------
    u″ = −sin x, with u(0) = 0 and u′(1) = cos 1:

    >>> import numpy as np, rbfcore
    >>> from rbfcore.operators import identity, laplacian, partial
    >>> x = np.linspace(0, 1, 12)[1:-1]
    >>> conditions = [(laplacian, x, -np.sin(x)), (identity, [0], 0), (partial(1), [1], np.cos(1))]
    >>> s = rbfcore.collocate(conditions, rbfcore.kernel("gaussian", epsilon=0.1))
    >>> bool(abs(s([0.5])[0] - np.sin(0.5)) < 1e-12)
    True
    """
    solvers.solver(method)  # An unknown name is refused before any work is done.
    problem = posed(conditions, kernel, degree, form)
    if problem.system.functionals is None:
        given = Measurements(problem.system.sites, problem.values)
        solution = Interpolant(Problem(problem.system, problem.values, given, method))
    else:
        solution = Collocation(problem, method)
    warn_of_few_digits(solution.report)
    return solution


class Collocation(Interpolant):
    """The solver sees each condition times a power of two, which this class takes back."""

    def __init__(self, conditions: Posed, method: str) -> None:
        system, values, self._factors = conditions
        given = Measurements(system.sites, values)
        super().__init__(Problem(system, conditions.scaled_values, given, method))

    @property
    def coefficients(self) -> Array:
        weights = super().coefficients
        return weights if self._system.centres else (weights.T * self._factors).T

    def gradient(self, points: ArrayLike) -> Array:
        dim = self._system.sites.shape[1]
        return np.stack([self.derivative(points, k) for k in multi_indices(dim, 1)[1:]], axis=1)

    def cardinal(self, points: ArrayLike, node: int | None = None) -> Array:
        return super().cardinal(points, node) * self._factors[... if node is None else int(node)]

    def lebesgue(self, points: ArrayLike) -> Array:
        p, n = as_points(points, dim=self._system.sites.shape[1]), len(self._system)
        return in_chunks(lambda q: np.abs(self.cardinal(q)).sum(axis=1), p, n, 2**23 // n + 1)

    def loocv(self, *, return_error: Any = False) -> Any:
        found = np.asarray(super().loocv(return_error=return_error))
        scaled = found / self._factors.reshape(-1, *[1] * len(self.fitted.columns))
        return tuple(scaled) if return_error else scaled
