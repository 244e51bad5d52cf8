"""A second file's dates are read as the data's were."""

import pytest

from explorer.data.points import read_points
from explorer.data.values import dates
from explorer.model.scheduling import opening
from explorer.state import saving
from explorer.state.scenario import Scenario


@pytest.mark.parametrize(
    ("pattern", "expected"), [("{}/01/2020", "2020-02-03"), ("01/{}/2020", "2020-03-02")]
)
def test_the_order_of_day_and_month_carries_over(pattern, expected):
    rows = [f"{pattern.format(day)},{day % 3}" for day in range(10, 20)]
    data = opening.load("series.csv", "\n".join(["date,level", *rows]).encode()).data
    saved = saving.to_json(Scenario().changed(data=data)).encode()
    for each in (data, saving.from_json(saved).scenario.data):
        found = read_points("new.csv", b"date\n03/02/2020\n", each, join=False)
        assert dates.as_text(found.points[:, 0], each.dates[0]) == [expected]
