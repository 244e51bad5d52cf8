import pickle

import pytest

from explorer.state.declaration import MissingFieldError, declare
from explorer.state.groups import FIT, KERNEL, NODES, SYSTEM
from explorer.state.scenario import FIELDS, Scenario, fields_in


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


def test_a_key_refuses_to_give_a_field_that_it_leaves_out():
    key = Scenario(epsilon=5, n=9).only(SYSTEM)
    for each in (key, key.changed(n=12), pickle.loads(pickle.dumps(key))):  # noqa: S301
        with pytest.raises(MissingFieldError, match="epsilon"):
            _ = each.epsilon
    with pytest.raises(MissingFieldError):
        key.only(FIT)
    assert key.changed(epsilon=3).epsilon == 3
    assert (key.completed().n, key.completed().epsilon) == (9, 2)


def test_greedy_nodes_depend_on_the_kernel():
    assert Scenario(kernel="cubic").only(NODES) == Scenario().only(NODES)
    assert Scenario(kernel="cubic", nodes="greedy").only(NODES).kernel == "cubic"
    assert set(fields_in(NODES, KERNEL)) < set(fields_in(SYSTEM))


def test_a_declaration_needs_its_group_and_a_way_into_links():
    for arguments in ({}, {"affects": None}, {"affects": "fit"}):
        with pytest.raises(TypeError, match="affects"):
            declare(1.0, **arguments)
    with pytest.raises(TypeError, match="reader"):
        declare(None, affects=FIT)


def test_fields_keep_their_order_in_links():
    released = """data rescaled dim domain function formula noise nodes points n seed greedy_epsilon
        kernel options epsilon degree stencil twice rho scale scale_options scale_formula smoothing
        centers method tab large colour map node basis layer probe radius criterion beta sigma b0
        delta versus stationary axis lesson step present""".split()  # noqa: SIM905
    assert [name for name in FIELDS if name in released] == released
