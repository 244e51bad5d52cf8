"""The trails of poles, against a search for the poles at the trail's start and on its way."""

import numpy as np

import rbfcore
from explorer.headless import HeadlessTab
from explorer.model import problem
from explorer.model.pictures import plane, plane_trails
from explorer.state.groups import SYSTEM
from explorer.state.scenario import Scenario


def moved(scenario, node, shift):
    x = problem.nodes(scenario).copy()
    x[node] += shift
    return scenario.changed(nodes="edited", points=tuple(map(tuple, x.tolist())))


def nearest_pole(scenario):
    system = problem.kernel_system(scenario)
    poles = rbfcore.epsilon_plane(system.sites, system.kernel, radius=5).poles
    return complex(abs(poles[0].real), abs(poles[0].imag))


def trail(*scenarios):
    history = ()
    for scenario in scenarios:
        history = plane_trails.extended(history, scenario.only(SYSTEM))
    key = plane_trails.trail_key(history, np.array([nearest_pole(scenarios[-1])]))
    return next(plane_trails.trails(key)).points


def test_a_trail_runs_through_the_poles_of_the_nodes_on_the_way():
    start = Scenario(n=7, kernel="gaussian")
    points = trail(start, moved(start, 0, [0.16, 0.1]))
    assert abs(nearest_pole(start) - points[0]) > 0.03
    assert np.nanmin(np.abs(points - nearest_pole(start))) < 1e-4
    path = points[: np.isnan(points).argmax()]
    halfway = nearest_pole(moved(start, 0, [0.08, 0.05]))
    assert np.abs(np.linspace(path[:-1], path[1:], 50) - halfway).min() < 5e-3


def test_a_scales_strength_leaves_a_trail_and_other_changes_none():
    start = Scenario(n=7, kernel="gaussian", scale="kink")
    points = trail(start, start.changed(scale_options=(("strength", 1.3),)))
    assert abs(nearest_pole(start) - points[0]) > 0.01
    assert np.nanmin(np.abs(points - nearest_pole(start))) < 1e-4
    assert not len(trail(start, start.changed(scale_options=(("position", 0.3),))))
    assert not len(trail(start, start.changed(n=8)))


def test_the_plane_draws_the_trails_until_the_system_is_another(monkeypatch):
    monkeypatch.setattr(plane, "_sides", lambda *_: [24])
    start = Scenario(n=12, large="plane")
    tab, drawn = HeadlessTab(start), []
    for scenario in (start, moved(start, 0, [0.03, 0.02]), start.changed(n=11)):
        tab.show(scenario)
        drawn.append(tab.store.cards["plane"].plot.drawing()["trails"].is_drawn)
    assert drawn == [False, True, False]


def test_the_opening_pole_is_followed_where_double_precision_has_few_digits():
    start = Scenario()
    history = tuple(moved(start, 0, [0.1 * t, 0.25 * t]) for t in (0.4, 0.2, 0))
    poles = next(plane.poles(history[0])).inside
    points = next(plane_trails.trails(plane_trails.trail_key(history, poles))).points
    assert np.abs(poles - (0.378366 + 0.606802j)).min() > 0.07
    assert np.nanmin(np.abs(points - (0.378366 + 0.606802j))) < 1e-3


def test_a_trail_leaves_the_imaginary_axis_and_crosses_the_contour():
    start = Scenario(n=12, nodes="random", seed=5)
    end = moved(start, 0, 0.9 * (0.5 - problem.nodes(start)[0]))
    search = next(plane.poles(end))
    points = next(plane_trails.trails(plane_trails.trail_key((end, start), search.inside))).points
    first, last = points[0], points[np.isnan(points).argmax() - 1]
    assert abs(first.real) < 1e-9 and last.real > 0.1 and abs(last) > search.radius
    beside = plane.epsilon_plane(start, None).sample([last, last + 0.02]).condition
    assert beside[0] > 100 * beside[1]
