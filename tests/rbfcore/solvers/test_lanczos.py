"""Norms of large matrices, where the largest eigenvalues crowd together."""

import numpy as np
import pytest

import rbfcore
from rbfcore.solvers.linalg.lanczos import spectral_norm

SPECTRA = {
    "crowded": 1 / (1e-12 + np.geomspace(1, 1e-30, 400)),
    "even": np.linspace(0, 1, 400),
    "indefinite": np.append(np.linspace(-1, 1, 399), -1.01),
    "one value": np.full(400, 1e200),
    "zero": np.zeros(400),
}


@pytest.mark.parametrize("name", SPECTRA)
@pytest.mark.parametrize("tolerance, accuracy", [(1e-4, 2e-3), (1e-10, 1e-6)])
def test_the_norm_is_the_largest_eigenvalue(name, tolerance, accuracy):
    sizes = SPECTRA[name]
    found = spectral_norm(lambda v: sizes * v, len(sizes), tolerance)
    assert found == pytest.approx(np.abs(sizes).max(), rel=accuracy)


@pytest.mark.parametrize("n", [100, 200])
def test_a_tiny_smoothing_has_a_condition_number_and_leave_one_out_errors(n):
    x = np.random.default_rng(0).random((n, 2))
    y, kernel = np.sin(2 * x[:, 0]) + x[:, 1], rbfcore.kernel("gaussian", 0.5)
    s = rbfcore.fit(x, y, kernel, smoothing=1e-12, method="extended")
    # The least eigenvalue of A is far below the smoothing.
    expected = np.linalg.norm(kernel.matrix(x, x), 2) / 1e-12
    assert s.report.condition == pytest.approx(expected, rel=1e-5)
    rest = rbfcore.fit(x[1:], y[1:], kernel, smoothing=1e-12, method="extended")
    assert s.loocv()[0] == pytest.approx(y[0] - rest(x[:1])[0], rel=1e-4)
