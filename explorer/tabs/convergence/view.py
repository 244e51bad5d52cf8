"""The Convergence tab: error and condition number as nodes are added."""

import math

from explorer.components.cards.card import Card
from explorer.components.cards.layout import CardGrid, filling, shares, toolbar
from explorer.components.cards.table import Table
from explorer.components.plots.plotting import Plot
from explorer.components.widgets.form import Form
from explorer.data.writing import table_to_csv
from explorer.model.results import Notice, Setting
from explorer.notation import number
from explorer.runtime.engine import Feed, progress_of
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.convergence import compute
from explorer.tabs.convergence.compute import Convergence
from explorer.tabs.convergence.plots import conditions_drawing, errors_drawing
from explorer.tabs.convergence.settings import CONVERGENCE, MAX_VERSUS, VERSUS, Settings
from rbfcore.toolkit.analysis import Row
from rbfcore.toolkit.registries import KERNELS

_CARDS = {
    "errors": (
        "RMS error",
        "Dashed: the slope that theory gives a function of the native space; smoother ones often "
        "do better. Crosses are not verified.",
    ),
    "conditions": ("Condition number", "Crosses are lower bounds, at the limit of the precision."),
    "table": ("Table", "The rate is the order in h since the row above."),
    "rates": ("Rates", "Orders in the fill distance h, fitted to the last three reliable points."),
}


class View:
    def __init__(self, store: Store, source: Feed) -> None:
        self._errors, self._conditions = Plot(), Plot()
        self._table, self._rates = Table(), Table()
        self._cards = {name: Card(store, name, *words) for name, words in _CARDS.items()}
        self._cards["table"].offer_table("convergence.csv", self._csv)
        self._study = Feed(self._key, lambda _: None, compute.check, compute.study, "sweep", True)
        shown = Feed(
            lambda s: (self._study.latest, Settings.of(s).axis) if s.tab == "convergence" else None,
            lambda pair: self._show(*pair.value),
            Setting,
        )
        progress = progress_of([self._study], self._cards["errors"].show_progress)
        self.feeds = [self._study, shown, progress]
        form = Form(store)
        form.multi_select("versus", VERSUS, MAX_VERSUS)
        form.control("stationary", _has_epsilon)
        form.control("axis")
        form.control("further")
        form.control("space")
        self.grid = CardGrid(
            store,
            list(self._cards.values()),
            Settings.views,
            ["errors conditions", "table rates"],
            shares(1.4, 1),
            shares(1.6, 1),
        )
        self.pane = filling(toolbar(*form.take()), self.grid.pane)

    def _key(self, scenario: Scenario) -> Scenario | None:
        return scenario.only(CONVERGENCE).without("n") if scenario.tab == "convergence" else None

    def _show(self, study: Convergence | Notice, axis: str) -> None:
        if isinstance(study, Notice):
            for card in self._cards.values():
                card.explain(study)
            return
        self._errors.show(errors_drawing(study, axis))
        self._conditions.show(conditions_drawing(study, axis))
        self._table.draw(
            ["", "N", "h", "ε", "RMS error", "Rate", "Condition", "Digits"],
            [[each.label, *_cells(row)] for each in study.series for row in each.rows],
            tips=[row["note"] for each in study.series for row in each.rows],
        )
        self._rates.draw(
            ["", "Fitted", "Theory"],
            [[each.label, _rate(each.fitted), _rate(each.expected)] for each in study.series],
        )
        views = [self._errors, self._conditions, self._table, self._rates]
        note = next((row["note"] for each in study.series for row in each.rows if row["note"]), "")
        space = f"in {study.dim}D" if study.dim > 2 else ""
        for (name, card), view in zip(self._cards.items(), views, strict=True):
            caption = (note or study.remark) if name == "table" else space
            offer = study.offer if name == "errors" else None
            card.present(view, caption, study.provisional, progress=study.progress, offer=offer)

    def _csv(self) -> str:
        study = self._study.latest
        series = study.series if isinstance(study, Convergence) else ()
        return table_to_csv([{"series": s.label, **row} for s in series for row in s.rows])


def _has_epsilon(scenario: Scenario) -> bool:
    """Tell whether any series has an ε to refine."""
    others = [KERNELS[name] for name in Settings.of(scenario).versus if name in KERNELS]
    return any(not kind.scale_free for kind in (scenario.kernel_kind, *others))


def _cells(row: Row) -> list[str]:
    def figure(name: str, digits: int) -> str:
        if math.isnan(row[name]):
            return "–"
        text = number(row[name], digits)
        return text if row[f"{name}_digits"] else f"{text} ?"

    return [
        str(row["n"]),
        number(row["fill_distance"]),
        number(row["epsilon"]),
        figure("rms_error", 3),
        _rate(row["rate"]),
        figure("condition", 2),
        str(row["digits"]),
    ]


def _rate(rate: float) -> str:
    if math.isnan(rate):
        return "–"
    return "spectral" if math.isinf(rate) else f"{rate:.2f}".replace("-", "−")
