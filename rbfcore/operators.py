"""Linear differential operators, for `collocate`, `differentiation_matrix` and `s.apply`.

Examples
--------
>>> 2 * partial(2, 0) + laplacian - identity
2 * partial(2, 0) + laplacian + -1 * identity
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from numbers import Real
from operator import add
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_finite, as_int
from rbfcore.errors import InputError

__all__ = ["Operator", "along", "identity", "laplacian", "partial"]

MAX_ORDER = 8
_LAPLACIAN = "laplacian"
_Index = tuple[int, ...]


class _Product(NamedTuple):
    coefficients: tuple[Any, ...]
    """The factors, each of which is a number, an array or a function."""
    derivatives: tuple[Any, ...]
    """The derivatives, each of which is a multi-index, the Laplacian's name or a direction."""


@dataclass(frozen=True, eq=False, repr=False)
class Operator:
    """A sum of partial derivatives with coefficients.

    Start from `identity`, `partial`, `laplacian` and `along`. Add and subtract operators, and
    multiply them by a number, an array with one number for each point, or a function from points
    (M, d) to (M,). ``a @ b`` applies b and then a, where b's coefficients must be constant.

    Examples
    --------
    >>> import numpy as np, rbfcore
    >>> s = rbfcore.fit([0, 1, 2], [0, 1, 4], rbfcore.kernel("quintic"))
    >>> s.apply((lambda p: p[:, 0]) * partial(1) + laplacian, [1, 3]).round(9)
    array([ 4., 20.])
    >>> (laplacian @ laplacian).order
    4
    """

    _products: tuple[_Product, ...]

    # NumPy then leaves `array * operator` to us.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    @property
    def order(self) -> int:
        """The order of the highest derivative."""
        return max(sum(map(_order, each.derivatives)) for each in self._products)

    def __repr__(self) -> str:
        def written(each: _Product) -> str:
            derivatives = " @ ".join(map(_name, each.derivatives)) or "identity"
            factors = (f"{c:g}" if isinstance(c, float) else "…" for c in each.coefficients)
            return " * ".join([*factors, derivatives])

        return " + ".join(map(written, self._products))

    def __add__(self, other: "Operator") -> "Operator":
        if isinstance(other, Operator):
            return Operator(self._products + other._products)
        if isinstance(other, Real) and other == 0:  # `sum` starts from 0.
            return self
        raise InputError("Only operators can be added to an operator. For c·u, write c * identity.")

    def __mul__(self, coefficient: ArrayLike | Callable[[Array], ArrayLike]) -> "Operator":
        if isinstance(coefficient, Operator):
            return self @ coefficient
        own = _kept(coefficient, "An operator's coefficient")
        return Operator(tuple(_Product((own, *c), parts) for c, parts in self._products))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, divisor: ArrayLike) -> "Operator":
        with np.errstate(divide="ignore"):
            return self * (1 / as_finite(divisor, "An operator's divisor"))

    def __neg__(self) -> "Operator":
        return self * -1

    def __sub__(self, other: "Operator") -> "Operator":
        return self + -other

    def __matmul__(self, first: "Operator") -> "Operator":
        if not isinstance(first, Operator) or (self.order and not first._is_constant):
            raise InputError(
                "In a @ b, b must be an operator with constant coefficients. Expand the product "
                "by Leibniz's rule."
            )
        pairs = product(self._products, first._products)
        return Operator(tuple(_Product(a[0] + b[0], a[1] + b[1]) for a, b in pairs))

    @property
    def _is_constant(self) -> bool:
        return all(
            all(isinstance(c, float) for c in coefficients)
            and not any(callable(part) or np.ndim(part) > 1 for part in parts)
            for coefficients, parts in self._products
        )

    def _terms(self, points: Array) -> dict[_Index, Any]:
        """The coefficient of each partial derivative: one number, or one for each point."""
        if self.order > MAX_ORDER:
            raise InputError(f"An operator's order may be {MAX_ORDER} at most, not {self.order}.")
        total: dict[_Index, Any] = {}
        for coefficients, parts in self._products:
            factor: Any = 1.0
            for each in coefficients:
                factor = factor * _at(each, points, (), "An operator's coefficient")
            for choice in product(*(_partials(part, points) for part in parts)):
                index, value = (0,) * points.shape[1], factor
                for own, weight in choice:
                    index, value = tuple(map(add, index, own)), value * weight
                total[index] = total.get(index, 0.0) + value
        return total


identity = Operator((_Product((), ()),))
"""The operator that gives u itself, in any dimension."""
laplacian = Operator((_Product((), (_LAPLACIAN,)),))
"""The operator that gives Δu, in any dimension."""


def partial(*orders: int) -> Operator:
    """The partial derivative of these orders along each axis.

    Parameters
    ----------
    *orders : int
        One order for each coordinate: ∂²/∂x∂y in the plane is ``partial(1, 1)``.

    Returns
    -------
    Operator

    Examples
    --------
    >>> partial(2, 1).order
    3
    """
    given: Any = orders[0] if len(orders) == 1 and np.ndim(orders[0]) == 1 else orders
    if not len(given):
        raise InputError("partial takes one order for each coordinate, such as partial(1, 0).")
    index = tuple(as_int(each, "A derivative's order", 0) for each in given)
    return Operator((_Product((), (index,)),))


def along(directions: ArrayLike | Callable[[Array], ArrayLike]) -> Operator:
    """The derivative v·∇, as in a normal derivative or a convection. v is not normalised.

    Parameters
    ----------
    directions : array_like, shape (M, d) or (d,), or callable
        The vectors v: one for each point, one for all, or a function of the points.

    Returns
    -------
    Operator

    Examples
    --------
    >>> import rbfcore
    >>> s = rbfcore.fit([0, 1, 2], [0, 1, 4], rbfcore.kernel("quintic"))
    >>> s.apply(along([[-1], [1]]), [1, 2]).round(9)
    array([-2.,  4.])
    """
    own = directions if callable(directions) else as_finite(directions, "The directions")
    return Operator((_Product((), (own,)),))


def checked_operator(operator: Any) -> Operator:
    if not isinstance(operator, Operator):
        raise InputError(
            f"The operator must come from rbfcore.operators, as laplacian does, not {operator!r}."
        )
    return operator


def _kept(coefficient: Any, name: str) -> Any:
    if callable(coefficient):
        return coefficient
    values = as_finite(coefficient, name)
    return values if values.ndim else float(values)


def _at(given: Any, points: Array, shape: tuple[int, ...], name: str) -> Array:
    """Evaluate a coefficient, which then has that shape or one such entry for each point."""
    values = as_finite(given(points.copy()) if callable(given) else given, name)
    if values.shape == shape:
        return values
    if values.size == len(points) * np.prod(shape) and values.shape[:1] == (len(points),):
        return values.reshape(len(points), *shape)
    raise InputError(
        f"{name} must have shape {(len(points), *shape)}, one for each point, or be one for all; "
        f"not {values.shape}."
    )


def _partials(part: Any, points: Array) -> list[tuple[_Index, Any]]:
    dim = points.shape[1]
    if isinstance(part, tuple):
        if len(part) != dim:
            raise InputError(
                f"{_name(part)} is for points of dimension {len(part)}, but these have {dim}. "
                "Give one order for each coordinate."
            )
        return [(part, 1.0)]
    axes = [tuple(row) for row in (np.eye(dim, dtype=int) * _order(part)).tolist()]
    weights = np.ones(dim) if isinstance(part, str) else _at(part, points, (dim,), "The directions")
    return list(zip(axes, weights.T, strict=True))


def _order(part: Any) -> int:
    if isinstance(part, tuple):
        return sum(part)
    return 2 if isinstance(part, str) else 1  # The Laplacian, or a direction.


def _name(part: Any) -> str:
    if isinstance(part, tuple):
        return f"partial({', '.join(map(str, part))})"
    return part if isinstance(part, str) else "along(…)"
