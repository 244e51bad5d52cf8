"""Lessons, presenting, and a served file."""

import pytest

from explorer.lessons.format import built_in
from tests.browser import driver
from tests.explorer.lessons.test_lessons import OWN
from tests.explorer.survey import text


def test_a_lesson_by_keyboard_and_on_a_projector(visit):
    # The hint goes after a while, perhaps before a busy machine has finished the page.
    v = visit(wait=False)
    v.page.get_by_text("New here?").wait_for()
    v.settle(0)
    with v.change():
        v.menu("Lessons", "6. The flat limit")
    lesson = v.page.locator(".lesson")
    for _ in range(2):
        with v.change():
            v.page.keyboard.press("ArrowRight")
    assert lesson.locator("h2").inner_text() == "Runge's phenomenon"
    assert lesson.locator(".katex").count() >= 3
    assert lesson.locator(".figure").nth(1).inner_text() == v.figure("max") == "59.8"
    v.page.wait_for_url("**/?lesson=flat-limit&step=3")
    v.press("Present")
    assert v.page.locator(".slider").filter(visible=True).count() == 2
    assert not v.page.locator(".select").filter(visible=True).count()
    v.type("Shape parameter ε", 4)
    v.page.get_by_label("Toggle theme").click()
    v.page.wait_for_timeout(500)
    assert v.on_plot("surface", "v => v.model.below[0].major_label_text_font_size") == "15.525px"
    assert lesson.locator(".figure").nth(2).inner_text() == v.figure("max")
    v.press("Reset")
    assert v.figure("max") == "59.8"


@pytest.mark.slow
def test_serving_a_file_and_a_lesson_of_ones_own(browser, tmp_path):
    (tmp_path / "mine.toml").write_text(OWN, encoding="utf-8")
    (tmp_path / "survey.csv").write_text(text(), encoding="utf-8")
    command = [*driver.COMMAND, tmp_path / "survey.csv", "--lessons", tmp_path]
    with driver.serving(command) as server:
        v = driver.Visitor(browser, server.url)
        assert v.figure("n") == "14" and v.caption("error").startswith("worst: rows")
        with v.change():
            v.menu("Lessons", f"{len(built_in())}. Mine")
        assert v.page.locator(".lesson .words").inner_text().endswith("<b>12</b>.")
        assert (v.figure("n"), v.problems) == ("9", [])
        v.close()


@pytest.mark.slow
def test_on_a_tablet_and_by_keyboard(visit):
    v = visit("?dim=1", size=(820, 1180))
    assert v.page.get_by_role("button", name="File ▾").bounding_box()["x"] < 780
    v.tab("Kernel")
    slider = v.page.locator(".slider", has_text="Centre x₀").bounding_box()
    assert slider["width"] > 200 and slider["x"] + slider["width"] <= 820
    v.page.set_viewport_size({"width": 1280, "height": 720})
    with v.change():
        v.page.locator(".sets-n input[type=range]").press("ArrowUp")
    assert v.figure("n") == "11"
    with v.change():
        v.page.get_by_label("Function", exact=True).press("ArrowDown")
    v.page.wait_for_url("**function=sinc*")
    v.page.keyboard.press("Shift+Tab")
    assert v.page.get_by_role("tooltip").inner_text() == "The function f to interpolate."
    with v.change():
        v.card("decay").get_by_label("Enlarge").press("Enter")
    assert not v.card("matrix").count()
