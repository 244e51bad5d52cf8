import base64

import numpy as np
import panel as pn
import pytest
from bokeh.models import ImportedStyleSheet

import rbfcore
from explorer.headless import HeadlessTab
from explorer.notebook import view
from explorer.state.scenario import Scenario
from explorer.tabs.data.source_panel import Source
from tests.explorer.controls import send
from tests.explorer.survey import text


def test_a_view_follows_its_controls_without_a_server():
    layout = view("?dim=1&nodes=uniform&n=5&kernel=gaussian")
    send(layout, "Shape parameter ε", 0)
    curve = layout.select(pn.pane.Bokeh)[0].object.renderers
    drawn = next(each.data_source.data for each in curve if each.data_source.name == "curve")
    x = np.linspace(-1, 1, 5)
    lagrange = np.polyval(np.polyfit(x, rbfcore.functions.runge(x), 4), drawn["x"])
    np.testing.assert_allclose(drawn["y"], lagrange, atol=1e-10)
    with pytest.raises(ValueError, match="n=1 was ignored"):
        view("n=1")


def test_a_bug_is_logged_and_a_refusal_is_not(monkeypatch, caplog):
    view("tab=compare&kernel=matern&epsilon=0")
    assert not caplog.records
    monkeypatch.setattr(rbfcore, "fit", lambda *_, **__: int("oops"))
    view("tab=compare&n=23&seed=17")
    assert "Traceback" in caplog.text and "oops" in caplog.text


def test_a_view_links_to_no_outside_stylesheet():
    root = view("n=5&kernel=cubic&tab=kernel").get_root()
    assert not list(root.select({"type": ImportedStyleSheet}))


def test_an_upload_is_drawn_at_once():
    tab = HeadlessTab(Scenario(tab="data"))
    tab.store.param.watch(tab.update, "scenario", precedence=1)
    (source,) = tab.view.pane.select(Source)
    source._handle_msg({"id": 1, "name": "a.csv", "size": len(text())})
    source._handle_msg({"id": 1, "piece": base64.b64encode(text().encode())})
    assert tab.store.cards["fit"].state == "final"
