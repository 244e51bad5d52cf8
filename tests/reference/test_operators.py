"""The stored solutions of collocation problems are what their generator gives."""

import json

import mpmath as mp
import pytest

from tests import oracle
from tests.reference import generate, operators

PROBLEMS = {
    each["name"]: each for each in json.loads((oracle.REFERENCE / "operators.json").read_text())
}


@pytest.mark.parametrize("kernel", ["gaussian", *operators.POWERS])
@pytest.mark.parametrize("index", [(0, 0), (1, 0), (1, 3), (4, 2)])
def test_the_kernels_derivatives_are_those_that_mpmath_finds_numerically(kernel, index):
    with mp.workdps(40):
        gap = [mp.mpf(0.3), mp.mpf(-0.2)]
        expected = mp.diff(lambda x, y: oracle.PHI[kernel](1.5 * mp.hypot(x, y)), gap, index)
        assert abs(operators.kernel_derivative(kernel, 1.5, gap, index) / expected - 1) < 1e-30


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("hermite", "symmetric"),
        pytest.param("poisson", "symmetric", marks=pytest.mark.slow),
        pytest.param("poisson", "kansa", marks=pytest.mark.slow),
    ],
)
def test_stored_runs(name, form):
    wanted = form, 4, 2
    (run,) = (r for r in PROBLEMS[name]["runs"] if (r["form"], r["epsilon"], r["degree"]) == wanted)
    fresh = operators.regenerated(PROBLEMS[name], run)
    assert generate.difference(run["derivatives"], fresh) <= generate.STORED


def test_a_wrong_value_fails_the_check_and_writing_mends_it(tmp_path):
    # The data are those of 1 + 2x, which the polynomial part must reproduce.
    conditions = [
        {"operator": [[1, [0]]], "points": [[0], [1]], "values": [1, 3]},
        {"operator": [[1, [1]]], "points": [[0.5]], "values": [2]},
    ]
    run = {"form": "symmetric", "kernel": "gaussian", "epsilon": 1, "degree": 1}
    run["derivatives"] = {"0": [1.5], "1": [2 + 1e-13]}
    file = tmp_path / "operators.json"
    problem = {"name": "line", "conditions": conditions, "probes": [[0.25]], "runs": [run]}
    file.write_text(before := json.dumps([problem]))
    assert (operators.main(["line"], file), file.read_text()) == (1, before)
    assert operators.main(["--write"], file) == operators.main([], file) == 0
    assert json.loads(file.read_text())[0]["runs"][0]["derivatives"] == {"0": [1.5], "1": [2]}
