"""The Complex ε tab: the plane, its poles, and the Laurent series on the contour."""

from typing import Any

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.layout import card_grid, filling, shares, toolbar
from explorer.components.cards.table import Table
from explorer.components.plots.plane_plot import PlaneView
from explorer.components.widgets.form import Form
from explorer.components.widgets.probe import probe_sliders
from explorer.data.writing import to_csv
from explorer.model import plane
from explorer.model.plane import Picture, Poles
from explorer.model.results import Notice
from explorer.notation import number, superscript
from explorer.runtime.engine import Feed
from explorer.state.groups import CONTOUR, VALUES
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.complex.compute import Laurent, laurent
from explorer.tabs.complex.laurent_plots import CoefficientCurves, CoefficientMaps, DecayPlot
from explorer.tabs.complex.settings import Settings


class View:
    def __init__(self, store: Store, source: Feed) -> None:
        self._store = store
        plane_card = Card(
            store,
            "plane",
            "",
            "Red and white dots: poles inside and outside the dashed contour. Crosses: the first "
            "branch points or trivial poles. Grey: too ill conditioned for doubles. Click to set ε "
            "(diamond), scroll to zoom, double-click to reset.",
            "layer",
        )
        self._poles_card = Card(
            store,
            "poles",
            "Poles",
            "The zeros of det A, one quadrant of four. Inside the contour the list is complete; "
            "outside it has those that the picture resolves.",
        )
        self._decay_card = Card(
            store,
            "decay",
            "Laurent terms",
            "The largest size of each term dₖεᵏ on the contour. Negative powers come from the "
            "poles inside it. Below the dashed line, terms are lost in rounding.",
        )
        self._functions_card = Card(
            store,
            "functions",
            "Coefficient functions",
            "dₖ(x) in s = Σ dₖεᵏ on the contour, each on the scale beside its name. With no pole "
            "inside, d₀ is the flat limit. Click to move the probe x₀.",
        )
        self._plane = PlaneView(
            store,
            plane_card,
            "complex",
            lambda s: Settings.of(s).layer,
            self._show_poles,
            size=1.35,
        )
        self._table, self._decay = Table(), DecayPlot()
        self._poles_card.offer_table("poles.csv", self._poles_csv)
        self._functions: dict[int, CoefficientMaps | CoefficientCurves] = {}
        self._form = self._controls()
        store.param.watch(lambda _: self._mark_probe(), "scenario")
        series = Feed(self._laurent_key, self._show_laurent, plane.check, laurent, "poles", True)
        self.feeds = [*self._plane.feeds, series]
        cards = [plane_card, self._poles_card, self._decay_card, self._functions_card]
        grid = card_grid(
            [card.pane for card in cards],
            ["plane poles decay", "plane functions functions"],
            shares(2, 1.25, 1.05),
            shares(1, 1.25),
        )
        self.pane = filling(toolbar(*self._form.take()), grid)

    def _controls(self) -> Form:
        form = Form(self._store)
        form.control(
            "radius",
            read=lambda s: s.radius or self._radii()[1],
            limits=lambda s: (self._radii()[0], self._radii()[2], self._radii()[1] / 200),
            visible=lambda s: isinstance(self._plane.picture, Picture),
        )
        probe_sliders(
            form, "Probe", "The point at which the interpolant is followed over complex ε."
        )
        return form

    def _radii(self) -> tuple[float, float, float]:
        """The least, the default and the greatest radius."""
        picture = self._plane.picture
        if not isinstance(picture, Picture):
            return 0.1, 0.5, 1.0
        default = picture.default_radius
        return 0.3 * default, default, 0.98 * picture.branch if picture.branch else 1.6 * default

    def _laurent_key(self, scenario: Scenario) -> Scenario | None:
        visible = scenario.tab == "complex"
        return scenario.only(CONTOUR, VALUES) if visible else None

    def _show_poles(self) -> None:
        self._form.refresh()
        poles = self._plane.poles
        if not isinstance(poles, Poles):
            if poles:
                self._poles_card.explain(poles)
            return
        rows: list[list[Any]] = [["0", "0", f"order {poles.origin_order}"]] * bool(
            poles.origin_order
        )
        for where, group in zip(("inside", "outside"), self._plane.known_poles(), strict=True):
            for pole in group[(group.real >= 0) & (group.imag >= 0)]:
                real = f"{number(pole.real, 4)} + " if pole.real else ""
                rows.append([f"{real}{number(pole.imag, 4)}i", number(abs(pole), 4), where])
        self._table.draw(["ε", "|ε|", "contour"], rows, empty="No pole in this picture.")
        self._poles_card.present(self._table, f"det A ~ ε{superscript(poles.determinant_order)}")

    def _poles_csv(self) -> str:
        groups = zip(("inside", "outside"), self._plane.known_poles(), strict=True)
        rows = [[pole.real, pole.imag, where] for where, group in groups for pole in group.tolist()]
        return to_csv(["real", "imaginary", "contour"], rows)

    def _show_laurent(self, series: Laurent | Notice) -> None:
        if isinstance(series, Notice):
            self._decay_card.explain(series)
            self._functions_card.explain(series)
            return
        self._decay.draw(series)
        self._decay_card.present(self._decay)
        dim = series.functions[0].grid.dim
        if dim not in self._functions:
            kind = CoefficientMaps if dim == 2 else CoefficientCurves
            self._functions[dim] = kind(lambda point: self._store.change(probe=point))
        self._functions[dim].draw(series.functions)
        self._mark_probe()
        blank = any(np.isnan(field.values).any() for field in series.functions)
        caption = "blank where a branch point is too near" if blank else "click to move the probe"
        self._functions_card.present(self._functions[dim], caption)

    def _mark_probe(self) -> None:
        scenario = self._store.scenario
        if scenario.tab == "complex" and scenario.dim in self._functions:
            self._functions[scenario.dim].mark(plane.probe(scenario))
