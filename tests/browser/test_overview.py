"""The page's numbers and pictures, against SciPy and the library."""

import json
import re

import numpy as np
import pytest
from PIL import Image
from scipy.interpolate import BarycentricInterpolator, RBFInterpolator

import rbfcore
from rbfcore import domains, functions, points, scales
from tests.browser import driver

GRID = points.uniform(101**2, 2)
CARDS = ["surface", "plane", "error", "cardinal", "power"]
EPSILON, N = "Shape parameter ε", "Number of nodes N"


def rms(s, f=functions.franke, grid=GRID):
    return pytest.approx(np.sqrt(np.mean((s(grid) - f(grid)) ** 2)), rel=6e-3)


def scipy_fit(x, name="multiquadric", epsilon=2, degree=0, f=functions.franke):
    return RBFInterpolator(x, f(x), kernel=name, epsilon=epsilon, degree=degree)


def field(visitor, card):
    return visitor.drawn(card, "image", "image").reshape(101, 101).T.ravel()


def surface_picture(visitor):
    return visitor.card("surface").locator("canvas").last.evaluate("canvas => canvas.toDataURL()")


def test_opening_page_and_clicks_on_it(visit):
    v, x = visit(), points.halton(40, 2)
    assert [v.state(card) for card in CARDS] == ["final"] * 5
    for size in ({"width": 1280, "height": 720}, {"width": 1440, "height": 900}):
        v.page.set_viewport_size(size)
        v.page.wait_for_timeout(400)
        for card in CARDS:
            box = v.card(card).bounding_box()
            assert box["y"] + box["height"] <= size["height"]
            assert box["x"] + box["width"] <= size["width"]
    assert (v.value("rms"), v.figure("trust")) == (rms(scipy_fit(x)), "10 digits")
    assert v.value("fill") == pytest.approx(rbfcore.fill_distance(x), rel=5e-3)
    error = np.abs(scipy_fit(x)(GRID) - functions.franke(GRID))
    np.testing.assert_allclose(10 ** field(v, "error"), error, rtol=1e-4, atol=1e-9)
    s = rbfcore.fit(x, functions.franke(x), rbfcore.kernel("multiquadric", 2))
    np.testing.assert_allclose(10 ** field(v, "power"), s.power(GRID), rtol=1e-3)
    assert len(v.drawn("plane", "inside", "x")) == 4
    assert len(v.drawn("plane", "branch", "x")) == 2
    (left, bottom), (right, top) = v.point("error", 0, 0), v.point("error", 1, 1)
    assert right - left == pytest.approx(bottom - top, rel=0.02)

    v.click("cardinal", *x[7])
    np.testing.assert_allclose(field(v, "cardinal"), s.cardinal(GRID, 7), atol=1e-6)
    v.press("Lebesgue")
    np.testing.assert_allclose(field(v, "cardinal"), s.lebesgue(GRID), rtol=1e-5)

    plane = v.drawn("plane", "image", "image")
    v.click("plane", 1.5, 0)
    assert float(v.box(EPSILON).input_value()) == pytest.approx(1.5, abs=0.03)
    assert v.drawn("plane", "epsilon", "x") == [float(v.box(EPSILON).input_value())]
    np.testing.assert_array_equal(v.drawn("plane", "image", "image"), plane)

    scene, pictures = v.card("surface").locator(".scene"), [surface_picture(v)]
    home = scene.get_attribute("data-camera")
    v.press("Error", within="surface")
    pictures.append(surface_picture(v))
    scene.drag_to(scene, target_position={"x": 200, "y": 120})
    v.page.mouse.move(*v.point("error", 0.5, 0.5))
    v.page.mouse.wheel(0, -300)
    v.page.wait_for_timeout(500)
    pictures.append(surface_picture(v))
    camera, zoom = scene.get_attribute("data-camera"), v.ranges("error")
    v.type(EPSILON, 3)
    assert len({*pictures, surface_picture(v)}) == 4
    assert scene.get_attribute("data-camera") == camera != home
    assert v.ranges("power") == v.ranges("error") == zoom
    assert zoom[0][1] - zoom[0][0] < 1
    v.card("surface").get_by_text("Reset view").click()
    v.page.wait_for_timeout(300)
    assert json.loads(scene.get_attribute("data-camera")) == json.loads(home)
    with v.change():
        v.card("power").get_by_label("Enlarge").click()
    assert v.card("power").bounding_box()["width"] > 1000


def test_each_control_changes_the_right_numbers(visit):
    v = visit()
    v.choose("Kernel", "Cubic")
    assert v.value("rms") == rms(scipy_fit(points.halton(40, 2), "cubic", 1, 1))
    assert v.state("plane") == "refused"
    assert not v.page.get_by_text(EPSILON).count()
    v.choose("Polynomial", "Degree 3")
    v.choose("Distribution", "Uniform grid")
    v.type(N, 85)
    v.choose("Function", "Sinc")
    assert v.figure("n") == "81"
    expected = scipy_fit(points.uniform(81, 2), "cubic", 1, 3, functions.sinc)
    assert v.value("rms") == rms(expected, functions.sinc)

    v.choose("Polynomial", "None")
    assert v.state("power") == "refused"
    v.press("Use degree 1", within="power")
    assert v.state("power") == "final"

    v.choose("Distribution", "Random")
    v.type("Seed", 4)
    v.choose("Domain", "Unit disk")
    disk = points.random(85, domain=domains.disk(), seed=4)
    np.testing.assert_allclose(v.drawn("error", "nodes", "x"), disk[:, 0])
    clean = v.value("rms")
    v.slide("Noise", 0.9)
    assert v.value("rms") > 10 * clean
    v.slide("Noise", 0.005)
    assert v.value("rms") == clean

    v.choose("Kernel", "Matérn")
    v.press("1D")
    v.choose("Function", "Kink")
    v.type("Smoothness ν", 2.5)
    v.choose("Scale function", "Kink")
    v.type("Radius", 0.7)
    v.type("Position", 0.2)
    v.type("Strength", 2)
    line, grid = points.random(10, domain=domains.interval(-1, 1), seed=4), np.linspace(-1, 1, 801)
    scale = scales.Kink(radius=0.7, position=0.2, strength=2)
    kernel = rbfcore.VariablyScaled(rbfcore.kernel("matern", 2, nu=2.5), scale)
    s = rbfcore.fit(line, functions.kink(line), kernel)
    np.testing.assert_allclose(v.drawn("surface", "curve", "y"), s(grid), atol=1e-9)

    for text, message in [("abc", "Type a number"), ("-1", "must be between 0")]:
        v.type(EPSILON, text, wait=False)
        v.page.get_by_text(message).wait_for()
    assert v.value("rms") == rms(s, functions.kink, grid)


def test_a_drag_is_followed_in_order_and_leaves_other_tabs_alone(visit):
    v, other = visit(), visit()
    before = other.frame(), other.figure("condition")
    seen = v.watch("condition")
    at = v.track(EPSILON)
    v.page.mouse.move(*at(0.58))
    v.page.mouse.down()
    for step in range(60):
        v.page.mouse.move(*at(0.58 + step / 400))
        v.page.wait_for_timeout(20)
    during = len(seen())
    with v.change():
        v.page.mouse.move(*at(0.75))
        v.page.mouse.up()
    v.page.wait_for_timeout(1000)
    conditions = [driver.parse(text) for text in seen()]
    assert during >= 2
    assert conditions == sorted(conditions, reverse=True)
    epsilon = float(v.box(EPSILON).input_value())
    assert epsilon > 20
    assert v.value("rms") == rms(scipy_fit(points.halton(40, 2), epsilon=epsilon))
    assert (other.frame(), other.figure("condition")) == before


def test_a_drag_sends_a_step_for_each_frame_and_ends_sharp(visit):
    v, sent = visit(wait=False), []
    v.page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    v.open("?epsilon=5")
    sides = "view => view.model.renderers[0].data_source.data.image[0].shape[0]"
    first, track = v.frame(), v.page.locator(".sets-epsilon [type=range]")
    # Faster than any server answers.
    track.evaluate(
        """async range => {
            range.dispatchEvent(new Event("pointerdown"))
            for (let step = 0; step < 200; step++) {
                range.stepUp(step % 2)
                range.dispatchEvent(new Event("input"))
            }
        }"""
    )
    v.page.wait_for_function(f"document.documentElement.dataset.frame > {first}")
    assert v.on_plot("power", sides) == 51
    v.settle(first)
    assert v.box(EPSILON).input_value() == "50.1"
    assert sum('"held"' in str(each) for each in sent) == 3
    assert [v.on_plot(card, sides) for card in ("error", "cardinal", "power")] == [101] * 3
    assert v.value("rms") == rms(scipy_fit(points.halton(40, 2), epsilon=50.1))


@pytest.mark.slow
def test_down_to_zero_with_each_solver(visit):
    v = visit()
    v.type(EPSILON, 0.01)
    x = points.halton(40, 2)
    s = rbfcore.fit(x, functions.franke(x), rbfcore.kernel("multiquadric", 0.01))
    assert (v.value("rms"), v.figure("trust")) == (rms(s), "12 digits")
    assert v.value("condition") == pytest.approx(s.report.condition, rel=0.05)
    assert s.report.condition > 1e30
    assert np.nanmax(v.drawn("power", "image", "image")) < -16

    v.choose("Method", "Direct")
    assert (v.figure("trust"), v.figure("condition")) == ("no digits", "too large")
    assert [v.state(card) for card in ("surface", "power")] == ["doubtful", "refused"]
    v.choose("Method", "Contour-Padé")
    assert v.value("rms") == rms(s)

    v.choose("Method", "Automatic")
    v.choose("Distribution", "Uniform grid")
    v.type(N, 25)
    v.slide(EPSILON, 0.003)
    assert v.box(EPSILON).input_value() == "0"
    assert "pole of order 2" in v.card("surface").locator(".notice").inner_text()
    v.press("1D")
    line, grid = np.linspace(-1, 1, 10), np.linspace(-1, 1, 801)
    lagrange = BarycentricInterpolator(line, functions.runge(line))
    np.testing.assert_allclose(v.drawn("surface", "curve", "y"), lagrange(grid), atol=1e-11)


@pytest.mark.parametrize("query", ["?n=60", "?dim=1&n=20&basis=lebesgue&map=slope"])
def test_no_frame_of_a_drag_to_zero_is_provisional(visit, query):
    v = visit(query)
    v.await_machine_code()
    badges, at = v.watch("trust"), v.track(EPSILON)
    for card in ("surface", "error", "cardinal", "power"):
        v.card(card).locator("section").evaluate(
            """el => new MutationObserver(() => (window.states ??= []).push(el.dataset.state))
                .observe(el, {attributeFilter: ["data-state"]})"""
        )
    v.page.mouse.move(*at(0.5))
    v.page.mouse.down()
    for share in np.linspace(0.45, 0, 10):
        with v.change():
            v.page.mouse.move(*at(share))
    v.page.mouse.up()
    assert v.box(EPSILON).input_value() == "0"
    assert len(badges()) >= 10 and set(badges()) == {"12 digits"}
    # At ε = 0 the power function is zero, and its card says so.
    assert set(v.page.evaluate("states")) == {"final", "refused"}


@pytest.mark.slow
def test_past_the_budget_the_page_offers_to_go_on_and_then_shows_its_progress(visit):
    v = visit("?dim=1&n=1200&epsilon=0.01")
    assert (v.figure("trust"), v.state("surface")) == ("no digits", "doubtful")
    assert "More digits would take about" in v.card("surface").locator(".notice").inner_text()
    v.card("surface").get_by_text("Go on").click()
    left = re.compile(r"\d+ \w+ left")
    v.page.locator(".status .trust .value").get_by_text(left).wait_for()
    v.card("surface").get_by_text(left).wait_for()
    assert v.card("surface").locator("progress").is_visible()
    v.type(N, 12)
    assert v.figure("trust") == "12 digits"
    assert not v.card("surface").locator(".notice").is_visible()


@pytest.mark.slow
def test_complex_tab(visit):
    v, x = visit(), points.halton(14, 2)
    v.type(N, 300, wait=False)
    v.card("plane").get_by_text("Use 40 nodes").wait_for()
    v.type(N, 14)
    v.tab("Complex ε")
    v.choose("Kernel", "Gaussian")
    v.type("Contour radius", 3)
    plane = rbfcore.epsilon_plane(x, rbfcore.kernel("gaussian"), radius=3)
    drawn = v.drawn("plane", "inside", "x") + 1j * v.drawn("plane", "inside", "y")
    assert len(drawn) > 0
    np.testing.assert_allclose(drawn, plane.poles, atol=1e-8)
    inside = v.card("poles").locator("tr", has_text="inside").count()
    assert inside == np.sum((drawn.real >= 0) & (drawn.imag >= 0))
    assert v.state("decay") == v.state("functions") == "final"

    v.press("|s(x₀, ε)|")
    v.click("functions", 0.25, 0.75)
    probe = [float(v.box(f"Probe {name}₀").input_value()) for name in "xy"]
    assert probe == pytest.approx([0.25, 0.75], abs=0.02)
    side = len(v.drawn("plane", "image", "image")) ** 0.5
    corner = v.ranges("plane")[0][1] * (1 - 1 / side) * (1 + 1j)
    value = plane.sample(corner, functions.franke(x)).interpolant(probe)[0]
    assert v.drawn("plane", "image", "image")[-1] == pytest.approx(np.log10(abs(value)), abs=1e-4)
    v.press("Phase")
    assert v.drawn("plane", "image", "image")[-1] == pytest.approx(np.angle(value), abs=1e-4)


@pytest.mark.slow
def test_flat_map_where_webgl_is_missing(playwright, server):
    plain = driver.launch(playwright, ["--disable-3d-apis"])
    v, x = driver.Visitor(plain, server.url), points.halton(40, 2)
    np.testing.assert_allclose(field(v, "surface"), scipy_fit(x)(GRID), atol=1e-6)
    assert not v.problems
    plain.close()


@pytest.mark.slow
def test_play_sweeps_a_slider_through_true_frames_and_saves_them(visit):
    v = visit("?dim=1&n=6&large=surface")
    entries, seen = v.page.evaluate("history.length"), v.watch("n")
    v.page.get_by_label(f"Play {N}").click()
    v.page.wait_for_function("new Set(seen).size >= 5")
    v.page.get_by_label(f"Pause {N}").click()
    v.page.wait_for_timeout(500)
    v.settle(0)
    counts = list(map(int, seen()))
    assert counts == sorted(counts) and v.box(N).input_value() == v.figure("n")
    assert v.page.evaluate("history.length") == entries + 1

    v.type(N, 6)
    v.page.get_by_label(f"Play {EPSILON}").click()
    with v.page.expect_download() as download:
        v.page.get_by_label(f"Save the sweep of {EPSILON}").click()
        v.page.get_by_text(re.compile(r"Download: .*rame \d+ of 30")).wait_for()
    assert Image.open(download.value.path()).n_frames >= 30
