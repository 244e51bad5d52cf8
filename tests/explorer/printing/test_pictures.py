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

from explorer.components.plots.plotting import Plot
from explorer.data.dataset import from_table
from explorer.data.reading import read_table
from explorer.drawing.axis import Axis
from explorer.drawing.captions import captioned
from explorer.drawing.description import Drawing
from explorer.headless import HeadlessTab
from explorer.model.pictures import plane
from explorer.printing import guides, ticks
from explorer.printing.files import to_figure, to_image
from explorer.printing.picture import picture
from explorer.state import links
from explorer.state.scenario import Scenario
from explorer.tabs import TABS, caption_of
from explorer.tabs.convergence import compute as convergence
from explorer.tabs.equations import compute as equations
from explorer.tabs.shape.compute import sweep
from tests.explorer.printing.comparing import assert_same_marks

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
    caption = caption_of(scenario, card.name)
    request = card.plot.drawing(), caption, card.caption, state or card.state, suffix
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
def test_every_view_prints_all_of_its_marks(name, dim, coarse, caplog):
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
        "tab=complex&series=pade&layer=phase&large=plane",
        "tab=complex&series=pade&large=decay",
        "tab=complex&layer=largest&large=plane",
        "tab=kernel&kernel=wendland&epsilon=4&large=matrix",
    ],
)
def test_every_further_layer_prints_all_of_its_marks(query, dim, coarse, caplog):
    check_pictures(links.from_query(f"dim={dim}&n=7&{query}").scenario, caplog)


def check_pictures(scenario, caplog):
    tab = HeadlessTab(scenario)
    tab.update()
    for card in tab.store.cards.values():
        if scenario.large not in ("", card.name):
            continue
        caption = caption_of(scenario, card.name)
        drawing = captioned(card.plot.drawing(), caption, card.caption, card.state)
        assert "kernel" in drawing.caption and "click" not in drawing.caption.lower()
        assert drawing.y.label or not drawing.y.visible, card.name
        figure = to_figure(drawing)
        if isinstance(card.plot, Plot):
            assert_same_marks(card.plot.figure, figure.axes[0], drawing)
        elif drawing.relief:
            assert {"image", "nodes"} <= {each.get_gid() for each in figure.findobj()}
        else:
            cells = {each.get_text() for each in figure.axes[0].texts}
            content = card.plot.pane.content
            assert {cell for row in content["rows"] for cell in row} <= cells
            assert content["rows"] or content["empty"] in cells
            continue
        # This is inside the frame, where there is neither title nor axis.
        figure.set_dpi(40)
        figure.canvas.draw()
        assert np.asarray(figure.canvas.buffer_rgba())[28:100, 60:190].min() < 215, card.name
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
    "link, name, said, unsaid",
    [
        ("tab=shape", "choices", "ε varies", "ε = 2"),
        ("tab=convergence", "table", "N varies", "N = 40"),
        ("tab=convergence&stationary=1", "table", "stationary", "ε = 2"),
        ("tab=compare&pinned.kernel=gaussian", "pinned", "Gaussian", "Multiquadric"),
        ("tab=kernel&stencil=laplacian&scale=jump", "matrix", "stencil, jump scale", "Franke"),
        ("tab=equations&against=epsilon", "error", "ε varies", "ε = 2"),
        ("tab=equations", "eigenvalues", "Kansa", "Franke"),
        ("scheme=mls&kernel=wendland", "cardinal", "moving least squares", "Franke"),
    ],
)
def test_a_caption_names_only_what_holds(link, name, said, unsaid):
    scenario, notices = links.from_query(link)
    drawing = captioned(
        Drawing(), caption_of(scenario, name), "click a node; at most 2", "doubtful"
    )
    assert not notices and said in drawing.caption and unsaid not in drawing.caption
    assert drawing.caption.endswith("At most 2.") and "noise" in drawing.warning


def test_a_caption_does_not_depend_on_the_title_that_the_card_shows():
    scenario = Scenario(n=9)
    card = card_of(scenario, "power")
    card.rename("Anything")
    assert download(scenario, card, "svg").name == "power-function-multiquadric.svg"


def test_a_caption_explains_only_the_marks_that_are_in_sight(coarse):
    scenario = Scenario(n=5, tab="shape")
    plot, caption = card_of(scenario, "trade").plot, caption_of(scenario, "trade")
    assert "Orange line: ε = 2." in captioned(plot.drawing(), caption).caption
    plot.figure.x_range.update(start=0.5, end=1)
    assert "Orange" not in captioned(plot.drawing(), caption).caption


def test_hatching_leaves_the_map_visible():
    scenario = Scenario().changed(data=measurements(2), tab="data", mask="none")
    drawing = card_of(scenario, "fit").plot.drawing()
    hatching = drawing["image"], drawing["beyond"]
    assert hatching[1].is_drawn
    red = replace(drawing, layers=hatching, colours=replace(drawing.colours, palette=("#ff0000",)))
    pixels = np.asarray(to_image(red, 40)).astype(int)
    assert (pixels[..., 2] - pixels[..., 0]).max() < 40 and pixels[30:90, 70:180, 0].mean() > 200


def test_the_camera_turns_a_surface():
    plot = card_of(Scenario(n=9), "surface").plot
    home = plot.drawing()
    plot.pane.camera = {"azimuth": 3, "elevation": 0.2, "zoom": 1}
    before, after = (np.asarray(to_image(each, 40)) for each in (home, plot.drawing()))
    assert (before != after).mean() > 0.02
    plot.pane.camera = {"azimuth": "left", "zoom": float("nan")}
    assert plot.drawing().relief.camera == home.relief.camera


@pytest.mark.parametrize(
    "kind, start, days, labels",
    [
        ("date", 18262, 1000, ["2020-06-01", "2021-07-01", "2022-07-01"]),
        ("datetime", 18262, 0.5, ["01:00:00\n2020-01-01", "06:00:00", "11:00:00"]),
        ("time from 43200", 0, 0.1 / 86400, ["12:00:00.012", "12:00:00.050", "12:00:00.088"]),
    ],
)
def test_an_axis_of_dates_is_labelled_with_round_times(kind, start, days, labels):
    axis = Axis("", start, start + days, dates=kind)
    assert guides.labels(axis, guides.places(axis, *axis.limits, 5, True)) == labels


def test_ticks_are_written_as_in_a_textbook():
    values = 0.1 + 0.2, -1e-6, 3e8, 5400500.0
    assert [ticks.label(value) for value in values] == ["0.3", "−10⁻⁶", "3×10⁸", "5400500"]


def test_the_jobs_are_cheap_to_import():
    code = (
        "import sys, explorer.animation, explorer.printing.picture;"
        "print({'matplotlib', 'holoviews', 'panel', 'bokeh', 'PIL'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
