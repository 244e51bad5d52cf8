"""Luh's MN curve, with its controls."""

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.layout import panel_card
from explorer.components.plots.plotting import Plot
from explorer.components.widgets.form import Form
from explorer.components.widgets.plain_text import PlainText
from explorer.model.results import Notice
from explorer.notation import number
from explorer.runtime.engine import Feed
from explorer.state.store import Store
from explorer.tabs.shape.compute import luh
from explorer.tabs.shape.compute.luh import MnCurve
from explorer.tabs.shape.luh_plot import luh_drawing
from explorer.tabs.shape.settings import LUH, Settings


class LuhView:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._card = Card(
            store,
            "luh",
            "",
            "The factor of Luh's error bound that depends on c = 1/ε. Click to set ε.",
            "deltas",
        )
        self._plot = Plot()
        self._plot.on_tap(
            lambda x, _: store.change(epsilon=float(f"{10 ** -np.clip(x, -9, 9):.3g}"))
        )
        self._verdict, form = PlainText(13, margin=(6, 0, 0, 0)), Form(store)
        form.put(self._verdict.pane)
        form.button(
            "Set up a scenario that it covers",
            "A tiny simplex, and sinc.",
            luh.covered,
            lambda s: s.changed(**luh.covered(s)) != s,
        )
        form.control("beta", read=luh.beta)
        form.control("sigma")
        form.control("b0")
        form.control("delta")
        self.cards = [self._card, panel_card("terms", "Luh's terms", *form.take())]
        self.feed = Feed(lambda s: s.only(LUH) if s.tab == "shape" else None, self._show, luh.curve)

    def _show(self, curve: MnCurve | Notice) -> None:
        if isinstance(curve, Notice):
            self._card.explain(curve)
            self._verdict.set_text("The theorem does not apply with these parameters.", "warning")
            return
        self._plot.show(luh_drawing(curve, Settings.of(self._store.scenario).delta))
        self._card.present(self._plot, f"c = {number(curve.best[0])}, l = {curve.degree}")
        self._verdict.set_text(curve.verdict, "good" if curve.covered else "plain")
