"""The Complex ε tab: the plane, its poles, and the Laurent series on the contour."""

from functools import cache

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.layout import CardGrid, filling, shares, toolbar
from explorer.components.cards.table import Table
from explorer.components.plots.plotting import Plot
from explorer.components.widgets.form import Form, always
from explorer.components.widgets.probe import probe_sliders
from explorer.data.writing import to_csv
from explorer.model.pictures import plane
from explorer.model.pictures.plane import Picture, Poles
from explorer.model.results import Notice, Setting
from explorer.notation import complex_number, number, superscript
from explorer.runtime.engine import Feed
from explorer.state.groups import CONTOUR, VALUES
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.complex.compute.laurent import Laurent, laurent
from explorer.tabs.complex.compute.pade import Pade, pade
from explorer.tabs.complex.laurent_plots import CoefficientPlot, terms_drawing
from explorer.tabs.complex.pade_plot import pade_drawing
from explorer.tabs.complex.plane_view import ComplexPlaneView
from explorer.tabs.complex.point_view import PointView
from explorer.tabs.complex.settings import PADE, Settings
from rbfcore.toolkit.arrays import Array


class View:
    def __init__(self, store: Store, source: Feed) -> None:
        self._store = store
        plane_card = Card(
            store,
            "plane",
            "",
            "Poles inside and outside the contour, and the first branch points or trivial poles, "
            "with a dotted line along the rest. Within the pink line double precision fails, and "
            "extended precision takes over. Drag the ring, or click, to see the interpolant "
            "there. Click on a pole for its residue. Scroll to zoom, double-click to reset.",
            "layer",
        )
        self._poles_card = Card(
            store,
            "poles",
            "Poles",
            "The zeros of det A, one quadrant of four. Inside the contour the list is complete; "
            "outside it has those that the picture resolves in double precision. Click on one for "
            "its residue.",
        )
        self._decay_card = Card(
            store,
            "decay",
            "",
            "Laurent: the largest size of each term dₖεᵏ on the contour. Negative powers come from "
            "the poles inside it, and below the dashed line terms are lost in the noise. Padé: how "
            "far the rational function made from the samples is from the exact interpolant, at "
            "points among the nodes. Rings on the plane mark its denominator's zeros.",
            "series",
        )
        self._functions_card = Card(
            store,
            "functions",
            "Coefficient functions",
            "dₖ(x) in s = Σ dₖεᵏ on the contour, each divided by its largest magnitude. With no "
            "pole inside, d₀ is the flat limit. Click to move the probe x₀.",
        )
        self._plane = ComplexPlaneView(store, plane_card, self._show_poles)
        at_point = PointView(store)
        self._table, self._decay = Table(self._choose_row), Plot()
        self._listed: list[complex] = []
        """This is the pole in each row of the table."""
        self._pade_plot = cache(Plot)
        self._series: dict[str, Laurent | Pade | Notice] = {}
        self._poles_card.offer_table("poles.csv", self._poles_csv)
        self._functions: dict[int, CoefficientPlot] = {}
        self._form = self._controls()
        store.param.watch(lambda _: self._mark_probe(), "scenario")
        series = Feed(self._laurent_key, self._show_laurent, plane.check, laurent, "poles", True)
        self.feeds = [
            *at_point.feeds,
            series,
            Feed(self._pade_key, self._show_pade, plane.check, pade, "poles", True),
            *self._plane.feeds,
            Feed(lambda s: Settings.of(s).series, lambda _: self._show_series(), Setting),
        ]
        cards = [
            plane_card,
            at_point.card,
            self._poles_card,
            self._decay_card,
            self._functions_card,
        ]
        self.grid = CardGrid(
            store,
            cards,
            Settings.views,
            ["plane point poles", "plane functions decay"],
            shares(1.85, 1.55, 1.05),
            shares(1.15, 1),
        )
        self.pane = filling(toolbar(*self._form.take()), self.grid.pane)

    def _controls(self) -> Form:
        form = Form(self._store)
        form.control(
            "radius",
            read=lambda s: s.radius or self._radii()[1],
            limits=lambda s: (self._radii()[0], self._radii()[2], self._radii()[1] / 200),
            visible=lambda s: isinstance(self._plane.picture, Picture),
        )
        form.numbers("at", always, self._hint)
        form.control("samples", visible=lambda s: Settings.of(s).series == "pade")
        probe_sliders(
            form,
            "Probe",
            "The point at which the interpolant is followed over complex ε.",
            self._has_probe,
        )
        return form

    def _has_probe(self, scenario: Scenario) -> bool:
        """Tell whether a view shows x₀: one of the plane's layers, or the coefficient functions."""
        if Settings.of(scenario).layer in ("size", "phase"):
            return True
        series = self._series.get("laurent")
        return not isinstance(series, Notice) or series.provisional

    def _hint(self, scenario: Scenario) -> str:
        place = self._plane.point
        return "" if place is None else f"{place.real:.4g}, {place.imag:.4g}"

    def _choose_row(self, index: int) -> None:
        if index in range(len(self._listed)):
            self._plane.choose(self._listed[index])

    def _radii(self) -> tuple[float, float, float]:
        """Return the least, the default and the greatest radius."""
        picture = self._plane.picture
        if not isinstance(picture, Picture):
            return 0.1, 0.5, 1.0
        default = picture.default_radius
        return 0.3 * default, default, 0.98 * picture.branch if picture.branch else 1.6 * default

    def _laurent_key(self, scenario: Scenario) -> Scenario | None:
        visible = self._store.may_show(scenario, "complex", "decay", "functions")
        return scenario.only(CONTOUR, VALUES) if visible else None

    def _pade_key(self, scenario: Scenario) -> Scenario | None:
        visible = scenario.tab == "complex" and Settings.of(scenario).series == "pade"
        return scenario.only(PADE) if visible else None

    @property
    def _shown_series(self) -> Laurent | Pade | Notice | None:
        return self._series.get(Settings.of(self._store.scenario).series)

    def _show_pade(self, rational: Pade | Notice) -> None:
        self._series["pade"] = rational
        self._show_series()

    def _show_series(self) -> None:
        shown = self._shown_series
        if isinstance(shown, Notice):
            self._decay_card.explain(shown)
        elif isinstance(shown, Laurent):
            self._decay.show(terms_drawing(shown))
            self._decay_card.present(self._decay)
        elif isinstance(shown, Pade):
            self._pade_plot().show(pade_drawing(shown))
            self._decay_card.present(self._pade_plot())
        self._plane.ring(shown.poles if isinstance(shown, Pade) else np.zeros(0))
        self._show_poles()

    def _show_poles(self) -> None:
        self._form.refresh()
        poles = self._plane.poles
        if not isinstance(poles, Poles):
            if poles:
                self._poles_card.explain(poles)
            return
        rows: list[list[str]] = []
        self._listed = []
        if poles.origin_order:
            rows.append(["0", "0", f"order {poles.origin_order}"])
            self._listed.append(0j)
        for where, group in self._pole_groups().items():
            for pole in group[(group.real >= 0) & (group.imag >= 0)]:
                rows.append([complex_number(pole), number(abs(pole), 4), where])
                self._listed.append(complex(pole))
        self._table.draw(["ε", "|ε|", "contour"], rows, empty="No pole in this picture.")
        caption = f"det A ~ ε{superscript(poles.determinant_order)}"
        if isinstance(shown := self._shown_series, Pade):
            caption = "Padé degrees {}/{}".format(*shown.degrees)
        self._poles_card.present(self._table, caption)

    def _pole_groups(self) -> dict[str, Array]:
        (inside, outside), shown = self._plane.known_poles(), self._shown_series
        rational = {"Padé": shown.poles} if isinstance(shown, Pade) else {}
        return {**rational, "inside": inside, "outside": outside}

    def _poles_csv(self) -> str:
        groups = self._pole_groups().items()
        rows = [[pole.real, pole.imag, where] for where, group in groups for pole in group.tolist()]
        return to_csv(["real", "imaginary", "contour"], rows)

    def _show_laurent(self, series: Laurent | Notice) -> None:
        self._series["laurent"] = series
        self._show_series()
        if isinstance(series, Notice):
            self._functions_card.explain(series)
            return
        dim = series.grid.dim
        if dim not in self._functions:
            self._functions[dim] = CoefficientPlot(lambda point: self._store.change(probe=point))
        self._functions[dim].draw(series)
        self._mark_probe()
        blank = any(np.isnan(field.values).any() for field in series.functions)
        caption = "blank where a branch point is too near" if blank else "click to move the probe"
        if not series.resolved:
            caption = "noisy: try another radius"
        self._functions_card.present(self._functions[dim], caption)

    def _mark_probe(self) -> None:
        scenario = self._store.scenario
        if scenario.tab == "complex" and scenario.dim in self._functions:
            self._functions[scenario.dim].mark(plane.probe(scenario)[: scenario.dim])
