"""Zooming the complex ε-plane, and the rational function."""

import numpy as np
import pytest

import rbfcore
from rbfcore import points
from tests.browser.test_overview import EPSILON, N


def check_picture(v, n):
    """It spans the view with many cells, and its first is the true value."""
    image, (left, right), (bottom, _) = v.drawn("plane", "image", "image"), *v.ranges("plane")
    x, y, width, height = (v.drawn("plane", "image", name)[0] for name in ("x", "y", "dw", "dh"))
    cell = np.sqrt(width * height / len(image))
    assert [x, x + width, y] == pytest.approx([left, right, bottom], abs=cell)
    assert len(image) > 40**2 and np.isfinite(image).all() and np.ptp(image) > 1
    plane = rbfcore.epsilon_plane(points.halton(n, 2), rbfcore.kernel("multiquadric"))
    corner = plane.sample(complex(x + cell / 2, y + cell / 2), extended=True)
    assert image[0] == pytest.approx(corner.log10_condition[0], abs=0.02)


@pytest.mark.slow
def test_zoom_recomputes_survives_updates_and_resets(visit):
    v = visit("?n=5&large=plane")
    (_, whole), _ = v.ranges("plane")
    v.page.mouse.move(*v.point("plane", 0, 0))
    while np.ptp(v.ranges("plane")[0]) > whole / 100:
        before = v.frame()
        v.page.mouse.wheel(0, -450)
        v.page.wait_for_timeout(100)
    v.settle(before)
    v.page.wait_for_timeout(500)
    v.settle(before)
    zoomed = v.ranges("plane")
    check_picture(v, 5)
    v.type(EPSILON, 0.5)
    v.type(N, 7)
    assert v.ranges("plane") == zoomed
    check_picture(v, 7)

    with v.change():
        v.page.mouse.move(*v.point("plane", *np.mean(zoomed, axis=1)))
        v.page.mouse.down()
        v.page.mouse.move(*v.point("plane", *np.quantile(zoomed, 0.8, axis=1)), steps=4)
        v.page.mouse.up()
    assert v.ranges("plane")[0][0] < zoomed[0][0]
    check_picture(v, 7)

    v.page.mouse.dblclick(*v.point("plane", *np.quantile(v.ranges("plane"), 0.2, axis=1)))
    while v.drawn("plane", "image", "dw")[0] < whole or v.state("plane") != "final":
        v.page.wait_for_timeout(100)
    check_picture(v, 7)
    assert float(v.box(EPSILON).input_value()) == 0.5


def test_the_sample_count_shows_in_the_rational_function(visit):
    v = visit("?tab=complex&domain=disk&nodes=random&n=20&seed=1")
    assert not v.page.get_by_text("Samples", exact=True).filter(visible=True).count()
    v.press("Padé", within="decay")
    many = v.drawn("decay", "pade", "y")
    assert (many < v.drawn("decay", "estimate", "y")).all()
    np.testing.assert_allclose(
        v.drawn("plane", "rings", "y"), v.drawn("plane", "inside", "y"), atol=1e-4
    )
    v.choose("Samples", "32")
    assert (v.drawn("decay", "pade", "y") > many + 2).all()
    v.press("Laurent", within="decay")
    assert len(v.drawn("decay", "terms", "x")) and not len(v.drawn("plane", "rings", "x"))


def test_a_pole_leads_from_the_overview_to_its_residue_and_the_ring_is_dragged(visit):
    v = visit()
    v.click("plane", 0.378, 0.607)
    v.press("See what this pole does")
    assert "max |R| = 2.27" in v.caption("point")
    view = v.ranges("plane")
    with v.change():
        v.page.mouse.move(*v.point("plane", 0.378, 0.607))
        v.page.mouse.down()
        v.page.mouse.move(*v.point("plane", 0.2, 0.1), steps=4)
        v.page.mouse.up()
    v.page.wait_for_url("**at=*")
    assert v.ranges("plane") == view and "max |s|" in v.caption("point")
