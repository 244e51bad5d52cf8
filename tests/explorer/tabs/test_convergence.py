import math

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import rbfcore
from explorer.state.links import from_query
from explorer.tabs.convergence import compute
from explorer.tabs.convergence.compute import study
from rbfcore.analysis import diagnostics
from rbfcore.functions import bubble


def rows(query):
    return list(study(from_query(query).scenario))[-1].series[0].rows


def test_the_chosen_method_is_used_or_the_row_says_why_not():
    assert {row["method"] for row in rows("dim=1&kernel=wendland&method=sparse")} == {"sparse"}
    assert all(row["note"] and math.isnan(row["rms_error"]) for row in rows("dim=1&method=sparse"))
    assert {row["method"] for row in rows("dim=1&method=extended")} == {"extended"}


def test_the_opening_study_ends_on_sure_digits():
    assert all(row["digits"] and row["condition_digits"] for row in rows(""))


def test_a_row_has_the_pages_budget_and_not_that_of_the_librarys_sweeps(monkeypatch):
    monkeypatch.setattr(diagnostics, "_BUDGET", 0)
    assert rows("dim=1&kernel=gaussian")[-1]["digits"] >= 10


def test_past_the_budget_the_study_offers_to_go_on(dear):
    for query in ("dim=1&epsilon=0.1", "dim=1&epsilon=0"):
        scenario = from_query(query).scenario
        past = list(study(scenario))[-1]
        assert past.series[0].rows[-1]["digits"] == 0
        assert "65 nodes" in past.offer.message and "5 minutes" in past.offer.message
        further = list(study(scenario.changed(**past.offer.changes)))[-1]
        assert further.series[0].rows[-1]["digits"] >= 10 and not further.offer


def test_the_datas_own_rounding_is_not_taken_for_the_kernels_error():
    *before, last = rows(
        "dim=1&domain=unit_interval&nodes=uniform&function=sinc&kernel=gaussian&epsilon=6"
    )
    assert last["rms_error"] > before[-1]["rms_error"] and last["digits"] >= 10
    assert last["rms_error_digits"] == 0 and "own rounding" in last["note"]
    assert all(row["rms_error_digits"] for row in before)


def test_more_nodes_continue_fasshauers_table_12_1(monkeypatch):
    monkeypatch.setattr(compute, "FURTHER", {2: (4225,)})
    query = "function=franke_fasshauer&nodes=uniform&kernel=wendland&epsilon=0.7&stationary=1"
    errors = [row["rms_error"] for row in rows(f"{query}&further=1")[-3:]]
    assert errors == pytest.approx([6.589552e-3, 3.891263e-3, 3.726913e-3], rel=1e-5)
    levels = rows(f"{query}&further=1&scheme=multilevel&stationary=0")
    assert levels[-1]["rms_error"] == pytest.approx(4.8686e-6, rel=1e-4)


def test_more_dimensions_give_the_errors_of_scipy():
    row = rows("function=bubble&kernel=linear&degree=-1&space=4")[2]
    x, grid = rbfcore.points.halton(256, 4), rbfcore.points.uniform(256, 4)
    with_scipy = RBFInterpolator(x, bubble(x), kernel="linear", degree=-1)(grid) - bubble(grid)
    assert row["rms_error"] == pytest.approx(np.sqrt(np.mean(with_scipy**2)), rel=1e-9)
