"""The Compare tab: a pinned scenario beside the present one."""

from typing import Any

from explorer.components.cards.card import Card
from explorer.components.cards.layout import CardGrid, filling, shares, toolbar
from explorer.components.cards.table import Table
from explorer.components.page import status
from explorer.components.plots.fields import FieldPlots, Linked
from explorer.components.plots.relief import Relief
from explorer.components.widgets.form import Form
from explorer.components.widgets.plain_text import PlainText
from explorer.model.pictures.surface import Surface
from explorer.model.results import Notice
from explorer.runtime.engine import Feed, progress_of
from explorer.state.faults import with_scale
from explorer.state.groups import FIT
from explorer.state.scenario import Scenario, fields_in
from explorer.state.store import Store
from explorer.tabs.compare import classical
from explorer.tabs.compare.compute import Comparison, compare
from explorer.tabs.compare.settings import Settings


class _Side:
    def __init__(self, store: Store, linked: Linked, name: str) -> None:
        title, tip = name.capitalize(), "Both sides share their colour scales."
        self.cards = (
            Card(store, name, title, tip),
            Card(store, f"{name}_error", f"{title}: error", tip),
        )
        self._relief, self._error = Relief(linked, self.cards[0]), FieldPlots(linked)

    def show(self, result: Surface | Notice) -> None:
        if isinstance(result, Notice):
            for card in self.cards:
                card.explain(result)
            return
        self._relief.show(result.height, result.data, result.label("height"), truth=result.truth)
        if isinstance(result.error, Notice):
            self.cards[1].explain(result.error)
        else:
            plot = self._error.draw(result.error, result.label("error"), "error")
            self.cards[1].present_field(plot, result.error)


class View:
    def __init__(self, store: Store, source: Feed) -> None:
        linked, form = Linked(), Form(store)
        self._sides = _Side(store, linked, "pinned"), _Side(store, linked, "present")
        self._table = Table()
        self._words = PlainText(14, align="center", margin=(0, 8, 6, 4))
        self._words.pane.stylesheets += [":host { min-width: 280px !important; }"]
        self._card = Card(store, "figures", "Figures", "What differs, and what comes of it.")
        form.button("Pin the present scenario", "Then change anything.", _pin, primary=True)
        form.button("Swap", "Carry on from the pinned scenario.", _swap, _can_swap)
        form.button(
            "Plain against variably scaled",
            "Pins the plain kernel.",
            _plain_and_scaled,
            field="scale",
        )
        form.control("classical", lambda s: not s.data)
        pinned = Feed(
            lambda s: _left_key(s) if s.tab == "compare" else None,
            lambda _: None,
            classical.quick,
            classical.slow,
            queue="pinned",
        )

        def key(s: Scenario) -> tuple[Any, ...] | None:
            if s.tab != "compare":
                return None
            left = pinned.latest if _left_key(s) else _NOTHING_PINNED
            return left, source.latest, _left_key(s) or s.only(FIT), s.only(FIT)

        self.feeds = [pinned, Feed(key, self._show, compare)]
        self.feeds += [
            progress_of([feed], side.cards[0].show_progress)
            for feed, side in zip((pinned, source), self._sides, strict=True)
        ]
        cards = [*self._sides[0].cards, *self._sides[1].cards, self._card]
        self.grid = CardGrid(
            store,
            cards,
            Settings.views,
            ["pinned present figures", "pinned_error present_error figures"],
            shares(1, 1, 0.95),
            shares(1, 1),
        )
        self.pane = filling(toolbar(*form.take(), self._words.pane), self.grid.pane)

    def _show(self, comparison: Comparison) -> None:
        first, second = comparison.sides
        left = comparison.classical or "Pinned"
        self._sides[0].cards[0].rename(left)
        self._sides[0].cards[1].rename(f"{left}: error")
        self._words.set_text(comparison.words, "plain")
        # An offer would change the present scenario, which is not what the pinned one needs.
        self._sides[0].show(
            Notice(first.message, provisional=first.provisional)
            if isinstance(first, Notice)
            else first
        )
        self._sides[1].show(second)
        columns = [_figures(side) for side in comparison.sides]
        if comparison.classical:
            columns[0].pop("Condition number", None)
        names = dict.fromkeys([*columns[1], *columns[0]])
        rows = [[name, *(column.get(name, "–") for column in columns)] for name in names]
        self._table.draw(["", left, "Present"], [*comparison.differences, *rows])
        self._card.present(self._table)


_NOTHING_PINNED = Notice("Pin the present scenario, then change anything to compare the two.")


def _figures(side: Surface | Notice) -> dict[str, str]:
    if isinstance(side, Notice):
        return {}
    *figures, trust = status.items(side.numbers, side.height.provisional)
    found = {each["label"]: each["value"] for each in figures}
    # A triangulation has no solver, and no digits to verify.
    if side.numbers.method or side.height.provisional:
        found["Trust"] = trust["value"]
    return found


def _left_key(scenario: Scenario) -> Scenario | None:
    if Settings.of(scenario).classical != "none":
        return classical.key(scenario)
    return scenario.pinned.only(FIT) if scenario.pinned else None


def _can_swap(scenario: Scenario) -> bool:
    return bool(scenario.pinned) and Settings.of(scenario).classical == "none"


def _pin(scenario: Scenario) -> dict[str, Any]:
    return {"pinned": scenario.only(FIT), "classical": "none"}


def _swap(scenario: Scenario) -> dict[str, Any]:
    return {**{name: getattr(scenario.pinned, name) for name in fields_in(FIT)}, **_pin(scenario)}


def _plain_and_scaled(scenario: Scenario) -> dict[str, Any]:
    suited = scenario.function if scenario.function in ("kink", "jump") else "hemisphere"
    suited = "formula" if scenario.data else suited
    scale = suited if scenario.scale == "none" else scenario.scale
    return {**_pin(scenario.changed(scale="none")), **with_scale(scenario, scale)}
