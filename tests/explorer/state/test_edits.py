"""Undo, among the other ways to change the nodes."""

from explorer.state.edits import NodeEdits
from explorer.state.scenario import Scenario

THREE = (0.1, 0.1), (0.9, 0.1), (0.5, 0.9)
FOUR, FIVE = (*THREE, (0.5, 0.5)), (*THREE, (0.5, 0.5), (0.2, 0.7))


def edited(edits, scenario, *steps, continued=False):
    for points in steps:
        edits.record(scenario, points, continued)
        scenario = scenario.changed(nodes="edited", points=points)
    return scenario


def undone(edits, scenario):
    """The scenarios that Undo leads through."""
    found = []
    while edits.can_undo(scenario) and len(found) < 10:
        found.append(scenario := scenario.changed(**edits.undo(scenario)))
    return found


def test_undo_follows_back_and_forward():
    edits, start = NodeEdits(), Scenario(nodes="random")
    first = edited(edits, start, THREE)
    second = edited(edits, first, FOUR)
    third = edited(edits, second, FIVE)
    assert undone(edits, second) == [first, start]
    assert undone(edits, third) == [second, first, start]


def test_undo_ends_with_the_dimension_and_the_domain():
    edits = NodeEdits()
    scenario = edited(edits, Scenario(), THREE, FOUR)
    assert edits.can_undo(scenario.changed(epsilon=5))
    for change in ({"dim": 1}, {"domain": "disk"}, {"nodes": "uniform"}):
        assert not edits.can_undo(scenario.changed(**change))


def test_nodes_that_come_twice_make_no_loop():
    edits = NodeEdits()
    scenario = edited(edits, Scenario(nodes="edited", points=THREE), FOUR, THREE, FOUR)
    assert [each.points for each in undone(edits, scenario)] == [THREE, FOUR, THREE]


def test_a_drag_is_one_edit():
    edits = NodeEdits()
    scenario = edited(edits, edited(edits, Scenario(), THREE), FOUR, FIVE, continued=True)
    assert undone(edits, scenario) == [Scenario()]
