"""The linear system K = [[A + smoothing·I, P], [Pᵀ, 0]] that every solver works on."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rbfcore._util.arrays import Array, as_int, as_points, as_smoothing, listed
from rbfcore._util.cache import Recomputes, cached, cached_property, digest
from rbfcore.arithmetic.multiprecision import exact
from rbfcore.assembly.functionals import Functionals, Places, kernel_block, polynomial_block
from rbfcore.assembly.polynomials import (
    PolynomialBasis,
    degree_profile,
    generic_profile,
    polynomial_basis,
)
from rbfcore.errors import RefusalError, RepeatedSitesError, TooFewSitesError, UndefinedError
from rbfcore.geometry.distances import hull_probes, middle_sites, neighbour_distances
from rbfcore.geometry.thinness import thinness_notes
from rbfcore.kernels.base import Kernel, checked_kernel, differences

_MANY = 5000


@dataclass(frozen=True, eq=False)
class System(Recomputes):
    """Checked sites, kernel and polynomials: all that defines an interpolant but the values."""

    sites: Array
    kernel: Kernel
    degree: int
    smoothing: float
    """The smoothing; with `shares`, a power of two that is near the greatest."""
    lifted: Array
    """The sites as the kernel sees them."""
    polynomials: PolynomialBasis
    centres: "System | None" = None
    """The system on other centres, whose translates are fitted by least squares."""
    shares: Array | None = None
    """Each site's part of the smoothing, if they differ."""
    functionals: Functionals | None = None
    """What is taken of s at each site, if not its value. Without centres, of each translate too."""

    @classmethod
    def checked(
        cls,
        sites: ArrayLike,
        kernel: Kernel,
        degree: int | None,
        smoothing: Any = 0.0,
        repeats: bool = False,
    ) -> "System":
        x = as_points(sites, "The sites")
        kernel = checked_kernel(kernel)
        kernel.check_dim(x.shape[1])
        smoothing, shares = _split(as_smoothing(smoothing, len(x)))
        degree = kernel.order - 1 if degree is None else as_int(degree, "degree", -1)
        if not len(x):
            raise TooFewSitesError("Too few sites: there are none.", needed=1)
        exact = _without_smoothing(len(x), smoothing, shares)
        if len(exact) and not repeats:
            places = kernel.for_sites(x).canonical(x) if kernel.sphere_centre else x
            _refuse_repeats(places if shares is None else places[exact], exact)
        kernel = kernel.for_sites(x)
        lifted = kernel.lift(x)
        polynomials = polynomial_basis(lifted, degree, x.shape[1], bool(kernel.sphere_centre))
        return cls(x, kernel, degree, smoothing, lifted, polynomials, shares=shares)

    def __len__(self) -> int:
        return len(self.sites)

    @property
    def size(self) -> int:
        """The order of K."""
        return len(self) + len(self.polynomials)

    @property
    def conditions(self) -> Places:
        """The points or the functionals of K's rows."""
        return self.sites if self.functionals is None else self.functionals

    @property
    def order(self) -> int:
        """The order of the highest derivative in a condition."""
        return 0 if self.functionals is None else self.functionals.order

    @property
    def length(self) -> float:
        """The length over which a translate varies, or the lifted sites' radius if that is less."""
        steepness = 0 if self.kernel.radial.scale_free else self.kernel.epsilon
        return 1 / max(steepness, 2 / self.diameter) / 2

    @property
    def ridge(self) -> Any:
        """What is added to A's diagonal: one number, or one for each site."""
        return self.smoothing if self.shares is None else self.smoothing * self.shares

    @property
    def is_partly_smoothed(self) -> bool:
        return self.shares is not None and not self.shares.all()

    def ridge_at(self, sites: Array) -> Any:
        """The `ridge` at the sites of these indices."""
        return self.smoothing if self.shares is None else self.smoothing * self.shares[sites]

    def part(self, sites: Array) -> "System":
        """The system on the sites of these indices."""
        own = System.checked(self.sites[sites], self.kernel, self.degree, self.smoothing)
        return own if self.shares is None else replace(own, shares=self.shares[sites])

    @property
    def has_native_space(self) -> bool:
        """Whether the kernel is definite here, so that power function and native norm exist."""
        return self.degree >= self.kernel.order - 1 and self.kernel.is_definite(self.sites.shape[1])

    @property
    def is_flat(self) -> bool:
        """Whether the interpolant is defined only as a limit. With smoothing it never is."""
        return self.kernel.epsilon == 0 and not self.smoothing

    @cached_property
    def probes(self) -> Array:
        """Points of the hull at which solvers check themselves."""
        sites = self.kernel.canonical(self.sites)
        if len(self) > _MANY:
            return hull_probes(sites)
        return cached((hull_probes, digest(sites)), lambda: hull_probes(sites))

    @cached_property
    def polynomial_block(self) -> Array:
        """The matrix P of the polynomials at the sites."""
        if self.functionals is not None:
            return polynomial_block(self.polynomials, self.kernel, self.functionals)
        return self.polynomials.matrix(self.lifted)

    @cached_property
    def diameter(self) -> float:
        """D: the greatest distance that the kernel sees, from a node to a point of the hull."""
        if len(self) > _MANY:  # A bound will do, and spares N² distances.
            return float(np.linalg.norm(np.ptp(self.lifted, axis=0))) or 1.0
        return float(self.reach(np.vstack([self.sites, self.probes])).max()) or 1.0

    @cached_property
    def lifted_size(self) -> float:
        return float(np.abs(self.lifted).max())

    @cached_property
    def separation(self) -> float:
        """The least distance between two lifted sites that differ; with one site, the diameter."""
        distinct = np.unique(self.lifted, axis=0)
        return float(neighbour_distances(distinct).min()) if len(distinct) > 1 else self.diameter

    @cached_property
    def profile(self) -> tuple[list[int], bool]:
        if self.functionals is not None:
            # A guess: derivatives need polynomials of higher degree than values do.
            return [0] * (self.order // 2) + generic_profile(*self.lifted.shape), False
        return cached((degree_profile, digest(self.lifted)), lambda: degree_profile(self.lifted))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what to beware of in this kernel and these sites."""
        notes = self.kernel.cautions(self.sites.shape[1], self.degree)
        if self.kernel.sphere_centre:
            return notes
        return notes + thinness_notes(self.sites, self.kernel.lift_is_identity)

    def with_epsilon(self, epsilon: float) -> "System":
        centres = self.centres and self.centres.with_epsilon(epsilon)
        other = replace(self, kernel=self.kernel.with_epsilon(epsilon), centres=centres)
        shared = {"probes", "diameter", "separation", "profile", "polynomial_block"} & vars(
            self
        ).keys()
        vars(other).update({name: vars(self)[name] for name in shared})
        return other

    def middle(
        self, data: Array, most: int, subject: str
    ) -> tuple["System", Array, tuple[str, ...]]:
        """The problem on at most that many sites, for a choice that need not see them all."""
        if len(self) <= most:
            return self, data, ()
        near = middle_sites(self.sites, most)
        try:
            part = self.part(near)
            return part, data[near], (f"{subject} rests on the {most} sites nearest the middle.",)
        except RefusalError:  # They lie along one track.
            near = np.sort(np.random.default_rng(0).choice(len(self), most, replace=False))
            return self.part(near), data[near], (f"{subject} rests on a sample of {most} sites.",)

    @property
    def key(self) -> Hashable:
        """A key that is equal for systems whose K is the same function of ε.

        A scale function is anyone's object, and may not compare. It counts by what it does.
        """
        kernel = self.kernel.unwrapped.with_epsilon(1)
        same = kernel if kernel.is_hashable else object()
        ridge = self.smoothing if self.shares is None else digest(self.ridge)
        taken = self.functionals and digest(self.functionals.lifted_coefficients(self.kernel))
        return digest(self.lifted), self.sites.shape, same, self.degree, ridge, taken

    def check_leave_one_out(self) -> None:
        """Refuse if there is a site without which the others do not determine the fit."""
        leverage = np.sum(np.linalg.qr(self.polynomial_block)[0] ** 2, axis=1)
        needed = np.flatnonzero(leverage > 1 - 1e-14)
        if len(needed):
            raise UndefinedError(
                f"Leave-one-out errors do not exist here: {len(needed)} of the sites cannot be "
                f"spared, since the others do not determine a polynomial of degree {self.degree}. "
                "Add sites or lower it.",
                quantity="loocv",
            )

    def reach(self, points: Array) -> Array:
        """The greatest distance that the kernel sees from each point to a node."""
        return self.kernel.reach(points, self.sites)

    def rows(self, points: Array, z: Any) -> Array:
        """b(x)ᵀ for ε² = z: the kernel and polynomial values, shape (M, N + m).

        Where `points` holds arb numbers, so does the result.
        """
        return self.lifted_rows(self.kernel.lift(points), z)

    def applied(self, places: Places) -> Array:
        """As `rows` at the kernel's own ε, in double precision, for functionals too."""
        translates = kernel_block(self.kernel, places, self.conditions)
        return np.hstack([translates, polynomial_block(self.polynomials, self.kernel, places)])

    def lifted_rows(self, lifted: Array, z: Any) -> Array:
        nodes = self.kernel.lift(exact(self.sites)) if lifted.dtype == object else self.lifted
        values = self.kernel.between(lifted, nodes, z)
        if not len(self.polynomials):
            return values
        return np.hstack([values, self.polynomials.matrix(lifted)])

    def kernel_derivatives(self, lifted: Array) -> Array:
        """∂Φ/∂xₖ between lifted points and the nodes, shape (d, M, N)."""
        return self.kernel.derivatives(differences(lifted, self.lifted), self.kernel.epsilon**2)

    def gradient(
        self, points: Array, coefficients: Array, derivatives: Callable[[Array], Any] | None = None
    ) -> Array:
        """The gradient of an expansion, shape (M, d, q), by the chain rule through the lift."""
        n, lifted = len(self), self.kernel.lift(points)
        kernel_parts = (derivatives or self.kernel_derivatives)(lifted)
        parts = zip(kernel_parts, self.polynomials.derivatives(lifted), strict=True)
        slopes = [a @ coefficients[:n] + p @ coefficients[n:] for a, p in parts]
        return self.kernel.pull_back(points, np.stack(slopes, axis=1))

    def bordered(self, rows: Array) -> Array:
        """Assemble K from the `rows` at the sites."""
        n = len(self)
        matrix = np.zeros((self.size, self.size), rows.dtype)
        matrix[:n] = rows
        matrix[n:, :n] = rows[:, n:].T
        if self.smoothing:
            matrix[np.arange(n), np.arange(n)] += self.ridge
        return matrix

    def padded(self, values: Array) -> Array:
        """Columns of values as right-hand sides of K."""
        return np.vstack([values, np.zeros((len(self.polynomials), values.shape[1]))])


def _split(smoothing: float | Array) -> tuple[float, Array | None]:
    """Split the smoothing into a power of two, which changes no digit, and the sites' shares."""
    if isinstance(smoothing, float):
        return smoothing, None
    if not np.ptp(smoothing):
        return float(smoothing[0]), None
    scale = float(np.ldexp(1.0, np.frexp(smoothing.max())[1]))
    return scale, smoothing / scale


def _without_smoothing(n: int, smoothing: float, shares: Array | None) -> Array:
    """The indices of the sites at which the fit must pass through the value."""
    if shares is not None:
        return np.flatnonzero(shares == 0)
    return np.arange(0 if smoothing else n)


def _refuse_repeats(x: Array, indices: Array) -> None:
    # Sorting on all coordinates is slow, and only sites that share the first one need it.
    first = np.sort(x[:, 0])
    shared = first[1:][first[1:] == first[:-1]]
    if not len(shared):
        return
    suspects = np.flatnonzero(np.isin(x[:, 0], shared))
    order = suspects[np.lexsort(x[suspects].T)]
    same = np.flatnonzero((x[order[1:]] == x[order[:-1]]).all(axis=1))
    if len(same):
        order = indices[order]
        pairs = sorted(zip(order[same].tolist(), order[same + 1].tolist(), strict=True))
        raise RepeatedSitesError(
            f"Repeated (duplicate) sites, at indices {listed(pairs)}: an interpolant takes one "
            "value at each site. Merge them, or use fit with a smoothing above 0.",
            pairs=tuple(pairs),
        )
