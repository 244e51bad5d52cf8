"""Which frames of a drag are the true ones, and what stands in for the others."""

from collections import deque

import numpy as np
import pytest

from explorer.model import problem
from explorer.model.pictures import surface
from explorer.model.results import NotApplicableError
from explorer.model.scheduling import cost, fits, live
from explorer.state.links import from_query
from explorer.tabs.overview.compute import cardinal, power, slope
from rbfcore.arithmetic.multiword import backend
from rbfcore.solvers import extended, residual
from rbfcore.toolkit.machine_code import compile_all
from tests import oracle

pytestmark = pytest.mark.usefixtures("fresh")


@pytest.fixture(scope="module", autouse=True)
def machine_code():
    # A frame that had to compile it would overrun its time.
    compile_all()
    backend.LOOPS.load()


def opened(query):
    return from_query(query).scenario


@pytest.mark.parametrize("epsilon", [1, 0.1, 0.001, 0])
@pytest.mark.parametrize("kernel", ["multiquadric", "gaussian"])
@pytest.mark.parametrize("dim", [1, 2])
def test_each_frame_at_60_nodes_is_final_in_every_view(dim, kernel, epsilon):
    scenario = opened(f"dim={dim}&n=60&kernel={kernel}&epsilon={epsilon}")
    shown = surface.quick(scenario)
    assert shown.numbers.digits >= 10 and shown.numbers.condition > 1e11
    views = [shown, shown.error, slope.quick(scenario), cardinal.quick(scenario)]
    views.append(cardinal.quick(scenario.changed(basis="lebesgue")))
    if epsilon:
        views.append(power.quick(scenario))
        assert np.isfinite(views[-1].values).mean() > 0.99
    else:
        with pytest.raises(NotApplicableError, match="zero everywhere"):
            power.quick(scenario)
    assert not any(each.provisional for each in views)
    assert not any(each.doubtful for each in views[1:])


@pytest.mark.parametrize(("dim", "epsilon", "digits"), [(2, 0.01, 150), (2, 0, 400), (1, 0.1, 400)])
def test_a_frames_values_are_the_oracles(dim, epsilon, digits):
    scenario = opened(f"dim={dim}&n=60&epsilon={epsilon}")
    x, y = problem.nodes(scenario), problem.data(scenario)
    height, unit = surface.quick(scenario).height, cardinal.quick(scenario)
    for field, data in ((height, y), (unit, np.eye(60)[unit.marked])):
        points = field.grid.points[::97]
        exact = oracle.interpolate(x, data, "multiquadric", epsilon or 1e-10, 0, points, digits)
        assert oracle.promised_error(field.values[::97], exact, data) < 1e-9


def test_all_views_share_one_solve(monkeypatch):
    solves, real = [], extended.solve
    monkeypatch.setattr(extended, "solve", lambda *problem: solves.append(1) or real(*problem))
    for view in (surface, slope, cardinal, power):
        view.quick(opened("n=60&epsilon=0.1"))
    assert len(solves) == 1


@pytest.mark.parametrize("query", ["n=200", "n=60&kernel.p=1.5", "n=1000", "dim=1&n=150"])
def test_a_dear_frame_is_provisional(query, monkeypatch):
    monkeypatch.setattr(extended, "solve", None)
    assert surface.quick(opened(f"{query}&epsilon=0.001")).height.provisional


def test_no_frame_waits_for_the_machine_code(monkeypatch):
    monkeypatch.setattr(live.ENABLED, "is_set", lambda: False)
    assert surface.quick(opened("epsilon=0.01")).provisional


def test_a_frame_that_overruns_its_estimate_goes_to_a_worker(monkeypatch):
    monkeypatch.setattr(live, "_MAX_SECONDS", -1)
    monkeypatch.setattr(live, "_overran", deque())
    assert surface.quick(opened("epsilon=0.01")).height.caption.startswith("drawn at")


def test_a_provisional_frame_does_not_measure_its_digits(monkeypatch):
    scenario = opened("n=400&epsilon=4.5")
    assert 3 <= fits.in_doubles(scenario).report._solution.bound < 10
    monkeypatch.setattr(residual, "measured_error", None)
    assert surface.quick(scenario).provisional and slope.quick(scenario).provisional


@pytest.mark.parametrize("query", ["n=600", "n=600&kernel=gaussian", "n=400&centers=64&epsilon=0"])
def test_the_page_ends_on_sure_digits(query):
    shown = next(surface.slow(opened(query)))
    assert shown.numbers.digits >= 10 and not shown.height.offer


def test_dearer_views_get_fewer_points():
    scenario = opened("n=1500")
    sides = [cost.view_grid(scenario, work).side for work in (cost.LEBESGUE, cost.POWER)]
    assert 32 <= sides[0] < sides[1] < cost.surface_grid(scenario).side
