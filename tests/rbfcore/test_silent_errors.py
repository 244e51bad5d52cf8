"""Problems on which a plausible number is easily wrong. Each is right, or says that it is not."""

import warnings

import mpmath as mp
import numpy as np
import pytest

import rbfcore
from rbfcore import errors, fit, kernel, points
from rbfcore.operators import identity, partial
from tests import oracle

pytestmark = pytest.mark.filterwarnings("error::rbfcore.AccuracyWarning")
TINY = mp.mpf(10) ** -90


def tracks(count=5, n=300):
    t = np.linspace(0, 1, n)
    return np.vstack([np.c_[t, k / 4 + 0.03 * np.sin(5 * t + k)] for k in range(count)])


def dyadic(x):
    """So few bits that a polynomial of low degree has exact values."""
    return np.unique(np.round(x * 2**24) / 2**24, axis=0)


def clusters(rng):
    return np.repeat(rng.random((4, 2)), 21, axis=0) + 1e-3 * rng.standard_normal((84, 2))


def by_neighbors(name, epsilon, size):
    return lambda x, y: rbfcore.RBFInterpolator(x, y, size, 0, name, epsilon, degree=1)


PATHS = {
    "auto": lambda x, y: fit(x, y, kernel("multiquadric", 3), 1),
    "direct": lambda x, y: fit(x, y, kernel("thin_plate_spline"), method="direct"),
    "sparse": lambda x, y: fit(x, y, kernel("wendland", 3), 1, method="sparse"),
    "partition": lambda x, y: fit(x, y, kernel("thin_plate_spline"), method="partition"),
    "flat": lambda x, y: fit(x, y, kernel("gaussian", 0), 1),
    "multilevel": lambda x, y: rbfcore.multilevel(x, y, kernel("wendland", 1), degree=1),
    "collocation": lambda x, y: rbfcore.collocate([(2 * identity, x, 2 * y)], kernel("cubic")),
    "neighbors": by_neighbors("multiquadric", 3, 20),
    "flat neighbors": by_neighbors("gaussian", 0, 12),
    "many neighbors": by_neighbors("multiquadric", 3, 81),
}


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("layout", ["tracks", "clusters"])
def test_every_path_reproduces_its_polynomials(path, layout):
    rng = np.random.default_rng(3)
    x = dyadic(tracks(2, 60) if layout == "tracks" else clusters(rng))
    p = oracle.in_hull(rng, x, 8)
    s = PATHS[path](x, 5 + x @ [2, -1])
    np.testing.assert_allclose(s(p), 5 + p @ [2, -1], atol=1e-6)


@pytest.mark.parametrize("count", [2, 200])
def test_neighbors_on_tracks_keep_a_constant(count):
    x = tracks()
    s = rbfcore.RBFInterpolator(x, np.full(len(x), 5.0), 30, kernel="multiquadric", epsilon=3)
    np.testing.assert_allclose(s(points.halton(count, 2)), 5, atol=1e-9)


def test_neighbors_say_when_the_rounding_of_the_data_decides():
    x, p = tracks(), points.halton(40, 2)
    s = rbfcore.RBFInterpolator(x, x @ [2.1, 1], 30, kernel="multiquadric", epsilon=3, degree=1)
    with pytest.warns(rbfcore.AccuracyWarning, match="last digits of the data"):
        values = s(p)
    worst = np.abs(values).argmax()
    near = np.argsort(np.linalg.norm(x - p[worst], axis=1))[:30]
    exact = oracle.interpolate(x[near], (x @ [2.1, 1])[near], "multiquadric", 3, 1, p[[worst]])
    np.testing.assert_allclose(values[worst], exact[0], rtol=1e-9)


@pytest.mark.parametrize("neighbors", [30, None])
def test_difference_weights_that_cancel_say_so(neighbors):
    x = tracks(1)[:30]
    with pytest.warns(rbfcore.AccuracyWarning, match="cancel"):
        rbfcore.differentiation_matrix(
            x, partial(1, 0), kernel("multiquadric", 3), neighbors=neighbors, at=[[0.05, 0.12]]
        )


def near_curve(rng, shape, n, distance):
    t, off = rng.random(n), distance * rng.standard_normal(n)
    if shape == "circle":
        return t, (1 + off[:, None]) * np.c_[np.cos(6 * t), np.sin(6 * t)]
    return t, np.c_[t, off + (0.3 * t if shape == "slanted" else 0)]


@pytest.mark.parametrize(
    ("shape", "n", "distance", "name"),
    [
        ("line", 19, 1e-9, "gaussian"),
        ("slanted", 19, 1e-9, "multiquadric"),
        ("slanted", 19, 1e-6, "gaussian"),
        ("slanted", 14, 1e-12, "inverse_quadratic"),
        ("slanted", 12, 0, "gaussian"),
        ("line", 8, 1e-25, "gaussian"),
        ("circle", 19, 1e-11, "gaussian"),
    ],
)
def test_the_flat_limit_is_no_plateau(shape, n, distance, name):
    rng = np.random.default_rng(1)
    t, x = near_curve(rng, shape, n, distance)
    y, p = np.sin(3 * t), oracle.in_hull(rng, x, 5)
    s = fit(x, y, kernel(name, 0))
    exact = oracle.interpolate(x, y, name, TINY, s.degree, p, digits=1600)
    assert s.report.digits >= 10
    assert oracle.promised_error(s(p), exact, y) <= 10.0**-s.report.digits


@pytest.mark.parametrize(("shape", "n", "distance"), [("slanted", 12, 0), ("circle", 7, 0)])
@pytest.mark.parametrize("stencils", [False, True])
def test_flat_weights_are_no_plateau(shape, n, distance, stencils):
    rng = np.random.default_rng(1)
    t, x = near_curve(rng, shape, n, distance)
    y, p = np.sin(3 * t), oracle.in_hull(rng, x, 6)
    with warnings.catch_warnings(action="ignore"):
        weights = rbfcore.differentiation_matrix(
            x, identity, kernel("gaussian", 0), neighbors=n if stencils else None, at=p
        )
    exact = oracle.interpolate(x, y, "gaussian", TINY, -1, p, digits=1600)
    assert (np.abs(weights @ y - exact) <= 1e-9 * (abs(weights) @ np.ones(n))).all()


@pytest.mark.parametrize(("shape", "n", "distance"), [("line", 30, 1e-200), ("slanted", 100, 0)])
def test_a_flat_limit_that_is_out_of_reach_is_refused(shape, n, distance):
    t, x = near_curve(np.random.default_rng(1), shape, n, distance)
    with pytest.raises(errors.FlatLimitError, match="nearly on a line"):
        fit(x, t, kernel("gaussian", 0))


class Known:
    """A scale function with its exact gradient."""

    def __init__(self, function, gradient):
        self.function, self.gradient = function, gradient

    def __call__(self, p):
        return self.function(p)


SCALES = {
    "jump": Known(lambda p: p[:, 0] > 0.5, np.zeros_like),
    "kink": Known(lambda p: np.abs(p[:, 0] - 0.5), lambda p: np.sign(p - 0.5)),
    "sloping jump": Known(lambda p: p[:, 0] ** 2 + (p[:, 0] > 0.5), lambda p: 2 * p),
    "narrow strip": Known(lambda p: np.abs(p[:, 0] - 0.5) < 3e-7, np.zeros_like),
    "smooth": Known(lambda p: (p[:, 0] - 0.5) ** 4, lambda p: 4 * (p - 0.5) ** 3),
}


@pytest.mark.parametrize("name", SCALES)
@pytest.mark.parametrize("method", ["direct", "extended"])
def test_a_gradient_does_not_reach_across_a_fault(name, method):
    x = np.linspace(0, 1, 8)
    p = 0.5 + np.array([-0.2, -1.5e-6, -1e-7, -1e-12, 0, 1e-12, 1e-7, 1.5e-6])
    found, exact = (
        fit(x, np.exp(x), rbfcore.VariablyScaled(kernel("gaussian", 1), c), method=method)
        for c in (SCALES[name].function, SCALES[name])
    )
    # So near a kink, rounding hides the side.
    p = p[(np.abs(p - 0.5) > 1e-9) | (p == 0.5)] if name == "kink" else p
    np.testing.assert_allclose(found.gradient(p), exact.gradient(p), rtol=1e-6)


def test_a_gradient_on_a_built_in_jump_is_that_of_its_side():
    x, scaled = np.linspace(-1, 1, 8), rbfcore.scales.Jump(position=0)
    k = rbfcore.VariablyScaled(kernel("gaussian", 1), scaled)
    direct, extended = (fit(x, np.exp(x), k, method=each) for each in ("direct", "extended"))
    np.testing.assert_allclose(extended.gradient([0]), direct.gradient([0]), rtol=1e-7)


def test_a_scale_function_inside_the_sphere_has_its_slope():
    x = points.halton(12, 2) * 60
    k = rbfcore.Spherical(rbfcore.VariablyScaled(kernel("gaussian", 2), lambda p: p[:, 0] ** 2))
    direct, extended = (fit(x, x[:, 0], k, method=each) for each in ("direct", "extended"))
    np.testing.assert_allclose(extended.gradient(x[:3] + 1), direct.gradient(x[:3] + 1), atol=1e-7)


def own_kernel(function, **attributes):
    members = {"name": "own", "label": "own", "formula": "", "profile": lambda _, t: function(t)}
    return type("Own", (rbfcore.RadialKernel,), members | attributes)


@pytest.mark.parametrize(
    ("function", "dim"),
    [
        (lambda t: np.exp(-t * t), 1),
        (lambda t: np.exp(-t * t), 2),
        (lambda t: np.exp(-(t**1.1)), 2),
        (lambda t: np.sqrt(1 + t), 2),
        (lambda t: np.maximum(1 - np.sqrt(t), 0), 2),
    ],
)
def test_a_users_indefinite_kernel_is_found_out(function, dim):
    x = points.halton(9, dim)
    s = fit(x, x[:, 0], own_kernel(function)(epsilon=4))
    assert any("negative eigenvalue" in note for note in s.report.notes)
    for name in ("power", "std"):
        with pytest.raises(errors.NotDefiniteError):
            getattr(s, name)(x + 0.01)


@pytest.mark.parametrize(
    ("function", "dim", "order"),
    [
        (lambda t: np.exp(-t), 8, 0),
        (lambda t: np.exp(-np.sqrt(t)), 3, 0),
        (lambda t: np.maximum(1 - np.sqrt(t), 0), 1, 0),
        (lambda t: -np.sqrt(1 + t), 3, 1),
        (lambda t: t**1.5, 2, 2),
    ],
)
def test_a_users_definite_kernel_passes(function, dim, order):
    x = points.halton(12, dim)
    s = fit(x, x[:, 0], own_kernel(function, order=order)(epsilon=4))
    assert not s.report.notes and (s.power(x + 0.01) > 0).all()


@pytest.mark.parametrize(
    ("directions", "decimals", "word"),
    [
        ([[1, 0, 0.3], [0, 1, 0.7]], 9, "nearly coplanar"),
        ([[1, 0, 0.3], [0, 1, 0.7]], 5, "nearly coplanar"),
        ([[1, 0.3]], 9, "nearly collinear"),
        ([[1, 0.3, 0.7]], 7, "nearly collinear"),
        ([[1, 0], [0, 1e-9]], 15, "nearly collinear"),
        ([[1, 0], [0, 1e-4]], 15, None),
        ([[1, 0.3], [0, 0.01]], 9, None),
    ],
)
def test_thin_sites_get_a_note(directions, decimals, word):
    own = np.random.default_rng(0).random((30, len(directions)))
    with warnings.catch_warnings(action="ignore"):
        s = fit((own @ directions).round(decimals), own[:, 0] ** 2, kernel("thin_plate_spline"))
    notes = " ".join(s.report.notes)
    assert word in notes if word else "The sites are nearly" not in notes


@pytest.mark.parametrize(
    "domain",
    [
        rbfcore.domains.cube(12),
        rbfcore.domains.cube(30),
        rbfcore.domains.Ball(np.zeros(12), 1.0),
        rbfcore.domains.Simplex(np.vstack([np.zeros(12), np.eye(12)])),
    ],
    ids=["cube", "large cube", "ball", "simplex"],
)
def test_greedy_nodes_reach_the_inside_in_many_dimensions(domain):
    x = points.greedy(40, domain=domain, kernel=kernel("gaussian", 1))
    low, high = domain.bounds
    assert len(np.unique(x, axis=0)) == 40 and domain.contains(x).all()
    assert ((x > low) & (x < high)).all(axis=1).any()


@pytest.mark.parametrize("seed", range(12))
def test_digits_allow_for_the_rounding_of_a_transform(seed):
    rng = np.random.default_rng(seed)
    x = oracle.awkward_nodes(rng, ["random", "clustered"][seed % 2], rng.integers(6, 20), 1)
    y = np.exp(np.sin(3 * x[:, 0]) * 10 ** rng.uniform(-3, 1)) * 10 ** rng.uniform(-4, 4)
    name, forth, back = [("log", mp.log, np.exp), ("sqrt", mp.sqrt, np.square)][seed // 6]
    with warnings.catch_warnings(action="ignore"):
        s = fit(x, y, kernel("multiquadric", 1), transform=name)
    with mp.workdps(150):
        transformed = [forth(each) for each in y]
    p = oracle.in_hull(rng, x, 20)
    if s.report.digits:
        exact = back(oracle.interpolate(x, transformed, "multiquadric", 1, 0, p))
        assert oracle.promised_error(s(p), exact, y) <= 10.0**-s.report.digits
    else:
        assert s.lebesgue(np.linspace(x.min(), x.max(), 200)).max() > 1e12
