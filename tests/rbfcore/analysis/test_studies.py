import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from distributed import Client

import rbfcore
from rbfcore import domains, functions, points
from rbfcore.studies import expected_rate, fitted_rate, sweep_epsilon, sweep_nodes

GRID = points.uniform(1600, 2)
GRIDS = [points.uniform(n, 2) for n in (9, 25, 81, 289)]


@pytest.mark.parametrize(
    ("kernel", "stationary", "degree", "rates"),
    [
        (rbfcore.kernel("wendland", 0.7), True, -1, [2.5382, 1.3881, 0.6414]),
        (rbfcore.kernel("wendland", 0.7), False, -1, [2.4766, 2.5324, 4.5965]),
        (rbfcore.kernel("gaussian", 6.3), False, -1, [2.6738, 2.4717, 5.3178]),
    ],
    ids=["12.1", "12.2", "17.5"],
)
def test_rates_of_fasshauers_tables(kernel, stationary, degree, rates):
    f = functions.franke_fasshauer
    rows = sweep_nodes(GRIDS, f, kernel, GRID, stationary=stationary, degree=degree)
    assert [row["rate"] for row in rows[1:]] == pytest.approx(rates, abs=1e-4)
    assert all(row["rms_error_digits"] >= 3 for row in rows)


@pytest.mark.parametrize(("name", "rate"), [("linear", 2), ("cubic", 2.5)])
def test_splines_converge_at_their_known_rates(name, rate):
    """Piecewise linear, and natural cubic with its boundary layer."""
    sets, kernel = [points.uniform(n) for n in (33, 65, 129)], rbfcore.kernel(name)
    rows = sweep_nodes(sets, functions.sinc, kernel, points.uniform(4001))
    assert fitted_rate(rows) == pytest.approx(rate, abs=0.02)
    assert expected_rate(kernel, 1) == {"linear": 1, "cubic": 2}[name]


def test_the_stable_curve_dips_far_below_the_direct_one():
    x, f = points.halton(62, domain=domains.disk()), functions.fornberg_wright
    problem = x, f(x), rbfcore.kernel("multiquadric"), np.geomspace(0.01, 1, 21)
    grid = points.uniform(150, domain=domains.disk())
    stable, direct = (
        sweep_epsilon(*problem, f=f, points=grid, method=method) for method in ("auto", "direct")
    )
    best = min(stable, key=lambda row: row["max_error"])
    trusted = min(row["max_error"] for row in direct if row["max_error_digits"])
    assert 0.02 < best["epsilon"] < 0.3
    assert best["max_error_digits"] >= 1
    assert 100 * best["max_error"] < trusted
    for a, b in zip(stable, direct, strict=True):
        for name in ("rms_error", "loocv", "power", "condition"):
            if b[f"{name}_digits"]:
                assert b[name] == pytest.approx(a[name], rel=10.0 ** -b[f"{name}_digits"] + 1e-3)


def small_sweep(**options):
    x = points.uniform(25, 2)
    kernel = rbfcore.kernel("multiquadric")
    return sweep_epsilon(x, functions.franke(x), kernel, [3, 0.01, 0, 1], **options)


def test_progress_cancelling_and_a_row_that_fails():
    seen = []
    rows = small_sweep(progress=lambda *pair: seen.append(pair), cancel=lambda: len(seen) == 3)
    assert seen == [(1, 4), (2, 4), (3, 4)]
    assert [row["method"] for row in rows] == ["direct", "extended", ""]
    assert "pole of order 2" in rows[2]["note"]


def test_a_process_pool_and_a_dask_cluster_give_the_same_table():
    expected = small_sweep()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        np.testing.assert_equal(small_sweep(executor=pool), expected)
    with Client(n_workers=1, threads_per_worker=2, dashboard_address=None) as client:
        np.testing.assert_equal(small_sweep(executor=client.get_executor()), expected)
        assert small_sweep(executor=client.get_executor(), cancel=lambda: True) == []
