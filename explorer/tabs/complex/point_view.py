"""The card that shows the interpolant at the dragged ε, or the residue at the chosen pole."""

from explorer.components.cards.card import Card
from explorer.components.plots.fields import Linked
from explorer.components.plots.relief import Relief
from explorer.model.results import Notice, Setting
from explorer.runtime.engine import Feed
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.complex.compute import point
from explorer.tabs.complex.compute.point import AtPoint
from explorer.tabs.complex.settings import POINT, Settings


class PointView:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.card = Card(
            store,
            "point",
            "s(x, ε)",
            "The interpolant at the ringed point of the plane, which you can drag. Click on a pole "
            "for its residue R: near a simple pole ε₀, s ≈ R(x)/(ε − ε₀). The digits are relative "
            "to the largest magnitude.",
            "part",
        )
        self._relief = Relief(Linked(), self.card)
        self._values = Feed(self._key, lambda _: None, point.quick, point.slow, "point")
        # Another part of the same values needs no computing.
        self.feeds = [self._values, Feed(self._part_key, self._show, Setting)]

    def _key(self, scenario: Scenario) -> Scenario | None:
        is_wanted = self._store.may_show(scenario, "complex", "point")
        return scenario.only(POINT, "slice") if is_wanted else None

    def _part_key(self, scenario: Scenario) -> tuple[object, str] | None:
        return (self._values.latest, Settings.of(scenario).part) if self._key(scenario) else None

    def _show(self, setting: Setting) -> None:
        found, part = setting.value
        if isinstance(found, Notice):
            self.card.explain(found)
        elif isinstance(found, AtPoint):
            field, label = found.parts[part]
            assert field.heights is not None
            self.card.rename("Residue R(x)" if found.is_residue else "s(x, ε)")
            self._relief.show(field, field.heights, label)
