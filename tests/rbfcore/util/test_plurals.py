import numpy as np
import pytest

import rbfcore


def test_one_of_anything_is_singular():
    x = rbfcore.points.halton(9, 2)
    s = rbfcore.fit(x, x[:, 0], rbfcore.kernel("gaussian"), centers=x[:1])
    assert "1 centre," in repr(s) and "on 1 centre," in s.report.notes[0]


def test_the_warning_counts_one_digit():
    x = rbfcore.points.halton(30, 2)
    with pytest.warns(rbfcore.AccuracyWarning) as caught:
        for epsilon in np.geomspace(0.1, 1, 40):
            rbfcore.fit(
                x, np.sin(9 * x[:, 0]), rbfcore.kernel("gaussian", epsilon), method="direct"
            )
    counts = {str(each.message).split(" of ")[0] for each in caught}
    assert counts == {"No digit", "Only 1 digit", "Only 2 digits"}
