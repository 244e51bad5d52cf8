"""The Data tab: a visitor's file, the map of its fit, and how well that predicts."""

from typing import Any

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.layout import CardGrid, filling, panel_card, shares, toolbar
from explorer.components.cards.table import Table
from explorer.components.page.fault_controls import FaultFinder, can_find, faults_button
from explorer.components.plots.data_plot import DataPlots
from explorer.components.plots.plotting import Plot
from explorer.components.widgets.form import Form
from explorer.data.dataset import example
from explorer.data.writing import to_csv, with_dates
from explorer.model.measurements.data_map import DataMap
from explorer.model.results import Notice
from explorer.notation import number
from explorer.runtime.engine import Feed, progress_of
from explorer.state.groups import SOLVE
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.data import compute
from explorer.tabs.data.autofit import Autofit
from explorer.tabs.data.check_plot import check_drawing
from explorer.tabs.data.compute import HeldOut, Request
from explorer.tabs.data.export_panel import export_panel
from explorer.tabs.data.settings import MAP, Settings
from explorer.tabs.data.source_panel import SourcePanel
from explorer.tabs.data.worst_table import on_screen
from rbfcore.domains import Box

_MAP_TIP = (
    "Dots are the sites, coloured by their values. Blank or hatched: where the fit "
    "extrapolates. Residuals are those of held-out sites. Scroll to zoom, double-click to reset."
)
_HELD_OUT = (
    "Each site is predicted by a fit that lacks it, or in tracks and clusters its whole block."
)


class MapView:
    def __init__(self, store: Store) -> None:
        self._store, self._plots = store, DataPlots(self._zoomed)
        self.card = Card(store, "fit", "", _MAP_TIP, "show")
        self.feed = Feed(self._request, self._show, compute.quick_map, compute.slow_map)
        self._window: tuple[Any, Box] | None = None
        """This is the region that was zoomed, and the part of it that is in view."""
        self._drawn: tuple[Scenario, DataMap] | None = None

    def _request(self, scenario: Scenario) -> Request | None:
        if not self._store.may_show(scenario, "data", "fit"):
            return None
        region, window = self._window or (None, None)
        return Request(scenario.only(MAP), window if region == scenario.region else None)

    def _zoomed(self, ends: tuple[float, ...] | None) -> None:
        region, window = self._store.scenario.region, None
        if ends and region.dim == 2:
            low, high = (
                np.maximum(ends[::2], region.bounds[0]),
                np.minimum(ends[1::2], region.bounds[1]),
            )
            window = (region, Box(tuple(low), tuple(high))) if (low < high).all() else None
        if window != self._window:
            self._window = window
            self._store.param.trigger("scenario")

    def _show(self, found: DataMap | Notice) -> None:
        subject = self._store.scenario.only(MAP)
        if isinstance(found, Notice):
            # While only the window has changed, the last picture is still true where it reaches.
            if found.provisional and self._drawn and self._drawn[0] == subject and self.card.plot:
                self.card.present(self.card.plot, self.card.caption, provisional=True)
            else:
                self.card.explain(found)
            return
        self._drawn = subject, found
        self.card.present_field(self._plots.draw(found), found.field)


class HeldOutView:
    def __init__(self, store: Store) -> None:
        # Links know this card by its name.
        self.check = Card(store, "ranking", "Measured vs predicted", _HELD_OUT)
        self.worst = Card(store, "worst", "Worst sites", f"Measured less predicted. {_HELD_OUT}")
        self._plot, self._table = Plot(), Table()
        self._sites: tuple[list[str], Any] = [], ()
        self.worst.offer_table("worst-sites.csv", lambda: to_csv(*self._sites))
        self.feed = Feed(
            lambda s: s.only(SOLVE) if store.may_show(s, "data", "ranking", "worst") else None,
            self._show,
            compute.quick_held_out,
            compute.held_out,
        )

    def _show(self, found: HeldOut | Notice) -> None:
        if isinstance(found, Notice):
            self.check.explain(found)
            self.worst.explain(found)
            return
        doubt = "these may be rounding" if found.within_rounding else ""
        self._plot.show(check_drawing(found))
        caption = doubt or f"RMS error {number(found.rms)}, {found.description}"
        self.check.present(self._plot, caption, doubtful=found.within_rounding)
        listed = [(int(row), *rest) for row, *rest in with_dates(found.worst, found.dates)]
        self._sites = found.header, listed
        self._table.draw(*on_screen(found.header, listed))
        self.worst.present(self._table, doubt, doubtful=found.within_rounding)


class View:
    def __init__(self, store: Store, source: Feed) -> None:
        fit, held_out, bar = MapView(store), HeldOutView(store), Form(store)
        autofit, finder = Autofit(store, bar), FaultFinder(store, bar)
        finder.add_button(can_find, "scale")
        bar.control("mask", lambda s: s.data and s.dim == 2)
        bar.numbers("range", lambda s: s.data and s.dim == 2, lambda s: "as the data: low, high")
        bar.note(autofit.words, "kernel")
        bar.note(finder.words, "scale")
        self.feeds = [fit.feed, held_out.feed, autofit.feed]
        self.feeds += [
            progress_of([source, fit.feed], fit.card.show_progress),
            progress_of([source, held_out.feed], held_out.check.show_progress),
        ]
        panels = [
            panel_card("file", "File", *_file(store), faults_button(store)),
            panel_card("export", "Export", *export_panel(store)),
        ]
        self.grid = CardGrid(
            store,
            [*panels, fit.card, held_out.check, held_out.worst],
            Settings.views,
            ["file fit ranking", "file fit worst", "export fit worst"],
            shares(1, 2.7, 1.1),
            f"minmax(250px, 1.5fr) {shares(0.7)} max-content",
        )
        self.pane = filling(toolbar(*bar.take()), self.grid.pane)


def _file(store: Store) -> list[Any]:
    form = Form(store)
    form.put(SourcePanel(store).pane)
    form.button(
        "Scale the axes alike",
        "Measures each coordinate against its own range.",
        lambda s: {"rescaled": True},
        lambda s: s.data and s.data.unlike_axes and not (s.rescaled or s.anisotropy),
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
    return form.take()
