"""The plane on the Complex ε tab, with a point to drag and poles to choose."""

from collections.abc import Callable

from explorer.components.cards.card import Card
from explorer.components.plots.handle import add_handle
from explorer.components.plots.plane_plot import PlaneView, pole_field
from explorer.drawing.description import Drawing
from explorer.drawing.plane import POINT, with_point
from explorer.model.results import Notice, Setting
from explorer.runtime.engine import Feed
from explorer.state.groups import SYSTEM
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from explorer.tabs.complex.compute import point
from explorer.tabs.complex.settings import Settings


class ComplexPlaneView(PlaneView):
    def __init__(self, store: Store, card: Card, on_poles: Callable[[], None]) -> None:
        super().__init__(store, card, "complex", lambda s: Settings.of(s).layer, on_poles, 1.35)
        self.point: complex | None = None
        """This is the ringed ε."""
        add_handle(self._plot, POINT.name, self._dragged, self._tapped)
        self.feeds.insert(0, Feed(self._point_key, self._show_point, point.marker))
        self.feeds.append(Feed(lambda s: s.large, lambda _: self._present(), Setting))

    def choose(self, pole: complex) -> None:
        """Show the residue at this pole. The one at 0 has none, so the point goes beside it."""
        if abs(pole) >= 1e-12:
            self._store.change(pole=pole_field(pole), large=self._beside())
        else:
            self._store.change(
                at=self._rounded(self._width / 100, 0), pole=(), large=self._beside()
            )

    def _beside(self) -> str:
        """Return the view to enlarge after a choice, so that its result is in sight."""
        return "point" if self._store.scenario.large else ""

    def _point_key(self, scenario: Scenario) -> Scenario | None:
        return scenario.only(SYSTEM, "at", "pole") if scenario.tab == "complex" else None

    def _show_point(self, marker: Setting | Notice) -> None:
        self.point = marker.value if isinstance(marker, Setting) else None
        self._present()
        if not self._store.held:
            self._on_poles()

    def _tapped(self, x: float, y: float) -> None:
        self._store.change(**self._changes_at(x, y))

    def _dragged(self, x: float, y: float, held: bool) -> None:
        self._store.move(bool(held), at=self._rounded(x, y), pole=())

    def _offer(self) -> Notice | None:
        """While the plane is enlarged, a click's result is out of sight, so offer it."""
        scenario = self._store.scenario
        own = Settings.of(scenario)
        if scenario.large != "plane" or not (own.at or own.pole):
            return None
        return Notice("The ring has a view of its own.", "Show both", {"large": ""})

    def _marked(self, drawing: Drawing) -> Drawing:
        marked = super()._marked(drawing)
        return marked if self.point is None else with_point(marked, self.point)
