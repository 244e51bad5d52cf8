import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator, CubicSpline

from explorer.headless import HeadlessTab
from explorer.model import problem
from explorer.model.pictures import surface
from explorer.state.groups import FIT
from explorer.state.scenario import Scenario
from explorer.tabs.compare import classical
from explorer.tabs.compare.compute import compare
from rbfcore.errors import RefusalError

LINE = Scenario(tab="compare").changed(dim=1).changed(function="runge", nodes="uniform")


@pytest.mark.parametrize("nodes", ["uniform", "greedy"])
@pytest.mark.parametrize(
    ("name", "peer"),
    [
        ("polynomial", BarycentricInterpolator),
        ("spline", lambda x, y: CubicSpline(x, y, bc_type="natural", extrapolate=False)),
    ],
)
def test_the_classical_curves_are_scipys_on_the_same_nodes(name, peer, nodes):
    scenario = LINE.changed(classical=name, nodes=nodes, noise=0.01, kernel="matern", degree=2)
    x, y = problem.nodes(scenario)[:, 0], problem.data(scenario)
    *_, found = classical.slow(classical.key(scenario))
    expected = peer(np.sort(x), y[np.argsort(x)])(found.height.grid.points[:, 0])
    known = np.isfinite(expected)
    assert known.mean() > 0.8
    np.testing.assert_allclose(found.height.values[known], expected[known], atol=1e-9)


def test_triangulations_reproduce_a_plane_and_the_cubic_one_is_better():
    def found(name, function):
        return classical.quick(classical.key(Scenario(classical=name, function=function, n=200)))

    for name in "linear", "cubic":
        plane = found(name, "plane")
        assert plane.numbers.largest < 1e-9
        assert 0 < np.isnan(plane.height.values).mean() < 0.2
        assert "hull" in plane.error.caption
    assert found("cubic", "franke").numbers.rms < found("linear", "franke").numbers.rms / 2


def test_nodes_on_a_line_have_no_triangulation():
    scenario = Scenario(classical="linear", nodes="edited", points=((0, 0), (0.5, 0.5), (1, 1)))
    with pytest.raises(RefusalError, match="on a line"):
        classical.quick(classical.key(scenario))


def test_a_classical_method_is_dropped_with_its_dimension():
    assert LINE.changed(classical="spline").changed(dim=2).classical == "none"


def test_each_side_has_the_others_curve_and_the_differences_are_named():
    keys = LINE.changed(kernel="gaussian", epsilon=3.0).only(FIT), LINE.only(FIT)
    comparison = compare((*(list(surface.slow(key))[-1] for key in keys), *keys))
    left, right = comparison.sides
    np.testing.assert_allclose(left.height.others[0], right.height.values)
    np.testing.assert_allclose(right.error.others[0], left.error.values)
    assert right.height.caption == "purple: pinned"
    assert "Kernel: Gaussian → Multiquadric; Shape parameter ε: 3 → 2." in comparison.words


def test_the_tab_names_its_left_side():
    tab = HeadlessTab(LINE)
    pinned = LINE.changed(epsilon=3.0, pinned=LINE.only(FIT))
    for scenario, title in (
        (pinned.changed(classical="polynomial"), "Polynomial"),
        (pinned, "Pinned"),
    ):
        tab.show(scenario)
        assert (tab.store.cards["pinned"].title, tab.store.cards["pinned"].state) == (
            title,
            "final",
        )
