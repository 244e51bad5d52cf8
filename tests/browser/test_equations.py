"""The Equations tab."""

import numpy as np
import pytest

from tests.browser.test_overview import EPSILON


def test_from_kansa_to_the_five_point_star(visit):
    v = visit("?tab=equations&function=sinc&nodes=uniform&n=49&kernel=gaussian&neighbors=5")
    kansa = v.value("rms")
    assert kansa < 1e-3 and "none of 25" in v.caption("eigenvalues")
    v.press("RBF-FD")
    v.type(EPSILON, 0)
    assert v.value("rms") != kansa
    v.click("stencil", 2 / 3, 0.5)
    assert v.drawn("stencil", "negative", "x") == pytest.approx([2 / 3])
    assert v.drawn("stencil", "negative", "weight") == pytest.approx([-4])
    assert v.drawn("stencil", "positive", "weight") == pytest.approx([1] * 4)
    waves = 4 * 36 * np.sin(np.arange(1, 6) * np.pi / 12) ** 2
    eigenvalues = np.sort(-np.add.outer(waves, waves).ravel())
    assert np.sort(v.drawn("eigenvalues", "decaying", "x")) == pytest.approx(eigenvalues, rel=1e-5)
    v.press("Typed source")
    assert "not known" in v.card("error").locator(".notice").inner_text()
