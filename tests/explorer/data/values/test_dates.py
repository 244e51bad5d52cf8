from datetime import datetime

import numpy as np
import pytest

from explorer.data.values import dates
from explorer.state import saving
from explorer.state.scenario import Scenario
from tests.explorer.survey import NUMBERS, read, text

MOMENTS = [datetime(2019, 12, 31, 23, 5), datetime(2020, 2, 1, 0, 30), datetime(2020, 5, 14, 12, 0)]
DAYS = [(moment - datetime(1970, 1, 1)).total_seconds() / 86400 for moment in MOMENTS]
SPELLINGS = (
    "%Y-%m-%d|%Y/%m/%d|%Y%m%d|%d.%m.%Y|%d/%m/%Y|%m/%d/%Y|%m/%d/%y|%d-%b-%y|%d %B %Y|%b %d %Y"
)


@pytest.mark.parametrize("delimiter", [",", "\t", "   "])
@pytest.mark.parametrize("spelling", [*SPELLINGS.split("|"), '"%A, %B %d, %Y"'])
def test_dates_in_the_usual_spellings(spelling, delimiter):
    rows = [[moment.strftime(spelling), k + 0.5] for k, moment in enumerate(MOMENTS)]
    data = read(text(rows, f"date{delimiter}level", delimiter))
    assert (data.summary, data.dates) == ("level over date, at 3 sites", ("date",))
    np.testing.assert_array_equal(data.merged.sites[:, 0], np.floor(DAYS))


@pytest.mark.parametrize(
    ("spelling", "header", "hours"),
    [
        ("%Y-%m-%dT%H:%M:%SZ,", "time,v", 0),
        ("%Y-%m-%d %H:%M:%S.000+02:00,", "time,v", -2),
        ("%m/%d/%Y %I:%M %p;", "time;v", 0),
        ("%d.%m.%Y;%H:%M;", "Datum;Zeit;v", 0),
        ("%Y-%m-%d %H:%M ", "time v", 0),
    ],
)
def test_dates_with_times(spelling, header, hours):
    data = read(text([[each.strftime(spelling) + "1.5"] for each in MOMENTS], header))
    assert (data.value, data.dates) == ("v", ("datetime",))
    np.testing.assert_allclose(data.merged.sites[:, 0], np.add(DAYS, hours / 24), rtol=1e-15)
    assert saving.from_json(saving.to_json(Scenario().changed(data=data)).encode())[0].data == data


def test_what_is_written_reads_back():
    assert dates.as_text(np.array(DAYS), "datetime")[0] == "2019-12-31T23:05:00"
    assert dates.as_text(np.array([1385 / 1440, 1.5, -0.25]), "time") == [
        *("23:05:00", "36:00:00", "-06:00:00")
    ]
    days = np.round(np.random.default_rng(0).uniform(-4e4, 4e4, 200) * 864e5) / 864e5
    back = dates.column_dates(dates.as_text(days, "datetime"), np.arange(200)).moments.days()
    np.testing.assert_allclose(back, days, rtol=0, atol=1e-11)


@pytest.mark.parametrize("cell", ["2020-02-30", "1-2-3", "12:61", "marble 12 2020", "3.5", "A1"])
def test_what_is_no_date(cell):
    assert not dates.is_date(cell)


def test_a_spoiled_first_row_is_no_header():
    data = read("date,level\n2020-01-01,about 3\n2020-01-02,4\n2020-01-05,2\n2020-01-09,1\n")
    assert data.summary == "level over date, at 3 sites" and "Row 2" in data.notes(False)[0]


@pytest.mark.parametrize(
    ("header", "smooth", "summary"),
    [
        ("date,a,b,c", False, "c over a, b"),
        ("date,a,b,c", True, "a over date"),
        ("date,x,y,c", True, "c over x, y"),
        ("date,depth,warmth", True, "warmth over depth"),
        ("date,level,error", False, "level over date"),
    ],
)
def test_a_date_is_the_coordinate_only_of_a_series(header, smooth, summary):
    numbers = NUMBERS[np.argsort(NUMBERS[:, 0])] if smooth else NUMBERS
    rows = [[f"2020-03-{k:02}", *row[: header.count(",")]] for k, row in enumerate(numbers, 1)]
    assert read(text(rows, header)).summary.startswith(summary)
