"""The Data tab: a visitor's file, the fit to it, its worst sites, and better fits."""

from typing import Any

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.layout import CardGrid, panel_card, shares
from explorer.components.cards.table import Table
from explorer.components.plots.fields import FieldPlots, Linked
from explorer.components.widgets.form import Form
from explorer.data.dataset import example
from explorer.data.writing import to_csv, with_dates
from explorer.model.results import Notice, Setting
from explorer.model.surface import Surface
from explorer.notation import number
from explorer.runtime.background_task import BackgroundTask
from explorer.runtime.engine import Feed, progress_of
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.data import compute
from explorer.tabs.data.compute import Ranking
from explorer.tabs.data.settings import Settings
from explorer.tabs.data.source_panel import SourcePanel
from rbfcore.kernels import KERNELS

_CARDS = {
    "fit": ("Fit", "Hatched: outside the sites' hull, where the fit extrapolates."),
    "worst": (
        "Worst sites",
        "Each error is a measured value less what the fit without that site gives there.",
    ),
    "ranking": ("Suggested fits", "Ranked by leave-one-out error. Click one to use it."),
}
_NO_DATA = "Open a file of scattered measurements to fit a surface to them."
_RANKING = ["Kernel", "ε", "Smoothing", "Leave-one-out RMS"]


def _as_given(cell: str | float) -> str:
    return cell if isinstance(cell, str) else f"{cell:.10g}".replace("-", "−")


class View:
    def __init__(self, store: Store, source: Feed) -> None:
        self._store = store
        self._cards = cards = {name: Card(store, name, *words) for name, words in _CARDS.items()}
        self._plots, self._worst, self._list = FieldPlots(Linked()), Table(), Table(self._apply)
        self._sites: tuple[list[str], Any] = [], ()
        self._ranking: Ranking | None = None
        cards["worst"].offer_table("worst-sites.csv", lambda: to_csv(*self._sites))
        cards["ranking"].offer_table("suggested-fits.csv", self._ranking_csv)
        task = BackgroundTask(store, compute.rank, self._show_ranking, lambda s: s.only())
        cards["ranking"].on_offer(lambda: task.start(store.scenario.only()))
        store.param.watch(lambda _: self._invite(), "scenario")
        self._inviting = True
        self._invite()

        form = Form(store)
        form.put(SourcePanel(store).pane)
        form.button(
            "Scale the axes alike",
            "Measures each coordinate against its own range.",
            lambda s: {"rescaled": True},
            lambda s: s.data and s.data.unlike_axes and not s.rescaled,
            primary=True,
        )
        form.button(
            "Back to your data",
            "The data that were last shown, with their fit.",
            lambda s: store.back_to_data(),
            lambda s: store.kept.fit and s.data != store.kept.fit.data,
        )
        form.button(
            "Example: Davis's heights",
            "52 topographic heights (J. C. Davis, 1973).",
            lambda s: {"data": example("davis")},
            lambda s: s.data != example("davis"),
        )
        self.feeds = [
            Feed(
                lambda s: (s.only(), source.latest) if s.tab == "data" else None,
                lambda pair: self._show(*pair.value),
                Setting,
            ),
            progress_of([source], cards["fit"].show_progress),
        ]
        self.grid = CardGrid(
            store,
            [panel_card("file", "File", *form.take()), *cards.values()],
            Settings.views,
            ["file fit worst", "file ranking ranking"],
            shares(0.85, 1.05, 1.1),
            shares(1.3, 1),
        )
        self.pane = self.grid.pane

    def _show(self, scenario: Scenario, surface: Surface | Notice) -> None:
        fit, worst, data = self._cards["fit"], self._cards["worst"], scenario.data
        if not data:
            fit.explain(Notice(_NO_DATA, "Use Davis's heights", {"data": example("davis")}))
            worst.explain(Notice("The sites that fit least will be listed here."))
            return
        if isinstance(surface, Notice):
            fit.explain(surface)
            worst.explain(surface)
            return
        height = surface.height
        fit.present_field(self._plots.draw(height, data.value, "height", surface.data), height)
        if isinstance(surface.error, Notice):
            worst.explain(surface.error)
            return
        listed = with_dates(np.array(surface.worst), ("", "", *data.dates))
        header = ["Row", "Error", *data.coordinates, data.value]
        self._sites = header, [(int(row), *rest) for row, *rest in listed]
        rows = [
            [str(row), number(error), *map(_as_given, given)]
            for row, error, *given in self._sites[1]
        ]
        self._worst.draw(self._sites[0], rows)
        caption = "these may be rounding" * surface.figures.within_rounding
        worst.present(self._worst, caption, height.provisional, surface.error.doubtful)

    def _invite(self) -> None:
        if not self._inviting:
            return
        text = "Tries eight kernels, each with its own ε and smoothing."
        if self._store.scenario.data:
            self._cards["ranking"].invite(text, "Suggest a fit")
        else:
            self._cards["ranking"].explain(Notice(f"With data: {text.lower()}"))

    def _show_ranking(self, ranking: Ranking | Notice | None) -> None:
        self._ranking = ranking if isinstance(ranking, Ranking) else None
        self._inviting, card = ranking is None, self._cards["ranking"]
        if isinstance(ranking, Ranking):
            rows = [
                [label, "–" if epsilon == "" else number(epsilon), number(smoothing), number(error)]
                for label, epsilon, smoothing, error in self._rows()
            ]
            self._list.draw(_RANKING, rows)
            caption = ranking.caption or "click one to use it"
            card.present(self._list, caption, ranking.provisional, progress=ranking.progress)
        elif ranking:
            # Here a card's offer starts the search, so it cannot be a way out.
            card.explain(Notice(ranking.message, provisional=ranking.provisional))
        self._invite()

    def _rows(self) -> list[tuple[Any, ...]]:
        return [
            (kind.label, "" if kind.scale_free else each.epsilon, each.smoothing, each.error)
            for each in (self._ranking.suggestions if self._ranking else ())
            for kind in [KERNELS[each.kernel]]
        ]

    def _ranking_csv(self) -> str:
        return to_csv(_RANKING, self._rows())

    def _apply(self, row: int) -> None:
        if self._ranking and row < len(self._ranking.suggestions):
            self._store.change(**self._ranking.suggestions[row].changes)
