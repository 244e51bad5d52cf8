"""The solve of one stencil as a multi-word program, which runs on a panel of them at once.

The first m nodes are `anchors`, and what the polynomials leave of the kernel is definite. So it
needs no pivoting, which the lanes of a vector register could not do alike.
"""

import math
from collections.abc import Iterable
from functools import reduce

import numpy as np

from rbfcore._util.cache import memoize
from rbfcore.arithmetic.monomials import monomials, multi_indices
from rbfcore.arithmetic.multiword.layout import BITS, Operation
from rbfcore.arithmetic.multiword.program import Program, Recorder, Value
from rbfcore.solvers.rounding import random_vectors

MAX_BITS = 851
"""A pivot's reciprocal starts from a guess in double precision, which limits its size."""


@memoize
def stencil_program(n: int, dim: int, degree: int, bits: int) -> Program:
    """Its outputs are the n weights, the n pivots, and n − m numbers as large as the inverse.

    Its inputs are the upper triangle of A by rows, the functional of each translate, each node's
    offsets from the point, the smoothings, and the functional's first m coefficients.
    """
    powers = multi_indices(dim, degree)
    m, upper = len(powers), list(zip(*np.triu_indices(n), strict=True))
    steps = _Steps(bits, len(upper) + (2 + dim) * n + m)
    inputs = iter(steps.recorder.lanes)
    # The functional counts as one more node.
    a = {(int(i), int(j)): next(inputs) for i, j in upper} | {
        (i, n): next(inputs) for i in range(n)
    }
    offsets = [[next(inputs) for _ in range(dim)] for _ in range(n)]
    for i in range(n):
        a[i, i] = a[i, i] + next(inputs)
    columns = [monomials(each, degree, steps.recorder.constant(1), steps.times) for each in offsets]
    columns.append([next(inputs) * math.prod(map(math.factorial, k)) for k in powers])
    lagrange, pivots = steps.gauss_jordan(columns, m)
    rest, rows = range(m, n), dict[int, dict[int, Value]]()
    own = [[a[min(i, j), max(i, j)] for j in range(m)] for i in range(m)]
    mixed = {
        j: [steps.less(a[k, j], own[k], lagrange[j]) for k in range(m)] for j in range(m, n + 1)
    }
    for i, random in zip(rest, random_vectors(n, 1)[:, 0].tolist(), strict=False):
        head = [*lagrange[i], *(a[k, i] for k in range(m))]
        rows[i] = {j: steps.less(a[i, j], head, mixed[j] + lagrange[j]) for j in range(i, n + 1)}
        rows[i][n + 1] = steps.recorder.constant(random)
    weights, trial = steps.eliminate(rows, n, pivots)
    anchors = [
        steps.less(lagrange[n][k], (lagrange[j][k] for j in rest), weights) for k in range(m)
    ]
    return steps.recorder.finish([*anchors, *weights, *pivots, *trial])


class _Steps:
    """Any value may be as large as a reciprocal. Words that stay zero cost nothing."""

    def __init__(self, bits: int, inputs: int) -> None:
        self.recorder = Recorder(bits, [1.0] * inputs, [])
        self._size = np.array([2.0 ** (bits + 2 * BITS)])

    def step(self, operation: Operation, a: Value, b: Value) -> Value:
        return a.apply(operation, b, self._size, math.inf)

    def times(self, a: Value, b: Value) -> Value:
        return self.step(Operation.MULTIPLY, a, b)

    def less(self, start: Value, a: Iterable[Value], b: Iterable[Value]) -> Value:
        """start − Σ aₖbₖ."""
        products = map(self.times, a, b)
        return reduce(lambda x, y: self.step(Operation.SUBTRACT, x, y), products, start)

    def reciprocal(self, x: Value) -> Value:
        y, one = self.step(Operation.RECIPROCAL, x, x), self.recorder.constant(1)
        for _ in range(math.ceil(math.log2((self.recorder.bits + BITS) / 50))):
            y = self.step(Operation.ADD, y, self.times(y, self.less(one, [x], [y])))
        return y

    def gauss_jordan(self, columns: list[list[Value]], m: int) -> tuple[list, list[Value]]:
        """Each later column in terms of the first m, and the pivots."""
        pivots = []
        for k in range(m):
            pivots.append(columns[k][k])
            inverse = self.reciprocal(pivots[-1])
            for column in columns[k + 1 :]:
                share = self.times(column[k], inverse)
                for i in range(m):
                    column[i] = share if i == k else self.less(column[i], [columns[k][i]], [share])
        return columns, pivots

    def eliminate(
        self, rows: dict[int, dict[int, Value]], n: int, pivots: list[Value]
    ) -> list[list[Value]]:
        """LDLᵀ on an upper triangle. The solutions for its columns n and n + 1."""
        shares: dict[int, dict[int, Value]] = {}
        for i, row in rows.items():
            for j in row:
                row[j] = self.less(
                    row[j], (s[i] for s in shares.values()), (rows[k][j] for k in shares)
                )
            pivots.append(row[i])
            inverse = self.reciprocal(row[i])
            shares[i] = {j: self.times(value, inverse) for j, value in row.items() if j > i}
        solutions = []
        for column in (n, n + 1):
            x: dict[int, Value] = {}
            for i in reversed(rows):
                x[i] = self.less(shares[i][column], (shares[i][j] for j in x), x.values())
            solutions.append([x[i] for i in rows])
        return solutions
