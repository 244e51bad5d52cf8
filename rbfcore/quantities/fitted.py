"""A solved problem, in the units of its values. `Interpolant` is its public face."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from rbfcore._util.arrays import Array
from rbfcore._util.cache import Recomputes, cached_property
from rbfcore.errors import UndefinedError
from rbfcore.quantities import abilities
from rbfcore.quantities.problem import Problem, normalised
from rbfcore.solvers.base import Estimate
from rbfcore.solvers.rounding import square_root


class Fitted(Recomputes):
    """The quantities of a fit with their rounding errors, for checked points and without warnings.

    Solvers work on columns of size about 1. Here their results get the size and shape of the values
    again. "Linear" results are those of the transformed values, before the inverse is applied.
    """

    def __init__(self, problem: Problem) -> None:
        self.system, self.transform = problem.system, problem.measurements.transform
        self.columns = problem.values.shape[1:]
        self.data, self.unit = normalised(problem.values)
        self.solution = problem.solve(self.data)
        self.analysis = self.solution.analysis

    def refusal(self, quantity: str) -> UndefinedError | None:
        """Say why the fit lacks a quantity, if it does."""
        return abilities.refusal(self.system, self.analysis, quantity)

    def require(self, quantity: str) -> None:
        """Refuse unless the fit has this quantity."""
        if error := self.refusal(quantity):
            raise error

    def shaped(self, columns: Array) -> Array:
        """Give the solver's columns the size and shape of the values."""
        return (columns * self.unit).reshape(len(columns), *self.columns)

    def linear(self, points: Array) -> Array:
        """Evaluate the fit to the transformed values."""
        return self.shaped(self.solution.values(points))

    def values(self, points: Array) -> Array:
        values = self.linear(points)
        return self.transform.inverse(values) if self.transform else values

    def gradient(self, points: Array) -> Array:
        slopes = (self.solution.gradient(points) * self.unit).reshape(*points.shape, *self.columns)
        if self.transform:
            slopes *= self.transform.slope(self.linear(points))[:, None]
        return slopes

    def power(self, points: Array) -> Estimate:
        system = self.system
        value, error = np.zeros((2, len(points)))
        # P is exactly zero at a node, where any computation would leave the root of its rounding.
        away: Any = ...
        if not system.smoothing:
            nodes, places = map(system.kernel.canonical, (system.sites, points))
            if system.functionals:
                nodes = nodes[~system.functionals.coefficients[:, 1:].any(axis=1)]
            away = KDTree(nodes).query(places, p=np.inf)[0] > 0
        if len(points[away]):
            value[away], error[away] = self.analysis.power(points[away])
        return Estimate(value, error)

    def left_out(self, found: Estimate) -> Estimate:
        """Convert the solver's leave-one-out errors to the units of the measurements."""
        errors = self.shaped(found.value)
        bounds = self.shaped(np.broadcast_to(found.error, found.value.shape))
        if transform := self.transform:
            own = self.shaped(self.data)
            with np.errstate(invalid="ignore"):
                bounds = bounds * transform.slope(own - errors + bounds)
            errors = transform.inverse(own) - transform.inverse(own - errors)
        return Estimate(errors, bounds)

    @cached_property
    def sigma(self) -> Estimate:
        """The standard deviation σ of kriging's process, for the solver's columns."""
        self.require("std")
        with np.errstate(all="ignore"):
            return square_root(*self.analysis.variance(self.system))

    def spread(self, points: Array, smoothing: Any) -> Estimate:
        """Evaluate the linear standard error σ·√(P² + smoothing).

        If P is off by δ, then P² is off by δ(2P + δ); and a product ab by a·δb + b·δa.
        """
        sigma, root = self.sigma, self.power(points)
        with np.errstate(all="ignore"):
            if np.any(smoothing):
                power, error = root
                root = square_root(power**2 + smoothing, error * (2 * power + error))
            bound = np.outer(root.value, sigma.error) + np.outer(root.error, sigma.value)
            return Estimate(self.shaped(np.outer(root.value, sigma.value)), self.shaped(bound))

    def in_units(self, points: Array, spread: Array) -> Array:
        """Convert a linear standard error: to half the range that it spans in the measurements."""
        if not self.transform:
            return spread
        middle, inverse = self.linear(points), self.transform.inverse
        with np.errstate(invalid="ignore"):
            return (inverse(middle + spread) - inverse(middle - spread)) / 2

    def scores(self, points: Array, values: Array, smoothing: Any) -> Array:
        """Compute by how many standard errors new measurements are off."""
        own = self.transform.apply(values) if self.transform else values
        with np.errstate(all="ignore"):
            return (own - self.linear(points)) / self.spread(points, smoothing).value

    def left_out_scores(self) -> Array:
        """As `scores`, for each site left out. Its variance is σ²/(K⁻¹)ₖₖ = σ²eₖ/cₖ."""
        sigma = self.sigma.value
        with np.errstate(all="ignore"):
            return (np.sqrt(self.analysis.loocv().value * self.analysis.weights()) / sigma)[:, 0]
