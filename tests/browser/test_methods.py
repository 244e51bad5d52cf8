"""Editing nodes, approximation, and the Kernel and Compare tabs."""

import numpy as np
import pytest

import rbfcore
from rbfcore import functions, points, scales
from tests.browser.test_overview import GRID, field, rms, scipy_fit


def nodes(visitor):
    return np.column_stack([visitor.drawn("error", "nodes", axis) for axis in "xy"])


def test_nodes_are_added_dragged_and_deleted_with_undo(visit):
    v, x = visit("?n=12"), points.halton(12, 2)
    plane = v.drawn("plane", "image", "image")
    v.press("Edit by hand")
    v.page.get_by_text("On a map, click").wait_for()
    v.click("error", 0.95, 0.95)
    np.testing.assert_allclose(nodes(v), [*x, (0.95, 0.95)], atol=0.01)
    assert not np.array_equal(v.drawn("plane", "image", "image"), plane, equal_nan=True)
    v.page.mouse.move(*v.point("power", *x[0]))
    v.page.mouse.down()
    with v.change():
        v.page.mouse.move(*v.point("power", 0.7, 0.45), steps=12)
        v.page.mouse.up()
    v.page.wait_for_timeout(800)
    np.testing.assert_allclose(nodes(v)[0], (0.7, 0.45), atol=0.01)
    v.click("cardinal", *x[3])
    assert v.figure("n") == "12"
    assert v.value("rms") == rms(scipy_fit(nodes(v)))
    for _ in range(3):
        v.press("Undo")
    np.testing.assert_array_equal(nodes(v), x)


def test_approximation_sparse_and_slope(visit):
    v, x = visit("?kernel=wendland&epsilon=6&n=300&method=sparse"), points.halton(300, 2)
    kernel = rbfcore.kernel("wendland", 6)
    assert float(v.figure("nonzeros").rstrip(" %")) == pytest.approx(
        100 * np.mean(kernel.matrix(x, x) != 0), rel=5e-3
    )
    v.type("Number of nodes N", 60)
    x = x[:60]
    v.choose("Fit", "Ridge regression")
    v.type("Smoothing", 0.1)
    s = rbfcore.fit(x, functions.franke(x), kernel, smoothing=0.1)
    assert v.value("rms") == rms(s)
    v.press("Slope", within="error")
    np.testing.assert_allclose(
        field(v, "error"), np.linalg.norm(s.gradient(GRID), axis=1), rtol=1e-5, atol=1e-6
    )
    v.choose("Fit", "Least squares")
    v.press("Use the automatic solver", within="surface")
    rank = np.linalg.matrix_rank(kernel.matrix(x, points.uniform(16, 2)))
    assert (v.figure("rank"), v.state("power")) == (f"{rank} of 16", "refused")


def test_kernel_and_compare_tabs(visit):
    v, x = visit("?function=kink&kernel=matern&tab=kernel"), points.halton(40, 2)
    kernel = rbfcore.kernel("matern", 2)
    expected = np.log10(np.linalg.eigvalsh(kernel.matrix(x, x)))[::-1]
    np.testing.assert_allclose(v.drawn("eigenvalues", "positive", "y"), expected, atol=1e-8)
    v.press("Use the kink")
    assert v.caption("lifted").startswith("h 0.19 →")
    v.tab("Compare")
    assert v.state("pinned") == "refused"
    v.press("Plain against variably scaled")
    cells = v.card("figures").locator("tr", has_text="RMS error").locator("td").all_inner_texts()
    for cell, each in zip(
        cells[1:], (kernel, rbfcore.VariablyScaled(kernel, scales.Kink())), strict=True
    ):
        assert float(cell) == rms(rbfcore.fit(x, functions.kink(x), each), functions.kink)
