import math

from explorer.model import methods
from explorer.state.links import from_query
from explorer.tabs.convergence.compute import study


def rows(query):
    return list(study(from_query(query).scenario))[-1].series[0].rows


def test_the_chosen_method_is_used_or_the_row_says_why_not(monkeypatch):
    assert {row["method"] for row in rows("dim=1&kernel=wendland&method=sparse")} == {"sparse"}
    assert all(row["note"] and math.isnan(row["rms_error"]) for row in rows("dim=1&method=sparse"))
    monkeypatch.setattr(methods, "EXTENDED_LIMIT", 10)
    found = rows("dim=1&method=extended")
    assert [row["method"] for row in found] == ["extended"] * 3 + [""] * 3
    assert "too long with 65 nodes" in found[-1]["note"]
