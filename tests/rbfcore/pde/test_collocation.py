import json
import pickle

import numpy as np
import pytest

import rbfcore
from rbfcore import collocate, domains, errors, kernel, points
from rbfcore.operators import along, identity, laplacian, partial
from tests import oracle

PROBLEMS = json.loads((oracle.REFERENCE / "operators.json").read_text())
RUNS = {
    f"{problem['name']}-{run['form']}-{run['kernel']}-{run['epsilon']}": (problem, run)
    for problem in PROBLEMS
    for run in problem["runs"]
}
SQUARE = domains.square()
INSIDE, (EDGE, NORMALS) = points.halton(20, 2), SQUARE.boundary(16)
ignore_warnings = pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")


def operator_of(terms):
    return sum(c * partial(*index) for c, index in terms)


def u(p):
    """Its Laplacian is −3u."""
    return np.exp(p[:, 0]) * np.sin(2 * p[:, 1] + 1)


def slopes(p):
    return np.column_stack([u(p), 2 * np.exp(p[:, 0]) * np.cos(2 * p[:, 1] + 1)])


POISSON = [(laplacian, INSIDE, -3 * u(INSIDE)), (identity, EDGE, u)]


@ignore_warnings
@pytest.mark.parametrize("name", RUNS)
def test_the_reference_problems(name):
    problem, run = RUNS[name]
    conditions = [
        (operator_of(c["operator"]), c["points"], c["values"]) for c in problem["conditions"]
    ]
    arguments = conditions, kernel(run["kernel"], run["epsilon"]), run["degree"], run["form"]
    s, direct = collocate(*arguments), collocate(*arguments, method="direct")
    p, exact = problem["probes"], run["derivatives"]
    assert s.report.digits >= 10 and oracle.relative_error(s(p), exact["00"]) < 1e-10
    for index, values in exact.items():
        assert oracle.relative_error(s.derivative(p, tuple(map(int, index))), values) < 1e-8
    for each in (s, direct):
        assert (
            not each.report.digits
            or oracle.relative_error(each(p), exact["00"]) < 10.0**-each.report.digits
        )


@ignore_warnings
@pytest.mark.parametrize("seed", range(24))
def test_digits_are_no_boast(seed):
    """Variable coefficients and Robin conditions, in any units."""
    rng, dim, kansa = np.random.default_rng(seed), 1 + seed % 2, bool(seed // 2 % 2)
    rough = ["cubic", "matern", "wendland"] if kansa else ["quintic"]
    name = rng.choice(["gaussian", "multiquadric", "inverse_quadratic", *rough])
    unit = 10 ** rng.uniform(-3, 3)
    k = kernel(name, 10 ** rng.uniform(-1.3, 0.8) / unit)
    x, axes = (
        unit * oracle.awkward_nodes(rng, rng.choice(["", "clustered"]), 10, dim),
        np.eye(dim, dtype=int),
    )
    terms = [{tuple(2 * a): rng.uniform(1, 2) for a in axes} for _ in range(5)]
    terms += [{(0,) * dim: 1, tuple(axes[0]): unit * rng.normal() * (j > 2)} for j in range(5)]
    y = rng.normal(size=10) * np.repeat([unit**-2, 1], 5)
    p, degree = oracle.in_hull(rng, x, 8), max(k.order - 1, int(rng.integers(-1, 2)))
    given = [
        (operator_of(map(reversed, t.items())), [a], b) for t, a, b in zip(terms, x, y, strict=True)
    ]
    wanted = [({index: 1}, each) for index in ((0,) * dim, tuple(axes[0])) for each in p]
    if not kansa and name == "quintic":
        wanted = wanted[: len(p)]
    pairs = list(zip(terms, x, strict=True))
    exact = oracle.collocate(pairs, y, name, k.epsilon, degree, kansa, wanted)
    for method in ("direct", "auto"):
        s = collocate(given, k, degree, "kansa" if kansa else "symmetric", method)
        if digits := s.report.digits:
            size = max(np.abs(exact[: len(p)]).max(), np.abs(s(x)).max())
            assert np.abs(s(p) - exact[: len(p)]).max() <= 10.0**-digits * size
        if len(exact) > len(p):
            found, error = s.apply(partial(*axes[0]), p, return_error=True)
            assert (np.abs(found - exact[len(p) :]) <= error).all()
    assert digits >= 10


@pytest.mark.parametrize("form", ["symmetric", "kansa"])
@pytest.mark.parametrize("domain", [domains.l_shape(), domains.annulus(), domains.triangle()])
def test_mixed_conditions_on_each_domain(domain, form):
    x = points.spread(150, domain=domain)
    inside = x[domain.depth(x) > 1e-9]
    edge, normals = domain.boundary(len(x) - len(inside))
    flux, (d, n, r) = (
        np.sum(normals * slopes(edge), axis=1),
        np.array_split(np.arange(len(edge)), 3),
    )
    conditions = [
        (
            laplacian - (lambda p: p[:, 0] ** 2) * identity,
            inside,
            -(3 + inside[:, 0] ** 2) * u(inside),
        ),
        (identity, edge[d], u),
        (along(normals[n]), edge[n], flux[n]),
        (along(normals[r]) + 2 * identity, edge[r], flux[r] + 2 * u(edge[r])),
    ]
    s, p = (
        collocate(conditions, kernel("gaussian", 0.5), form=form),
        points.halton(300, domain=domain),
    )
    assert s.report.digits >= 10
    np.testing.assert_allclose(s(p), u(p), atol=1e-5)
    np.testing.assert_allclose(s.gradient(p), slopes(p), atol=1e-4)


def test_the_flat_limits_are_hermites_and_taylors_polynomials():
    flat, p = kernel("gaussian", 0), np.linspace(0, 1, 7)
    s = collocate([(identity, [0, 1], [0, 1]), (partial(1), [0, 1], 0)], flat)
    np.testing.assert_allclose(s(p), 3 * p**2 - 2 * p**3, atol=1e-12)
    s = collocate([(partial(k), [0], 1) for k in range(4)], flat)
    np.testing.assert_allclose(s(p), 1 + p + p**2 / 2 + p**3 / 6, atol=1e-12)
    x = np.linspace(0, 1, 5)[1:-1]
    s = collocate([(laplacian, x, 12 * x**2), (identity, [0, 1], [0, 1])], flat, form="kansa")
    np.testing.assert_allclose(s(p), p**4, atol=1e-12)


def test_a_fourth_order_equation():
    x, k = np.linspace(0, 1, 14)[1:-1], kernel("multiquadric", 0.3)
    clamped = [(laplacian @ laplacian, x, 24), (identity, [0, 1], 0), (partial(1), [0, 1], 0)]
    np.testing.assert_allclose(collocate(clamped, k)(x), (x * (1 - x)) ** 2, atol=1e-7)


@pytest.mark.parametrize("method", ["direct", "extended"])
def test_the_other_quantities_go_by_the_given_conditions(method):
    k, p = kernel("inverse_multiquadric", 3), points.random(6, 2)
    s, y = collocate(POISSON, k, 1, method=method), np.append(POISSON[0][2], u(EDGE))
    np.testing.assert_allclose(s.cardinal(p) @ y, s(p), atol=1e-9)
    np.testing.assert_allclose(s.cardinal(p, 3), s.cardinal(p)[:, 3], atol=1e-9)
    np.testing.assert_allclose(s.lebesgue(p), np.abs(s.cardinal(p)).sum(axis=1))
    np.testing.assert_allclose(s.coefficients @ y, s.native_norm() ** 2, rtol=1e-8)
    without = collocate([(laplacian, INSIDE[1:], y[1:20]), POISSON[1]], k, 1)
    assert s.loocv()[0] == pytest.approx(y[0] - without.apply(laplacian, INSIDE[:1])[0])
    # One more value adds (its misfit / P)² to the square of the norm.
    more = collocate([*POISSON, (identity, p[:1], s(p[:1]) + 1)], k, 1)
    assert more.native_norm() ** 2 - s.native_norm() ** 2 == pytest.approx(s.power(p[:1])[0] ** -2)
    assert s.power(INSIDE).min() > 0 and not s.power(EDGE).any()
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(s))(p), s(p))  # noqa: S301


@pytest.mark.parametrize("epsilon", [4, 0.1])
def test_a_linear_map_of_the_points_is_one_of_the_operator(epsilon):
    matrix, k, p = (
        np.array([[2, 0.5], [0, 1]]),
        kernel("multiquadric", epsilon),
        points.random(6, 2),
    )
    mapped = sum(along(column) @ along(column) for column in matrix.T)
    plain = collocate(
        [(mapped, INSIDE @ matrix.T, POISSON[0][2]), (identity, EDGE @ matrix.T, u(EDGE))], k, 1
    )
    s = collocate(POISSON, rbfcore.Anisotropic(k, matrix), 1)
    np.testing.assert_allclose(s(p), plain(p @ matrix.T), atol=1e-7)


@pytest.mark.parametrize(
    "conditions, options, error, message",
    [
        ([POISSON[0], (along(NORMALS), EDGE, 0)], {}, errors.UndeterminedError, "Neumann"),
        ([POISSON[0], (identity, EDGE[:5], 0)], {}, errors.UndeterminedError, "degree 1"),
        ([*POISSON, (2 * identity, EDGE[:1], 0)], {}, errors.RepeatedSitesError, "20, 36"),
        (
            [*POISSON, (laplacian, EDGE, 0)],
            {"form": "kansa"},
            errors.RepeatedSitesError,
            "symmetric",
        ),
        (POISSON, {"kernel": kernel("cubic")}, errors.NotSmoothError, "quintic.*Kansa"),
        (
            POISSON,
            {"kernel": rbfcore.Spherical(kernel("gaussian"))},
            errors.NotSmoothError,
            "curved",
        ),
        (POISSON, {"degree": 9}, errors.UnisolvenceError, "degree 9"),
        (POISSON, {"method": "contour_pade"}, errors.MethodError, "derivatives"),
        (POISSON, {"form": "weak"}, errors.InputError, "kansa"),
        ([POISSON[0], (identity, EDGE, [1, 2])], {}, errors.InputError, "Condition 2: The values"),
        ([POISSON[0], (identity, [0, 1], 0)], {}, errors.InputError, "Condition 2: The points"),
        ([(0 * identity, EDGE, 0)], {}, errors.InputError, "zero"),
        (POISSON[0], {}, errors.InputError, "list of"),
        ([], {}, errors.TooFewSitesError, "none"),
    ],
)
def test_refusals(conditions, options, error, message):
    with pytest.raises(error, match=message):
        collocate(conditions, **{"kernel": kernel("gaussian", 3), **options})


def test_neumann_conditions_do_for_an_operator_that_involves_u():
    flux = np.sum(NORMALS * slopes(EDGE), axis=1)
    conditions = [(laplacian - identity, INSIDE, -4 * u(INSIDE)), (along(NORMALS), EDGE, flux)]
    s = collocate(conditions, kernel("gaussian", 0.5), form="kansa")
    np.testing.assert_allclose(s(INSIDE), u(INSIDE), atol=0.05)
    with pytest.raises(errors.UndefinedError, match="Kansa"):
        s.power(INSIDE)
