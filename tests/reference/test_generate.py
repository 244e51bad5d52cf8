"""The stored reference values are what their generator gives."""

import json

import numpy as np
import pytest

from tests import oracle
from tests.reference import generate

BY_NAME = {problem["name"]: problem for problem in oracle.PROBLEMS + oracle.POLES}
LINE = "inverse_quadratic-interval-17-degree-1"


@pytest.mark.parametrize(
    ("name", "epsilon"),
    [(LINE, 0), ("multiquadric-grid-25-degree-1", 0.001), ("multiquadric-disk-41-degree0", 0.6)],
)
def test_stored_runs(name, epsilon):
    (stored,) = (run for run in BY_NAME[name]["runs"] if run["epsilon"] == epsilon)
    assert generate.disagreement(stored, generate.run(BY_NAME[name], epsilon)) <= generate.STORED


def test_stored_poles():
    stored = BY_NAME["inverse_quadratic-random-disk-30"]
    assert generate.disagreement(stored, generate.poles(stored)) <= generate.STORED


def test_poles_off_the_axes():
    # det A = (1 − q²)²(1 − q⁴) for 0, 1 and 2, with q = exp(−ε²). Its first zero is a simple one.
    case = {"points": [[0], [1], [2]], "kernel": "gaussian", "degree": -1, "radius": 1.5}
    found = generate.poles(case)
    assert (found["determinant_order"], found["pole_count"]) == (6, 4)
    np.testing.assert_allclose(found["first_quadrant_poles"], [[np.sqrt(np.pi) / 2] * 2], 1e-15)


def test_a_wrong_value_fails_the_check_and_writing_mends_it(tmp_path):
    run = BY_NAME[LINE]["runs"][-1]
    wrong = {**run, "power": [value * (1 + 1e-13) for value in run["power"]]}
    file = tmp_path / "interpolants.json"
    file.write_text(json.dumps([{**BY_NAME[LINE], "runs": [wrong]}]))
    (tmp_path / "poles.json").write_text("[]")
    before = file.read_text()
    assert (generate.main([LINE], tmp_path), file.read_text()) == (1, before)
    assert generate.main(["--write"], tmp_path) == generate.main([], tmp_path) == 0
    (written,) = json.loads(file.read_text())[0]["runs"]
    assert list(written) == list(run)
    assert oracle.relative_error(np.array(written["power"]), run["power"]) <= generate.STORED
