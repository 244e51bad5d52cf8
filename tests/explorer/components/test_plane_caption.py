"""What the ε-plane's caption says of the poles that it draws."""

from types import SimpleNamespace

from explorer.components.plots.plane_plot import PlaneView
from explorer.model.pictures import plane
from explorer.model.results import Notice
from explorer.state.config import AppConfig
from explorer.state.scenario import Scenario
from explorer.state.store import Store


def test_poles_that_are_drawn_are_counted_though_the_search_was_refused(monkeypatch):
    monkeypatch.setattr(plane, "_sides", lambda *_, **__: [60])
    scenario, captions = Scenario(), []
    card = SimpleNamespace(
        present=lambda plot, text, _, offer: captions.append(text), show_progress=None
    )
    view = PlaneView(Store(AppConfig(), scenario), card, "overview")
    pictures, layers, poles, *_ = view.feeds
    picture = list(plane.pictures(scenario))[-1]
    pictures.show(picture)
    layers.show(plane.layer((picture, "condition", ())))
    poles.show(Notice("It would take too long."))
    assert len(view.known_poles()[0]) == 4
    assert captions[-1] == "at least 4 poles inside"
