"""The Shape parameter and Convergence tabs."""

import csv

import numpy as np
import pytest

import rbfcore
from rbfcore import functions, points
from tests.browser.test_overview import EPSILON, scipy_fit


@pytest.mark.slow
def test_shape_tab(visit):
    v, x, grid = visit("?tab=shape&n=16"), points.halton(16, 2), points.uniform(1600, 2)
    epsilons, errors = (10 ** v.drawn("errors", "stable_verified", axis) for axis in "xy")
    exact = np.abs(scipy_fit(x, epsilon=epsilons[-9])(grid) - functions.franke(grid)).max()
    assert errors[-9] == pytest.approx(exact)
    assert len(v.drawn("errors", "direct_unverified", "x")) > 0
    v.click("errors", 0.5, np.log10(errors[-9]))
    assert float(v.box(EPSILON).input_value()) == pytest.approx(10**0.5, rel=0.02)
    best = rbfcore.select_epsilon(x, functions.franke(x), rbfcore.kernel("multiquadric")).epsilon
    v.press("Pick ε")
    v.page.get_by_text("Leave-one-out: ε =").wait_for()
    assert float(v.box(EPSILON).input_value()) == pytest.approx(best, rel=1e-3)

    # A long sweep shows its progress, and gives way to the next scenario.
    v.type("Number of nodes N", 400, wait=False)
    v.card("errors").locator("progress").wait_for()
    v.press("Set up a scenario that it covers")
    assert "The theorem covers" in v.card("terms").locator(".plain-text pre").first.inner_text()
    assert v.caption("luh") == "c = 3.58, l = 4"
    v.type("β", 2)
    assert "not 0, 2, 4" in v.card("luh").locator(".notice").inner_text()


def test_convergence_tab_gives_the_books_table(visit):
    v = visit(
        "?tab=convergence&kernel=wendland&epsilon=0.7&nodes=uniform&function=franke_fasshauer"
    )
    v.press("Stationary")
    rows = list(csv.DictReader(v.save("table", "CSV").read_text(encoding="utf-8").splitlines()))
    rates = [float(row["rate"]) for row in rows[1:4]]
    assert rates == pytest.approx([2.5382, 1.3881, 0.6414], abs=1e-4)
    v.press("Against h")
    np.testing.assert_allclose(
        10 ** v.drawn("errors", "series0_verified", "x"),
        np.sqrt(0.5) / 2 ** np.arange(1, 6),
        rtol=1e-4,
    )
