"""Luh's MN curve, with its controls."""

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.layout import panel_card
from explorer.components.plots import plotting
from explorer.components.plots.colours import BLUE, INK, ORANGE, SERIES
from explorer.components.plots.guides import set_scale
from explorer.components.plots.legend import Legend, rename
from explorer.components.plots.plotting import Plot, dots, line
from explorer.components.widgets.form import Form
from explorer.components.widgets.plain_text import PlainText
from explorer.model.results import Notice
from explorer.notation import number
from explorer.runtime.engine import Feed
from explorer.state.store import Store
from explorer.tabs.shape.compute import luh
from explorer.tabs.shape.compute.luh import MnCurve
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
        layers = {
            "curve": line(color=BLUE, line_width=2.5),
            **{f"finer{k}": line(color=SERIES[2 + k], line_width=2) for k in range(3)},
            "present": line(color=ORANGE, line_width=2),
            "best": dots(fill_color="white", line_color=INK, size=7),
        }
        self._plot = Plot(layers, "c = 1/ε", "MN(c)")
        self._legend = Legend(self._plot)
        self._own = self._legend.add("MN", "curve")
        for layer, label in {"best": "minimum", "present": "present c"}.items():
            self._legend.add(label, layer)
        self._finer = [self._legend.add("", f"finer{k}") for k in range(3)]
        for axis in self._plot.figure.axis:
            set_scale(axis, log=True)
        self._plot.hover_values("curve", "MN", log=True, log_x=True)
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
        plot, (c, least) = self._plot, curve.best
        present = np.log10([curve.present] if curve.present else [])
        plot.put("curve", curve.log_c, curve.log_mn)
        minima = [(curve.log_c[each.argmin()], each.min()) for each in curve.others.values()]
        plot.put("best", *np.transpose([(np.log10(c), least), *minima]))
        own = f"δ = {number(Settings.of(self._store.scenario).delta, 2)}, l = {curve.degree}"
        rename(self._own, own if curve.others else "MN")
        for k, item in enumerate(self._finer):
            label, values = [*curve.others.items(), *[("", None)] * 3][k]
            plot.put(f"finer{k}", *(() if values is None else (curve.log_c, values)))
            rename(item, label)
        low, high = plotting.extent(curve.log_mn)
        low = min([low, *(values.min() for values in curve.others.values())])
        plot.put("present", np.repeat(present, 2), [2 * low - high, 2 * high - low] * len(present))
        plot.frame_axis("x", *plotting.extent(np.append(curve.log_c, present)), pad=0.03)
        plot.frame_axis("y", low, high, pad=0.06)
        self._legend.refresh()
        self._card.present(plot, f"c = {number(c)}, l = {curve.degree}")
        self._verdict.set_text(curve.verdict, "good" if curve.covered else "plain")
