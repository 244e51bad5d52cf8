"""The Shape parameter tab: errors and stability against ε, each criterion's choice, and Luh."""

import math
from typing import Any

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.layout import CardGrid, shares
from explorer.components.cards.table import Table
from explorer.components.plots import plotting
from explorer.components.plots.colours import BLUE, PURPLE
from explorer.components.plots.study_plot import StudyPlot
from explorer.data.writing import table_to_csv
from explorer.model import selection
from explorer.model.results import Notice, Setting
from explorer.notation import number
from explorer.runtime.engine import Feed
from explorer.state.choices import CRITERIA
from explorer.state.groups import STUDY
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.shape.compute.sweep import Choices, Sweep, choices, sweep
from explorer.tabs.shape.errors_plot import PRESENT, ErrorsPlot
from explorer.tabs.shape.luh_view import LuhView
from explorer.tabs.shape.settings import Settings

_TRADE_OFF = {"power": ("Power function", BLUE), "condition": ("Condition number", PURPLE)}
_HOW = "Thin lines with crosses cannot be vouched for. Click to set ε."


def _key(scenario: Scenario) -> Scenario | None:
    return scenario.only(STUDY) if scenario.tab == "shape" else None


class View:
    def __init__(self, store: Store, source: Feed) -> None:
        self._store = store
        self._errors = ErrorsPlot()
        self._trade = StudyPlot(_TRADE_OFF, "ε", "max P, cond A", PRESENT)
        self._trade.legend.add("present ε", "present")
        self._trade.share_range(self._errors, "x")
        for plot in (self._errors, self._trade):
            plot.on_tap(lambda x, _: self._set_epsilon(10 ** np.clip(x, -12, 9)))
        self._table = Table(lambda row: self._choose(list(CRITERIA)[row]))
        self._cards = cards = {
            "errors": Card(
                store, "errors", "Error against ε", f"Names mark the criteria's choices. {_HOW}"
            ),
            "choices": Card(
                store,
                "choices",
                "Which ε?",
                "Click a criterion to use its choice. “End” means an end of the range searched.",
            ),
            "trade": Card(
                store, "trade", "The trade-off", f"The power function's maximum on a grid. {_HOW}"
            ),
        }
        cards["errors"].offer_table("epsilon-sweep.csv", self._csv)
        luh = LuhView(store)
        self._sweep: Sweep | None = None
        self._choices = Choices({})
        self.feeds = [
            Feed(_key, self._show_sweep, selection.check, sweep, "sweep", True),
            Feed(_key, self._show_choices, selection.check, choices, "sweep", True),
            Feed(lambda s: s.epsilon if s.tab == "shape" else None, self._mark, Setting),
            luh.feed,
        ]
        self.grid = CardGrid(
            store,
            [*cards.values(), *luh.cards],
            Settings.views,
            ["errors errors choices", "trade luh terms"],
            shares(1.1, 1, 1),
            shares(1.15, 1),
        )
        self.pane = self.grid.pane

    def _show_sweep(self, sweep: Sweep | Notice) -> None:
        errors, trade = self._cards["errors"], self._cards["trade"]
        if isinstance(sweep, Notice):
            self._sweep = None
            errors.explain(sweep)
            trade.explain(sweep)
            return
        self._sweep = sweep
        curves = [
            self._errors.put_figure("direct", sweep.direct, "epsilon", "max_error"),
            self._errors.put_figure("stable", sweep.stable, "epsilon", "max_error"),
            self._errors.put_figure("loocv", sweep.stable, "epsilon", "loocv"),
        ]
        self._errors.frame_errors(*plotting.extent(np.vstack(curves)[:, 1]))
        left, right = np.log10(sweep.bounds)
        self._errors.frame_axis("x", left, right, pad=0.01)
        both = [self._trade.put_figure(name, sweep.stable, "epsilon", name) for name in _TRADE_OFF]
        self._trade.frame_axis("y", *plotting.extent(np.vstack(both)[:, 1]), pad=0.05)
        errors.present(self._errors, "click to set ε", sweep.provisional, progress=sweep.progress)
        trade.present(self._trade, "", sweep.provisional, progress=sweep.progress)

    def _show_choices(self, choices: Choices | Notice) -> None:
        self._choices = Choices({}) if isinstance(choices, Notice) else choices
        picks = self._choices.found.items()
        self._errors.mark_choices({k: v.epsilon for k, v in picks if not isinstance(v, str)})
        if isinstance(choices, Notice):
            self._cards["choices"].explain(choices)
            return
        rows, tips = [], []
        for name, label in CRITERIA.items():
            found: Any = choices.found.get(name)
            chosen = found and not isinstance(found, str)
            value = number(found.epsilon) if chosen else "none" if found else "…"
            rows.append([label, value + " (end)" * bool(chosen and found.at_end)])
            tips.append(" ".join(found.notes) if chosen else found or "")
        self._table.draw(["Criterion", "ε"], rows, tips=tips)
        progress = len(choices.found) / len(CRITERIA)
        self._cards["choices"].present(self._table, "", choices.provisional, progress=progress)

    def _mark(self, marker: Setting) -> None:
        self._errors.mark_present(marker.value)
        present = ([math.log10(marker.value)] * 2, [-400, 400]) if marker.value else ()
        self._trade.put("present", *present)
        self._trade.legend.refresh()

    def _choose(self, criterion: str) -> None:
        found = self._choices.found.get(criterion)
        if found and not isinstance(found, str):
            self._set_epsilon(found.epsilon)

    def _set_epsilon(self, epsilon: float) -> None:
        self._store.change(epsilon=float(f"{epsilon:.4g}"))

    def _csv(self) -> str:
        if not self._sweep:
            return ""
        tables = {"direct": self._sweep.direct, "stable": self._sweep.stable}
        return table_to_csv([{"curve": k, **row} for k, rows in tables.items() for row in rows])
