import math

from explorer.state.links import from_query
from explorer.tabs.convergence.compute import study
from rbfcore import diagnostics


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
