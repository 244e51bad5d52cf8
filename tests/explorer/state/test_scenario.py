import pytest

from explorer.notation import number
from explorer.state.scenario import Scenario


def test_a_change_resets_only_what_it_makes_meaningless():
    start = Scenario(kernel="matern", options=(("nu", 2.5),), node=5, epsilon=7, function="sinc")
    assert start.changed(epsilon=1).node == 5
    assert start.changed(n=9).node is None
    assert start.changed(kernel="cubic").options == ()
    line = start.changed(dim=1)
    assert (line.domain, line.function, line.options) == ("interval", "sinc", start.options)
    assert Scenario().changed(dim=1).function == "runge"


def test_equal_experiments_are_equal_keys():
    assert Scenario(kernel="matern", options=(("nu", 1.5),)) == Scenario(kernel="matern")
    assert hash(Scenario(epsilon=1).only("n")) == hash(Scenario(epsilon=5).only("n"))


@pytest.mark.parametrize(
    "bad",
    [{"n": 2}, {"epsilon": -1}, {"epsilon": float("nan")}, {"kernel": "x"}, {"domain": "interval"},
     {"options": (("nu", 1),)}, {"probe": (0.5,)}],
)  # fmt: skip
def test_bad_fields_are_refused(bad):
    with pytest.raises(ValueError, match=r"must be|no option"):
        Scenario(**bad)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (0.05973, "0.0597"),
        (-1234.5, "−1230"),
        (5.34e-11, "5.34×10⁻¹¹"),
        (1e60, "1.00×10⁶⁰"),
    ],
)
def test_notation(value, text):
    assert number(value) == text
