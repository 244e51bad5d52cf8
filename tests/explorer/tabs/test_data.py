import pytest

from explorer.data.dataset import example
from explorer.model import surface
from explorer.state.scenario import Scenario
from explorer.tabs.data import compute


def test_a_suggestion_delivers_the_error_that_it_promises():
    davis = Scenario().changed(data=example("davis"))
    ranked = list(compute.rank(davis))[-1].suggestions
    errors = [each.error for each in ranked]
    assert len(ranked) == 8 and errors == sorted(errors) and errors[0] < 22.3343
    for each in ranked:
        shown = list(surface.slow(davis.changed(**each.changes)))[-1]
        assert shown.figures.rms == pytest.approx(each.error, rel=1e-3)
