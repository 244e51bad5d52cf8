"""Solving with K at many complex z = ε², in as many words as each turns out to need.

The factors give ‖K⁻¹‖, which says whether the words were enough. With too few, it comes out as
large as they allow.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from rbfcore._util import memory, progress
from rbfcore._util.arrays import Array
from rbfcore.analysis.plane.extended.anchors import Anchors
from rbfcore.analysis.plane.extended.norms import log2_inverse_norms, log2_norms
from rbfcore.analysis.plane.extended.translates import Translates, factors_of
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.complex.ldl import LDL
from rbfcore.arithmetic.multiword.layout import BITS, LANES, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError
from rbfcore.assembly.system import System
from rbfcore.solvers.extended.precision import expected_loss, whole_words
from rbfcore.solvers.rounding import random_vectors

# Sums of products of longer numbers would not be exact.
_MAX_BITS = 4000
# The bits that must be left for a condition number, and for values.
_FEW_BITS, _VALUE_BITS = 14, 30
# The bytes that a batch of matrices should take, and the most that it may.
_BATCH_BYTES, _MAX_BYTES = 12e6, 6e8
# Larger kernel values leave no room in double precision for their products.
_MAX_VALUE = 1e100


@dataclass(frozen=True, eq=False)
class Batch:
    """Some of the z that were asked for, at one precision."""

    indices: Array
    z: Array
    bits: int
    loss: Array
    """The bits that each solve lost."""
    reliable: Array
    """True where the bits were enough. The other z are in a later batch, or in none."""
    log10_condition: Array
    factors: LDL | None
    fit: Matrix | None
    """The fit of the data, and of random data, which shows how much rounding is amplified."""


class _Task(NamedTuple):
    """Factor at each z + step, and leave `spare` bits. With `data`, also measure and fit."""

    z: Array
    step: Array
    spare: int
    data: Array | None = None


class ExtendedSystem:
    """Solves one system at many z. It learns from each batch what precision the next needs."""

    def __init__(self, system: System) -> None:
        self.system, self._word_bytes = system, 8 * LANES * len(system) ** 2
        self._max_bits = min(_MAX_BITS, BITS * _MAX_BYTES / self._word_bytes)
        self._correction = 0.0
        """By how much the last batch lost more bits than was expected."""
        self._room = 1 + len(system) // 40 if system.sites.shape[1] == 1 else 1
        """The words by which L may exceed A. On a line it grows fast near the imaginary axis."""

    @cached_property
    def _anchors(self) -> Anchors:
        return Anchors(self.system)

    @cached_property
    def _translates(self) -> Translates:
        i, j = self._anchors.order[np.array(np.tril_indices(len(self.system)))]
        return Translates(self.system, self.system.sites, i, j)

    @property
    def _value_bits(self) -> int:
        """The Lebesgue function may gain a bit with each polynomial degree."""
        return _VALUE_BITS + len(self.system.profile[0])

    def seconds(self, z: Array, spare: int = _VALUE_BITS) -> Array:
        """About how long each z takes on one core of a server; infinite if it is beyond reach."""
        system, n, bits = self.system, len(self.system), self._expected_losses(z) + spare
        words, terms = bits / BITS + 2, system.kernel.unwrapped.terms(system.lifted.shape[1])
        value = 4e-7 + 4e-9 * words**2 if factors_of(system) else 3e-5 + 1e-7 * words**2
        factoring = 3e-5 * n**0.5 + n**3 * (2.5e-9 + 3e-11 * words**2)
        seconds = factoring + n**2 / 2 * (len(terms) if terms else 1) * value
        return np.where(bits < self._max_bits, seconds, np.inf)

    def solve(self, z: Array, data: Array) -> list[Batch]:
        """The condition numbers, and the fit of a column of data if there is one."""
        if data.size:
            data = np.hstack([data / _unit(data), random_vectors(len(data), 1)])
        task, found = _Task(z, 0 * z, self._value_bits if data.size else _FEW_BITS, data), []
        with progress.stage("Solving"):
            for batch in self._batches(task):
                found.append(replace(batch, factors=None))
                progress.advance(batch.reliable.sum() / len(z))
        return found

    def interpolant(self, batches: list[Batch], data: Array, point: Array) -> Iterator[Array]:
        """Yield s at one point for each batch; NaN where rounding would show in it.

        A relative change δ of the data moves s(x) by about δ‖u(x)‖, for the cardinal functions u.
        The spare bits give δ, and the interpolant of random data is about ‖u(x)‖.
        """
        order = self._anchors.order
        translates = Translates(self.system, point, 0 * order, order)
        for batch in batches:
            assert batch.fit
            values = np.full(len(batch.z), np.nan, complex)
            if (largest := translates.largest(batch.z).max()) < _MAX_VALUE:
                row = translates.at(batch.z, 0 * batch.z, batch.bits, largest)
                values, random = self._anchors.evaluate(batch.fit, point, row)
                error = np.ldexp(1 + np.abs(random), -self._value_bits)
                values[~(error <= 1e-4 * np.maximum(np.abs(values), 1))] = np.nan
            yield values * _unit(data)

    def determinants(self, z: Array, step: Array, bits: int) -> list[Any]:
        """Compute det K at each z + step, as python-flint numbers whose ratios have that many bits.

        An entry is None where the factors would need pivoting, or too many words.
        """
        found: list[Any] = [None] * len(z)
        for batch in self._batches(_Task(z, step, bits)):
            assert batch.factors
            pivots = batch.factors.pivots().take_columns(batch.reliable)
            with mp.precision(bits + 32):
                unit = arb(2) ** (BITS * pivots.weight * pivots.rows // 2)
                start = acb(unit * self._anchors.determinant)
                for k, parts in zip(
                    batch.indices[batch.reliable], pivots.integers().T, strict=True
                ):
                    found[k] = math.prod(map(acb, parts[::2], parts[1::2]), start=start)
        return found

    def _expected_losses(self, z: Array) -> Array:
        return np.array([expected_loss(self.system, math.sqrt(abs(each))) for each in z])

    def _batches(self, task: _Task) -> Iterator[Batch]:
        """Solve in batches, each for z of similar size."""
        sizes = np.abs(task.z)
        usable = np.flatnonzero((sizes > 1e-280) & (sizes < 1e280))
        queue = usable[np.argsort(-sizes[usable], kind="stable")]
        losses = self._expected_losses(task.z[queue])
        while len(queue) and len(self._anchors.starts):
            panel = self._word_bytes * ((losses[0] + task.spare) / BITS + 3)
            # Double precision must hold the pivots of all the lanes on one scale.
            alike = max(int(np.searchsorted(losses, losses[0] + 600)), 1)
            count = min(LANES * max(int(_BATCH_BYTES / panel), 1), alike)
            yield from self._escalate(task, queue[:count], losses[count - 1])
            queue, losses = queue[count:], losses[count:]

    def _escalate(self, task: _Task, indices: Array, expected: float) -> Iterator[Batch]:
        """Solve at these z, and again with more bits wherever those were too few."""
        bits = whole_words(max(expected + self._correction, 30) + task.spare + 4)
        sizes = self._translates.largest(task.z[indices])
        indices, largest = indices[sizes < _MAX_VALUE], sizes[sizes < _MAX_VALUE].max(initial=0)
        for _ in range(6):
            if not len(indices) or bits > self._max_bits:
                return
            memory.require(self._word_bytes * (bits / BITS + self._room + 5), "The complex ε-plane")
            try:
                batch = self._attempt(task, indices, bits, largest)
            except OutgrownError:
                bits, self._room = whole_words(1.2 * bits), self._room + 2
                continue
            if batch.reliable.any():
                yield batch
            indices, worst = indices[~batch.reliable], batch.loss.max()
            # A loss near the precision may be only that of rounding, with the true one beyond it.
            if worst < bits - 8:
                self._correction, bits = worst - expected, whole_words(worst + task.spare + 4)
            else:
                bits = whole_words(1.5 * bits + task.spare)

    def _attempt(self, task: _Task, indices: Array, bits: int, largest: float) -> Batch:
        anchors, z, data = self._anchors, task.z[indices], task.data
        triangle = self._translates.at(z, task.step[indices], bits, largest, self._room)
        anchors.reduce(triangle)
        norm = np.nan if data is None else log2_norms(triangle, anchors)
        factors = LDL(triangle, anchors.starts)
        inverse, growth = log2_inverse_norms(factors, anchors, measure=data is not None)
        # The factors are exact for κ + E, with ‖E‖ ≲ N·max|L|²·2^−bits. The relative error of the
        # solution is at most about ‖κ⁻¹‖·‖E‖, and the stretch S enters twice.
        loss = inverse + 2 * growth + math.log2(anchors.n * anchors.greatest_stretch**2)
        loss[~np.isfinite(loss)] = np.inf
        reliable, fit = loss + task.spare <= bits, None
        if data is not None and data.size and reliable.any():
            # The largest weight and the largest entry of L may be in different lanes.
            exponent = int(np.clip(loss.max(), 0, bits)) // BITS + 2 + max(triangle.top, 0)
            fit = anchors.fit(factors, data, exponent, weight_for(task.spare + 8))
        return Batch(
            indices, z, bits, loss, reliable, (norm + inverse) * math.log10(2), factors, fit
        )


def _unit(data: Array) -> float:
    """The size of the data as a power of two, so that dividing by it is exact."""
    return 2.0 ** math.frexp(np.abs(data).max())[1]


def plane_seconds(system: System, z: Array) -> Array:
    """Estimate the time of a solve in extended precision at each complex z = ε²."""
    return ExtendedSystem(system).seconds(z)
