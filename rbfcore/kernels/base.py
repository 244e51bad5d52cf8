"""The interface that every kernel has."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from fractions import Fraction
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util import memory
from rbfcore._util.arrays import Array, as_points, in_chunks
from rbfcore.arithmetic import evaluation
from rbfcore.arithmetic.multiprecision import exact
from rbfcore.arithmetic.protocols import Profile
from rbfcore.errors import InputError

Terms = list[tuple[tuple[Fraction, ...], Fraction]]
"""The offset and the factor of each radial term of a kernel."""


class Radial(Profile, Protocol):
    """The facts that every kernel gives about its `RadialKernel`, where they are described."""

    name: ClassVar[str]
    label: ClassVar[str]
    singularity: ClassVar[str | None]

    @property
    def p(self) -> float: ...
    @property
    def power_order(self) -> float: ...
    @property
    def max_dim(self) -> float: ...
    @property
    def rounding(self) -> float: ...
    @property
    def effort(self) -> float: ...
    @property
    def singular_radius(self) -> float: ...
    @property
    def singular_on_axis(self) -> bool: ...
    @property
    def oscillates(self) -> bool: ...
    @property
    def growth(self) -> float: ...


class Kernel(ABC):
    """An immutable, symmetric function Φ(x, y).

    Solvers reach it in three steps, `lift`, `separations` and `evaluate`, so that they can keep
    the geometry and vary ε. Each step takes double precision or python-flint numbers.

    Attributes
    ----------
    epsilon : float
        The shape parameter.
    order : int
        The kernel needs polynomials of degree `order` − 1 (Fasshauer 2007, §7.1).

    Notes
    -----
    `rbfcore.kernel` makes one. For a kernel of your own, subclass `RadialKernel`.

    Examples
    --------
    >>> import rbfcore
    >>> gaussian = rbfcore.kernel("gaussian")
    >>> isinstance(rbfcore.BSplineKernel(gaussian), Kernel), gaussian.order
    (True, 0)
    """

    epsilon: float
    """The shape parameter. It multiplies the distance, so small is flat."""

    def matrix(self, a: ArrayLike, b: ArrayLike) -> Array:
        """Evaluate Φ(aᵢ, bⱼ) for every pair of points.

        Parameters
        ----------
        a : array_like, shape (M, d)
        b : array_like, shape (N, d)
            The centres. A default that depends on the sites is taken from these.

        Returns
        -------
        ndarray, shape (M, N)

        Examples
        --------
        >>> import rbfcore
        >>> rbfcore.kernel("cubic").matrix([0, 1], [0, 1, 2])
        array([[0., 1., 8.],
               [1., 0., 1.]])
        """
        x = as_points(a, "a")
        centres = as_points(b, "b", x.shape[1])
        memory.require(8 * len(x) * len(centres), "This matrix")
        self.check_dim(x.shape[1])
        filled = self.for_sites(centres)
        return evaluation.matrix(filled, filled.lift(x), filled.lift(centres))

    @abstractmethod
    def with_epsilon(self, epsilon: float) -> Self:
        """Make the same kernel with another ε.

        Parameters
        ----------
        epsilon : float

        Returns
        -------
        Kernel

        Examples
        --------
        >>> import rbfcore
        >>> rbfcore.kernel("gaussian").with_epsilon(3)
        Gaussian(epsilon=3.0, p=2.0)
        """

    @property
    @abstractmethod
    def radial(self) -> Radial:
        """The radial kernel that this one is made from."""

    @property
    def euclidean(self) -> Radial | None:
        """The radial kernel, if Φ is just its value at the distance between lifted points."""
        return None

    @property
    def unwrapped(self) -> "Kernel":
        """The kernel that acts on the lifted points."""
        return self

    @property
    def lift_is_identity(self) -> bool:
        return type(self).lift is Kernel.lift

    @property
    def lift_is_rounded(self) -> bool:
        """Whether the rounding of lifted points counts against the digits."""
        return False

    @property
    def sphere_centre(self) -> tuple[float, ...]:
        """The centre of the unit sphere on which the first three lifted coordinates lie, if any."""
        return ()

    @property
    def lift_key(self) -> Hashable:
        """A key that is equal for kernels that lift points alike; None if that is not known."""
        return None

    def terms(self, dim: int) -> Terms | None:
        """The terms of Φ(x, y) = Σ factor·φ(ε‖x − y − offset‖₂), if Φ is such a sum."""
        return None

    @property
    def is_hashable(self) -> bool:
        """Whether results can be cached. A field such as an array prevents that."""
        try:
            hash(self)
        except TypeError:
            return False
        return True

    @property
    @abstractmethod
    def order(self) -> int:
        """The order m: the kernel is definite with added polynomials of degree m − 1."""

    @property
    @abstractmethod
    def growth(self) -> float:
        """The power of r that |Φ| follows far away, logarithms aside; −∞ if it falls faster."""

    @property
    @abstractmethod
    def support_radius(self) -> float:
        """The distance between lifted points beyond which Φ vanishes."""

    @property
    @abstractmethod
    def is_smooth(self) -> bool:
        """Whether its translates are analytic functions of x."""

    def for_sites(self, sites: Array) -> Self:
        """The kernel with any default that depends on the sites filled in."""
        return self

    @abstractmethod
    def is_definite(self, dim: int) -> bool:
        """Whether it is known to be definite, of its order, on sites of this dimension."""

    @abstractmethod
    def why_not_definite(self, dim: int) -> str:
        """A sentence for the user, where `is_definite` is false."""

    def cautions(self, dim: int, degree: int | None) -> tuple[str, ...]:
        """Why the system may be singular, in this dimension and with these polynomials."""
        notes = [] if self.is_definite(dim) else [self.why_not_definite(dim)]
        if self.order > 1 and degree is not None and degree < self.order - 1:
            notes.append(
                f"This kernel needs polynomials of degree {self.order - 1}. With degree "
                f"{degree} the system may be singular."
            )
        return tuple(notes)

    @abstractmethod
    def has_generic_flat_limit(self, degree: int) -> bool:
        """Whether, on generic nodes, A has a group of eigenvalues ~ ε^2k for each degree k."""

    def check_dim(self, dim: int) -> None:  # noqa: B027
        """Refuse sites of a dimension that the kernel is not for."""

    def places(self, points: Array) -> Array:
        """The longitudes and latitudes of the points, if the kernel is on the sphere."""
        return points

    def canonical(self, points: Array) -> Array:
        """The points with one set of coordinates for each place, as longitudes need."""
        return points

    def lift(self, points: Array) -> Array:
        """Map the points to the coordinates in which the kernel measures distances."""
        return points

    def lift_moved(self, points: Array, step: Array) -> Array:
        """The lift of `points` + `step` in arb numbers, for a step far below their rounding.

        The step has shape (d,), or (M, d) for one at each point.
        """
        return exact(points) + step

    def pull_back(self, points: Array, gradients: Array) -> Array:
        """Convert gradients (along axis 1) from the lifted coordinates to the points' own."""
        return gradients

    def separations(self, a: Array, b: Array) -> Array:
        """The squared distances that Φ needs between lifted points, shape (…, M, N)."""
        return self.measure(differences(a, b))

    @abstractmethod
    def measure(self, gaps: list[Array]) -> Array:
        """Compute `separations` from the differences along each axis, which have any shape."""

    @abstractmethod
    def evaluate(self, separations: Array, z: Any, dim: int) -> Array:
        """Evaluate Φ for ε² = z, which may be complex, between lifted points of that dimension."""

    @abstractmethod
    def derivatives(self, gaps: list[Array], z: float) -> Array:
        """Evaluate ∂Φ/∂xₖ in double precision, with k as the first axis. It is 0 at a corner."""

    def jacobian(self, dim: int) -> Array:
        """The Jacobian of the lift, in exact fractions. It refuses unless Φ takes any operator."""
        return np.eye(dim, dtype=int) * Fraction(1)

    def differentiated(self, gaps: list[Array], z: Any, terms: dict[Any, Any]) -> Array:
        """Apply a differential operator to Φ, as a function of the lifted points' difference."""
        raise NotImplementedError

    def between(self, a: Array, b: Array, z: Any) -> Array:
        """Evaluate Φ between lifted points, shape (M, N)."""
        return self.evaluate(self.separations(a, b), z, a.shape[1])

    def diagonal(self, z: Any, dim: int, dtype: Any = float) -> Any:
        """Evaluate Φ(x, x), which is the same everywhere."""
        origin = np.zeros((1, dim))
        origin = exact(origin) if dtype is object else origin
        return self.between(origin, origin, z)[0, 0]

    def reach(self, points: Array, sites: Array) -> Array:
        """The greatest distance that the kernel sees from each point to a site."""
        nodes = self.lift(sites)

        def farthest(p: Array) -> Array:
            squares = self.separations(self.lift(p), nodes).max(axis=-1)
            return np.sqrt(squares if squares.ndim == 1 else squares.max(axis=0))

        return in_chunks(farthest, points, len(nodes))

    def rounding_scale(self, largest: float, diameter: float) -> float:
        """The size that rounding errors in Φ are relative to, given its `largest` value."""
        return largest * self.radial.rounding


def differences(a: Array, b: Array) -> list[Array]:
    """The differences aᵢ − bⱼ along each axis, shape (M, N)."""
    return [u[:, None] - v for u, v in zip(a.T, b.T, strict=True)]


def checked_kernel(kernel: Any) -> Kernel:
    """Return the argument, or refuse it if it is not a kernel."""
    if not isinstance(kernel, Kernel):
        raise InputError(
            f"The kernel must be made by rbfcore.kernel(name, epsilon=…), not {kernel!r}."
        )
    return kernel
