"""How small ε must be before the interpolant is in its last regime.

As ε falls, the translates span the polynomials of the lowest degrees that the nodes can tell
apart. Nodes within δ of a line or a curve hide some of those behind a factor δᵏ. The interpolant
then rests on a plateau, as if the nodes were on the curve, until ε is as small as that factor.

Two tests tell the limit from a plateau:

- If degree k brings rₖ new functions on the nodes, in exact arithmetic, then det A ~ ε^(2 Σ k·rₖ)
  at best (S. Barthelmé and K. Usevich, SIAM J. Matrix Anal. Appl. 42, 2021). On a plateau it falls
  faster, so a determinant of that order is past them all.
- For some kernels and conditions it always falls faster. There ε must be below the least factor by
  which the nodes hide a polynomial, since one of the next degree then cannot take its place.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import nmod_mat

from rbfcore._util.arrays import Array
from rbfcore._util.cache import cached, digest
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.monomials import exponents, monomials
from rbfcore.assembly.polynomials import (
    MAX_EXAMINED,
    degree_profile,
    generic_profile,
    graded_sizes,
    tensor_sides,
)
from rbfcore.assembly.system import System

# A rank modulo this prime is the true rank, except with a chance of about one in 10⁹.
_PRIME = 2**31 - 1
# Below this share of the largest, a singular value is rounding noise.
_NOISE = 1e-13
_BITS_OF_NOISE = 56


class Degeneracy(NamedTuple):
    """What the nodes' nearness to a line or a curve does to the flat limit."""

    profile: list[int]
    """How many new functions each degree brings, in exact arithmetic."""
    depth: float
    """Past this level, −log₂ εD, no plateau is left."""


def degeneracy(system: System) -> Degeneracy:
    """Examine the nodes of a system, or its other centres."""
    own = system.centres or system
    key = degeneracy, digest(own.sites), digest(own.lifted)
    return cached(key, lambda: _examined(own))


def is_past_plateaus(system: System, level: float, determinant_order: float) -> bool:
    """Whether solves from this level on, where det A falls with this order, are in the limit."""
    own = system.centres or system
    polynomials = len(own.polynomials)
    if abs(determinant_order - least_order(generic_profile(*own.lifted.shape), polynomials)) < 1:
        return True
    profile, depth = degeneracy(system)
    if not system.functionals and abs(determinant_order - least_order(profile, polynomials)) < 1:
        return True
    return level >= depth


def least_order(profile: list[int], polynomials: int) -> int:
    """The least order in ε of det A, once the added polynomials have taken the lowest degrees."""
    degrees = np.repeat(np.arange(len(profile)), profile)
    return 2 * int(degrees[polynomials:].sum())


def _examined(system: System) -> Degeneracy:
    # Several conditions on derivatives may share a site.
    sites, lifted = np.unique(system.sites, axis=0), np.unique(system.lifted, axis=0)
    if system.kernel.lift_is_identity or _lift_is_exact(system):
        profile = exact_profile(lifted)
        return Degeneracy(profile, _depth(lifted, profile))
    # The solver lifts the sites more precisely than double precision shows. So the rounding of the
    # lifted nodes hides nothing, but that of the sites does.
    profile = degree_profile(lifted, _NOISE)[0]
    return Degeneracy(profile, max(_depth(lifted, profile), _depth(sites, exact_profile(sites))))


def _lift_is_exact(system: System) -> bool:
    with mp.precision(256):
        precise = system.kernel.lift(mp.exact(system.sites))
        return bool((mp.midpoints(precise) == mp.exact(system.lifted)).all())


def exact_profile(nodes: Array) -> list[int]:
    """As `degree_profile`, but with the nodes' coordinates taken as exact numbers."""
    profile, generic = degree_profile(nodes)
    n, dim = nodes.shape
    if generic or tensor_sides(nodes) or n > MAX_EXAMINED:
        return profile
    # Nodes that are exactly on a curve need degrees up to N. What hides shows far earlier.
    degree = min(len(generic_profile(4 * n, dim)), len(profile)) - 1
    powers = exponents(dim, degree, dim)
    reduced, rank = nmod_mat(_monomials_modulo(nodes, degree).tolist(), _PRIME).rref()
    counts, column = [0] * (degree + 1), 0
    for row in range(rank):
        while not int(reduced[row, column]):
            column += 1
        counts[powers[column].sum()] += 1
    while (left := n - sum(counts)) > 0:
        counts.append(min(max(counts[-1], 1), left))
    return [count for count in counts if count]


def _monomials_modulo(nodes: Array, degree: int) -> Array:
    """Evaluate each monomial at each node, modulo the prime. A float is an exact fraction."""

    def residue(value: float) -> int:
        top, bottom = value.as_integer_ratio()
        return top * pow(bottom, -1, _PRIME) % _PRIME

    axes = [np.array([residue(each) for each in axis], np.int64) for axis in nodes.T.tolist()]
    return np.column_stack(
        monomials(axes, degree, np.ones_like(axes[0]), lambda a, b: a * b % _PRIME)
    )


def _depth(nodes: Array, profile: list[int]) -> float:
    """Add up the bits by which each degree's faintest new function is below its clearest."""
    if nodes.shape[1] == 1 or not 1 < len(nodes) <= MAX_EXAMINED:
        return 0.0
    gaps = np.diff(np.sort(nodes, axis=0), axis=0)
    finest = math.log2(np.ptp(nodes, axis=0).max()) - math.log2(gaps[gaps > 0].min())
    depth = 0.0
    for sizes in graded_sizes(nodes, lambda degree, _: profile[min(degree, len(profile) - 1)]):
        if sizes[-1] > _NOISE:
            depth += math.log2(sizes[0] / sizes[-1])
        else:
            depth += max(_BITS_OF_NOISE, finest)
    return depth
