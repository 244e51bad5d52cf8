"""The Overview tab: five views on one screen."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.feeds import view_feed
from explorer.components.cards.layout import CardGrid, shares
from explorer.components.plots.editor import Editor
from explorer.components.plots.fields import FieldPlots, Linked
from explorer.components.plots.plane_plot import PlaneView
from explorer.components.plots.plotting import Plot
from explorer.components.plots.relief import Relief
from explorer.model.kinds import kind_of
from explorer.model.pictures.surface import Shaded, shaded
from explorer.model.results import Field, Notice, make_field
from explorer.notation import number
from explorer.runtime.engine import Feed, progress_of
from explorer.state.groups import FIT, NODES, PROBE
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.overview.compute import cardinal, norm, slope
from explorer.tabs.overview.compute.norm import Split
from explorer.tabs.overview.norm_plot import norm_drawing
from explorer.tabs.overview.settings import Settings


class SurfaceView:
    """The interpolant in relief, and its error or slope as a map."""

    def __init__(self, store: Store, linked: Linked, source: Feed) -> None:
        self.card = Card(
            store,
            "surface",
            "Interpolant",
            "s(x) with its nodes. Drag to orbit, scroll to zoom, double-click to reset.",
            "colour",
        )
        self.map_card = Card(
            store,
            "error",
            "",
            "|s − f|, or the slope ‖∇s‖. For measurements, the leave-one-out error of the nearest "
            "site; blank far from the data. Drag to pan, scroll to zoom, double-click to "
            "reset.",
            "map",
        )
        self._store = store
        self._relief, self._map = Relief(linked, self.card), FieldPlots(linked)

        def slope_key(scenario: Scenario) -> Scenario | None:
            own = Settings.of(scenario)
            is_wanted = "slope" in (own.colour, own.map)
            in_sight = store.may_show(scenario, "overview", "surface", "error")
            return scenario.only(FIT) if is_wanted and in_sight else None

        slopes = Feed(slope_key, lambda _: None, slope.quick, slope.slow)

        def key(scenario: Scenario, card: str, name: str) -> tuple[Any, ...] | None:
            needed = slopes.latest if name == "slope" else None
            return (
                (source.latest, needed, name, scenario.only(NODES, PROBE, "distances"))
                if store.may_show(scenario, "overview", card)
                else None
            )

        self.feeds = [
            slopes,
            Feed(
                lambda s: key(s, "surface", Settings.of(s).colour if s.dim == 2 else "height"),
                self._show,
                shaded,
            ),
            Feed(lambda s: key(s, "error", Settings.of(s).map), self._show_map, shaded),
            progress_of([source, slopes], self.card.show_progress),
            progress_of([slopes], self.map_card.show_progress),
        ]

    def _show(self, result: Shaded | Notice) -> None:
        if isinstance(result, Notice):
            self.card.explain(result)
            return
        surface, scenario = result.surface, self._store.scenario
        passes = kind_of(scenario).passes_through_data(scenario)
        self.card.rename("Interpolant" if passes else "Approximant")
        self.card.offer_choices(surface.height.grid.dim == 2)
        shade = (result.shade, surface.label(result.name), result.name)
        self._relief.show(
            surface.height, surface.data, surface.label("height"), shade, surface.truth
        )

    def _show_map(self, result: Shaded | Notice) -> None:
        if isinstance(result, Notice):
            self.map_card.explain(result)
        else:
            plot = self._map.draw(result.shade, result.surface.label(result.name), result.name)
            self.map_card.present_field(plot, result.shade)


class CardinalView:
    def __init__(self, store: Store, linked: Linked) -> None:
        self._store, self._nodes = store, np.zeros((0, 1))
        self.card = Card(
            store,
            "cardinal",
            "",
            "A cardinal function is 1 at its node and 0 at the others. The Lebesgue function sums "
            "their magnitudes: it says how much errors in the data can grow. Enlarge it for a "
            "relief, or for the weighted translates: purple curves, with their weights as dots.",
            "basis",
        )
        self._plots, self._relief = FieldPlots(linked, self._choose_node), Relief(linked, self.card)
        self.feed = view_feed(
            store, "overview", ("cardinal",), self._show, cardinal.quick, cardinal.slow
        )

    def _choose_node(self, x: float, y: float) -> None:
        if self._store.editing:
            return
        gaps = self._nodes - [x, y][: self._nodes.shape[1]]
        self._store.change(node=int(np.argmin(np.linalg.norm(gaps, axis=1))), basis="cardinal")

    def _show(self, field: Field | Notice) -> None:
        if isinstance(field, Notice):
            self.card.explain(field)
            return
        self._nodes, dim = field.nodes, field.grid.dim
        name = kind_of(self._store.scenario).cardinal_name
        if field.marked is not None and field.heights is not None and dim == 2:
            shade = field, name, "signed"
            height = make_field(
                field.grid, field.values, "plain", field.nodes, caption=field.caption
            )
            height = replace(height, doubtful=field.doubtful, axes_info=field.axes_info)
            return self._relief.show(height, field.heights, "u", shade)
        if field.marked is not None:
            plot = self._plots.draw(field, name, "signed", field.heights)
        elif field.style == "signed" or field.others is not None:
            label = "weight of the nearest node" if dim == 2 else "translates, and their sum s"
            plot = self._plots.draw(field, label, "signed", field.heights)
        else:
            plot = self._plots.draw(field, "Lebesgue function", "height")
        self.card.present_field(plot, field)


class PowerView:
    def __init__(self, store: Store, linked: Linked) -> None:
        self.card = Card(
            store,
            "power",
            "",
            "P(x) bounds the error: |f − s| ≤ P·‖f‖ for every f in the kernel's native space. "
            "Enlarge it to see how ‖f‖² splits, where f is the interpolant on twice the nodes.",
            "bound",
        )
        self._plots, self._norm = FieldPlots(linked), cache(Plot)
        self.feed = view_feed(store, "overview", ("power",), self._show, norm.quick, norm.slow)

    def _show(self, field: Field | Split | Notice) -> None:
        if isinstance(field, Notice):
            self.card.explain(field)
        elif isinstance(field, Split):
            self._norm().show(norm_drawing(field))
            caption = (
                f"{number(100 * field.present, 2)} % of ‖f‖²; f is the fit on {2 * field.n} nodes"
                if field.reliable
                else "may be noise"
            )
            self.card.present(self._norm(), caption, doubtful=not field.reliable)
        else:
            self.card.present_field(self._plots.draw(field, "power function P", "power"), field)


class View:
    """The five cards. `source` is the fit's feed, which the status strip needs on every tab."""

    def __init__(self, store: Store, source: Feed) -> None:
        linked = Linked(Editor(store, source).adopt)
        surface = SurfaceView(store, linked, source)
        cardinal, power = CardinalView(store, linked), PowerView(store, linked)
        plane_card = Card(
            store,
            "plane",
            "Complex ε",
            "The condition number over complex ε, and the interpolant's poles. A click takes "
            "|ε| as the real ε, and offers the interpolant at the clicked point itself, on the "
            "Complex ε tab. Scroll to zoom, double-click to reset.",
        )
        plane = PlaneView(store, plane_card, "overview")
        self.feeds = [*surface.feeds, cardinal.feed, power.feed, *plane.feeds]
        self.feeds += [
            progress_of([cardinal.feed], cardinal.card.show_progress),
            # It has no picture while it waits its turn behind the interpolant.
            progress_of([source, power.feed], power.card.show_progress),
        ]
        cards = [surface.card, plane_card, surface.map_card, cardinal.card, power.card]
        self.grid = CardGrid(
            store,
            cards,
            Settings.views,
            ["surface surface plane", "error cardinal power"],
            shares(1, 1, 1),
            shares(1.08, 1),
        )
        self.pane = self.grid.pane
