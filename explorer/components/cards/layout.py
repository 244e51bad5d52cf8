"""Arranging cards."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

import panel as pn
import param

from explorer.components.cards.card import Card, Frame
from explorer.components.messenger import Messenger
from explorer.components.widgets.controls import Controls
from explorer.runtime import static
from explorer.state.store import Store

_PRESENTED = 2
_PANEL = """:host { overflow: hidden auto; padding: 4px 10px 10px; gap: 8px;
    border: 1px solid var(--separator); }"""


class Picker(Messenger):
    """Buttons for the views, where only one or two of them fit."""

    views = param.List(doc="name, label, shown, first and applies, of each.")
    presenting = param.Boolean()

    _esm = static.read(__file__, "../dom.js", "picker.js")
    _stylesheets: ClassVar = [static.read(__file__, "picker.css")]


class CardGrid:
    """A tab's cards on a CSS grid. A presentation shows one or two of them, a small screen one.

    `order` is that in which they are preferred.
    """

    def __init__(
        self,
        store: Store,
        cards: Sequence[Frame],
        order: Iterable[str],
        areas: list[str],
        columns: str,
        rows: str,
    ) -> None:
        self._store = store
        by_name = {card.name: card for card in cards}
        self._cards = {name: by_name[name] for name in order if name in by_name}
        template = " ".join(f'"{row}"' for row in areas)
        few = "display: flex !important; flex-direction: row !important;"
        css = f"""
        :host {{
            display: grid !important; gap: 8px; min-height: 0;
            grid-template-areas: {template}; grid-template-columns: {columns};
            grid-template-rows: {rows};
        }}
        .scroll-button {{ display: none; }}
        :host(.few) {{ {few} }}
        @media (max-width: 1040px), (max-height: 540px) {{ :host {{ {few} }} }}"""
        self._grid = filling(*(card.pane for card in cards), stylesheets=[css])
        self._picker = Picker(sizing_mode="stretch_width", margin=0, css_classes=["picker"])
        self._picker.listen(self._pick)
        self.pane = filling(self._picker, self._grid)
        self._views: list[dict[str, Any]] = []
        for card in cards:
            card.on_change = self._arrange
        store.param.watch(lambda _: self._arrange(), "scenario")
        self._arrange()

    @property
    def first(self) -> Card:
        """The main view among those in sight."""
        cards = (self._cards[name] for name in (*self._shown(), *self._cards))
        return next(card for card in cards if isinstance(card, Card))

    def _shown(self) -> list[str]:
        scenario, cards = self._store.scenario, self._cards
        if scenario.large in cards:
            return [scenario.large]
        step = self._store.step_of(scenario)
        named = [name for name in step.views if name in cards] if step else []
        wanted = named if named and scenario.present else list(dict.fromkeys([*named, *cards]))
        if scenario.present:
            return [name for name in wanted if cards[name].applies][:_PRESENTED] or wanted[:1]
        return sorted(wanted, key=lambda name: not cards[name].applies)

    def _pick(self, name: str) -> None:
        self._store.change(large="" if name == self._store.scenario.large else name)

    def _arrange(self) -> None:
        shown, present = self._shown(), self._store.scenario.present
        views = [
            {"name": name, "label": card.label, "applies": card.applies}
            | {"shown": name in shown, "first": name == shown[0]}
            for name, card in self._cards.items()
        ]
        if (views, present) == (self._views, self._picker.presenting):
            return
        self._views = views
        self._picker.param.update(views=views, presenting=present)
        self._grid.css_classes = ["few"] if len(shown) < len(views) else []
        for name, card in self._cards.items():
            place = ["first"] if name == shown[0] else [] if name in shown else ["off"]
            card.pane.css_classes = ["card", name, *place]


def filling(*children: Any, **options: Any) -> Any:
    """Make a column that takes the room there is, and no more."""
    return pn.Column(
        *children, sizing_mode="stretch_both", margin=0, styles={"min-height": "0"}, **options
    )


def toolbar(*parts: Any) -> Any:
    """Make a row that wraps before it squeezes its controls."""
    for part in parts:
        if isinstance(part, Controls):
            part.inline = True
            # Panel would add up a `min_width` for the whole row.
            part.stylesheets = [":host { min-width: min(340px, 100%) !important; }"]
    return pn.Row(*parts, sizing_mode="stretch_width", margin=0, styles={"flex-wrap": "wrap"})


def shares(*weights: float) -> str:
    """Return CSS grid tracks of these weights, which may shrink below their content."""
    return " ".join(f"minmax(0, {weight}fr)" for weight in weights)


def panel_card(name: str, title: str, *children: Any) -> Frame:
    """Make a card of controls or text, which scrolls if it must."""
    return Frame(name, title, *children, css=_PANEL)
