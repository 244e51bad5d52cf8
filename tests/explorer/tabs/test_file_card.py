"""The File card describes the data on the map, and other data keep a whole fit or none of it."""

import base64

import numpy as np
import pytest

from explorer.headless import HeadlessTab
from explorer.model.scheduling.opening import load
from explorer.state.groups import SOLVE
from explorer.state.scenario import Scenario
from explorer.tabs.data.source_panel import SourcePanel
from tests.explorer.survey import text

FIRST = np.random.default_rng(0).random((20, 4))
TUNED = {
    "kernel": "matern",
    "options": (("nu", 2.5),),
    "epsilon": 1.23,
    "smoothing": 1e-3,
    "anisotropy": (1.0, 3.0),
    "block": (0.1, 0.1),
    "degree": 1,
    "scale": "formula",
}


class Card:
    def __init__(self):
        # The Compare tab computes next to nothing while nothing is pinned.
        self.tab = HeadlessTab(Scenario(tab="compare"))
        self.store = self.tab.store
        self.pane = SourcePanel(self.store).pane

    def send(self, **message):
        self.pane._handle_msg(message)
        self.tab.update()

    def upload(self, numbers, name="data.csv"):
        content = text(numbers, "x,y,a,b").encode()
        self.send(id=1, name=name, size=len(content))
        self.send(id=1, piece=base64.b64encode(content).decode())

    def choose(self, value, coordinates=("x", "y")):
        self.send(coordinates=list(coordinates), value=value, weighting="", geometry="")


def test_back_returns_to_the_columns_of_the_earlier_file_of_that_name():
    card = Card()
    card.upload(FIRST)
    card.choose("a")
    earlier = card.store.link().query
    card.upload(FIRST + np.array([0, 0, 100, 100]))
    card.store.open_address(earlier)
    card.choose("b")
    np.testing.assert_array_equal(np.sort(card.store.scenario.data.kept[1]), np.sort(FIRST[:, 3]))


def test_a_saved_scenario_does_not_borrow_the_columns_of_a_file_of_its_name():
    card = Card()
    card.upload(FIRST)
    card.store.change(data=load("data.csv", text(FIRST[:, :3] + 1, "x,y,a").encode()).data)
    assert card.pane.table["names"] == ["x", "y", "a"]


@pytest.mark.parametrize("change", ["value", "correction"])
def test_the_same_survey_keeps_the_whole_fit(change):
    card = Card()
    card.upload(FIRST)
    card.choose("a")
    card.store.change(**TUNED)
    before = card.store.scenario.only(SOLVE)
    if change == "value":
        card.choose("b")
    else:
        card.upload(FIRST[:15])
        card.choose("a")
    after = card.store.scenario.only(SOLVE)
    assert after.data != before.data
    assert after.without("data") == before.without("data")


@pytest.mark.parametrize("change", ["coordinates", "place", "name"])
def test_another_survey_keeps_none_of_the_fit(change):
    card = Card()
    card.upload(FIRST)
    card.choose("a")
    card.store.change(**TUNED)
    if change == "coordinates":
        card.choose("a", ("x", "b"))
    elif change == "place":
        card.upload(1000 * FIRST)
    else:
        card.upload(FIRST, "other.csv")
    after = card.store.scenario
    assert after.only(SOLVE) == Scenario().changed(data=after.data).only(SOLVE)


def test_a_refused_file_leaves_the_card_with_the_data_on_the_map():
    card = Card()
    card.upload(FIRST)
    card.send(marks="-9999")
    before, data = card.pane.table, card.store.scenario.data
    card.upload(FIRST * [0, 1, 1, 1], "flat.csv")
    assert card.pane.state["error"] and card.store.scenario.data == data
    assert card.pane.table == {**before, "switch": "Choose the new file's columns"}
    card.choose("b")
    assert (card.store.scenario.data.name, card.store.scenario.data.value) == ("data.csv", "b")


def test_a_refused_file_opens_with_other_columns():
    card = Card()
    card.upload(FIRST)
    card.upload(FIRST * [0, 1, 1, 1], "flat.csv")
    card.send(switch=True)
    assert card.pane.table["title"] == "flat.csv (not opened yet)"
    assert card.pane.table["remarks"][0].startswith("The map still shows data.csv")
    card.choose("b", ("y", "a"))
    assert card.pane.table["title"] == card.store.scenario.data.name == "flat.csv"
