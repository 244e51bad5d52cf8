"""From conditions on derivatives to a `System`, with the checks that they determine a function."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rbfcore._util.arrays import Array, as_finite, as_int, as_points, as_values, listed
from rbfcore.arithmetic.monomials import exponents
from rbfcore.assembly.functionals import Functionals, polynomial_block, require_derivatives
from rbfcore.assembly.polynomials import PolynomialBasis, independent_columns
from rbfcore.assembly.system import System
from rbfcore.errors import (
    InputError,
    RefusalError,
    RepeatedSitesError,
    TooFewSitesError,
    UndeterminedError,
    UnisolvenceError,
)
from rbfcore.kernels.base import Kernel, checked_kernel

FORMS = {"symmetric": "Symmetric", "kansa": "Kansa"}


class Posed(NamedTuple):
    system: System
    values: Array
    factors: Array
    """The powers of two by which the system's functionals differ from those given."""

    @property
    def scaled_values(self) -> Array:
        return (self.values.T * self.factors).T


def posed(conditions: Any, kernel: Kernel, degree: int | None, form: str) -> Posed:
    if not isinstance(form, str) or form not in FORMS:
        raise InputError(f"form must be 'symmetric' or 'kansa', not {form!r}.")
    given, values = _gathered(conditions)
    x, kernel = given.points, checked_kernel(kernel)
    if given.are_values:
        return Posed(System.checked(x, kernel, degree), values, np.ones(len(x)))
    dim, order = x.shape[1], given.order
    plain = System.checked(x, kernel, -1, repeats=True)
    kernel = plain.kernel
    degree = kernel.order - 1 if degree is None else as_int(degree, "degree", -1)
    kernel.jacobian(dim)
    if form == "kansa":
        require_derivatives(kernel, dim, order, "This operator")
    else:
        way = " Kansa's form needs only half as many." if order <= kernel.radial.smoothness else ""
        require_derivatives(kernel, dim, 2 * order, "The symmetric form of this operator", way)
    _refuse_dependent(given)
    balanced, factors = given.balanced(kernel, plain.length)
    _refuse_undetermined(balanced, plain)
    polynomials = _polynomials(plain.lifted, degree)
    if not _are_determined(polynomials, kernel, balanced).all():
        raise UnisolvenceError(
            f"The conditions do not determine a polynomial of degree {degree}. Lower the degree "
            "(the Gaussian needs none), or add conditions at other points.",
            degree=degree,
        )
    system = replace(plain, degree=degree, polynomials=polynomials, functionals=balanced)
    if form == "kansa":
        system = replace(system, centres=_on_points(x, kernel, degree))
    return Posed(system, values, factors)


def _gathered(conditions: Any) -> tuple[Functionals, Array]:
    try:
        triples = [(operator, points, values) for operator, points, values in conditions]
    except (TypeError, ValueError):
        raise InputError("conditions must be a list of (operator, points, values).") from None
    parts, columns = list[Functionals](), list[Array]()
    for number, (operator, points, values) in enumerate(triples, 1):
        try:
            if not len(x := as_points(points, "The points")):
                continue
            x = as_points(points, "The points", parts[0].points.shape[1] if parts else None)
            parts.append(Functionals.of(operator, x))
            if len(void := np.flatnonzero(~parts[-1].coefficients.any(axis=1))):
                raise InputError(f"The operator is zero at the points {listed(void)}. Drop them.")
            y = as_finite(values(x.copy()) if callable(values) else values, "The values")
            columns.append(as_values(y, len(x)) if y.ndim else y)
        except RefusalError as error:
            error.args = (f"Condition {number}: {error}",)
            raise
    if not parts:
        raise TooFewSitesError("Too few conditions: there are none.", needed=1)
    shapes = {each.shape[1:] for each in columns if each.ndim} or {()}
    if len(shapes) > 1:
        raise InputError("The conditions' values must all have the same number of columns.")
    (shape,) = shapes
    filled = [np.broadcast_to(y, (len(p), *shape)) for y, p in zip(columns, parts, strict=True)]
    return Functionals.joined(parts), np.concatenate(filled)


def _refuse_dependent(given: Functionals) -> None:
    _, place, counts = np.unique(given.points, axis=0, return_inverse=True, return_counts=True)
    order = np.argsort(place.ravel(), kind="stable")
    for count in np.unique(counts[counts > 1]):
        groups = order[(np.cumsum(counts) - counts)[counts == count, None] + np.arange(count)]
        tables = given.coefficients[groups]
        for axis in (1, 2):  # Derivatives have unlike units.
            tables = tables / np.fmax(np.abs(tables).max(axis=axis, keepdims=True), 1e-300)
        if len(bad := groups[np.linalg.matrix_rank(tables) < count]):
            raise RepeatedSitesError(
                f"Repeated (duplicate) conditions: at {given.points[bad[0, 0]].tolist()}, "
                f"one of those with indices {listed(bad[0])} follows from the others, or "
                "contradicts them. Drop one. A corner often belongs to two sides.",
                pairs=tuple((int(rows[0]), int(rows[-1])) for rows in bad),
            )


def _refuse_undetermined(balanced: Functionals, plain: System) -> None:
    """An operator of order k leaves polynomials of lower degree to the other conditions."""
    if not balanced.coefficients[:, 0].any():
        raise UndeterminedError(
            "The conditions do not determine the solution: none involves u itself, so it is not "
            "unique, and any constant could be added, as in a pure Neumann problem. Give its "
            "value at one point."
        )
    basis = _polynomials(plain.lifted, balanced.order - 1)
    if len(free := basis.powers[~_are_determined(basis, plain.kernel, balanced)]):
        raise UndeterminedError(
            "The conditions do not determine the solution: it is not unique, since a polynomial "
            f"of degree {free[0].sum()} could be added. Add boundary conditions."
        )


def _polynomials(lifted: Array, degree: int) -> PolynomialBasis:
    """Derivatives may determine them along an axis on which the points do not spread."""
    dim, half = lifted.shape[1], np.ptp(lifted, axis=0) / 2
    half_width = np.where(half > 1e-6 * half.max(), half, half.max() or 1.0)
    return PolynomialBasis(exponents(dim, degree, dim), lifted.min(axis=0) + half, half_width)


def _are_determined(basis: PolynomialBasis, kernel: Kernel, functionals: Functionals) -> Array:
    block = polynomial_block(basis, kernel, functionals)
    sizes = np.abs(block).max(axis=1, keepdims=True, initial=0)
    return independent_columns(block / np.where(sizes, sizes, 1), 1e-12)


def _on_points(x: Array, kernel: Kernel, degree: int) -> System:
    try:
        return System.checked(x, kernel, degree)
    except RepeatedSitesError as error:
        raise RepeatedSitesError(
            f"Kansa's form has one translate at each point, so it takes one condition there, but "
            f"points repeat at indices {listed(error.pairs)}. Use the symmetric form.",
            pairs=error.pairs,
        ) from None
