"""Finding, reading and typing faults on the page."""

import numpy as np
import pytest
from playwright.sync_api import expect


@pytest.mark.slow
def test_faults_are_found_read_and_typed(visit, tmp_path):
    visitor = visit("?data=davis&tab=data")
    page = visitor.page
    page.get_by_role("button", name="Find the fault").click()
    expect(page.get_by_text("No fault was found")).to_be_visible(timeout=60_000)

    visitor.open("?data=basin&tab=data")
    page.get_by_role("button", name="Find the fault").click()
    expect(page.get_by_text("faults found again").first).to_be_visible(timeout=60_000)
    assert len(visitor.drawn("fit", "strip", "x")) > 20

    (tmp_path / "line.csv").write_text("east (m),north (m)\n200,100\n200,900\n")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Read faults from a file").click()
    with visitor.change():
        chooser.value.set_files(tmp_path / "line.csv")
    corners = page.get_by_role("textbox", name="Corners")
    expect(corners).to_have_value("200,100 200,900")
    corners.fill("300,100 300,900")
    with visitor.change():
        corners.press("Enter")
    assert np.nanmax(np.array(visitor.drawn("fit", "fault", "x"), float)) == 300
