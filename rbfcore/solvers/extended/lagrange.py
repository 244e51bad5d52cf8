"""On a line, the flat limit is the polynomial through the data (Driscoll and Fornberg 2002).

Solves at tiny ε would need some 70 bits for each site. This needs a few, with error bounds.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from flint import arb_poly

from rbfcore._util import progress
from rbfcore._util.arrays import EPS, Array, in_chunks
from rbfcore._util.cache import cached_property
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.assembly.functionals import Functionals
from rbfcore.assembly.system import System
from rbfcore.solvers.base import Estimate, FullSolution
from rbfcore.solvers.extended.flat_limit import FlatLimit

# Points between two looks at the progress.
_PIECE = 128


def applies(system: System) -> bool:
    """Past the polynomials, at least two translates must be left, for the limits of the rest."""
    on_line = system.lifted.shape[1] == 1 and system.kernel.lift_is_identity
    generic = system.kernel.has_generic_flat_limit(system.degree)
    plain = not (system.centres or system.functionals)
    return on_line and generic and plain and system.degree < len(system) - 2


def seconds(system: System) -> float:
    return 0.002 + 1e-9 * len(system) ** 3


class Lagrange(FullSolution):
    method, digits, cardinal_digits = FlatLimit.method, FlatLimit.digits, FlatLimit.cardinal_digits
    notes = ("The flat limit on a line is the polynomial through the data.",)

    def __init__(self, system: System, data: Array) -> None:
        self.system, self.data = system, data
        self._x = system.sites[:, 0]
        self._middle = float(np.median(self._x))
        self._bits = 128 + 6 * len(system)

    def values(self, points: Array) -> Array:
        return self._evaluate(points, lambda polynomial: polynomial)

    def gradient(self, points: Array) -> Array:
        return self._evaluate(points, arb_poly.derivative)[:, None]

    def apply(self, functionals: Functionals) -> Estimate:
        total, error = np.zeros((2, len(functionals), self.data.shape[1]))
        for order, column in enumerate(functionals.coefficients.T[:, :, None]):
            if column.any():
                term = column * self._evaluate(functionals.points, partial(_derivative, order))
                total, error = total + term, error + 4 * EPS * np.abs(term)
        return Estimate(total, error)

    def differences(self, functionals: Functionals) -> Array:
        return Lagrange(self.system, np.eye(len(self.system))).apply(functionals).value

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        """The cardinal functions are products of differences, so double precision will do."""
        nodes = slice(None) if node is None else [node]
        mantissas, exponents = (each[nodes] for each in self._products)

        def chunk(x: Array) -> Array:
            gaps = x - self._x
            hit = gaps == 0
            product, shift = _product(np.where(hit, 1, gaps))
            with np.errstate(all="ignore"):
                values = product[:, None] / (mantissas * gaps[:, nodes])
                values = np.ldexp(values, shift[:, None] - exponents)
            return np.where(hit.any(axis=1, keepdims=True), hit[:, nodes], values)

        return in_chunks(chunk, points, len(self._x))

    def power(self, points: Array) -> Estimate:
        return Estimate(np.zeros(len(points)), np.zeros(len(points)))

    def loocv(self) -> Estimate:
        """The leading coefficient, times the product of a site's distances to the others."""
        polynomials = self._polynomials
        with mp.precision(self._bits):
            leading = np.array([each[len(self._x) - 1] for each in polynomials])
            mantissas, exponents = self._products
            products = mp.exact(mantissas) * mp.exact(np.array(2)) ** exponents.astype(object)
            errors = np.outer(products, leading)
            radii = np.frompyfunc(lambda value: value.rad(), 1, 1)(errors)
        return Estimate(errors.astype(float), radii.astype(float))

    def condition(self) -> float:
        return math.inf

    def weights(self) -> Array:
        return self._by_solves.weights()

    def native_norm(self) -> Estimate:
        return self._by_solves.native_norm()

    @cached_property
    def _by_solves(self) -> FlatLimit:
        return FlatLimit(self.system, self.data)

    @cached_property
    def _products(self) -> tuple[Array, Array]:
        return _product(self._x[:, None] - self._x + np.eye(len(self._x)))

    @cached_property
    def _polynomials(self) -> list[Any]:
        """The polynomials in x less the middle, with bits enough for tight bounds at the sites."""
        order = np.argsort(self._x)
        ends = order[[0, len(order) // 2, -1]]
        while True:
            with mp.precision(self._bits):
                x = mp.exact(self._x) - self._middle
                found = [
                    arb_poly.interpolate(x[order].tolist(), y[order].tolist(), algorithm="newton")
                    for y in self.data.T
                ]
                if all(each(at).rad() < 2.0**-100 for each in found for at in x[ends]):
                    return found
            progress.advance(0)
            self._bits *= 2

    def _evaluate(self, points: Array, derive: Callable[[Any], Any]) -> Array:
        values = np.empty((len(points), self.data.shape[1]))
        with progress.stage("Evaluating"):
            for start in range(0, len(points), _PIECE):
                x, polynomials = points[start : start + _PIECE, 0], self._polynomials
                with mp.precision(self._bits):
                    at = (mp.exact(x) - self._middle).tolist()
                    found = [derive(each).evaluate(at, algorithm="iter") for each in polynomials]
                values[start : start + _PIECE] = np.array(found).T.astype(float)
                progress.advance(len(x) / len(points))
        return values


def _derivative(order: int, polynomial: Any) -> Any:
    return _derivative(order - 1, polynomial.derivative()) if order else polynomial


def _product(factors: Array) -> tuple[Array, Array]:
    """Each row's, as a mantissa and a power of two."""
    mantissas, exponents = np.frexp(factors)
    product, shift = np.ones(len(factors)), exponents.sum(axis=1)
    for start in range(0, factors.shape[1], 512):
        product, more = np.frexp(product * mantissas[:, start : start + 512].prod(axis=1))
        shift += more
    return product, shift
