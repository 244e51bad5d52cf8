import panel as pn
import pytest
from bokeh.document import Document

from explorer.runtime.compat import panel_speed


@pytest.fixture
def own_state_class(monkeypatch):
    """Panel's state, with a class that the test may patch."""
    own = type("State", (), dict.fromkeys(panel_speed._BUSY_METHODS, "Panel's"))
    monkeypatch.setattr(panel_speed, "pn", type("Panel", (), {"state": own()}))
    return own


@pytest.mark.parametrize("patched", [False, True])
def test_changes_are_handled_at_once_and_without_a_busy_state(patched, monkeypatch):
    widget = pn.widgets.FloatSlider()
    if patched:
        panel_speed.no_debounce(widget)
    delays, busy = [], []
    monkeypatch.setattr(Document, "session_context", property(lambda _: True))
    monkeypatch.setattr(Document, "add_timeout_callback", lambda _, __, ms: delays.append(ms))
    monkeypatch.setattr(type(pn.state), "_add_busy_event", lambda _, event: busy.append(event))
    widget._server_change(Document(), "ref", None, "value", 0, 0.5)
    widget._process_events({"value": 0.5})
    assert (delays == [0], not busy) == (patched, patched)


def test_the_busy_counter_is_skipped(own_state_class):
    assert all(hasattr(pn.state, name) for name in panel_speed._BUSY_METHODS)
    panel_speed.skip_busy_counter.__wrapped__()
    assert own_state_class()._add_busy_event("event") is None
    assert own_state_class()._remove_busy_event("event") is None


def test_patches_step_aside_when_their_targets_are_gone(own_state_class):
    del own_state_class._remove_busy_event
    panel_speed.skip_busy_counter.__wrapped__()
    assert own_state_class._add_busy_event == "Panel's"
    assert vars(panel_speed.no_debounce(own_state_class())) == {}
