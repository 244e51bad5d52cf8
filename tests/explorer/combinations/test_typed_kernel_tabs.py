"""A typed kernel on every tab."""

import pytest

from explorer.state.groups import FIT
from explorer.state.scenario import Scenario
from explorer.tabs import TABS
from tests.explorer.combinations.visitor import visitor_of


@pytest.mark.slow
@pytest.mark.parametrize("tab", TABS)
@pytest.mark.parametrize(
    ("text", "like"),
    [
        ("1/cosh(r)", "inverse_multiquadric"),
        ("tanh(r)/r", "gaussian"),
        ("max(1-r,0)^4*(4*r+1)", "wendland"),
        ("r^3", "cubic"),
    ],
)
def test_it_has_the_views_of_a_like_kernel(tab, text, like, caplog):
    known = Scenario(kernel=like, n=16, epsilon=3.0, tab=tab, pinned=Scenario(n=16).only(FIT))
    own = known.changed(kernel="formula", kernel_formula=text)
    drawn = [
        {name for name, card in visitor_of(tab).cards(each).items() if card.picture}
        for each in (own, known)
    ]
    assert drawn[0] == drawn[1]
    assert not [each.exc_info[1] for each in caplog.records if each.exc_info]
