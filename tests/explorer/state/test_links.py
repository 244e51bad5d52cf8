"""Links and saved scenarios."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

from explorer.data.dataset import example
from explorer.errors import FieldError
from explorer.lessons.format import built_in
from explorer.state import config, links, saving
from explorer.state.groups import FIT
from explorer.state.scenario import Scenario
from tests.explorer.survey import NUMBERS, read, text
from tests.explorer.tabs.test_walk import step

STORED = Path(__file__).parents[1] / "stored"
HOSTILE = 'x,"y\'\'\'""""""\\",<img src=x onerror=alert(1)>'
OWN = Scenario().changed(data=read(text([*NUMBERS, [*NUMBERS[0, :2], 1]], HOSTILE)))


def plain(scenario):
    """Every field, as JSON would hold it."""
    fields = {**vars(scenario), "pinned": scenario.pinned and plain(scenario.pinned)}
    data = scenario.data and [scenario.data.summary, scenario.data.kept.values.tolist()]
    return json.loads(json.dumps({**fields, "data": data}))


def holds(scenario, expected):
    """Fields that came later than the fixture do not count."""
    found = plain(scenario)
    pinned = not expected["pinned"] or holds(scenario.pinned, expected["pinned"])
    return pinned and all(found[key] == expected[key] for key in expected if key != "pinned")


def test_what_was_stored_with_a_release_opens_whole():
    meanings = json.loads((STORED / "meanings.json").read_text(encoding="utf-8"))
    assert f"version-{saving.VERSION}.json" in meanings
    for key, expected in meanings.items():
        if key.endswith(".json"):
            opened = saving.from_json((STORED / key).read_bytes())
        else:
            opened = links.from_query(key)
        assert not opened.notices
        assert holds(opened.scenario, expected), key


@pytest.mark.parametrize("start", [Scenario(), Scenario().changed(data=example("davis"))])
def test_links_and_files_give_back_the_same_scenario(start):
    rng, scenario = np.random.default_rng(0), start
    for count in range(300):
        try:
            scenario = step(scenario, rng)
        except FieldError:
            assert scenario.data
        if count % 40 == 7:
            scenario = scenario.changed(pinned=scenario.only(FIT), tab="compare")
        assert links.from_query(links.to_link(scenario).query) == (scenario, [])
        assert saving.from_json(saving.to_json(scenario).encode()) == (scenario, [])


def test_every_field_has_a_place_in_a_link():
    assert set(vars(Scenario())) == {*links._READERS, "pinned"}


def test_a_bad_field_gets_a_notice_and_the_others_hold():
    scenario, notices = links.from_query("?n=²&kernel=gaussian&epsilon=-1&data=../x.csv&seed=3")
    assert scenario == Scenario(kernel="gaussian", seed=3)
    assert [notice.split("=")[0] for notice in notices] == ["data", "n", "epsilon"]


def test_any_query_gives_a_scenario():
    rng, site = random.Random(1), config.AppConfig(lessons=built_in())
    keys = [
        *links._READERS,
        "kernel.nu",
        "scale.position",
        "pinned.n",
        "pinned.pinned.n",
        "without",
    ]
    values = ["", "0", "1", "2", "-1", "1e999", "nan", "²", "1,2", "0,0;1,1;0,1", "auto", "davis"]
    values += ["edited", "matern", "kink", "formula", "y", "9^9^9", "\0", "x" * 500, "terrain", ";"]
    for _ in range(1500):
        pairs = [(rng.choice(keys), rng.choice(values)) for _ in range(rng.randint(1, 6))]
        scenario, notices = config.from_request(site, pairs)
        assert all(len(notice) < 500 for notice in notices)
        again = config.to_link(site, scenario).query
        assert config.from_request(site, links.parse_qsl(again, True)) == (scenario, []), pairs


def test_a_link_says_what_it_cannot_carry():
    many = tuple(map(tuple, np.random.default_rng(0).random((400, 2)).tolist()))
    for scenario, lost in (
        (OWN, "a file's data"),
        (Scenario(nodes="edited", points=many), "nodes"),
    ):
        query, warning = links.to_link(scenario)
        assert lost in warning and len(query) < 200
        opened = links.from_query(query)
        assert opened.scenario.kernel == scenario.kernel and lost in opened.notices[0]
        assert saving.from_json(saving.to_json(scenario).encode()).scenario == scenario


def test_a_served_file_is_named_in_links_but_not_by_its_path():
    site = config.AppConfig(OWN)
    assert config.from_request(site, [("tab", "data")]).scenario == OWN.changed(tab="data")
    assert config.to_link(site, OWN.changed(degree=2)) == ("data=served&degree=2", "")
    assert config.to_link(site, Scenario()).query == "data=none"


def test_long_columns_are_packed_without_loss(monkeypatch):
    monkeypatch.setattr(saving, "_MAX_LISTED", 5)
    assert saving.from_json(saving.to_json(OWN).encode()).scenario == OWN


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 99}, "newer RBF Explorer"),
        ({"format": "other"}, "not a saved scenario"),
        ({"tables": {"table1": {"names": 3}}}, "damaged"),
        ({"fields": []}, "damaged"),
    ],
)
def test_a_file_that_cannot_be_opened_says_why(change, message):
    with pytest.raises(ValueError, match=message):
        saving.from_json(json.dumps({**json.loads(saving.to_json(OWN)), **change}).encode())
