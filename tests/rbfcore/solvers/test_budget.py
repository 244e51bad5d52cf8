"""What "auto" spends on extended precision."""

import numpy as np
import pytest

import rbfcore
from rbfcore.assembly.system import System
from rbfcore.solvers import extended
from rbfcore.solvers.extended import precision
from rbfcore.solvers.noise import is_noisy

FLAT = rbfcore.kernel("gaussian", 0.5)
SITES = rbfcore.points.halton(120, dim=2)
EXACT = rbfcore.functions.franke(SITES)

pytestmark = pytest.mark.filterwarnings("ignore::rbfcore.AccuracyWarning")


@pytest.mark.parametrize("dim, n", [(1, 300), (2, 1500), (3, 2500)])
@pytest.mark.parametrize("on_tracks", [False, True])
def test_noise_is_told_from_variation(dim, n, on_tracks):
    rng = np.random.default_rng(dim)
    x = rng.random((n, dim))
    if on_tracks:
        x[:, 1:] = np.sin(3 * x[:, :1] + rng.integers(5, size=(n, 1)) * np.arange(1, dim))
    system, wave = System.checked(x, FLAT, None), np.sin(6 * x).prod(axis=1)
    for exact in (wave, x[:, 0], 0 * wave, np.abs(x[:, 0] - 0.5), wave + (x[:, 0] > 0.5)):
        assert not is_noisy(system, exact[:, None])
    noisy = wave + rng.normal(0, 0.15, n)
    assert is_noisy(system, noisy[:, None])
    assert not is_noisy(system, np.column_stack([noisy, wave]))


def test_noisy_values_do_not_wait_for_digits(monkeypatch):
    noisy = EXACT + np.random.default_rng(0).normal(0, 0.3, len(SITES))
    assert rbfcore.fit(SITES, noisy, FLAT).report.method == "extended"
    monkeypatch.setattr(extended, "cost", lambda system: 40.0)
    assert rbfcore.fit(SITES, EXACT, FLAT).report.method == "extended"
    monkeypatch.setattr(extended, "solve", None)
    s = rbfcore.fit(SITES, noisy, FLAT)
    assert (s.report.method, s.report.digits) == ("direct", 0)
    assert "about 40 seconds, and would not help" in s.report.notes[-1]
    assert rbfcore.cross_validate(s).within_rounding


def test_a_solve_that_needs_more_bits_than_expected_keeps_the_budget(monkeypatch):
    """The first attempt takes 50 seconds, and fails."""
    monkeypatch.setattr(precision, "expected_loss", lambda system, epsilon: 0)
    monkeypatch.setattr(precision, "_product_seconds", lambda bits: 50 * 6 / 120**3)
    monkeypatch.setattr(extended, "cost", lambda system: 50.0)
    report = rbfcore.fit(SITES, EXACT, FLAT).report
    assert (report.method, report.digits) == ("direct", 0) and "budget" in report.notes[-1]
    assert rbfcore.fit(SITES, EXACT, FLAT, method="extended").report.digits >= 10


def test_an_inverse_past_the_budget_is_not_waited_for(monkeypatch):
    s = rbfcore.fit(SITES, EXACT, FLAT)
    monkeypatch.setattr(precision, "column_seconds", lambda system, epsilon: 1.0)
    assert s.report.digits >= 10 and np.isinf(s.loocv(return_error=True)[1]).all()
    assert np.isinf(s.power(SITES + 0.01, return_error=True)[1]).all()
    assert np.isfinite(s.power(SITES[:5] + 0.01, return_error=True)[1]).all()
