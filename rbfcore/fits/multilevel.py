"""`multilevel`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from rbfcore import solvers
from rbfcore._util.arrays import Array, as_int, as_values
from rbfcore.assembly.functionals import Functionals
from rbfcore.assembly.measurements import Measurements
from rbfcore.assembly.system import System
from rbfcore.errors import InputError, RefusalError
from rbfcore.fits.thinning import intervals, most_levels, nested
from rbfcore.interpolant import Interpolant
from rbfcore.kernels.base import Kernel
from rbfcore.quantities.abilities import NAMES
from rbfcore.quantities.problem import Problem
from rbfcore.report import warn_of_few_digits
from rbfcore.solvers.base import Estimate, FullSolution, Solution
from rbfcore.solvers.rounding import digits_of, random_vectors

Level = tuple[Array, System]
"""The indices of its sites, and their system."""


def multilevel(
    x: ArrayLike,
    y: ArrayLike,
    kernel: Kernel,
    levels: int | Sequence[ArrayLike] | None = None,
    method: str = "auto",
    degree: int | None = None,
) -> "Multilevel":
    """Interpolate on ever finer subsets, each time what the coarser ones have left [1]_.

    The kernel's support shrinks with the spacing, so every matrix is as sparse and as well
    conditioned as in the stationary scheme. That scheme stalls, but this sum converges.

    Parameters
    ----------
    x : array_like, shape (N, d)
    y : array_like, shape (N,) or (N, q)
    kernel : Kernel
        With the ε of the first level. From there ε goes as N^(1/d) − 1 for each level's N, so on
        grids it doubles. Compact support makes the levels cheap.
    levels : int, or list of index arrays, optional
        How many, or the sites of each, coarsest first. A number thins the sites evenly, by half in
        each direction, and a tensor grid to grids. By default the first has about 3 sites a side.
    method : str, default "auto"
        The method for each level, as in `fit`.
    degree : int, optional
        The degree of the first level's polynomial, by default the least that the kernel needs. For
        values far from zero pass 0, or the sum sags between the sites.

    Returns
    -------
    Interpolant
        With values, derivatives, and cardinal and Lebesgue functions. Its `levels` lists the
        indices of each, and ``up_to(k)`` is the sum of the first k. `report.condition` is that of
        the worst level.

    References
    ----------
    .. [1] M. S. Floater and A. Iske, J. Comput. Appl. Math. 73 (1996).

    Examples
    --------
    >>> import rbfcore
    >>> x = rbfcore.points.uniform(289, dim=2)
    >>> s = rbfcore.multilevel(x, rbfcore.functions.franke(x), rbfcore.kernel("wendland", 0.7))
    >>> [len(each) for each in s.levels]
    [9, 25, 81, 289]
    """
    solvers.solver(method)  # An unknown name is refused before any work is done.
    whole = System.checked(x, kernel, None)
    values = as_values(y, len(whole))
    own = _levels(whole, kernel, _subsets(whole, levels), method, degree)
    result = Multilevel(
        _Problem(whole, values, Measurements(whole.sites, values), method, levels=own)
    )
    warn_of_few_digits(result.report)
    return result


def _subsets(whole: System, levels: int | Sequence[ArrayLike] | None) -> list[Array]:
    """The indices of each level's sites."""
    n, dim = whole.sites.shape
    if not (levels is None or np.isscalar(levels)):
        return _checked(levels, n)
    usual = most_levels(n, dim)
    count = usual if levels is None else as_int(levels, "levels", 1)
    if count > usual + 1:
        raise InputError(f"{n:,} sites make {usual + 1} levels at most, not {count}.")
    return nested(whole.kernel.canonical(whole.sites), count)


def _levels(
    whole: System, kernel: Kernel, subsets: list[Array], method: str, degree: int | None
) -> list[Level]:
    """Give each subset its system, with an ε that follows its spacing."""
    dim, found = whole.sites.shape[1], list[Level]()
    for number, own in enumerate(subsets, 1):
        epsilon = kernel.epsilon * intervals(len(own), dim) / intervals(len(subsets[0]), dim)
        try:
            system = System.checked(
                whole.sites[own], kernel.with_epsilon(epsilon), None if found else degree
            )
            solvers.solver(method).check(system)
        except RefusalError as error:
            error.args = (f"On level {number}: {error}",)
            raise
        found.append((own, system))
    return found


@dataclass(frozen=True, eq=False, kw_only=True)
class _Problem(Problem):
    """The system holds all the sites, and is never solved. `method` solves each level."""

    levels: list[Level]

    @property
    def degree(self) -> int:
        return self.levels[0][1].degree

    def solve(self, data: Array) -> Solution:
        return _Sum(self.system, data, self.levels, self.method)

    def with_measurements(self, measurements: Measurements, method: str) -> Self:
        kernel = self.system.kernel
        whole = System.checked(measurements.sites, kernel, None)
        count = min(len(self.levels), most_levels(*whole.sites.shape) + 1)
        levels = _levels(whole, kernel, _subsets(whole, count), self.method, self.degree)
        return type(self)(whole, measurements.values, measurements, self.method, levels=levels)


class Multilevel(Interpolant):
    """A multilevel interpolant, as `multilevel` returns it.

    Attributes
    ----------
    levels : list of ndarray
        The indices of each level's sites, coarsest first.
    """

    problem: _Problem

    def __init__(self, problem: _Problem) -> None:
        super().__init__(problem)
        self.levels = [own for own, _ in problem.levels]

    def up_to(self, level: int) -> "Multilevel":
        """Make the sum of the first so many levels."""
        if as_int(level, "level", 1) > len(self.levels):
            raise InputError(f"level must be {len(self.levels)} at most, not {level}.")
        return Multilevel(replace(self.problem, levels=self.problem.levels[: int(level)]))


class _Sum(FullSolution):
    lacks: ClassVar = {
        name: f"A multilevel interpolant has a kernel for each level, so it has no {NAMES[name]}."
        for name in ("native_norm", "power", "std")
    } | {
        "coefficients": "A multilevel interpolant has no one list of coefficients.",
        "loocv": "Leave-one-out errors need a single matrix, which a multilevel interpolant lacks. "
        "Use cross_validate.",
    }

    def __init__(self, whole: System, data: Array, levels: list[Level], method: str) -> None:
        self._whole, self._levels, self._method = whole, levels, method
        self._parts = _corrections(whole, data, levels, method)
        scale, error = np.abs(data).max(axis=0), 0.0
        # What rounding leaves on one level is data for the later ones, as this noise is.
        noise = _corrections(whole, np.sign(random_vectors(len(whole), 1)), levels, method)
        growth = 1 + np.abs(sum(part.values(whole.probes) for part, _ in noise)).max()
        for part, sizes in self._parts:
            error = error + sizes * (10.0**-part.digits if part.digits else np.inf) + 1e-16 * scale
        self.digits = digits_of(growth * error, scale)
        methods = [part.method for part, _ in self._parts]
        self.method = "extended" if "extended" in methods else methods[-1]  # type: ignore[misc]
        self.nonzero_share = self._parts[-1][0].nonzero_share
        counts = ", ".join(f"{len(own):,}" for own, _ in levels)
        self.notes = (f"Multilevel, on {counts} sites.", *self._parts[-1][0].notes)

    @property
    def cardinal_digits(self) -> int:  # type: ignore[override]
        return max(min(part.analysis.cardinal_digits for part, _ in self._parts) - 1, 0)

    def values(self, points: Array) -> Array:
        return _total(self._parts, lambda part: part.values(points))

    def gradient(self, points: Array) -> Array:
        return _total(self._parts, lambda part: part.gradient(points))

    def apply(self, functionals: Functionals) -> Estimate:
        return Estimate(
            *_total(
                self._parts,
                lambda part: np.array(np.broadcast_arrays(*part.analysis.apply(functionals))),
            )
        )

    def cardinal(self, points: Array, node: int | None = None) -> Array:
        n = len(self._whole)
        units = np.eye(n) if node is None else np.eye(n, 1, -node)
        parts = _corrections(self._whole, units, self._levels, self._method)
        return _total(parts, lambda part: part.values(points))

    def condition(self) -> float:
        return max(part.analysis.condition() for part, _ in self._parts)


def _corrections(
    whole: System, data: Array, levels: list[Level], method: str
) -> list[tuple[Solution, Array]]:
    """Each level's solution for columns of size about 1, and the sizes that it stands for."""
    parts = list[tuple[Solution, Array]]()
    for own, system in levels:
        left = data[own] - _total(parts, lambda part, own=own: part.values(whole.sites[own]))
        sizes = np.abs(left).max(axis=0)
        parts.append(
            (solvers.solver(method).solve(system, left / np.where(sizes, sizes, 1)), sizes)
        )
    return parts


def _total(parts: list[tuple[Solution, Array]], measure: Any) -> Any:
    return sum(measure(part) * sizes for part, sizes in parts)


def _checked(levels: Any, n: int) -> list[Array]:
    subsets = [np.asarray(each) for each in levels]
    subsets = [np.flatnonzero(k) if k.dtype == bool and k.shape == (n,) else k for k in subsets]
    if not subsets or not all(
        k.ndim == 1 and k.dtype.kind in "iu" and len(k) and k.min() >= 0 and k.max() < n
        for k in subsets
    ):
        raise InputError(f"levels must be a number, or for each level a list of indices below {n}.")
    return subsets
