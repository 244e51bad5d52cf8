"""Faults from files and from the values: in the command, in scenarios and in pictures."""

import json
import runpy

import numpy as np
import pytest

from explorer.data.dataset import example
from explorer.data.faults import read_faults
from explorer.drawing.fields import field_drawing
from explorer.errors import DataError
from explorer.model import problem
from explorer.model.files.script import script
from explorer.model.grid import grid_on
from explorer.model.measurements import automatic, finding
from explorer.model.scheduling import fits
from explorer.state import links, saving
from explorer.state.faults import with_scale
from explorer.state.scenario import Scenario
from tests.explorer.survey import Command, read, text

SITES = 5000 + 1000 * np.random.default_rng(0).random((120, 2))
BESIDE = np.array([[5420, 5500], [5580, 5500]])


def broken(p):
    return np.sin(p[:, 0] / 500) + p[:, 1] / 1000 + (p[:, 0] > 5500)


TABLE = text(np.column_stack([SITES, broken(SITES)]), "east,north,depth")
LINE = [[5500, 4000], [5500, 7000]]


@pytest.mark.parametrize(
    "flags",
    [
        ["--faults", "auto"],
        ["--faults", "line.geojson", "--auto"],
        ["--scale-function", "x > 5500", "--kernel", "matern", "--epsilon", "0.001"],
    ],
)
def test_the_command_lets_the_fit_jump(flags, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.geojson").write_text(json.dumps({"type": "LineString", "coordinates": LINE}))
    fit = Command(tmp_path, capsys)
    found = fit(TABLE, *flags, at="5420,5500\n5580,5500\n")
    assert found[:, 2] == pytest.approx(broken(BESIDE), abs=0.005) and "strength" in fit.notes
    is_learnt = "auto" in flags
    assert ("found again" in fit.notes) == is_learnt == ("Leave-one-out error" not in fit.notes)


def test_the_command_says_when_it_finds_none(tmp_path, capsys):
    fit = Command(tmp_path, capsys)
    fit(text(), "--faults", "auto")
    assert fit.status == 0 and "No fault was found" in fit.notes


@pytest.mark.parametrize(
    "content",
    [
        "east,north\n5100,5200\n5300,5400\n\n5500,5600\n5700,5800\n",
        "line,north,east\n1,5200,5100\n1,5400,5300\n2,5600,5500\n2,5800,5700\n",
        '{"features": [{"geometry": {"type": "MultiLineString", "coordinates": '
        "[[[5100, 5200, 9], [5300, 5400, 9]], [[5500, 5600], [5700, 5800]]]}}]}",
    ],
)
def test_faults_are_read_line_by_line(content):
    lines = read_faults("faults", content.encode(), read(TABLE))
    assert np.array_equal(lines, np.arange(5100, 5900, 100).reshape(2, 2, 2))


@pytest.mark.parametrize(
    "content, words",
    [
        ('{"type": "Point", "coordinates": [1, 2]}', "no lines"),
        ('{"type": "LineString", "coordinates": [1, 2]}', "not valid"),
        ('{"type": "LineString", "coordinates": [[1, 2], [3, 4]]}', "near the sites"),
    ],
)
def test_a_useless_file_of_faults_is_refused(content, words):
    with pytest.raises(DataError, match=words):
        read_faults("faults", content.encode(), read(TABLE))


def test_found_faults_are_drawn_validated_and_kept(tmp_path):
    plain = Scenario().changed(data=example("basin"))
    scenario = plain.changed(**next(finding.find(finding.subject(plain))).changes)
    assert links.from_query(links.to_link(scenario).query) == (scenario, [])
    assert saving.from_json(saving.to_json(scenario).encode()) == (scenario, [])
    grid = grid_on(scenario.region, 5)
    field = problem.field(scenario, grid, grid.points[:, 0], "plain")
    east, north = field.fault[np.isfinite(field.fault[:, 0])].T
    assert np.hypot((east - 450) / 1.25, north - 550) == pytest.approx(
        240, abs=scenario.fault_width
    )
    assert np.isfinite(field.strip).any() and fits.held_out(scenario).relearnt
    (tmp_path / "fit.py").write_text(script(scenario), encoding="utf-8")
    made = runpy.run_path(str(tmp_path / "fit.py"))
    assert made["s"](grid.points) == pytest.approx(fits.verified(scenario)(grid.points))
    assert not scenario.changed(data=example("davis")).faults


def test_several_faults_are_drawn_in_1d():
    scenario = links.from_query("dim=1&scale=faults&faults=-0.5;0.25&fault_width=0.5").scenario
    grid = grid_on(scenario.region, 5)
    drawing = field_drawing(
        problem.field(scenario, grid, grid.points[:, 0], "plain"), "s", "height"
    )
    places = {each.name: set(each.x[np.isfinite(each.x)]) for each in drawing.layers}
    assert places["fault"] == {-0.5, 0.25} and places["strip"] == {-0.75, -0.25, 0, 0.5}


def test_a_typed_scale_function_starts_in_the_data_and_its_strength_is_tuned():
    plain = Scenario().changed(data=read(TABLE))
    assert with_scale(plain, "formula")["scale_formula"] == "abs(x - 5500)"
    typed = plain.changed(scale="formula", scale_formula="(x > 5500) / 1000")
    tuned = typed.changed(**automatic.choose(automatic.subject(typed)).changes)
    assert tuned.scale_strength > 1000
    assert fits.verified(tuned)(BESIDE) == pytest.approx(broken(BESIDE), abs=1e-4)
