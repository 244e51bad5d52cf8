"""Radial kernels, which are a function of one variable and a norm."""

import math
from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import reduce
from typing import Any, ClassVar, Self

import numpy as np
from flint import arb, ctx
from scipy.spatial.distance import cdist

from rbfcore._util.arrays import Array, as_real
from rbfcore._util.options import check_options, option
from rbfcore.arithmetic import partials, profiles
from rbfcore.arithmetic.multiprecision import like, midpoints, precision
from rbfcore.arithmetic.taylor import Taylor
from rbfcore.errors import InputError, NotSmoothError
from rbfcore.kernels.base import Kernel, Terms
from rbfcore.kernels.definiteness import is_shown_indefinite


@dataclass(frozen=True)
class RadialKernel(Kernel):
    """Φ(x, y) = φ(ε‖x − y‖), a radial kernel (Fasshauer 2007, §2.1).

    A subclass gives φ once, as `profile`, with its `formula`, `name` and `label`. It is taken to be
    positive definite in every dimension, unless it overrides `order` or `max_dim`, or a numerical
    test finds a negative eigenvalue. Set `analytic` and `singularity` to allow ε = 0 and complex ε,
    and `support` if φ has compact support.

    Parameters
    ----------
    epsilon : float, default 1
        The shape parameter ε.
    p : float, default 2
        Distances are measured in the p-norm, with p ≥ 1 (Fasshauer 2007, §10.1).

    Examples
    --------
    A kernel of your own reaches the flat limit, which on a line is the polynomial through the data:

    >>> import rbfcore
    >>> class Cauchy(rbfcore.RadialKernel):
    ...     name, label, formula = "cauchy", "Cauchy", "(1 + (εr)^2)^{-2}"
    ...     analytic, singularity = True, "trivial pole"
    ...
    ...     def profile(self, t):
    ...         return 1 / (1 + t) ** 2
    >>> Cauchy(epsilon=1).matrix([0], [0, 1])
    array([[1.  , 0.25]])
    >>> rbfcore.fit([0, 1, 2], [0, 1, 4], Cauchy(epsilon=0))([1.5]).round(12)
    array([2.25])
    """

    name: ClassVar[str]
    label: ClassVar[str]
    family: ClassVar[str]
    analytic: ClassVar[bool] = False
    """φ is analytic in t = (εr)² at 0, so ε may be complex, or 0."""
    singularity: ClassVar[str | None] = None
    """What an analytic φ has at t = −1: a "branch point" or a "trivial pole"."""
    scale_free: ClassVar[bool] = False
    """ε does not change the interpolant."""
    separable: ClassVar[bool] = False
    """φ is positive, and the product of its values along the axes."""
    support: ClassVar[float] = math.inf
    """φ vanishes from this εr on."""

    epsilon: float = 1.0
    _: KW_ONLY
    p: float = option(2.0, (1.0, 10.0), 0.1, "Distances are measured in the p-norm.", min=1)

    def __post_init__(self) -> None:
        epsilon = as_real(self.epsilon, "epsilon (ε)", 0)
        if epsilon and not 1e-150 < epsilon < 1e150:
            raise InputError(f"epsilon (ε) must be 0 or between 1e-150 and 1e150, not {epsilon:g}.")
        object.__setattr__(self, "epsilon", epsilon)
        check_options(self)

    @abstractmethod
    def profile(self, t: Array) -> Array:
        """Evaluate φ as a function of t = (εr)², inside the support.

        Parameters
        ----------
        t : ndarray
            It holds real, complex or python-flint numbers. Arithmetic and NumPy's elementary
            functions work on them all. With only `np.sqrt`, `np.exp` and `np.log`, φ is compiled.

        Returns
        -------
        ndarray, shaped as t

        Examples
        --------
        >>> import numpy as np
        >>> from rbfcore import kernel
        >>> kernel("inverse_quadratic").profile(np.array([0.0, 3.0]))
        array([1.  , 0.25])
        """

    def slope(self, t: Array) -> Array:
        """Evaluate dφ/dt for t > 0 in double precision, by a complex step that does not cancel."""
        step = 1e-30 * t
        return self.profile(t + 1j * step).imag / step

    def profile_derivatives(self, t: Any, order: int) -> list[Any]:
        """Evaluate φ and its derivatives in t up to that order, for t > 0 inside the support."""
        try:
            series: Any = self.profile(Taylor.variable(t, order))  # type: ignore[arg-type]
            return series.derivatives()
        except (TypeError, AttributeError) as error:
            raise NotSmoothError(
                f"The {self.label} kernel's profile cannot be differentiated ({error}). Write it "
                "with arithmetic and NumPy's elementary functions, or use another kernel."
            ) from None

    def derivatives_at_zero(self, order: int) -> list[Any]:
        """The finite limits of `profile_derivatives` at t = 0, at python-flint's precision."""
        if self.scale_free:
            return [0] * (order + 1)
        # The next term is of the order of r = √t, or less, and r's odd powers cancel.
        bits = 2 * ctx.prec + 40
        with precision((order + 1) * bits):
            near = self.profile_derivatives(np.array([arb(2) ** -bits]), order)
        return [each[0] for each in near]

    @property
    @abstractmethod
    def formula(self) -> str:
        """The formula of φ(r) in LaTeX."""

    @property
    def order(self) -> int:
        return 0

    @property
    def smoothness(self) -> float:
        """The number of continuous derivatives that Φ has."""
        return math.inf

    @property
    def power_order(self) -> float:
        """The power function falls as the fill distance to this power; NaN if not known."""
        return math.inf if self.analytic else math.nan

    @property
    def max_dim(self) -> float:
        """The greatest dimension in which the kernel is definite."""
        return math.inf

    @property
    def at_zero(self) -> float | None:
        """The value φ(0), where `profile` cannot be evaluated there."""
        return None

    @property
    def rounding(self) -> float:
        """The rounding error of `profile`, as a multiple of that of a square root."""
        return 1.0

    @property
    def effort(self) -> float:
        """The time that `profile` takes in extended precision, as a multiple of the usual."""
        return 1.0

    @property
    def singular_radius(self) -> float:
        """The size |εr| at the nearest `singularity`. Without one, it is less for a steeper φ."""
        return 1.0

    @property
    def singular_on_axis(self) -> bool:
        """Whether the nearest `singularity` is known to lie at an imaginary εr."""
        return True

    @property
    def oscillates(self) -> bool:
        """Whether φ swings to and fro far from its centre."""
        return False

    @property
    def growth(self) -> float:
        return -math.inf

    @property
    def support_radius(self) -> float:
        return self.support / self.epsilon if self.epsilon else math.inf

    @property
    def is_smooth(self) -> bool:
        return self.analytic and self.p == 2

    @property
    def radial(self) -> Self:
        return self

    @property
    def euclidean(self) -> Self | None:
        return self if self.p == 2 else None

    def with_epsilon(self, epsilon: float) -> Self:
        return replace(self, epsilon=epsilon)

    def terms(self, dim: int) -> Terms | None:
        return [((Fraction(0),) * dim, Fraction(1))] if self.p == 2 or dim == 1 else None

    def is_definite(self, dim: int) -> bool:
        return dim <= self.max_dim and (self.p == 2 or dim == 1) and not self._fails_test(dim)

    def _fails_test(self, dim: int) -> bool:
        """Whether a user's profile is found indefinite. Ours are known from theory."""
        is_ours = type(self).profile.__module__.startswith(f"{__package__}.")
        return not is_ours and is_shown_indefinite(self, self.order, dim)

    def why_not_definite(self, dim: int) -> str:
        if dim <= self.max_dim and self._fails_test(dim):
            return (
                f"The {self.label} kernel is not definite in dimension {dim}: a numerical test "
                "found sites on which its matrix has a negative eigenvalue. So the system may be "
                "singular. If it needs added polynomials, set its `order`."
            )
        if dim <= self.max_dim:
            return (
                f"In the {self.p:g}-norm this kernel is not known to be definite, so the system "
                "may be singular."
            )
        return (
            f"This {self.label} kernel is definite only up to dimension {self.max_dim:g}, but is "
            f"used in dimension {dim}, so the system may be singular."
        )

    def has_generic_flat_limit(self, degree: int) -> bool:
        everywhere = self.max_dim == math.inf and self.is_definite(3)
        return everywhere and self.order <= max(degree + 1, 1)

    def separations(self, a: Array, b: Array) -> Array:
        if self.p != 2:
            return super().separations(a, b)
        if a.dtype != object:
            return cdist(a, b, "sqeuclidean")
        total = _squared_gaps(a[:, 0], b[:, 0])
        for axis in range(1, a.shape[1]):
            total += _squared_gaps(a[:, axis], b[:, axis])
        return total

    def measure(self, gaps: list[Array]) -> Array:
        if self.p == 2 or len(gaps) == 1:
            return reduce(np.add, (gap * gap for gap in gaps))
        sizes, p = np.abs(gaps), like(gaps[0], self.p)
        if sizes.dtype == object:
            sizes = midpoints(sizes)
        # Dividing by the largest keeps a high power from overflowing.
        largest = sizes.max(axis=0)
        shares = np.sum((sizes / np.where(largest == 0, 1, largest)) ** p, axis=0)
        return largest * largest * shares ** (2 / p)

    def derivatives(self, gaps: list[Array], z: float) -> Array:
        squares = self.measure(gaps)
        t, factor = squares * z, np.zeros(squares.shape)
        regular = (t > 1e-250) & (t < self.support**2)
        factor[regular] = 2 * z * self.slope(t[regular])
        if self.p == 2:
            return factor * np.array(gaps)
        r = np.sqrt(np.where(regular, squares, 1))
        return factor * r * np.sign(gaps) * np.minimum(np.abs(gaps) / r, 1) ** (self.p - 1)

    def jacobian(self, dim: int) -> Array:
        if self.p != 2 and dim > 1:
            raise NotSmoothError(
                f"Operators need the Euclidean norm: in the {self.p:g}-norm a kernel's higher "
                "derivatives may be infinite along the axes. Set p=2."
            )
        return super().jacobian(dim)

    def differentiated(self, gaps: list[Array], z: Any, terms: partials.Terms) -> Array:
        found = profiles.derivatives(self, self.measure(gaps) * z, partials.order_of(terms))
        return partials.applied(terms, gaps, z, found)

    def evaluate(self, separations: Array, z: Any, dim: int) -> Array:
        t = separations * z
        if self.support == math.inf and self.at_zero is None:
            return profiles.evaluated(self, t)
        values = t * 0
        regular = t < self.support**2 if self.support < math.inf else np.ones(t.shape, bool)
        if self.at_zero is not None:
            zero = t == 0
            values[zero] += self.at_zero
            regular &= ~zero
        values[regular] = profiles.evaluated(self, t[regular])
        return values


def _squared_gaps(a: Array, b: Array) -> Array:
    """The squares (aᵢ − bⱼ)² of python-flint numbers."""
    if len(a) > 8:
        # Points of a grid share coordinates, and every operation on an arb counts.
        _, first, back = np.unique(a.astype(float), return_index=True, return_inverse=True)
        if 2 * len(first) <= len(a) and (a[first][back] == a).all():
            return _squared_gaps(a[first], b)[back]
    gaps = a[:, None] - b
    gaps *= gaps
    return gaps
