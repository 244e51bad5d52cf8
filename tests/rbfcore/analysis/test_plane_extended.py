"""The ε-plane where doubles fail, against mpmath."""

import mpmath as mp
import numpy as np
import pytest

import rbfcore
from rbfcore import epsilon_plane, functions, kernel, points
from rbfcore.analysis.plane.extended.system import ExtendedSystem
from rbfcore.arithmetic.complex import numpy_loops, products
from rbfcore.arithmetic.multiword.layout import BITS
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError
from rbfcore.assembly.system import System
from tests import oracle

EPSILONS = [0.02 + 0.01j, 1e-3j, 3e-9 + 1e-9j, 0.03]


@pytest.fixture(params=["compiled", "numpy"])
def loops(request, monkeypatch):
    products.LOOPS.load()
    if request.param == "numpy":
        monkeypatch.setattr(products.LOOPS, "module", numpy_loops)


def exact(x, y, name, epsilon, degree, probe, digits=400):
    """log₁₀ cond BᵀAB, and the interpolant at the probe."""
    with mp.workdps(digits):
        n, matrix = len(x), oracle.system(x, name, mp.mpc(epsilon), degree)
        inverse, projector = matrix**-1, mp.eye(n)
        if matrix.rows > n:
            p = matrix[:n, n:]
            projector -= p * (p.T * p) ** -1 * p.T
        log = 0
        for block in (projector * matrix[:n, :n] * projector, inverse[:n, :n]):
            size = mp.mnorm(block, 1)
            log += mp.log10(size * np.linalg.norm(np.array((block / size).tolist(), complex), 2))
        row = oracle.rows([probe], x, name, mp.mpc(epsilon), degree)[0]
        return float(log), complex(mp.fdot(row, inverse[:, :n] * mp.matrix(y.tolist())))


def check(x, name, degree, epsilons, k=None, digits=400):
    y, probe = 50 * np.sin(3 * x.sum(axis=1)), [0.3, 0.4][: x.shape[1]]
    plane = epsilon_plane(x, k or kernel(name), degree)
    sample = plane.sample(epsilons, y, extended=True)
    logs, values = zip(
        *(exact(x, y, name, e, degree, probe, digits) for e in epsilons), strict=True
    )
    assert not sample.resolved.any()
    np.testing.assert_allclose(sample.log10_condition, logs, atol=0.01)
    np.testing.assert_allclose(
        plane.sample(epsilons, extended=True).log10_condition, logs, atol=0.01
    )
    np.testing.assert_allclose(sample.interpolant(probe), values, rtol=1e-6)


@pytest.mark.parametrize("degree", [-1, 0, 2])
@pytest.mark.parametrize("name", list(oracle.PHI)[:4])
def test_condition_and_values_where_doubles_fail(name, degree):
    check(points.halton(22, 2), name, degree, EPSILONS[1:3])


def test_either_loops_on_a_grid_with_its_pole_at_zero(loops):
    check(points.uniform(25, 2), "multiquadric", 0, EPSILONS)


@pytest.mark.slow
def test_on_a_line_beyond_the_branch_points_and_the_range_of_doubles():
    check(points.halton(36, 1), "multiquadric", 0, [0.05 + 1.1j, 0.8 + 1.3j, 1e-6j], digits=600)


def test_a_formula_that_has_no_program(monkeypatch):
    monkeypatch.setitem(oracle.PHI, "poisson", lambda r: mp.sinc(r))
    check(points.halton(15, 2), "poisson", -1, EPSILONS[:2])


@pytest.mark.parametrize(
    "k",
    [
        rbfcore.BSplineKernel(kernel("multiquadric")),
        rbfcore.VariablyScaled(kernel("gaussian"), rbfcore.scales.Hemisphere()),
        kernel("laguerre_gaussian"),
        kernel("shifted_surface_spline"),
    ],
    ids=lambda k: type(k).__name__,
)
def test_other_kernels_agree_with_fit_on_the_real_axis(k):
    x = points.halton(20, 2)
    s = rbfcore.fit(x, functions.franke(x), k.with_epsilon(1e-3))
    sample = epsilon_plane(x, k).sample([1e-3], functions.franke(x), extended=True)
    assert sample.log10_condition == pytest.approx([np.log10(s.report.condition)], abs=0.01)
    assert sample.interpolant([0.3, 0.4]) == pytest.approx(s([[0.3, 0.4]]), rel=1e-6)


def test_what_is_not_known_is_nan():
    x = points.halton(10, 2)
    plane = epsilon_plane(x, kernel("gaussian"))
    assert np.isnan(plane.sample([1e-5, 2]).log10_condition).tolist() == [True, False]
    sample = plane.sample([0, 1e3j, 1e-130], x[:, 0], extended=True)
    assert np.isnan(sample.log10_condition[:2]).all() and sample.log10_condition[2] > 700
    assert np.isnan(sample.interpolant([0.3, 0.3])).tolist() == [True, True, False]
    # φ(0) = 0, so this matrix cannot be factored without pivoting.
    unpivoted = epsilon_plane(x, kernel("shifted_surface_spline"), -1).sample([1e-4], extended=True)
    assert np.isnan(unpivoted.log10_condition).all()


@pytest.mark.parametrize("degree", [-1, 0])
def test_determinants(degree, loops):
    x, z = points.halton(14, 2), np.array([1e-4 + 2e-4j, -0.3, -4 + 1j])
    found = ExtendedSystem(System.checked(x, kernel("multiquadric"), degree)).determinants(
        z, 0 * z, 60
    )
    with mp.workdps(100):
        true = [
            mp.det(oracle.system(x, "multiquadric", mp.sqrt(mp.mpc(each)), degree)) for each in z
        ]
    np.testing.assert_allclose(np.array(found, complex), np.array(true, complex), rtol=1e-14)


@pytest.mark.parametrize(("words", "terms"), [(1, 1), (4, 7), (12, 60), (150, 3)])
def test_sums_of_products_against_integers(words, terms, loops):
    rng = np.random.default_rng(words)
    a, b = (
        Matrix.from_words(rng.integers(-(2**22), 2**22, (2 * terms, words, 35)).astype(float), 0)
        for _ in range(2)
    )
    total, every = products.zeros(1, 35, 2, a.weight + b.weight), np.arange(terms)
    products.add_products(total, 0, (a, 0, every), (b, 0, every), -1)
    x, y, (real, imaginary) = a.integers(), b.integers(), total.integers()
    assert (-real == (x[::2] * y[::2] - x[1::2] * y[1::2]).sum(axis=0)).all()
    assert (-imaginary == (x[::2] * y[1::2] + x[1::2] * y[::2]).sum(axis=0)).all()
    assert np.abs(total.words).max() <= 2 ** (BITS - 1)
    with pytest.raises(OutgrownError):
        products.add_products(products.zeros(1, 35, 0, -3), 0, (a, 0, every), (b, 0, every))
