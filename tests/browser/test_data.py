"""Files, formulas, links and downloads."""

import runpy
import struct

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

from explorer.data.limits import MAX_BYTES
from tests.explorer.survey import NUMBERS, RAIN, SITES, text, workbook

MARKUP = "<img src=x onerror=console.error(1)>"


def test_from_a_file_to_a_fit_and_back(visit, tmp_path):
    v, table = visit("?tab=data"), tmp_path / "<b>.csv"
    # Long remarks take the upload past one piece.
    rows = [[*row, "r" * 100_000, "s" * 100_000, "t" * 100_000] for row in NUMBERS]
    table.write_text(text(rows, f"x,$$\\frac$$,{MARKUP},a,b,c"), encoding="utf-8")
    v.upload(table)
    v.page.get_by_text(f"{MARKUP} over x, $$\\frac$$, at 14 sites").first.wait_for()
    v.settle(0)
    left_out = [
        z - RBFInterpolator(np.delete(SITES, k, 0), np.delete(NUMBERS[:, 2], k))([[x, y]]).item()
        for k, (x, y, z) in enumerate(NUMBERS)
    ]
    assert v.value("rms") == pytest.approx(np.sqrt(np.mean(np.square(left_out))), rel=5e-3)
    assert v.card("worst").locator("td").first.inner_text() == str(np.argmax(np.abs(left_out)) + 2)
    assert np.isnan(v.drawn("fit", "image", "image")).any()
    v.choose("Hide", "Nothing")
    assert len(v.drawn("fit", "beyond", "x")) > 8

    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(MAX_BYTES + 1)
    v.upload(tmp_path / "huge.csv")
    refusal = v.page.get_by_text("the limit is 100 MB")
    assert refusal.evaluate("p => getComputedStyle(p).backgroundColor") == "rgba(0, 0, 0, 0)"
    assert refusal.evaluate("p => getComputedStyle(p).color") == "rgb(198, 40, 40)"
    assert v.figure("n") == "14"

    before = v.value("rms")
    v.press("Autofit")
    v.page.get_by_text("Autofit chose the").wait_for()
    v.settle(0)
    assert v.value("rms") < before and f"RMS error {v.figure('rms')}," in v.caption("ranking")
    made = runpy.run_path(str(v.download("Python script")))
    assert np.sqrt(np.mean(made["errors"] ** 2)) == pytest.approx(v.value("rms"), rel=5e-3)
    assert "&lt;img src=x" in v.save("fit", "SVG").read_text(encoding="utf-8")
    png = v.save("fit", "PNG").read_bytes()
    assert struct.unpack(">I", png[16:20])[0] > 1200 and len(png) > 30_000
    saved, rms = v.download("Save the scenario (JSON)"), v.figure("rms")
    v.page.get_by_role("button", name="Copy link").click()
    v.page.get_by_text("A link cannot carry a file's data").wait_for()

    other = visit("?" + v.page.url.split("?")[1])
    assert other.figure("n") == "40"
    other.page.get_by_text("This link was made with a file's data").wait_for()
    other.upload(saved)
    other.card("worst").locator("td").first.wait_for()
    other.settle(0)
    assert other.figure("rms") == rms


def test_formulas_and_links(visit):
    v = visit("?n=²&function=formula&formula=x*y&kernel=cubic", permissions=["clipboard-read"])
    assert "n=² was ignored" in v.page.locator(".banner p").inner_text()
    box, before = v.page.locator(".formula").filter(visible=True), v.figure("rms")
    for typed, message in (("9^9^9", "not finite"), ("sin(x", "brackets")):
        box.get_by_role("textbox").fill(typed)
        box.get_by_role("textbox").press("Enter")
        box.get_by_text(message).wait_for()
        assert (v.figure("rms"), v.state("surface")) == (before, "final")
    with v.change():
        box.get_by_role("textbox").fill("x + 2*y")
        box.get_by_role("textbox").press("Enter")
    assert v.value("rms") < 1e-12
    history = v.page.evaluate("history.length")
    v.page.get_by_role("button", name="Copy link").click()
    v.page.get_by_text("Copied").wait_for()
    link = v.page.evaluate("navigator.clipboard.readText()")
    assert link == v.page.url
    assert link.endswith("?function=formula&formula=x+%2B+2%2Ay&kernel=cubic")
    assert v.page.evaluate("history.length") == history


def test_a_sheet_the_order_of_dates_and_a_mark_are_chosen_on_the_page(visit, tmp_path):
    v, days = visit("?tab=data"), [[f"0{k}/02/2020", k % 3] for k in range(1, 9)]
    sheets = [[*"xyz"], *NUMBERS.tolist()], [["date", "level"], *days, ["09/02/2020", -9999]]
    (tmp_path / "book.xlsx").write_bytes(workbook(*sheets))
    v.upload(tmp_path / "book.xlsx")
    v.page.get_by_label("Sheet").select_option("Sheet2")
    v.page.get_by_text("cannot be told apart").wait_for()
    v.page.get_by_label("Dates").select_option("month")
    v.page.get_by_text("level over date, at 9 sites").first.wait_for()
    v.page.get_by_label("No data").fill("-9999")
    v.page.get_by_label("No data").press("Enter")
    v.page.get_by_text("Dropped for the no-data mark -9999: 1 row (10)").wait_for()
    v.settle(0)
    assert v.card("worst").locator("td", has_text="2020-08-02").count() == 1
    labels = (
        "v => v.axis_views[0].model.formatter.doFormat(v.axis_views[0].tick_coords.major[0], {})"
    )
    assert v.on_plot("fit", labels) == ["2020-01", "2020-03", "2020-05", "2020-07"]
    v.page.get_by_label("Toggle theme").click()
    colour = v.card("worst").locator("td").first.evaluate("td => getComputedStyle(td).color")
    assert colour == "rgb(238, 241, 245)"
    v.page.reload()
    v.settle(0)
    assert v.page.get_by_label("No data").input_value() == "-9999"
    rows = v.download("Residuals of all sites (CSV)").read_text(encoding="utf-8").splitlines()
    assert len(rows) == 9 and rows[1].startswith("2,2020-01-02,1.0,")


def test_a_map_is_cured_zoomed_and_exported(visit, tmp_path):
    v, table, points = visit("?tab=data"), tmp_path / "rain.csv", tmp_path / "gauges.csv"
    table.write_text(RAIN, encoding="utf-8")
    v.upload(table)
    v.card("fit").get_by_text("No value is negative").wait_for()
    v.settle(0)
    v.press("Fit the square root", "fit")
    assert np.nanmin(v.drawn("fit", "image", "image")) >= 0
    assert v.page.locator(".status .trust .label").inner_text() == "Arithmetic only"
    assert len(v.drawn("fit", "contours", "x")) and len(v.drawn("fit", "sites", "x")) == 8

    with v.change():
        v.page.mouse.move(*v.point("fit", 4, 5))
        v.page.mouse.wheel(0, -300)
    (left, right), _ = v.ranges("fit")
    assert right - left < 8 and v.drawn("fit", "image", "dw")[0] < 1.1 * (right - left)

    with v.change():
        v.page.get_by_label("Cell", exact=True).fill("2.5")
        v.page.keyboard.press("Enter")
    v.choose("Format", "ESRI ASCII")
    with v.page.expect_download() as grid:
        v.page.get_by_role("button", name="Save the grid").click()
    assert grid.value.path().read_text().startswith("ncols 5\nnrows 5\n")

    points.write_text("name,x,y\nA,4,5\n", encoding="utf-8")
    with v.page.expect_file_chooser() as chooser:
        v.page.get_by_role("button", name="Predict at").click()
    with v.page.expect_download() as predicted:
        chooser.value.set_files(points)
    name, _, _, value, error = predicted.value.path().read_text().splitlines()[1].split(",")
    assert (name, float(value), float(error)) == ("A", pytest.approx(40), 0)


def test_a_third_coordinate_gets_a_slider(visit, tmp_path):
    v, x = visit("?tab=data"), np.random.default_rng(0).random((60, 3))
    (tmp_path / "wells.csv").write_text(text(np.column_stack([x, 10 * x[:, 2]]), "x,y,z,value"))
    v.upload(tmp_path / "wells.csv")
    v.page.get_by_text("value over x, y, z").first.wait_for()
    v.settle(0)
    v.type("z", 0.7)
    assert np.nanmean(v.drawn("fit", "image", "image")) == pytest.approx(7, abs=1e-4)
