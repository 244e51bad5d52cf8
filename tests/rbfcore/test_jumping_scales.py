"""Scale functions of the user's that jump."""

import numpy as np
import pytest

import rbfcore
from rbfcore.errors import FlatLimitError

SITES = np.array([0, -0.5, 0.5, -0.75, 0.25, -0.25, 0.75, -0.875, 0.125, -0.375])
VALUES = np.sin(3 * SITES) + (SITES > 0.1)


def fit(scale, epsilon):
    kernel = rbfcore.VariablyScaled(rbfcore.kernel("multiquadric", epsilon), scale)
    return rbfcore.fit(SITES, VALUES, kernel)


def test_a_value_between_the_sides_of_a_jump_has_no_slope():
    s = fit(lambda p: np.sign(p[:, 0] - 0.3), 2)
    assert np.isnan(s.gradient([0.3])).all()
    for x in (0.3 - 1e-7, 0.3 + 1e-7):
        difference = (s([x + 5e-8]) - s([x - 5e-8])) / 1e-7
        assert s.gradient([x]).item() == pytest.approx(difference.item(), rel=1e-3)


@pytest.mark.parametrize("quantity", ["__call__", "gradient", "cardinal"])
def test_a_pole_that_shows_only_past_a_jump_is_refused(quantity):
    def step(points):
        return np.where(points[:, 0] > 0.6, 1.0, 0.0)

    coarse, fine = (getattr(fit(step, epsilon), quantity)([0.9]) for epsilon in (1e-3, 1e-4))
    assert np.abs(fine).max() / np.abs(coarse).max() == pytest.approx(1e4, rel=0.01)
    with pytest.raises(FlatLimitError, match="pole of order 4"):
        getattr(fit(step, 0), quantity)([-0.3, 0.9])
