import numpy as np
import pytest
from scipy.stats import qmc

from rbfcore import domains, fill_distance, functions, points, separation_distance
from rbfcore.assembly.polynomials import degree_profile
from tests import oracle


@pytest.mark.parametrize("dim", [1, 2, 7])
def test_halton_points_are_scipys_from_index_one(dim):
    expected = qmc.Halton(dim, scramble=False).random(201)[1:]
    np.testing.assert_allclose(points.halton(200, dim), expected, atol=1e-15)


def test_halton_points_in_the_disk_are_those_of_the_reference():
    found = points.halton(41, domain=domains.disk())
    np.testing.assert_allclose(found, oracle.POLES[0]["points"], atol=1e-15)


@pytest.mark.parametrize("name", ["uniform", "chebyshev", "halton", "random", "sobol", "jittered"])
@pytest.mark.parametrize(
    "domain", [domains.interval(-1, 1), domains.cube(3), domains.disk(2), domains.triangle()]
)
@pytest.mark.parametrize("n", [3, 10, 500])
def test_points_are_distinct_and_inside(name, domain, n):
    x = getattr(points, name)(n, domain=domain)
    assert x.shape[1] == domain.dim
    assert domain.contains(x).all()
    assert len(np.unique(x, axis=0)) == len(x)
    assert len(x) == n or (
        name in ("uniform", "chebyshev", "jittered") and abs(len(x) - n) <= 3 + n / 10
    )


def test_grids_include_the_ends_and_snap_to_a_square():
    assert points.uniform(5)[:, 0].tolist() == [0, 0.25, 0.5, 0.75, 1]
    assert [len(points.uniform(n, 2)) for n in (3, 30, 31)] == [4, 25, 36]
    assert len(points.uniform(125, 3)) == 125
    found = points.chebyshev(9, domain=domains.interval(-1, 1))[:, 0]
    np.testing.assert_allclose(found, -np.cos(np.pi * np.arange(9) / 8), atol=1e-15)


def test_random_points_follow_their_seed_and_keep_earlier_ones():
    a, b, c = (
        points.random(n, domain=domains.disk(), seed=s) for n, s in [(9, 1), (30, 1), (9, 2)]
    )
    assert (a == b[:9]).all()
    assert (a != c).all()


def test_distances_of_25_halton_points():
    x = points.halton(25, 2)
    assert separation_distance(x) == pytest.approx(0.0597, abs=5e-5)
    assert fill_distance(x, points.uniform(1600, 2)) == pytest.approx(0.2667, abs=5e-5)


def test_fill_distance_is_exact_where_geometry_gives_it():
    assert fill_distance(points.uniform(64, 3)) == pytest.approx(np.sqrt(3) / 6, rel=1e-5)
    assert fill_distance([[0.3, 0.4]], domains.disk()) == pytest.approx(1.5, rel=1e-5)
    assert fill_distance([0, 0.1, 1]) == pytest.approx(0.45, rel=1e-5)


def test_values_of_test_functions():
    assert functions.franke([[0, 0]]) == pytest.approx([0.7664206])
    assert functions.peaks([[0, 0]]) == pytest.approx([8 / 3 / np.e])
    assert functions.runge([0.2]) == pytest.approx([0.5])
    assert np.diff(functions.jump([[0.25, 0.7 - 1e-9], [0.25, 0.7 + 1e-9]])) == pytest.approx([1])
    assert functions.crest([[0.6, 0.6], [0.6, 1]]) == pytest.approx([0.1, 0.1 * np.exp(-0.16)])
    with pytest.raises(ValueError, match="dimension 2, not 1"):
        functions.franke([0.5])


def test_a_large_grid_is_not_taken_for_generic_nodes():
    profile, generic = degree_profile(points.uniform(45**2, 2))
    assert (profile, generic) == ([*range(1, 45), *range(45, 0, -1)], False)


PLANE = {
    domains.square(): 1,
    domains.disk(2): 4 * np.pi,
    domains.Simplex([(0, 0), (1, 1), (2, 0)]): 1,
    domains.l_shape(-1, 1): 3,
    domains.annulus(): 0.75 * np.pi,
}


@pytest.mark.parametrize(
    "domain", [*PLANE, domains.interval(), domains.Ball((0, 0, 1), 2)], ids=repr
)
def test_boundary_points_have_outward_unit_normals(domain):
    edge, normals = domain.boundary(61)
    assert edge.shape == normals.shape == (61 if domain.dim > 1 else 2, domain.dim)
    np.testing.assert_allclose(np.linalg.norm(normals, axis=1), 1)
    assert domain.contains(edge - 1e-6 * normals).all() and domain.contains(edge).all()
    assert not domain.contains(edge + 1e-6 * normals).any()


@pytest.mark.parametrize("domain", PLANE, ids=repr)
def test_the_divergence_theorem_and_well_spread_nodes(domain):
    edge, normals = domain.boundary(4000)
    length = sum(curve.length for curve in domain.curves)
    assert np.sum(edge * normals, axis=1).mean() * length / 2 == pytest.approx(PLANE[domain], 0.01)
    x = points.spread(300, domain=domain)
    assert len(x) == 300 and domain.contains(x).all()
    assert fill_distance(x, domain) < 2.6 * separation_distance(x)
    dense = np.vstack([points.halton(50_000, domain=domain), edge])
    assert 0 <= fill_distance(x, domain) * 1.0001 - fill_distance(x, dense) < 0.01
