"""Multi-word arithmetic against Python's integers and mpmath, in machine code and in NumPy."""

import pickle
import random
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

from rbfcore.arithmetic.multiword import backend, elementary, loops, numpy_loops
from rbfcore.arithmetic.multiword.cholesky import Cholesky, LostPivotError
from rbfcore.arithmetic.multiword.layout import BASE, BITS, LANES, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError, column_dots, product
from rbfcore.arithmetic.multiword.program import Recorder
from rbfcore.solvers.extended.factors import NormalEquations

seeds = pytest.mark.parametrize("seed", range(8))


@pytest.fixture(params=[loops, numpy_loops], ids=["compiled", "numpy"], autouse=True)
def both(request, monkeypatch):
    monkeypatch.setattr(backend.LOOPS, "module", request.param)


def integers(rng, rows, columns, words):
    """Of all sizes and signs, with runs of zeros and of the largest words."""

    def one():
        bits = rng.randint(0, words * BITS)
        largest = sum((1 << BITS - 1) - 1 << BITS * k for k in range(words))
        value = rng.choice([rng.getrandbits(bits) << words * BITS - bits, rng.getrandbits(bits), 0])
        return rng.choice([value, -value, largest, 1 << bits])

    return np.array([[one() for _ in range(columns)] for _ in range(rows)], object)


def exactly(matrix):
    return matrix.integers() * Fraction(2) ** (BITS * matrix.weight)


@seeds
def test_sums_and_whole_products_are_those_of_integers(seed):
    rng = random.Random(seed)
    k, rows, columns = (rng.randint(1, 70) for _ in range(3))
    a, b, c = (integers(rng, k, n, rng.randint(1, 9)) for n in (rows, columns, columns))
    x, y, z = (Matrix.from_integers(each, 0) for each in (a, b, c))
    assert (x.integers() == a).all() and np.abs(x.words).max() <= BASE / 2
    assert ((y + z).integers() == b + c).all() and ((y - z).integers() == b - c).all()
    assert (product(x, y, 0).integers() == a.T @ b).all()
    assert (product(x.T, y, 0, transposed=False).integers() == a.T @ b).all()
    signs = np.array([rng.choice([-1, 1]) for _ in range(k)])
    assert (column_dots(y, z, 0, 1.0 * signs).integers() == signs.astype(object) @ (b * c)).all()
    assert (y.times(Fraction(-12345), 0).integers() == -12345 * b).all()
    assert (pickle.loads(pickle.dumps(x)).integers() == a).all()  # noqa: S301
    np.testing.assert_allclose(x.doubles(), a.astype(float), rtol=4e-16)


@pytest.mark.parametrize(("terms", "words"), [(1500, 3), (3, 1100), (40, 40)])
def test_long_sums_of_the_largest_words_stay_exact(terms, words):
    largest = sum((1 << BITS - 1) - 1 << BITS * k for k in range(words))
    x = Matrix.from_integers(np.full((terms, 5), largest, object), 0)
    assert (product(x, x, 0).integers() == terms * largest**2).all()
    assert (column_dots(x, x, 0).integers() == terms * largest**2).all()


@seeds
def test_a_short_product_is_right_to_the_word_before_its_last(seed):
    rng = random.Random(seed)
    a, b = (integers(rng, 20, n, 8) for n in (7, 40))
    weight = rng.randint(1, 14)
    found = product(Matrix.from_integers(a, 0), Matrix.from_integers(b, 0), weight)
    assert np.abs(exactly(found) - a.T @ b).max() < 20 * 8 * BASE ** (weight + 1) / 3


def test_doubles_convert_exactly():
    x = np.random.default_rng(0).standard_normal((3, 50)) * 2.0 ** np.arange(-250, 250, 10)
    matrix = Matrix.from_doubles(x, -20)
    assert (exactly(matrix) == np.frompyfunc(Fraction, 1, 1)(x)).all()
    assert (matrix.doubles() == x).all()


def test_a_result_that_outgrows_its_words_says_so():
    large = Matrix.from_doubles(np.full((2, 2), 1e6), 0)
    with pytest.raises(OutgrownError):
        Matrix.zeros(2, 2, 0, -2).subtract_product(large, large)


def factored(a, weight):
    matrix = Matrix.from_exact(a, weight)
    columns = lambda start, stop: matrix.take_columns(slice(start, stop))  # noqa: E731
    return Cholesky(columns, len(a), 0, weight, BITS * weight + 60)


@pytest.mark.parametrize("n", [1, 5, LANES, 45])
@pytest.mark.parametrize("indefinite", [False, True])
def test_the_hilbert_matrix_is_solved(n, indefinite):
    """Less 2 everywhere, it has one negative eigenvalue."""
    a = np.array([[Fraction(1, i + j + 1) - 2 * indefinite for j in range(n)] for i in range(n)])
    x, weight = np.arange(n, dtype=object)[:, None] % 7 - 3, weight_for(5 * n + 130)
    factor = factored(a, weight)
    found = factor.backward(factor.forward(Matrix.from_exact(a @ x, weight).aligned(1, weight)))
    assert np.abs(exactly(found) - x).max() < 2.0**-100
    assert (factor.signs < 0).sum() == indefinite


def test_too_few_words_lose_a_pivot():
    a = np.array([[Fraction(1, i + j + 1) for j in range(40)] for i in range(40)])
    with pytest.raises(LostPivotError) as lost:
        factored(a, -6)
    assert 15 < len(lost.value.sizes) < 25


def test_a_nonsymmetric_system_with_a_zero_diagonal_is_solved():
    n, weight = 40, weight_for(400)
    a = np.array([[Fraction(i != j, 2 * i + 3 * j + 1) for j in range(n)] for i in range(n)])
    a[1] = a[0] + a[1] / 2**200
    x = np.arange(n, dtype=object)[:, None] - 9
    equations = NormalEquations(Matrix.from_exact(a, weight), 400)
    found = equations.solve(Matrix.from_exact(a @ x, weight), weight)
    assert np.abs(exactly(found) - x).max() < 2.0**-150
    assert 200 < equations.loss < 220


@pytest.mark.parametrize("bits", [69, 230, 2500])
@pytest.mark.parametrize(
    ("function", "exact", "low", "high"),
    [
        (elementary.sqrt, mp.sqrt, 1e-9, 1e9),
        (elementary.reciprocal, lambda x: 1 / x, 1e-3, 1e9),
        (lambda x: elementary.reciprocal(elementary.sqrt(x)), lambda x: x**-0.5, 1, 1e4),
        (lambda x: elementary.exp(0 - x), lambda x: mp.exp(-x), 1e-9, 1e3),
        (elementary.log, mp.log, 1e-3, 1e3),
    ],
    ids=["sqrt", "reciprocal", "reciprocal root", "exp", "log"],
)
def test_elementary_functions(function, exact, low, high, bits):
    x, recorder = np.geomspace(low, high, 40), Recorder(bits + 3 * BITS, [high], [])
    recorder.lanes[0].samples = x
    program = recorder.finish([function(recorder.lanes[0])])
    found = program.run(Matrix.from_doubles(x[None], -10), None, 2, weight_for(bits))
    with mp.workprec(bits + 100):
        values = [mp.ldexp(each, BITS * found.weight) for each in found.integers()[0]]
        assert max(abs(v - exact(mp.mpf(t))) for v, t in zip(values, x, strict=True)) < mp.ldexp(
            1, -bits
        )


def test_a_program_fails_rather_than_errs_below_its_range():
    recorder = Recorder(100, [1.0], [])
    program = recorder.finish([elementary.sqrt(recorder.lanes[0])])
    with pytest.raises(OutgrownError):
        program.run(Matrix.from_doubles(np.array([[1e-20]]), -6), None, 0, -6)
