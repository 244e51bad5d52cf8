"""The compiled path gives what the formulas give, from any thread."""

import os
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from threadpoolctl import threadpool_info, threadpool_limits

import rbfcore
from rbfcore import fit, kernel, points
from rbfcore._util.arrays import EPS
from rbfcore.arithmetic import evaluation
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.compiled import loops, policy
from rbfcore.arithmetic.compiled.tape import record
from rbfcore.kernels import KERNELS

SPECIAL = {"poisson", "whittaker", "euclid_hat", "radial_power"}
GRID = points.uniform(64**2, 2)


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(policy, "_policy", "wait")


@pytest.fixture
def calls(monkeypatch):
    """Counts the calls of each compiled loop."""
    counts = Counter()
    for name in ("blocks", "sums"):

        def counted(*arguments, name=name, loop=getattr(loops, name)):  # noqa: B008
            counts[name] += 1
            loop(*arguments)

        monkeypatch.setattr(loops, name, counted)
    return counts


def run(code, **environment):
    subprocess.run([sys.executable, "-c", code], check=True, env={**os.environ, **environment})


def compiled(k, radii):
    return evaluation.matrix(k, np.zeros((1, 1)), radii[:, None], job=10**6)[0]


@pytest.mark.parametrize("name", KERNELS)
def test_every_elementary_kernel_is_compiled_and_as_accurate_as_its_rounding_scale_says(
    name, calls
):
    k = kernel(name)
    assert (record(k) is None) == (name in SPECIAL)
    radii = np.append(0, np.geomspace(1e-12, 1e3 if name in SPECIAL else 1e6, 300))
    with mp.precision(256):
        exact = k.between(mp.exact(np.zeros((1, 1))), mp.exact(radii[:, None]), 1)[0].astype(float)
    sizes = np.maximum.accumulate(np.abs(exact))
    allowed = [4 * EPS * k.rounding_scale(*pair) for pair in zip(sizes, radii, strict=True)]
    assert (np.abs(compiled(k, radii) - exact) <= allowed).all()
    assert calls["blocks"] == (name not in SPECIAL)


def test_our_exp_and_log_are_right_to_the_last_bits(calls):
    rng = np.random.default_rng(0)
    for name, radii, exact in (
        ("gaussian", rng.uniform(0, 26, 2000), lambda t: mpmath.exp(-t)),
        ("thin_plate_spline", np.exp(rng.normal(0, 1, 2000) ** 3), lambda t: t * mpmath.log(t) / 2),
    ):
        with mpmath.workdps(40):
            right = [float(exact(mpmath.mpf(t))) for t in radii**2]
        np.testing.assert_allclose(compiled(kernel(name), radii), right, rtol=2 * EPS, atol=0)
    assert compiled(kernel("gaussian"), np.array([28.0, 1e200])).tolist() == [0, 0]
    assert calls["blocks"] == 3


@pytest.mark.parametrize("dim", [1, 2, 3, 5])
@pytest.mark.parametrize("columns", [1, 3, 12])
def test_sums_of_translates(dim, columns, calls):
    rng, k = np.random.default_rng(dim), kernel("matern", 3)
    p, x, w = rng.random((1500, dim)), rng.random((333, dim)), rng.normal(size=(333, columns))
    with threadpool_limits(2):
        found = evaluation.expansion(k, p, x, w)
    np.testing.assert_allclose(found, k.between(p, x, 9) @ w, rtol=0, atol=1e-13)
    assert calls["sums" if columns <= 8 else "blocks"]


@pytest.mark.parametrize("grid", [GRID, GRID[:, ::-1], GRID[:-1], GRID[::-1] * [1, 2]])
def test_the_gaussian_on_a_grid(grid):
    x = points.halton(150, 2)
    y = np.column_stack([rbfcore.functions.franke(x), x[:, 0]])
    exact = RBFInterpolator(x, y, kernel="gaussian", epsilon=9, degree=-1)(grid)
    np.testing.assert_allclose(fit(x, y, kernel("gaussian", 9))(grid), exact, rtol=0, atol=1e-12)


def test_threads_agree_with_each_other_and_leave_the_blas_as_it_was():
    x = points.halton(600, 2)

    def surface(task):
        name, method = (
            ("cubic", "inverse_quadratic")[task % 2],
            ("direct", "partition")[task % 3 % 2],
        )
        return fit(x, np.sin(task * x[:, 0]), kernel(name, 20), method=method)(GRID)

    with threadpool_limits(2), ThreadPoolExecutor(6) as pool:
        before = threadpool_info()
        together = list(pool.map(surface, range(12)))
        assert threadpool_info() == before
    np.testing.assert_allclose(together, list(map(surface, range(12))), rtol=0, atol=1e-9)


def test_a_thread_that_outlasts_the_first_does_not_keep_the_blas_on_one_thread():
    code = """if True:
        from concurrent.futures import ThreadPoolExecutor
        from threadpoolctl import threadpool_info, threadpool_limits
        import rbfcore
        from rbfcore._util.threads import single_blas

        def counts():
            return {each["num_threads"] for each in threadpool_info()}

        before = counts()
        pools, holds = [ThreadPoolExecutor(1) for _ in "ab"], [single_blas() for _ in "ab"]
        for pool, hold in zip(pools, holds):
            pool.submit(hold.__enter__).result()
        assert counts() == {1}
        for pool, hold in zip(pools, holds):
            pool.submit(hold.__exit__, None, None, None).result()
        assert counts() == before
        with threadpool_limits(1):
            assert counts() == {1}"""
    run(code, OMP_NUM_THREADS="2", OPENBLAS_NUM_THREADS="2")


WITHOUT_NUMBA = """if True:
    import numpy as np, rbfcore
    from scipy.interpolate import RBFInterpolator
    x, p = rbfcore.points.halton(500, 2), rbfcore.points.halton(900, 2)
    y = rbfcore.functions.franke(x)
    for method in ("direct", "partition"):
        s = rbfcore.fit(x, y, rbfcore.kernel("linear"), method=method)
        assert np.allclose(s(p), RBFInterpolator(x, y, kernel="linear")(p), atol=1e-2)"""


def test_numpy_does_the_work_if_numba_is_missing_or_disabled():
    run(f"import sys; sys.modules['numba'] = None\n{WITHOUT_NUMBA}")
    run(WITHOUT_NUMBA, NUMBA_DISABLE_JIT="1")


def test_a_damaged_cache_does_no_harm(tmp_path):
    run(WITHOUT_NUMBA, NUMBA_CACHE_DIR=str(tmp_path))
    files = list(tmp_path.rglob("*.nb?"))
    for file in files:
        file.write_bytes(file.read_bytes()[:40])
    assert files
    run(WITHOUT_NUMBA, NUMBA_CACHE_DIR=str(tmp_path))


def test_other_values_at_the_same_sites_reuse_the_factorisation():
    x, k = points.halton(50, 2), kernel("cubic")
    a, b, other = fit(x, x[:, 0], k), fit(x, x[:, 1] ** 2, k), fit(x, x[:, 0], k, smoothing=1)
    assert (
        a.fitted.solution._factors
        is b.fitted.solution._factors
        is not other.fitted.solution._factors
    )
    np.testing.assert_allclose(
        b(GRID), RBFInterpolator(x, x[:, 1] ** 2, kernel="cubic")(GRID), atol=1e-12
    )


def test_small_work_and_an_impatient_server_do_not_wait_for_numba():
    code = """if True:
        import sys, rbfcore
        from rbfcore.arithmetic.compiled.policy import set_compile_policy
        x = rbfcore.points.halton(100, 2)
        s = rbfcore.fit(x, x[:, 0], rbfcore.kernel("cubic"))
        set_compile_policy("skip")
        s(rbfcore.points.uniform(10**4, 2))
        assert "numba" not in sys.modules"""
    run(code)


def test_a_solve_that_cannot_fit_in_memory_is_refused_at_once():
    x = np.random.default_rng(0).random((1_000_000, 2))
    for method in ("direct", "extended"):
        with pytest.raises(ValueError, match=r"GB of memory.*partition"):
            fit(x, x[:, 0], kernel("linear"), method=method)
