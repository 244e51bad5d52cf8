import io
import pickle
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot
from PIL import Image

from explorer.components.plots import plotting
from explorer.components.plots.capture import drawing_of
from explorer.components.plots.guides import set_scale
from explorer.components.plots.legend import Legend
from explorer.data.dataset import from_table
from explorer.data.reading import read_table
from explorer.headless import HeadlessTab
from explorer.model import plane
from explorer.printing import ticks
from explorer.printing.captions import captioned
from explorer.printing.drawing import Axis, Drawing
from explorer.printing.elements import to_holoviews
from explorer.printing.files import to_image
from explorer.printing.picture import picture
from explorer.state import links
from explorer.state.scenario import Scenario
from explorer.tabs import TABS
from explorer.tabs.convergence import compute as convergence
from explorer.tabs.equations import compute as equations
from explorer.tabs.shape.compute import sweep

HOSTILE = ["$\\frac{x$", "<b>{0}&", "_$z$ {label}"]


def measurements(dim):
    rows = np.random.default_rng(0).random((12, dim + 1))
    lines = [",".join(HOSTILE[-dim - 1 :]), *(",".join(map(str, row)) for row in rows)]
    return from_table(read_table("soil.csv", "\n".join(lines).encode()))


def card_of(scenario, name):
    tab = HeadlessTab(scenario.changed(large=name))
    tab.update()
    return tab.store.cards[name]


def download(scenario, card, suffix, state=None):
    request = drawing_of(card.plot), scenario, card.title, card.caption, state or card.state, suffix
    (file,) = picture(pickle.loads(pickle.dumps(request)))  # noqa: S301
    return file


def words(file):
    texts = ElementTree.fromstring(file.text).iter("{http://www.w3.org/2000/svg}text")
    return " ".join("".join(text.itertext()) for text in texts)


@pytest.fixture
def coarse(monkeypatch):
    """Short studies, which give the same layers."""
    monkeypatch.setattr(plane, "_sides", lambda *_: [8])
    monkeypatch.setattr(convergence, "SIZES", {1: (3, 5, 9), 2: (4, 9, 16)})
    monkeypatch.setattr(equations, "SIZES", {1: (5, 9), 2: (9, 16)})
    monkeypatch.setattr(sweep, "CRITERIA", ["hardy", "franke"])
    monkeypatch.setattr(sweep, "default_bounds", lambda *_: (1, 10))


@pytest.mark.parametrize("dim", [1, 2])
@pytest.mark.parametrize("name", TABS)
def test_every_card_gives_a_picture(name, dim, coarse, caplog):
    scenario = Scenario().changed(dim=dim).changed(tab=name, n=5)
    more = {
        "data": {"data": measurements(dim)},
        "compare": {"pinned": scenario.changed(kernel="gaussian")},
        "kernel": {"scale": "kink"},
    }
    check_pictures(scenario.changed(**more.get(name, {})), caplog)


@pytest.mark.parametrize("dim", [1, 2])
@pytest.mark.parametrize(
    "query",
    [
        "basis=translates&large=cardinal",
        "basis=surface&large=cardinal",
        "bound=norm&large=power",
        "distances=1&large=error",
        "tab=kernel&profile=fourier&beside=gaussian&large=profile",
        "tab=kernel&translate=spline&large=translate",
        "tab=kernel&translate=several&large=translate",
        "tab=shape&measure=loocv&sizes=4&large=errors",
        "tab=shape&deltas=several&large=luh",
        "tab=equations&against=n&large=error",
    ],
)
def test_every_layer_gives_a_picture(query, dim, coarse, caplog):
    check_pictures(links.from_query(f"dim={dim}&n=7&{query}").scenario, caplog)


def check_pictures(scenario, caplog):
    tab = HeadlessTab(scenario)
    tab.update()
    for card in tab.store.cards.values():
        if scenario.large not in ("", card.name):
            continue
        drawing = captioned(drawing_of(card.plot), scenario, card.title, card.caption, card.state)
        assert "kernel" in drawing.caption and "click" not in drawing.caption.lower()
        assert drawing.y.label or not drawing.y.visible, card.name
        # Inside the frame, where there is neither title nor axis.
        pixels = np.asarray(to_image(drawing, 40).convert("L"))
        inside = pixels if drawing.table else pixels[28:100, 60:190]
        assert inside.min() < 215, card.name
    assert not caplog.records


def test_files_are_sharp_and_captioned_and_leave_no_state():
    scenario, _ = links.from_query("kernel=matern&kernel.nu=2.5&epsilon=3&nodes=uniform&n=17")
    card, style = card_of(scenario, "error"), dict(mpl.rcParams)
    svg = download(scenario, card, "svg", "provisional")
    for expected in ("Error |s − f|", "Matérn kernel (ν = 2.5)", "ε = 3", "N = 16", "Provisional"):
        assert expected in words(svg)
    assert svg.name == "error-matern.svg"
    png = Image.open(io.BytesIO(download(scenario, card, "png").text))
    assert round(png.info["dpi"][0]) == 300 and min(png.size) > 1400
    assert download(scenario, card_of(scenario, "surface"), "pdf").text.startswith(b"%PDF")
    assert not pyplot.get_fignums() and dict(mpl.rcParams) == style


@pytest.mark.parametrize("name, tab", [("fit", "data"), ("surface", "overview"), ("worst", "data")])
def test_column_names_stay_text(name, tab):
    scenario = Scenario().changed(data=measurements(2), tab=tab)
    text = words(download(scenario, card_of(scenario, name), "svg"))
    assert all(each in text for each in HOSTILE)
    assert (f"Fit of {HOSTILE[2]}" in text) == (name != "worst")
    assert "Thin plate spline" in text and "ε" not in text


@pytest.mark.parametrize(
    "link, title, said, unsaid",
    [
        ("tab=shape", "Which ε?", "ε varies", "ε = 2"),
        ("tab=convergence", "Table", "N varies", "N = 40"),
        ("tab=convergence&stationary=1", "Table", "stationary", "ε = 2"),
        ("tab=compare&pinned.kernel=gaussian", "Pinned", "Gaussian", "Multiquadric"),
        ("stencil=laplacian&scale=jump", "Matrix", "Laplacian stencil, jump scale", "Provisional"),
    ],
)
def test_a_caption_names_only_what_holds(link, title, said, unsaid):
    scenario, notices = links.from_query(link)
    drawing = captioned(Drawing(), scenario, title, "click a node; at most 2", "doubtful")
    assert not notices and said in drawing.caption and unsaid not in drawing.caption
    assert drawing.caption.endswith("At most 2.") and "noise" in drawing.warning


def test_a_drawing_follows_zoom_scale_and_legend():
    plot = plotting.Plot({"a": plotting.line(color="red"), "b": plotting.dots()}, "$x", "y")
    set_scale(plot.figure.yaxis[0], log=True)
    plot.put("a", [0, 1], [-3, 2])
    plot.put("b")
    Legend(plot).add("level", "a")
    plot.figure.y_range.update(start=1, end=-2)
    drawing = drawing_of(plot)
    assert drawing.x.label == "$x" and drawing.y == Axis("y", 1, -2, log=True)
    assert [item.label for item in drawing.legend] == ["level"] and len(drawing.layers) == 1
    np.testing.assert_allclose(to_holoviews(drawing).A.I["y"], [1e-3, 100])
    # Condition numbers can pass the range of doubles.
    plot.figure.y_range.update(start=0, end=400)
    assert to_holoviews(drawing_of(plot)).A.I.vdims[0].label == "log₁₀ y"


def test_hatching_leaves_the_map_visible():
    scenario = Scenario().changed(data=measurements(2), tab="data", mask="none")
    drawing = drawing_of(card_of(scenario, "fit").plot)
    hatching = [layer for layer in drawing.layers if layer.kind == "area"]
    assert hatching
    red = replace(
        drawing, layers=hatching, colours=replace(drawing.colours, palette=("#ff0000ff",))
    )
    pixels = np.asarray(to_image(red, 40)).astype(int)
    assert (pixels[..., 2] - pixels[..., 0]).max() < 40


def test_the_camera_turns_a_surface():
    plot = card_of(Scenario(n=9), "surface").plot
    cameras = [None, {"azimuth": 3, "elevation": 0.2, "zoom": 1}]
    home, turned = (np.asarray(to_image(drawing_of(plot, each), 40)) for each in cameras)
    assert (home != turned).mean() > 0.02
    odd = drawing_of(plot, {"azimuth": "left", "zoom": float("nan")})
    assert odd.relief.camera == drawing_of(plot).relief.camera


def test_ticks_are_written_as_in_a_textbook():
    values = 0.1 + 0.2, -1e-6, 3e8, 5400500.0
    assert [ticks.label(value) for value in values] == ["0.3", "−10⁻⁶", "3×10⁸", "5400500"]


def test_the_jobs_are_cheap_to_import():
    code = (
        "import sys, explorer.animation, explorer.printing.picture;"
        "print({'matplotlib', 'holoviews', 'panel', 'bokeh', 'PIL'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
