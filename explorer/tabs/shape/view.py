"""The Shape parameter tab: errors and stability against ε, each criterion's choice, and Luh."""

from typing import Any

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.layout import CardGrid, filling, shares, toolbar
from explorer.components.cards.table import Table
from explorer.components.plots.plotting import Plot
from explorer.components.widgets.form import Form
from explorer.components.widgets.probe import probe_sliders
from explorer.data.writing import table_to_csv
from explorer.drawing.description import Drawing
from explorer.drawing.studies import with_present
from explorer.model import needs
from explorer.model.results import Notice, Setting
from explorer.notation import number
from explorer.runtime.engine import Feed
from explorer.state.choices import CRITERIA
from explorer.state.groups import PROBE, STUDY
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.state.views import PLANE_NEEDS
from explorer.tabs.shape.compute.curves import Curves, curves
from explorer.tabs.shape.compute.sweep import Choices, Sweep, check, choices, sweep
from explorer.tabs.shape.errors_plot import ErrorsPlot, trade_off_drawing
from explorer.tabs.shape.luh_view import LuhView
from explorer.tabs.shape.settings import Settings
from rbfcore.toolkit.registries import TRANSFORMS

_HOW = "Thin lines with crosses are not verified. Click to set ε."


def _measured(scenario: Scenario, *more: str) -> Scenario | None:
    at_point = Settings.of(scenario).measure == "point" and not scenario.data
    if scenario.tab != "shape":
        return None
    return scenario.only(STUDY, PROBE, *more) if at_point else scenario.only(STUDY, *more)


def _further(scenario: Scenario) -> Scenario | None:
    return _measured(scenario, "sizes", "pade", "measure") if _has_further(scenario) else None


def _has_further(scenario: Scenario) -> bool:
    return bool(not scenario.data and (Settings.of(scenario).sizes or Settings.of(scenario).pade))


def _controls(store: Store) -> list[Any]:
    """Make the controls, which show while the errors are enlarged or a default is changed."""

    def shown(scenario: Scenario) -> bool:
        differs = _has_further(scenario) or Settings.of(scenario).measure != "max"
        return not scenario.data and (differs or scenario.large == "errors")

    form = Form(store)
    form.control("measure", shown)
    form.control("pade", lambda s: shown(s) and (s.pade or needs.are_met(s, *PLANE_NEEDS)))
    form.numbers("sizes", shown, lambda s: "such as 9, 25, 81")
    probe_sliders(
        form, "Point", "Where the error is taken.", lambda s: shown(s) and s.measure == "point"
    )
    return form.take()


class View:
    def __init__(self, store: Store, source: Feed) -> None:
        self._store = store
        self._errors, self._trade = ErrorsPlot(), Plot()
        self._trade_off: Drawing | None = None
        self._epsilon = store.scenario.epsilon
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
        main = Feed(_measured, lambda _: None, check, sweep, "sweep", True)
        further = Feed(_further, lambda _: None, check, curves, "sweep", True)

        def both(s: Scenario) -> tuple[Any, ...] | None:
            more = further.latest if _has_further(s) else None
            measure = "max" if s.data else Settings.of(s).measure
            return (main.latest, more, measure) if s.tab == "shape" else None

        of_choices = Settings.views["choices"]
        self.feeds = [
            main,
            further,
            Feed(both, lambda shown: self._show_sweep(*shown.value), Setting),
            Feed(
                lambda s: needs.key(s, of_choices) if s.tab == "shape" else None,
                self._show_choices,
                needs.guarded(of_choices, lambda _: None),
                choices,
                "sweep",
                True,
            ),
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
        self.pane = filling(toolbar(*_controls(store)), self.grid.pane)

    def _show_sweep(
        self, sweep: Sweep | Notice, more: Curves | Notice | None, measure: str
    ) -> None:
        errors, trade = self._cards["errors"], self._cards["trade"]
        if isinstance(sweep, Notice):
            self._sweep = None
            errors.explain(sweep)
            trade.explain(sweep)
            return
        self._sweep = sweep
        remark = more.message if isinstance(more, Notice) else more.remark if more else ""
        if transform := TRANSFORMS.get(self._store.scenario.transform):
            remark = f"errors of the {transform.label}, which is what is fitted"
        waits = sweep.provisional or bool(more and more.provisional)
        self._errors.draw(sweep, more if isinstance(more, Curves) else None, measure)
        self._trade_off = trade_off_drawing(sweep)
        self._draw_trade_off()
        if refused := needs.refusal_of(self._store.scenario, Settings.views["errors"]):
            errors.explain(refused)
        else:
            errors.present(self._errors, remark or "click to set ε", waits, progress=sweep.progress)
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
            rows.append([label, f"{value} (end)" if chosen and found.at_end else value])
            tips.append(" ".join(found.notes) if chosen else found or "")
        self._table.draw(["Criterion", "ε"], rows, tips=tips)
        progress = len(choices.found) / len(CRITERIA)
        self._cards["choices"].present(self._table, "", choices.provisional, progress=progress)

    def _mark(self, marker: Setting) -> None:
        self._epsilon = marker.value
        self._errors.mark_present(self._epsilon)
        self._draw_trade_off()

    def _draw_trade_off(self) -> None:
        if self._trade_off:
            self._trade.show(with_present(self._trade_off, "ε", self._epsilon))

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
