import io
from itertools import combinations

import numpy as np
import pytest
from PIL import Image, ImageSequence

from explorer.animation import animation
from explorer.drawing.axis import Axis
from explorer.drawing.description import Drawing
from explorer.drawing.limits import held
from explorer.drawing.marks import Line, Rule
from explorer.model.pictures import plane
from explorer.model.results import Notice
from explorer.printing import files
from explorer.state.scenario import Scenario

LINE = Scenario().changed(dim=1)


@pytest.fixture
def drawn(monkeypatch):
    drawings, draw = [], files.to_image
    monkeypatch.setattr(
        files, "to_image", lambda each, dpi: drawings.append(each) or draw(each, 50)
    )
    return drawings


def test_a_sweep_is_a_gif_of_different_frames_on_one_scale(drawn, monkeypatch, caplog):
    # Another card's work would be logged as a bug.
    monkeypatch.setattr(plane, "epsilon_plane", None)
    scenarios = tuple(LINE.changed(epsilon=epsilon) for epsilon in (4, 1, 0.01, 0))
    *notices, file = animation((scenarios, "power", None))
    assert all(each.provisional for each in notices) and not caplog.records
    assert "Frame 3 of 4…" in [each.message for each in notices]
    gif = Image.open(io.BytesIO(file.text))
    frames = [np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]
    assert len(frames) == 4 and gif.info["loop"] == 0 and file.name.endswith("epsilon-sweep.gif")
    assert all((a != b).mean() > 0.005 for a, b in combinations(frames, 2))
    assert all((frame[0] == 255).all() for frame in frames)
    assert drawn[2].title == "Power function P, ε = 0.01" and not drawn[2].warning
    assert drawn[0].y == drawn[1].y == drawn[2].y and drawn[2].y.start < -16
    assert "flat limit" in drawn[3]["message"].columns["text"][0]


def test_frames_name_the_value_that_changes(drawn):
    grids = tuple(Scenario(nodes="uniform", n=n) for n in (10, 17))
    scaled = tuple(LINE.changed(scale="kink", scale_options=(("strength", k),)) for k in (1, 2.5))
    for scenarios in (grids, scaled):
        list(animation((scenarios, "surface", {"azimuth": 2.0})))
    values = [each.title.split(", ")[-1] for each in drawn]
    assert values == ["N = 9", "N = 16", "strength = 1", "strength = 2.5"]
    assert drawn[0].relief.camera.azimuth == 2 and drawn[0].relief.z == drawn[1].relief.z


def test_a_sweep_without_a_picture_says_why():
    *_, last = animation(((LINE.changed(kernel="cubic"),), "plane", None))
    assert isinstance(last, Notice) and not last.provisional and "depend on ε" in last.message


def test_a_rule_crosses_the_widened_frame_and_a_curve_stays():
    def frame(top):
        y = Axis("s", 0, top, log=True)
        return Drawing((Rule("rule").across(y, 0.5), Line("curve").at([0, 1], [0, top])), y=y)

    small, _ = held([frame(1), frame(100)])
    assert small.y.end == 100 < small["rule"].y.max() and small["curve"].y.max() == 1


def test_a_wild_frame_keeps_its_own_scale_and_says_so():
    *calm, wild = held([Drawing(y=Axis("s", 0, top)) for top in (1, 2, 1.5, 1e6)])
    assert {each.y.end for each in calm} == {2} and not calm[0].caption
    assert wild.y.end == 1e6 and "own scale" in wild.caption
