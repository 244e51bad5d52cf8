"""Nothing is clipped or tiny: on a projector, a small laptop and a phone."""

import pytest

from explorer.lessons.format import built_in
from explorer.tabs import TABS

LESSONS = list(built_in())
MAIN = ["kernel", "epsilon", "n", "nodes", "scale", "function"]


def lessons(start, end, *marks):
    return pytest.param(LESSONS[start:end], id=LESSONS[start], marks=marks)


@pytest.mark.parametrize(
    "names",
    [lessons(0, 11, pytest.mark.slow), lessons(11, 22, pytest.mark.slow), lessons(22, None)],
)
def test_every_step_is_readable_on_a_projector(visit, names):
    v, faults = visit(f"?lesson={names[0]}&step=1&present=1", size=(1280, 720)), {}
    steps = [(name, k, s) for name in names for k, s in enumerate(built_in()[name].steps, 1)]
    for name, number, step in steps:
        if (name, number) != steps[0][:2]:
            with v.change():
                v.page.keyboard.press("ArrowRight")
        assert v.page.locator("aside .lesson h2").inner_text() == step.title
        shown = v.page.locator(".card").filter(visible=True)
        assert shown.count() == len(step.views or [step.scenario.large])
        assert not shown.locator("[data-state=refused]").count()
        if found := v.faults_of_layout(200):
            faults[name, number] = found
    assert not faults


@pytest.mark.parametrize("size", [(1366, 650), pytest.param((390, 844), marks=pytest.mark.slow)])
def test_no_tab_is_clipped(visit, size):
    v, faults = visit("?n=14&pinned.n=9&pinned.kernel=inverse_multiquadric", size=size), {}
    phone = size[0] < 720
    for name, tab in TABS.items():
        if name == "data":
            v.open("?data=davis&tab=data")
        elif name != "overview":
            v.tab(tab.title)
        for view in tab.views if phone else [""]:
            if view and not v.card(view).count():
                with v.change():
                    v.page.get_by_label("View", exact=True).filter(visible=True).select_option(view)
            shown = v.page.locator(".card").filter(visible=True)
            assert shown.count() == (1 if phone else len(tab.views))
            if found := v.faults_of_layout():
                faults[name, view] = found
    assert not faults


def test_the_main_controls_are_in_sight(visit):
    v = visit("?kernel=wendland&nodes=random&scale=kink", size=(1366, 650))
    boxes = [v.page.locator(f".sets-{name}").first.bounding_box() for name in MAIN]
    assert [box["y"] for box in boxes] == sorted(box["y"] for box in boxes)
    assert boxes[-1]["y"] + boxes[-1]["height"] <= 650
    assert not v.page.get_by_text("Norm p").count()
    v.open("?kernel.p=1.5&method=direct")
    assert v.page.locator(".control", has_text="Norm p").is_visible()
    assert v.page.locator(".sets-method").is_visible()
    assert not v.page.locator(".sets-degree").count()

    v.page.set_viewport_size({"width": 390, "height": 844})
    view = v.card("surface").bounding_box()
    for name in ("epsilon", "n"):
        box = v.page.locator(f".sets-{name}").bounding_box()
        assert view["y"] + view["height"] <= box["y"] <= 844 - box["height"]


def test_a_presentation_gives_no_room_to_a_view_that_does_not_apply(visit):
    v = visit("?lesson=grid&step=3&present=1", size=(1280, 720))
    half = v.card("surface").bounding_box()["width"]
    v.choose("Kernel", "Cubic")
    assert not v.card("plane").count()
    assert v.card("surface").bounding_box()["width"] > 1.9 * half


def test_the_header_fits_with_its_hint_for_a_first_visit(visit):
    v = visit("?n=9&dim=1&large=surface", size=(1280, 720))
    assert v.page.get_by_text("New here?").is_visible()
    for width in (1024, 1091, 1271, 1280, 1366, 1401):
        v.page.set_viewport_size({"width": width, "height": 720})
        menu = v.page.get_by_role("button", name="File ▾").bounding_box()
        theme = v.page.get_by_label("Toggle theme").bounding_box()
        assert menu["x"] + menu["width"] <= theme["x"], width
