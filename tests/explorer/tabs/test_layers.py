"""The layers and switches that show the sources' figures."""

from collections import deque

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist, pdist

from explorer.headless import HeadlessTab
from explorer.model import kinds, problem
from explorer.model.pictures import marks, surface
from explorer.model.scheduling import fits
from explorer.state.groups import STUDY
from explorer.tabs.kernel import compute as kernel
from explorer.tabs.overview.compute import cardinal, norm
from explorer.tabs.shape.compute.curves import curves
from tests.explorer.tabs.test_equations import scenario_of


def last(results):
    return deque(results, 1)[0]


def test_the_weighted_translates_add_up_to_the_interpolant():
    scenario = scenario_of("dim=1&n=7&kernel=gaussian&epsilon=3&basis=translates")
    field, x = last(cardinal.slow(scenario)), problem.nodes(scenario)
    weights = np.linalg.solve(np.exp(-9 * cdist(x, x) ** 2), problem.data(scenario))
    np.testing.assert_allclose(field.heights, weights, rtol=1e-9)
    np.testing.assert_allclose(field.others.sum(axis=0), field.values, atol=1e-12)


def test_each_node_moves_norm_from_the_error_to_the_fit():
    split = next(norm.split(scenario_of("kernel=matern&epsilon=4&n=20")))
    assert split.reliable and (np.diff(split.shares) >= 0).all() and split.shares[-1] == 1
    assert 0 < split.shares[0] < split.present < 1


def test_the_circles_are_the_largest_hole_and_the_closest_pair():
    scenario = scenario_of("n=25&distances=1")
    path = marks.marked(next(surface.slow(scenario)).error, scenario).path
    parts = np.split(path, np.flatnonzero(np.isnan(path[:, 0])))
    radii = [(np.nanmax(part[:, 0]) - np.nanmin(part[:, 0])) / 2 for part in parts[:3]]
    q = pdist(problem.nodes(scenario)).min() / 2
    assert radii == pytest.approx([0.2667, q, q], rel=0.01)


def test_the_curve_of_another_n_has_that_ns_errors():
    scenario = scenario_of("dim=1&n=5&kernel=gaussian&sizes=8&probe=0.3&measure=point")
    row = last(curves(scenario.only(STUDY, "sizes", "pade", "measure", "probe"))).sizes[8][-12]
    other, at = scenario.changed(n=8), np.array([[0.3]])
    given = problem.nodes(other), problem.data(other)
    s = RBFInterpolator(*given, kernel="gaussian", epsilon=row["epsilon"], degree=-1)
    assert row["max_error"] == pytest.approx(abs(s(at) - problem.truth(other, at))[0], rel=1e-8)


def test_contour_pades_curve_reaches_the_flat_limit():
    scenario = scenario_of("domain=disk&function=fornberg_wright&n=20&pade=1&probe=0.3,-0.2")
    row = last(curves(scenario.only(STUDY, "sizes", "pade", "measure", "probe"))).pade[0]
    flat, at = scenario.changed(epsilon=row["epsilon"], method="extended"), np.array([[0.3, -0.2]])
    exact = abs(kinds.fit(flat)(at) - problem.truth(flat, at))[0]
    assert row["epsilon"] < 0.05 and row["max_error"] == pytest.approx(exact, rel=1e-3)


def test_a_b_spline_on_the_nodes_of_a_line_has_compact_support():
    """Differences of |x| that annihilate lines are constant outside the nodes, and here zero."""
    scenario = scenario_of("dim=1&n=6&kernel=linear&degree=1&translate=spline")
    field, x = kernel.translate(scenario).field, problem.nodes(scenario)
    outside = (field.grid.points < x.min()) | (field.grid.points > x.max())
    assert outside.any() and np.abs(field.values[outside[:, 0]]).max() < 1e-14
    assert np.abs(field.values).max() > 0.1


def test_where_the_polynomials_take_all_the_strip_has_their_condition_number():
    points = "0.9,0.5;0.7,0.85;0.3,0.85;0.1,0.5;0.3,0.15;0.7,0.15"
    found = [
        last(surface.slow(scenario_of(f"kernel=linear&degree=2&points={points}{off}"))).numbers
        for off in ("2", "02")
    ]
    assert found[1].condition / found[0].condition == pytest.approx(10, rel=0.02)


@pytest.mark.parametrize("scheme", ["mls", "multilevel"])
def test_the_other_fits_serve_measurements(scheme):
    tab = HeadlessTab(
        scenario_of(f"data=davis&tab=data&scheme={scheme}&kernel=wendland&epsilon=0.2")
    )
    tab.update()
    assert {card.state for card in tab.store.cards.values()} == {"final"}


def test_without_an_epsilon_plane_the_sweep_says_why_contour_pade_is_missing():
    key = scenario_of("n=9&kernel=wendland&pade=1").only(STUDY, "sizes", "pade", "measure")
    assert "not analytic" in last(curves(key)).remark


def test_each_kind_of_fit_gets_its_own_epsilon():
    scenario = scenario_of("data=davis")
    for name in ("moving_least_squares", "multilevel", "moving_least_squares"):
        scenario = scenario.changed(**kinds.changes_to(kinds.KINDS[name], scenario))
        assert fits.held_out(scenario).rms < 30
