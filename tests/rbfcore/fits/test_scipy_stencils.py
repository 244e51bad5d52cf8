"""With `neighbors`, ties and repeated sites are treated as in SciPy."""

import numpy as np
import pytest
from scipy import interpolate

import rbfcore


@pytest.mark.parametrize(("dim", "side", "neighbors"), [(1, 60, 4), (2, 12, 10), (3, 6, 20)])
def test_ties_on_a_grid_are_broken_as_in_scipy(dim, side, neighbors):
    x = np.indices([side] * dim).reshape(dim, -1).T.astype(float)
    y, points = np.random.default_rng(0).random(len(x)), np.vstack([x, x + 0.5, x + 0.25])
    ours, theirs = (
        make(x, y, neighbors=neighbors, kernel="linear", smoothing=0.1)(points)
        for make in (rbfcore.RBFInterpolator, interpolate.RBFInterpolator)
    )
    np.testing.assert_allclose(ours, theirs, atol=1e-10)


@pytest.mark.parametrize("neighbors", [1, 8])
def test_a_repeated_site_is_refused_only_where_a_stencil_holds_it_twice(neighbors):
    rng = np.random.default_rng(0)
    x, y, points = (
        np.vstack([rng.random((40, 2)), [[9, 9]] * 2]),
        rng.random(42),
        rng.random((9, 2)),
    )
    options = {"neighbors": neighbors, "kernel": "linear"}
    ours = rbfcore.RBFInterpolator(x, y, **options)
    theirs = interpolate.RBFInterpolator(x, y, **options)
    np.testing.assert_allclose(ours(points), theirs(points), atol=1e-10)
    if neighbors == 1:
        assert ours([[8, 9]]) == pytest.approx(theirs([[8, 9]]))
    else:
        with pytest.raises(np.linalg.LinAlgError, match="indices 40 and 41"):
            ours([[8, 9]])
    options["smoothing"] = np.append(np.zeros(41), 1)
    smoothed = rbfcore.RBFInterpolator(x, y, **options)([[8, 9]])
    assert smoothed == pytest.approx(interpolate.RBFInterpolator(x, y, **options)([[8, 9]]))
