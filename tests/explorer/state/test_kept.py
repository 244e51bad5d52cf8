"""What links leave out stays with its own visitor, within bounds."""

import gc

import numpy as np
import pytest

from explorer.model.scheduling.opening import load
from explorer.state import kept
from explorer.state.config import AppConfig
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from tests.explorer.survey import text

DATA = load("survey.csv", text().encode()).data
LINE = load("line.csv", b"t,v\n10,1\n20,4\n35,2\n50,7\n").data
POINTS = tuple(map(tuple, np.random.default_rng(0).random((400, 2)).tolist()))
TUNED = [
    Scenario().changed(data=DATA),
    Scenario().changed(data=DATA).changed(kernel="multiquadric", epsilon=2.0, degree=1),
    Scenario().changed(data=DATA).changed(rescaled=True, kernel="matern", smoothing=None),
    Scenario().changed(data=LINE).changed(kernel="gaussian", probe=(30.0,), tab="kernel"),
]


def opened(query, own=None):
    store = Store(AppConfig(), Scenario(), own)
    store.open_address(query)
    return store


@pytest.mark.parametrize(
    "scenario",
    [
        *TUNED,
        Scenario(nodes="edited", points=POINTS),
        TUNED[3].changed(pinned=TUNED[2], tab="compare"),
    ],
)
def test_an_address_opens_whole_for_its_visitor_alone(scenario):
    mine = Store(AppConfig(), scenario)
    query = mine.link().query
    again, other = opened(query, mine.kept), opened(query)
    assert (again.scenario, again.notices) == (scenario, [])
    assert not (other.scenario.data or other.scenario.points)
    assert ["which a link cannot carry" in each for each in other.notices] == [True]


@pytest.mark.parametrize("scenario", TUNED)
@pytest.mark.parametrize("digest", [True, False], ids=["", "first release"])
def test_opening_the_same_file_applies_the_address(scenario, digest):
    query = Store(AppConfig(), scenario).link().query
    # A reload comes between.
    store = opened(opened(query if digest else query.split("&digest")[0]).link().query)
    store.open_data(scenario.data)
    assert store.scenario == scenario


def test_another_file_starts_afresh_and_the_first_keeps_its_fit():
    store = opened(Store(AppConfig(), TUNED[1]).link().query)
    store.open_data(LINE)
    assert (store.scenario.kernel, store.scenario.degree) == ("thin_plate_spline", None)
    store.scenario = TUNED[2]
    for back in (store.back_to_data, lambda: store.open_data(DATA)):
        store.change(data=None)
        store.change(kernel="cubic", dim=1)
        back()
        assert store.scenario == TUNED[2]


def test_what_is_kept_is_bounded_in_time_and_memory(monkeypatch):
    def visit():
        own = kept.kept_for("")
        own.add({"digest": DATA})
        kept.leave(own)
        return own.secret

    def is_kept(secret):
        gc.collect()
        return bool(kept.kept_for(secret).parts)

    now = [0.0]
    left = kept.TTLCache(25_000, kept.SECONDS, lambda: now[0], kept._left.getsizeof)
    monkeypatch.setattr(kept, "_left", left)
    secrets = [visit() for _ in range(3)]
    assert list(map(is_kept, secrets)) == [False, True, True]
    now[0] = kept.SECONDS + 1
    assert not is_kept(secrets[2])
    assert kept.kept_for("a" * 48).secret != "a" * 48

    own = kept.Kept()
    monkeypatch.setattr(kept, "_BYTES_EACH", 200_000)
    for k in range(20):
        own.add({str(k): POINTS[k:]})
    assert own.size <= 200_000 and "19" in own.parts
