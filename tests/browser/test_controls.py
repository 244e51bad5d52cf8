"""Downloads, Undo, tables and dates, reached by clicks."""

import numpy as np
import pytest

from explorer.data.dataset import from_table
from explorer.data.reading import read_table
from explorer.state.saving import to_json
from explorer.state.scenario import Scenario

LINES = """cells => cells.filter(cell => !cell.hidden).map(cell => {
    const range = new Range()
    range.selectNodeContents(cell)
    const inside = range.getBoundingClientRect().right <= cell.closest(".scroll").getBoundingClientRect().right
    return inside ? range.getClientRects().length : 0
})"""  # noqa: E501


@pytest.mark.slow
def test_every_download_arrives_and_a_table_offers_csv(visit):
    v, names = visit("?n=12"), []
    v.page.on("download", lambda file: names.append(file.suggested_filename))
    for entry in ("Fitted grid (CSV)", "Python script", "Save the scenario (JSON)"):
        v.menu("File", entry)
    for kind in ("SVG", "PDF"):
        v.card("error").get_by_label("Download").click()
        v.page.get_by_role("menuitem", name=kind).click()
    for _ in range(600):
        if len(names) == 5:
            break
        v.page.wait_for_timeout(100)
    assert sorted(name.split(".")[1] for name in names) == ["csv", "json", "pdf", "py", "svg"]
    v.page.locator(".work").wait_for(state="hidden")

    v.tab("Equations")
    v.press("RBF-FD")
    assert v.save("eigenvalues", "CSV").read_text(encoding="utf-8").startswith("real")
    v.card("solution").get_by_label("Download").click()
    assert v.page.get_by_role("menuitem").all_inner_texts() == ["PNG", "SVG", "PDF"]


def test_undo_keeps_step_with_back(visit):
    v = visit("?nodes=uniform&n=9")
    v.press("Edit by hand")
    for x in (0.15, 0.3, 0.75):
        v.click("error", x, 0.25)
    with v.change():
        v.page.go_back()
    assert v.figure("n") == "11"
    v.press("Undo")
    assert v.figure("n") == "10"
    v.press("1D")
    assert not v.page.get_by_role("button", name="Undo").count()


def test_dates_and_long_numbers(visit, tmp_path):
    v, table, points = visit("?tab=data"), tmp_path / "wells.json", tmp_path / "new.csv"
    places = np.random.default_rng(0).random((40, 2)) * 1000 + [512_000, 7_654_000]
    rows = [
        f"{x:.3f},{y:.3f},{1 + k % 28:02}/02/2020,{-3950.25 - k}" for k, (x, y) in enumerate(places)
    ]
    read = read_table("wells.csv", "\n".join(["x,y,date,level", *rows]).encode())
    scenario = Scenario(tab="data").changed(data=from_table(read, ["x", "y", "date"], "level"))
    table.write_text(to_json(scenario.changed(rescaled=True)), encoding="utf-8")
    v.upload(table)
    v.page.get_by_text("level over x, y, date").first.wait_for()
    v.card("worst").locator("td").first.wait_for()
    v.settle(0)
    assert set(v.card("worst").locator("td").evaluate_all(LINES)) == {1}
    v.card("worst").get_by_text("No room for").wait_for()

    assert v.box("date").input_value().startswith("2020-02-")
    v.type("date", "03/02/2020")
    assert v.box("date").input_value() == "2020-02-03"
    with v.change():
        v.page.get_by_role("slider", name="date").press("ArrowRight")
    assert v.box("date").input_value() == "2020-02-04"

    points.write_text("x,y,date\n512500,7654500,03/02/2020\n", encoding="utf-8")
    with v.page.expect_file_chooser() as chooser:
        v.page.get_by_role("button", name="Predict at").click()
    with v.page.expect_download() as predicted:
        chooser.value.set_files(points)
    assert len(predicted.value.path().read_text().splitlines()) == 2
