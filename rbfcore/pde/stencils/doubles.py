"""A stack of stencils in double precision.

As in `rounding`, rounding acts like a residual r of the size of an entry's noise times the
solution. It moves the solution by K⁻¹r, and random right-hand sides measure how large that can be.
"""

import math

import numpy as np

from rbfcore._util.arrays import EPS, Array
from rbfcore.arithmetic import evaluation
from rbfcore.arithmetic.compiled import policy
from rbfcore.arithmetic.monomials import monomial_table, multi_indices
from rbfcore.assembly.functionals import Functionals, differentiated
from rbfcore.assembly.system import System
from rbfcore.solvers.base import Estimate
from rbfcore.solvers.local import stacks
from rbfcore.solvers.rounding import SAFETY, random_vectors, resolved

_TRIALS = 2
# Matrix entries in all, from which machine code pays for its loading, and for compiling it.
_WORTH_LOADING, _WORTH_COMPILING = 5e6, 5e7

ELIMINATION = policy.MachineCode("rbfcore.arithmetic.elimination")


def prepare(entries: float) -> None:
    """Load the machine code, if that many matrix entries are worth it."""
    if entries >= _WORTH_LOADING:
        ELIMINATION.request(worth_waiting=entries >= _WORTH_COMPILING)


class Stack:
    """`members` has a row of site indices for each stencil, with the farthest last."""

    def __init__(self, system: System, degree: int, members: Array, centres: Array) -> None:
        self._kernel, self._centres, self.n = system.kernel, centres, members.shape[1]
        self._nodes = nodes = np.take(system.lifted, members, axis=0)
        self._offsets = np.ascontiguousarray(np.moveaxis(nodes - centres[:, None], -1, 0))
        widths = np.abs(self._offsets).max(axis=2)
        self._widths = np.where(widths, widths, 1)
        self._degree, self._powers = degree, multi_indices(nodes.shape[2], degree)
        self._borders = monomial_table(self._offsets / self._widths[..., None], degree, axis=1)
        self._blocks = evaluation.matrices(self._kernel, nodes, nodes)
        if system.smoothing:
            self._blocks[:, np.arange(self.n), np.arange(self.n)] += system.ridge_at(members)
        largest = np.abs(self._blocks[:, -1]).max(axis=1)
        largest = np.where(largest, largest, 1)
        self._factors, spans = 1 / largest, 2 * np.linalg.norm(widths, axis=0)
        ends = (np.argmin(largest), np.argmax(largest))
        own = max(self._kernel.rounding_scale(largest[k], spans[k]) / largest[k] for k in ends)
        if self._kernel.lift_is_rounded:
            own *= 1 + system.lifted_size / np.where(spans, spans, np.inf)
        self._noise = EPS * own

    def weights(self, functionals: Functionals) -> Estimate:
        """Find the weights, of shape (B, n), of a functional at each centre, and their errors."""
        n, kernel = self.n, self._kernel
        table = functionals.lifted_coefficients(kernel).T
        indices = multi_indices(len(self._offsets), functionals.order)
        terms = {k: c for k, c in zip(indices, table, strict=True) if c.any()} or {
            indices[0]: 0 * table[0]
        }
        own = {k: c[:, None] if np.ptp(c) else c[0] for k, c in terms.items()}
        right = np.zeros((len(self._centres), 1, n + len(self._powers)))
        right[:, 0, :n] = differentiated(kernel, list(-self._offsets), kernel.epsilon**2, own)
        right[:, 0, :n] *= self._factors[:, None]
        for k in set(terms) & set(self._powers):
            scale = np.prod(self._widths.T**k, axis=1) / math.prod(map(math.factorial, k))
            right[:, 0, n + self._powers.index(k)] = terms[k] / scale
        found, trials = self._solved(right)
        weights, growth = found[:, 0, :n], np.abs(trials[..., :n]).max(axis=(1, 2))
        hidden = np.linalg.norm(found[:, 0], axis=1) + np.abs(right[:, 0]).max(axis=1)
        error = SAFETY * self._noise * hidden * growth / (np.abs(weights).sum(axis=1) + 1e-300)
        return Estimate(weights, np.where(self._resolved(trials), error, np.inf))

    def values(self, data: Array, owners: Array, points: Array) -> Estimate:
        """`data` has shape (B, n, q). `owners` names each lifted point's stencil."""
        right = np.pad(data.mT, [(0, 0), (0, 0), (0, len(self._powers))])
        found, trials = self._solved(right)
        translates = evaluation.matrices(self._kernel, points[:, None], self._nodes[owners])[:, 0]
        unit = (points - self._centres[owners]).T / self._widths[:, owners]
        parts = translates * self._factors[owners, None], monomial_table(unit, self._degree, axis=1)
        rows = np.hstack(parts)
        values, random = (np.einsum("mk,mqk->mq", rows, each[owners]) for each in (found, trials))
        hidden = np.abs(found).sum(axis=2).T * np.where(self._resolved(trials), self._noise, np.inf)
        spread = np.abs(rows).max(axis=1) + np.abs(random).max(axis=1)
        return Estimate(values, SAFETY * spread[:, None] * hidden.T[owners])

    def _resolved(self, trials: Array) -> Array:
        return resolved(math.sqrt(self.n) * self._noise * np.abs(trials).max(axis=(1, 2)))

    def _solved(self, right: Array) -> tuple[Array, Array]:
        """The solutions for the rows of `right`, and for random ones."""
        count, columns, size = right.shape
        trials = np.broadcast_to(random_vectors(_TRIALS, size), (count, _TRIALS, size))
        both = np.ascontiguousarray(np.concatenate([right, trials], axis=1))
        if compiled := ELIMINATION.module:
            compiled.solve_bordered(self._blocks, self._factors, self._borders, both)
        else:
            matrices = stacks.bordered(
                self._blocks * self._factors[:, None, None], self._borders.mT
            )
            both = stacks.solve(matrices, both.mT).mT
        return both[:, :columns], both[:, columns:]
