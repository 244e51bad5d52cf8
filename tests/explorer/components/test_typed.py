"""What a visitor types into a box."""

import numpy as np
import pytest

from explorer.components.page.sidebar import sidebar
from explorer.components.widgets.typed import list_text, read_date, read_list, read_number
from explorer.data.dataset import from_table
from explorer.data.reading import read_table
from explorer.errors import FieldError
from explorer.model.problem import slices
from explorer.notation import exact
from explorer.state.config import AppConfig
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.data.export_panel import export_panel
from tests.explorer import controls


@pytest.mark.parametrize(
    ("text", "value"),
    [("1,000", 1000), ("−2,000", -2000), ("1 500", 1500), ("1,250.5", 1250.5), ("0,250", 0.25),
     ("1,000,000", 1e6), ("1,5", 1.5), ("1.000", 1), ("1e-3", 0.001), ("5×10⁻³", 0.005)],
)  # fmt: skip
def test_a_number(text, value):
    assert read_number(text) == value


@pytest.mark.parametrize("text", ["1,500", "1.500", "1 500", "1500", "1.5e3"])
def test_a_whole_number(text):
    assert read_number(text, integer=True) == 1500


def test_a_number_is_not_guessed():
    with pytest.raises(FieldError, match=r"“1250” or “1\.25”"):
        read_number("1,250")
    for text in ("", "nan", "inf", "1,2,3", "1e999"):
        with pytest.raises(FieldError, match="Type a number"):
            read_number(text)


def two_ends(numbers):
    if len(numbers) != 2:
        raise FieldError("Give two.")


@pytest.mark.parametrize(
    ("text", "ends"),
    [("0, 1,000", (0, 1000)), ("100,200", (100, 200)), ("0,5; 2,5", (0.5, 2.5)), ("0,5", (0, 5)),
     ("-1,000 to 2,000", (-1000, 2000)), ("-3,-1", (-3, -1)), ("0.5,0.75", (0.5, 0.75))],
)  # fmt: skip
def test_a_list_is_read_in_the_way_that_its_box_accepts(text, ends):
    assert read_list(text, two_ends) == ends


def test_a_list_is_not_guessed():
    assert read_list("1,000") == (1000,) and read_list(" ") == ()
    with pytest.raises(FieldError, match=r"“2, 5” or “2\.5”"):
        read_list("2,5")
    with pytest.raises(FieldError, match="Give two"):
        read_list("1,000", two_ends)


def test_what_the_page_writes_can_be_typed():
    rng = np.random.default_rng(0)
    for digits in rng.integers(1, 11, 300):
        value = float(f"{rng.normal() * 10.0 ** rng.integers(-15, 15):.{digits}g}")
        assert read_number(exact(value)) == value and "e" not in exact(value)
        assert read_list(list_text([value, 100.0, 200.0])) == (value, 100, 200)


def test_a_date():
    assert read_date("01/02/1970", "date", "day") == read_date("1970-02-01", "date") == 31
    assert read_list("1970-01-02 12:00,1970-01-03", kinds=["datetime"] * 2) == (1.5, 2)
    for text in ("01/02/1970", "2020", "12:00"):
        with pytest.raises(FieldError, match="Type a date"):
            read_date(text, "date")


def problem(form, label):
    return next(item.get("problem") for item in form.items if item.get("label") == label)


def test_a_refusal_speaks_of_the_box():
    form = sidebar(store := Store(AppConfig(), Scenario()))
    controls.send(form, "Number of nodes N", "1,000", typed=True)
    assert store.scenario.n == 1000
    controls.send(form, "Shape parameter ε", "-1", typed=True)
    assert problem(form, "Shape parameter ε").startswith("It must be between 0 and 10⁹")


def test_dates_are_dates_in_the_slice_and_the_extent():
    rows = [f"{k % 4},{k % 5},{13 + k % 3}/01/2020,{k}" for k in range(30)]
    table = read_table("wells.csv", "\n".join(["x,y,date,level", *rows]).encode())
    data = from_table(table, ["x", "y", "date"], "level")
    store = Store(AppConfig(), Scenario().changed(data=data, tab="data"))
    store.download = lambda *request: None
    side, (export, _) = sidebar(store), export_panel(store)
    controls.send(side, "date", "03/02/2020", typed=True)
    assert slices.words(data, store.scenario.slice) == "slice at date = 2020-02-03"
    hint = next(item["hint"] for item in export.items if item.get("label") == "Extent")
    assert hint == "0, 3, 0, 4, 2020-01-13, 2020-01-15"
    controls.send(export, "Extent", "0, 1, 0, 1, 14/01/2020, 2020-01-15", typed=True)
    assert controls.shown(export, "Extent") == "0, 1, 0, 1, 2020-01-14, 2020-01-15"
