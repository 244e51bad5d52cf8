"""What every method delivers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from rbfcore._util.arrays import Array, in_chunks
from rbfcore._util.cache import Recomputes
from rbfcore.assembly.functionals import Functionals
from rbfcore.assembly.system import System
from rbfcore.errors import InputError, MethodError, NotAnalyticError, RefusalError, UndefinedError

HIGHER_DERIVATIVES = "higher_derivatives"
"""The key in `Analysis.lacks` of a method that gives values and gradients only."""


class Estimate(NamedTuple):
    """Computed values, and how far rounding may have moved them (broadcast against them)."""

    value: Array
    error: Array

    def holds(self, tolerance: float) -> bool:
        """Whether every error is within `tolerance` of the largest value."""
        return bool(np.max(self.error, initial=0) <= tolerance * np.abs(self.value).max(initial=0))


class Solution(Recomputes, ABC):
    """The interpolants of q columns of values.

    Factors and whatever else is large belong in cached properties, which a pickle leaves out.
    """

    method: ClassVar[str]
    digits: int
    """What `Report.digits` promises of `values`."""
    notes: tuple[str, ...] = ()
    rank: int | None = None
    nonzero_share: float | None = None
    analysis: "Analysis"
    """What works out the other quantities. `Escalation` does so for any system."""

    def has_digits(self, digits: int) -> bool:
        """Tell whether there are that many digits, which may be quicker than counting them."""
        return self.digits >= digits

    @abstractmethod
    def values(self, points: Array) -> Array:
        """Evaluate the interpolants, with shape (M, q)."""

    @abstractmethod
    def gradient(self, points: Array) -> Array:
        """Evaluate their gradients, with shape (M, d, q)."""


class Analysis(Recomputes, ABC):
    """What a method can tell beyond the values, from the inverse of the system.

    A subclass overrides the quantities that it has, and names the others in `lacks`.
    """

    lacks: ClassVar[Mapping[str, str]] = {}
    """The reason why a quantity does not exist, by the name of `Interpolant`'s method."""
    cardinal_digits: int
    """Correct digits in the cardinal functions and the condition number."""

    @abstractmethod
    def cardinal(self, points: Array, node: int | None = None) -> Array:
        """Evaluate the cardinal functions, with shape (M, N), or (M, 1) for one node."""

    def apply(self, functionals: Functionals) -> Estimate:
        """Apply `balanced` functionals to the interpolants, with shape (M, q)."""
        raise self._undefined(HIGHER_DERIVATIVES)

    def differences(self, functionals: Functionals) -> Array:
        """Apply `balanced` functionals to the cardinal functions, with shape (M, N)."""
        raise self._undefined(HIGHER_DERIVATIVES)

    def lebesgue(self, points: Array, n: int) -> Array:
        """Evaluate the Lebesgue function of n sites, with shape (M,)."""
        return in_chunks(lambda p: np.abs(self.cardinal(p)).sum(axis=1), points, n, 2**23 // n + 1)

    def weights(self) -> Array:
        """The translates' coefficients c, shape (N, q)."""
        raise self._undefined("coefficients")

    def power(self, points: Array) -> Estimate:
        """The power function, shape (M,)."""
        raise self._undefined("power")

    def loocv(self) -> Estimate:
        """The leave-one-out errors, shape (N, q)."""
        raise self._undefined("loocv")

    def native_norm(self) -> Estimate:
        """The native norms, shape (q,)."""
        raise self._undefined("native_norm")

    def variance(self, system: System) -> Estimate:
        """σ² = cᵀy/(N − Q), shape (q,). Its terms ‖s‖² and cᵀΛc do not cancel, unlike cᵀy's."""
        norm, freedom = self.native_norm(), len(system) - len(system.polynomials)
        squares, error = norm.value**2, norm.error * (2 * norm.value + norm.error)
        if system.smoothing:
            misfit = np.sum(system.ridge * self.weights().T ** 2, axis=1)
            squares, error = squares + misfit, error + misfit * 10.0**-self.cardinal_digits
        return Estimate(squares / freedom, error / freedom)

    @abstractmethod
    def condition(self) -> float:
        """The 2-norm condition number of BᵀAB, where B spans the null space of Pᵀ."""

    def _undefined(self, quantity: str) -> UndefinedError:
        reason = self.lacks.get(quantity, f"This kind of fit has no {quantity!r}.")
        return UndefinedError(reason, quantity=quantity)


class FullSolution(Solution, Analysis):
    """A solution that has the inverse of its system, and so can be its own analysis."""

    _analysis: Analysis | None = None

    @property
    def analysis(self) -> Analysis:
        return self._analysis or self

    @analysis.setter
    def analysis(self, other: Analysis) -> None:
        self._analysis = other


@dataclass(frozen=True)
class Solver:
    """A method's entry in the registry. Menus, messages and tests all read it from there."""

    name: str
    label: str
    solve: Callable[[System, Array], Solution]
    """It takes a system that `check` has passed, and columns of values of size about 1."""
    cost: Callable[[System], float]
    """About how many seconds `solve` takes on two cores. A formula, so that choices repeat."""
    in_doubles: bool = True
    """Whether the method keeps to double precision for every quantity."""
    flat_limit: bool = False
    """Whether the method reaches ε = 0."""
    centres: bool = False
    """Whether the method fits by least squares on other centres."""
    functionals: bool = False
    """Whether the method takes conditions on derivatives."""
    unsupported: Callable[[System], str] = lambda system: ""
    """Any further reason why it cannot take a system."""

    def refusal(self, system: System) -> RefusalError | None:
        """Why this method cannot take the system, if it cannot."""
        radial = system.kernel.radial
        if radial.epsilon == 0 and not radial.analytic:
            return NotAnalyticError(
                f"epsilon (ε) must be positive for the {radial.label} kernel, which is not "
                "analytic in ε. The Gaussian and the multiquadrics reach ε = 0."
            )
        if system.functionals is not None and not self.functionals:
            reason = f"The method {self.name!r} takes no conditions on derivatives. Use 'auto'."
        elif system.centres is not None and not self.centres:
            reason = f"The method {self.name!r} does not fit on other centres. Use 'auto'."
        elif system.centres is not None and system.shares is not None:
            return InputError("Least squares on other centres takes one smoothing for all sites.")
        elif system.is_partly_smoothed and not radial.epsilon:
            return InputError(
                "At ε = 0 the smoothing must be positive at all sites, or at none. Make ε positive."
            )
        elif system.is_flat and not self.flat_limit:
            reason = (
                f"At ε = 0 the matrix is singular, so the {self.name} method has nothing to solve. "
                "Use the method 'auto' for the flat limit, or make ε positive."
            )
        else:
            reason = self.unsupported(system)
        return MethodError(reason, method=self.name) if reason else None

    def check(self, system: System) -> None:
        if refusal := self.refusal(system):
            raise refusal
