import math
import pickle

import mpmath as mp
import numpy as np
import pytest

import rbfcore
from rbfcore import custom_kernel
from rbfcore.errors import InputError
from rbfcore.operators import laplacian

X = rbfcore.points.halton(12, dim=2)
Y = np.sin(X @ [1.0, 2.0])
POINT = [0.4, 0.55]
ROOT = math.sqrt(5)


@pytest.mark.parametrize(
    ("phi", "name", "options"),
    [
        (lambda r: np.exp(-r * r), "gaussian", {}),
        (lambda r: 1 / (1 + r**2), "inverse_quadratic", {}),
        (lambda r: -np.hypot(1, r), "multiquadric", {}),
        (lambda r: (1 + r**2) ** 1.5, "generalized_multiquadric", {}),
        (lambda r: np.sin(r) / r, "poisson", {}),
        (lambda r: (1 + r) * np.exp(-r), "matern", {}),
        (lambda r: r**3, "cubic", {}),
        (lambda r: -(r**1.5), "radial_power", {}),
        (lambda r: np.maximum(1 - r, 0) ** 4 * (4 * r + 1), "wendland", {}),
        (lambda r: np.where(r <= 1, (1 - r) ** 2, 0), "truncated_power", {}),
    ],
)
def test_the_findings_agree_with_theory(phi, name, options):
    found, known = custom_kernel(phi, 1.3), rbfcore.kernel(name, 1.3, **options)
    for fact in "analytic singularity smoothness support order growth scale_free".split():  # noqa: SIM905
        assert getattr(found, fact) == getattr(known, fact), fact
    assert found.is_definite(2)
    np.testing.assert_allclose(found.matrix(X, X), known.matrix(X, X), atol=1e-14)
    assert pickle.loads(pickle.dumps(found)) == found  # noqa: S301


@pytest.mark.parametrize(
    ("phi", "smoothness"),
    [
        (lambda r: (1 + ROOT * r + 5 * r**2 / 3) * np.exp(-ROOT * r), 4),
        (lambda r: r**2 * np.log(r), 1),
        (lambda r: np.maximum(1 - r**2, 0) ** 3, 2),
        (lambda r: (1 - np.exp(-r)) / r, 0),
    ],
)
def test_smoothness_counts_rounded_constants_logarithms_and_the_edge(phi, smoothness):
    assert (custom_kernel(phi).smoothness, custom_kernel(phi).analytic) == (smoothness, False)


@pytest.mark.parametrize("epsilon", [3, 0.01, 0])
@pytest.mark.parametrize(
    "phi",
    [
        lambda r, m=np: 1 / m.cosh(r),
        lambda r, m=np: (1 - m.cos(r)) / r**2,
        lambda r, m=np: r / m.sinh(r),
        lambda r, m=np: 1 / (1 + 5 * r**2),
    ],
)
def test_values_and_derivatives_agree_with_arbitrary_precision(phi, epsilon):
    s = rbfcore.fit(X, Y, custom_kernel(phi, epsilon))
    with mp.workdps(320):
        e, sites = mp.mpf(epsilon or 1e-9), [[mp.mpf(c) for c in site] for site in X]

        def row(x, y):
            return [phi(e * mp.hypot(x - a, y - b) or mp.mpf(10) ** -70, mp) for a, b in sites]

        weights = mp.lu_solve(mp.matrix([row(*site) for site in sites]), mp.matrix(Y.tolist()))

        def exact(*orders):
            step = mp.mpf(10) ** -15
            return float(mp.diff(lambda x, y: mp.fdot(row(x, y), weights), POINT, orders, h=step))

        value, slope, bend = exact(0, 0), exact(1, 0), exact(2, 0) + exact(0, 2)
    assert s.report.digits >= 10
    assert s([POINT])[0] == pytest.approx(value, abs=10.0**-s.report.digits)
    assert s.gradient([POINT])[0, 0] == pytest.approx(slope, abs=1e-8)
    assert s.apply(laplacian, [POINT])[0] == pytest.approx(bend, abs=1e-7)


@pytest.mark.parametrize(
    ("phi", "name", "factor"),
    [
        (lambda r: 1 / (1 + 4 * r**2), "inverse_quadratic", 2),
        (lambda r: -np.sqrt(1 + (r / 2) ** 2), "multiquadric", 0.5),
    ],
)
def test_a_stretched_kernel_has_a_stretched_plane(phi, name, factor):
    x = rbfcore.points.random(20, dim=2, seed=1)
    own, known = (rbfcore.epsilon_plane(x, k) for k in (custom_kernel(phi), rbfcore.kernel(name)))
    np.testing.assert_allclose(own.branch_points() * factor, known.branch_points())
    assert len(own.poles) == len(known.poles) > 0
    np.testing.assert_allclose(np.sort(abs(own.poles)) * factor, np.sort(abs(known.poles)), 1e-7)


def test_the_nearest_singularity_is_found():
    sech = custom_kernel(lambda r: 1 / np.cosh(r))
    assert sech.singular_radius == pytest.approx(np.pi / 2, rel=1e-4)
    with pytest.raises(InputError, match="imaginary axis"):
        rbfcore.epsilon_plane(X, custom_kernel(lambda r: 1 / (1 + r**4)))


def test_an_indefinite_kernel_and_a_wrong_sign_are_told_apart():
    assert "negative eigenvalue" in custom_kernel(lambda r: np.exp(-(r**4))).cautions(1, -1)[0]
    hardy = custom_kernel(lambda r: np.sqrt(1 + r**2))
    assert "wrong sign" in hardy.cautions(2, 0)[0]
    known = rbfcore.fit(X, Y, rbfcore.kernel("multiquadric"))
    np.testing.assert_allclose(rbfcore.fit(X, Y, hardy)([POINT]), known([POINT]))


@pytest.mark.parametrize(
    ("phi", "words"),
    [
        (lambda r: 1 / r, "infinite"),
        (lambda r: 1 / (2 - r**2), "near r = 1.41"),
        (lambda r: 1 / (r - 2) ** 2, "near r = 2"),
        (lambda r: np.exp(r**2), "too large"),
        (lambda r: np.exp(-r) * (r < 2), "jumps"),
        (lambda r: abs(1 - r), "one smooth piece"),
        (lambda r: 1 - r**2, "polynomial"),
        (lambda r: 1.0, "depend on r"),
        (lambda r: r**1000, "too costly"),
        (lambda r: sum(np.exp(-k * r) for k in range(1, 12)), "too costly"),
        (np.floor, "floor"),
        (math.exp, "NumPy"),
    ],
)
def test_what_cannot_be_a_kernel_is_refused(phi, words):
    with pytest.raises(InputError, match=words):
        custom_kernel(phi)


@pytest.mark.parametrize("epsilon", [0.8 + 0.5j, 0.02j])
@pytest.mark.parametrize("phi", [lambda r, m=np: 1 / m.cosh(r), lambda r, m=np: m.tanh(r) / r])
def test_values_at_a_complex_epsilon_agree_with_arbitrary_precision(phi, epsilon):
    found = rbfcore.epsilon_plane(X, custom_kernel(phi)).interpolant(Y, epsilon, [POINT])[0]
    with mp.workdps(120):

        def row(x, y):
            radii = [mp.hypot(mp.mpf(x) - a, mp.mpf(y) - b) for a, b in X.tolist()]
            return [phi(epsilon * r, mp) if r else 1 for r in radii]

        weights = mp.lu_solve(mp.matrix([row(*site) for site in X]), mp.matrix(Y.tolist()))
        assert found == pytest.approx(complex(mp.fdot(row(*POINT), weights)), abs=1e-9)
