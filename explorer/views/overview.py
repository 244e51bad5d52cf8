"""The Overview tab: five views on one screen."""

from collections.abc import Callable

import numpy as np

from explorer.compute import cardinal, power
from explorer.compute.results import Field, Notice
from explorer.compute.surface import Shaded, shaded
from explorer.runtime.engine import Feed
from explorer.scenario import FIT_FIELDS, Scenario
from explorer.store import Store
from explorer.views.card import Card
from explorer.views.fields import FieldPlots, Linked
from explorer.views.layout import card_grid, shares
from explorer.views.plane_plot import PlaneView
from explorer.views.surface3d import SurfacePlot


def _visible(*fields: str) -> Callable[[Scenario], Scenario | None]:
    return lambda s: s.only(*FIT_FIELDS, *fields) if s.tab == "overview" else None


class SurfaceView:
    """The interpolant and its error, which come from one result."""

    def __init__(self, store: Store, linked: Linked, source: Feed) -> None:
        self.card = Card(
            store,
            "surface",
            "Interpolant",
            "s(x) with its nodes. Drag to orbit, scroll to zoom, double-click to reset.",
            "colour",
            {"height": "Height", "error": "Error"},
        )
        self.error_card = Card(
            store, "error", "Error", "|s − f|. Drag to pan, scroll to zoom, double-click to reset."
        )
        self._solid = SurfacePlot(store)
        self._flat, self._error = FieldPlots(linked), FieldPlots(linked)
        self._last: Shaded | Notice | None = None
        self._solid.pane.param.watch(lambda _: self._last and self._show(self._last), "unavailable")
        self.feed = Feed(
            lambda s: (source.latest, s.colour) if s.tab == "overview" else None, self._show, shaded
        )

    def _show(self, result: Shaded | Notice) -> None:
        self._last = result
        if isinstance(result, Notice):
            self.card.explain(result)
            self.error_card.explain(result)
            return
        surface, shade = result.surface, result.shade
        height, error = surface.height, surface.error
        label, colours = ("|s − f|", "error") if shade is error else ("s", "height")
        self.card.offer_choices(height.grid.dim == 2)
        if height.grid.dim == 1:
            plot = self._flat.draw(height, "s, and f dashed", "", surface.data, surface.truth)
            self.card.present_field(plot, height)
        elif self._solid.pane.unavailable:
            self.card.present_field(self._flat.draw(shade, label, colours), shade)
        else:
            self._solid.draw(height, surface.data, shade, label, colours)
            self.card.present_field(self._solid, height)
        self.error_card.present_field(self._error.draw(error, "|s − f|", "error"), error)


class CardinalView:
    def __init__(self, store: Store, linked: Linked) -> None:
        self._store, self._nodes = store, np.zeros((0, 1))
        self.card = Card(
            store,
            "cardinal",
            "",
            "A cardinal function is 1 at its node and 0 at the others. The Lebesgue function sums "
            "their magnitudes: it says how much errors in the data can grow.",
            "basis",
            {"cardinal": "Cardinal", "lebesgue": "Lebesgue"},
        )
        self._plots = FieldPlots(linked, self._choose_node)
        self.feed = Feed(_visible("node", "basis"), self._show, cardinal.quick, cardinal.slow)

    def _choose_node(self, x: float, y: float) -> None:
        gaps = self._nodes - [x, y][: self._nodes.shape[1]]
        self._store.change(node=int(np.argmin(np.linalg.norm(gaps, axis=1))), basis="cardinal")

    def _show(self, field: Field | Notice) -> None:
        if isinstance(field, Notice):
            self.card.explain(field)
            return
        self._nodes = field.nodes
        if field.marked is None:
            plot = self._plots.draw(field, "Lebesgue function", "height")
        else:
            unit = np.eye(1, len(field.nodes), field.marked)[0]
            plot = self._plots.draw(field, "cardinal function", "signed", unit)
        self.card.present_field(plot, field)


class PowerView:
    def __init__(self, store: Store, linked: Linked) -> None:
        self.card = Card(
            store,
            "power",
            "Power function",
            "P(x) bounds the error: |f − s| ≤ P·‖f‖ for every f in the kernel's native space.",
        )
        self._plots = FieldPlots(linked)
        self.feed = Feed(_visible(), self._show, power.quick, power.slow)

    def _show(self, field: Field | Notice) -> None:
        if isinstance(field, Notice):
            self.card.explain(field)
        else:
            self.card.present_field(self._plots.draw(field, "P", "power"), field)


class Overview:
    """`source` is the feed of the interpolant, which the status strip needs on every tab."""

    def __init__(self, store: Store, source: Feed) -> None:
        linked = Linked()
        surface = SurfaceView(store, linked, source)
        cardinal, power = CardinalView(store, linked), PowerView(store, linked)
        plane_card = Card(
            store,
            "plane",
            "Complex ε",
            "The condition number over complex ε. Red and white dots: poles inside and outside "
            "the dashed contour. Crosses: branch points. Grey: beyond doubles. Click to set ε "
            "(the diamond).",
        )
        plane = PlaneView(store, plane_card, "overview")
        self.feeds = [surface.feed, cardinal.feed, power.feed, *plane.feeds]
        cards = [surface.card, plane_card, surface.error_card, cardinal.card, power.card]
        self.pane = card_grid(
            [card.pane for card in cards],
            ["surface surface plane", "error cardinal power"],
            shares(1, 1, 1),
            shares(1.08, 1),
        )
