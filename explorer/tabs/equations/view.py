"""The Equations tab shows the solution of a boundary value problem, and its matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.cards.layout import CardGrid, filling, shares, toolbar
from explorer.components.plots.editor import Editor
from explorer.components.plots.fields import FieldPlots, Linked
from explorer.components.plots.plotting import Plot
from explorer.components.plots.relief import Relief
from explorer.components.widgets.form import Form
from explorer.data.writing import table_to_csv
from explorer.model.equations.solution import Solution
from explorer.model.results import Field, Notice, Setting
from explorer.notation import number
from explorer.runtime.engine import Feed, progress_of
from explorer.state.groups import EQUATION
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.equations import compute
from explorer.tabs.equations.plots import (
    eigenvalues_drawing,
    sorted_rows,
    stencil_drawing,
    sweep_drawing,
)
from explorer.tabs.equations.settings import Settings

_SQUARES = "Squares are the points that were added on the boundary."
_CARDS = {
    "solution": ("Solution", "u(x) with its nodes. Drag to orbit, scroll to zoom."),
    "error": ("", f"|u − f|, or its root mean square as ε or N varies. {_SQUARES}", "against"),
    "residual": ("Residual", f"|Lu − g|: how far u is from meeting the equation. {_SQUARES}"),
    "stencil": (
        "Stencil",
        "These weights give Lu at the ringed node from the values of u. They are multiplied by h², "
        "where h is the distance to the nearest node. A grey node has no weight; in collocation "
        "every node has one.",
    ),
    "eigenvalues": (
        "Eigenvalues",
        "These are the eigenvalues of the matrix that stands for L, with u = 0 on the boundary. "
        "The true ones all lie left of the dashed line. Scroll to zoom.",
    ),
    "heat": (
        "Heat equation",
        "A bump spreads by the matrix that stands for L, with no error in time. A term that makes "
        "u grow, such as k²u, is left out. So the bump should only fade, but an eigenvalue on the "
        "wrong side makes it blow up.",
    ),
}


class View:
    """On this tab, `source` gives the equation's `Solution`."""

    def __init__(self, store: Store, source: Feed) -> None:
        self._store, self._source, self._nodes = store, source, np.zeros((0, 1))
        self._cards = cards = {name: Card(store, name, *words) for name, words in _CARDS.items()}
        linked = Linked(Editor(store, source).adopt)
        self._relief = Relief(linked, cards["solution"])
        self._maps = {
            name: FieldPlots(linked, self._focus) for name in ("error", "residual", "heat")
        }
        self._stencil, self._eigenvalues, self._curves = Plot(), Plot(), Plot()
        self._stencil.on_tap(self._focus)
        self._curves.on_tap(self._set_epsilon)
        self._sweep = Feed(
            self._swept,
            lambda _: None,
            compute.check_sweep,
            compute.sweep,
            queue="sweep",
            cache=True,
        )
        self.feeds = [
            self._sweep,
            self._feed("solution", self._show_solution),
            Feed(self._key("error", self._curve), self._show_error, Setting),
            self._feed("residual", lambda found, _: self._show_map("residual", found.residual)),
            self._feed(
                "stencil",
                self._show_stencil,
                lambda s: (Settings.of(s).focus, s.large or s.present),
            ),
            self._feed("eigenvalues", self._show_eigenvalues),
            Feed(self._key("heat", lambda s: Settings.of(s).time), self._show_heat, compute.heat),
            progress_of([source], cards["solution"].show_progress),
        ]
        self.grid = CardGrid(
            store,
            list(cards.values()),
            Settings.views,
            ["solution error residual", "stencil eigenvalues heat"],
            shares(1, 1, 1),
            shares(1, 1),
        )
        self.pane = filling(toolbar(*_controls(store)), self.grid.pane)

    def _feed(
        self,
        card: str,
        show: Callable[[Any, Any], None],
        detail: Callable[[Scenario], Any] = lambda s: None,
    ) -> Feed:
        """Make a feed that calls `show(solution, detail)`, or has the card explain a refusal."""

        def show_or_explain(pair: Setting) -> None:
            found, own = pair.value
            if isinstance(found, Notice):
                self._cards[card].explain(found)
            else:
                show(found, own)

        return Feed(self._key(card, detail), show_or_explain, Setting)

    def _key(self, card: str, detail: Callable[[Scenario], Any]) -> Callable[[Scenario], Any]:
        """Make the key of a card that follows the latest solution and one detail of its own."""

        def key(scenario: Scenario) -> Any:
            if not self._store.may_show(scenario, "equations", card):
                return None
            return self._source.latest, detail(scenario)

        return key

    def _curve(self, scenario: Scenario) -> Any:
        """Return the sweep so far and the present ε or N, or None while the error is a map."""
        against = Settings.of(scenario).against
        return None if against == "map" else (self._sweep.latest, getattr(scenario, against))

    def _swept(self, scenario: Scenario) -> Scenario | None:
        against = Settings.of(scenario).against
        if against == "map" or not self._store.may_show(scenario, "equations", "error"):
            return None
        return scenario.only(EQUATION).without(against, "method")

    def _focus(self, x: float, y: float) -> None:
        if len(self._nodes) and not self._store.editing:
            gaps = self._nodes - [x, y][: self._nodes.shape[1]]
            self._store.change(focus=int(np.argmin(np.linalg.norm(gaps, axis=1))))

    def _set_epsilon(self, x: float, y: float) -> None:
        if Settings.of(self._store.scenario).against == "epsilon":
            self._store.change(epsilon=float(f"{10 ** np.clip(x, -12, 9):.3g}"))

    def _show_solution(self, found: Solution, _: None) -> None:
        self._relief.show(found.height, found.data, "u", truth=found.truth)

    def _show_map(self, name: str, field: Field | Notice) -> None:
        if isinstance(field, Notice):
            self._cards[name].explain(field)
            return
        self._nodes = field.nodes
        label, colours = ("|u − f|", "error") if name == "error" else ("|Lu − g|", "power")
        self._cards[name].present_field(self._maps[name].draw(field, label, colours), field)

    def _show_error(self, pair: Setting) -> None:
        # A sweep does not need the present solution, which may be refused.
        found, curve = pair.value
        if not curve:
            self._cards["error"].offer_table("", str)
            return self._show_map("error", found if isinstance(found, Notice) else found.error)
        (sweep, present), plot, card = curve, self._curves, self._cards["error"]
        if isinstance(sweep, Notice):
            return card.explain(sweep)
        if sweep.against == "n" and isinstance(found, Solution):
            present = found.numbers.n
        plot.show(sweep_drawing(sweep, present))
        rows = sorted_rows(sweep)
        table = [{"curve": name, **row} for name, each in rows.items() for row in each]
        card.offer_table("equation-sweep.csv", lambda: table_to_csv(table))
        card.present(plot, "", sweep.provisional, progress=sweep.progress)

    def _show_stencil(self, found: Solution, own: tuple[int | None, Any]) -> None:
        focus, large = own
        card, discrete = self._cards["stencil"], compute.of_matrix(found, eigenvalues=False)
        if isinstance(discrete, Notice):
            return card.explain(discrete)
        self._nodes, doubtful = found.height.nodes, not discrete.error < 1e-3
        card.offer_table("stencil.csv", lambda: table_to_csv(compute.weights(discrete, focus)))
        self._stencil.show(stencil_drawing(discrete, focus, found.height.grid.domain, bool(large)))
        caption = f"weights × h², h = {number(discrete.stencil(focus)[2], 2)}; click a node"
        card.present(
            self._stencil, "may be noise" if doubtful else caption, found.provisional, doubtful
        )

    def _show_eigenvalues(self, found: Solution, _: None) -> None:
        card, discrete = self._cards["eigenvalues"], compute.of_matrix(found)
        if isinstance(discrete, Notice):
            return card.explain(discrete)
        card.offer_table("eigenvalues.csv", lambda: table_to_csv(compute.eigenvalues(discrete)))
        self._eigenvalues.show(eigenvalues_drawing(discrete))
        wrong = discrete.unstable
        caption = f"{int(wrong.sum()) or 'none'} of {len(wrong)} on the wrong side"
        if not discrete.reliable:
            caption += "; rounding may move some"
        card.present(self._eigenvalues, caption, found.provisional, not discrete.reliable)

    def _show_heat(self, found: Setting | Notice) -> None:
        if isinstance(found, Notice):
            return self._cards["heat"].explain(found)
        field, at_nodes = found.value
        plot = self._maps["heat"].draw(field, "u(x, t)", "signed", at_nodes)
        self._cards["heat"].present_field(plot, field)


def _controls(store: Store) -> list[Any]:
    form = Form(store)
    form.control("equation")
    form.control("form")
    form.control("given")
    form.control("time", lambda s: s.large in ("", "heat"), sweep=lambda s: (0, 1))
    return form.take()
