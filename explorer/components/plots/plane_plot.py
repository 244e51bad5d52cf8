"""The complex ε-plane, as the Overview and the Complex ε tab both show it."""

import math
from collections.abc import Callable

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.plots.plotting import Plot
from explorer.drawing.description import Drawing
from explorer.drawing.plane import PlaneMarks, plane_drawing, with_epsilon
from explorer.model import problem
from explorer.model.pictures import plane, plane_smoothing, plane_trails
from explorer.model.pictures.plane import Layer, Picture, PictureKey, Poles, WithLargest, Zoomed
from explorer.model.pictures.plane_cells import Window
from explorer.model.pictures.plane_trails import History, TrailKey, Trails
from explorer.model.results import Notice, Setting
from explorer.notation import complex_number, number
from explorer.runtime.engine import Feed, progress_of
from explorer.state.groups import CONTOUR, STUDY, SYSTEM
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from rbfcore.toolkit.arrays import Array

# A view's width lies between these multiples of the whole plane's.
_NARROWEST, _WIDEST = 1e-8, 20
# A click within this share of the view's width hits a pole.
_GRIP = 0.02


def pole_field(pole: complex) -> tuple[float, ...]:
    """Round a pole for the scenario. Ten digits tell it from its neighbours."""
    return tuple(float(f"{part:.10g}") + 0.0 for part in (pole.real, pole.imag))


class PlaneView:
    """The picture, the poles and ε arrive separately, so that moving ε recomputes nothing.

    Without `layer`, which reads from a scenario what to show, it shows the condition number.
    """

    def __init__(
        self,
        store: Store,
        card: Card,
        tab: str,
        layer: Callable[[Scenario], str] | None = None,
        on_poles: Callable[[], None] = lambda: None,
        size: float = 1,
    ) -> None:
        self._store, self._card, self._tab, self._on_poles = store, card, tab, on_poles
        self._layer, self._plot, self._size = layer, Plot(), size
        self._plot.on_tap(self._tapped)
        self._plot.on_view(self._zoomed)
        self._window: Window | None = None
        """This is the part in view, once the visitor has zoomed or panned."""
        self._shown: Layer | None = None
        self._plane: Drawing | None = None
        """This is the drawing without the mark of ε, so a drag need not make it again."""
        self._rings, self._singularity = np.zeros(0, complex), PlaneMarks.singularity
        self.picture: Picture | Notice | None = None
        self.poles: Poles | Notice | None = None
        self._epsilon = store.scenario.epsilon
        self._subject: object = None
        self._zooming = False
        self._system: Scenario | None = None
        self._seen = np.zeros(0, complex)
        """These are the poles that any picture of that system has shown, so a zoom loses none."""
        self._lead: tuple[float, Notice] | None = None
        """This is the ε that a click has set, and the offer to see the clicked point itself."""
        pictures = plane.pictures_with_values if layer else plane.pictures
        self._pictures = Feed(
            self._picture_key, self._show_picture, plane.check, pictures, "picture", True
        )
        self._search = Feed(
            self._poles_key, self._show_poles, plane.check, plane.poles, "poles", True
        )
        self._history: History = (store.scenario.only(SYSTEM),)
        self._trails: Trails | Notice | None = None
        store.param.watch(lambda event: self._record(event.new), "scenario")
        self.feeds = [
            self._pictures,
            Feed(self._layer_key, self._show_layer, plane.layer),
            self._search,
            Feed(self._trail_key, self._show_trails, slow=plane_trails.trails, queue="poles"),
            Feed(lambda s: s.epsilon if s.tab == tab else None, self._show_epsilon, Setting),
            progress_of([self._pictures], card.show_progress),
        ]

    @property
    def radius(self) -> float | None:
        if isinstance(self.poles, Poles):
            return self.poles.radius
        default = self.picture.default_radius if isinstance(self.picture, Picture) else None
        return self._store.scenario.radius or default

    def known_poles(self) -> tuple[Array, Array]:
        """List the poles inside the contour, and those outside it."""
        seen = self._seen if isinstance(self.picture, Picture) else np.zeros(0, complex)
        within = np.abs(seen) < (self.radius or 0)
        return self.poles.inside if isinstance(self.poles, Poles) else seen[within], seen[~within]

    def ring(self, points: Array) -> None:
        """Mark the poles of the Padé approximant."""
        if not np.array_equal(points, self._rings):
            self._rings = points
            self._refresh()

    def _zoomed(self, ends: tuple[float, ...] | None) -> None:
        if (window := Window(*ends) if ends else None) != self._window:
            self._window = window
            self._store.param.trigger("scenario")

    def _tapped(self, x: float, y: float) -> None:
        """Set the real ε of the same size as the complex one; beside the origin, set 0."""
        size, near = float(np.hypot(x, y)), self._width / 120
        epsilon = 0.0 if size < near else float(f"{np.clip(size, 1e-9, 1e9):.3g}")
        self._lead = None
        if epsilon and abs(y) > near:
            message, there = f"A click takes |ε| = {number(epsilon)}.", self._changes_at(x, y)
            place = complex_number(complex(*(there["pole"] or there["at"])), 3)
            offer = "See what this pole does" if there["pole"] else f"See s at {place}"
            self._lead = epsilon, Notice(message, offer, {"tab": "complex", "large": "", **there})
        self._store.change(epsilon=epsilon)
        self._present()

    @property
    def _width(self) -> float:
        """The width of the part in view."""
        if self._window:
            return self._window.width
        return 2 * self.picture.half_width if isinstance(self.picture, Picture) else 1.0

    def _changes_at(self, x: float, y: float) -> dict[str, tuple[float, ...]]:
        """Return the changes that choose the pole under a click, or else the clicked point."""
        poles = np.concatenate(self.known_poles())
        gaps = np.abs(poles - complex(x, y))
        if len(poles) and gaps.min() < _GRIP * self._width:
            return {"pole": pole_field(poles[gaps.argmin()])}
        return {"at": self._rounded(x, y), "pole": ()}

    def _rounded(self, x: float, y: float) -> tuple[float, ...]:
        """Round a place to less than a pixel, which keeps links short."""
        places = min(3 - math.floor(math.log10(self._width)), 12)
        return tuple(round(float(np.clip(each, -1e11, 1e11)), places) + 0.0 for each in (x, y))

    def _is_wanted(self, scenario: Scenario) -> bool:
        return self._store.may_show(scenario, self._tab, "plane", "poles")

    def _picture_key(self, scenario: Scenario) -> PictureKey | None:
        if not self._is_wanted(scenario):
            return None
        subject, window = scenario.only(STUDY if self._layer else SYSTEM), self._window
        key = Zoomed(subject, window) if window else subject
        return WithLargest(key) if self._layer and self._layer(scenario) == "largest" else key

    def _layer_key(self, scenario: Scenario) -> tuple[Picture, str, tuple[float, ...]] | None:
        picture = self._pictures.latest
        if not isinstance(picture, Picture):
            return None
        if not self._layer or self._layer(scenario) == "condition":
            return picture, "condition", ()
        if self._layer(scenario) == "largest":
            return None if picture.largest is None else (picture, "largest", ())
        return picture, self._layer(scenario), plane.probe(scenario)

    def _poles_key(self, scenario: Scenario) -> Scenario | None:
        return scenario.only(CONTOUR) if self._is_wanted(scenario) else None

    def _record(self, scenario: Scenario) -> None:
        self._history = plane_trails.extended(self._history, scenario.only(SYSTEM))

    def _trail_key(self, scenario: Scenario) -> TrailKey | None:
        picture, search = self._pictures.latest, self._search.latest
        history = plane_trails.extended(self._history, scenario.only(SYSTEM))
        if len(history) < 2 or not self._is_wanted(scenario):
            return None
        if not isinstance(picture, Picture) or picture.provisional:
            return None
        if not isinstance(search, Poles):
            return plane_trails.trail_key(history, picture.poles)
        outside = picture.poles[np.abs(picture.poles) >= search.radius]
        return plane_trails.trail_key(history, np.append(search.inside, outside))

    def _show_trails(self, trails: Trails | Notice) -> None:
        self._trails = trails
        self._refresh()

    def _trail_points(self) -> Array | None:
        trails = self._trails
        if isinstance(trails, Trails) and trails.system == self._system and len(self._history) > 1:
            return trails.points
        return None

    def _show_picture(self, picture: Picture | Notice) -> None:
        key = self._pictures.current
        scenario = plane.scenario_of(key) if isinstance(key, PictureKey) else self._store.scenario
        self._remember_poles(scenario.only(SYSTEM), picture)
        subject = scenario, isinstance(key, WithLargest)
        # While only the window has changed, the last picture is still true where it reaches.
        waiting = isinstance(picture, Notice) and picture.provisional
        self._zooming = waiting and subject == self._subject and isinstance(self.picture, Picture)
        self.picture, self._subject = self.picture if self._zooming else picture, subject
        if isinstance(picture, Picture) and picture.branch:
            kernel = problem.kernel(problem.at_any_epsilon(scenario))
            self._singularity = kernel.radial.singularity or ""
        self._refresh()
        self._on_poles()

    def _remember_poles(self, system: Scenario, picture: Picture | Notice) -> None:
        if system != self._system:
            self._system, self._seen, self._lead = system, np.zeros(0, complex), None
        if isinstance(picture, Picture):
            gaps = np.abs(self._seen[:, None] - picture.poles).min(axis=1, initial=np.inf)
            seen = np.append(picture.poles, self._seen[gaps > 1e-4 * np.abs(self._seen)])
            self._seen = seen[np.argsort(np.abs(seen), kind="stable")]

    def _show_layer(self, layer: Layer | Notice) -> None:
        if isinstance(layer, Notice):
            self._card.explain(layer)
            return
        self._shown = layer
        if not self._window:
            whole = 2 * layer.picture.half_width
            self._plot.limit_zoom(whole * _NARROWEST, whole * _WIDEST)
        self._refresh()

    def _show_poles(self, poles: Poles | Notice) -> None:
        self.poles = poles
        self._refresh()
        self._on_poles()

    def _show_epsilon(self, marker: Setting) -> None:
        self._epsilon = marker.value
        self._present()

    def _refresh(self) -> None:
        """Draw the plane again, for a new layer or new poles."""
        self._plane = None
        # A new picture is drawn when its layer arrives, later in the same frame.
        if self._shown and self._shown.picture is self.picture:
            inside, outside = self.known_poles()
            if isinstance(self.poles, Poles) and self.poles.origin_order:
                inside = np.append(inside, 0)
            radius = self.radius or 0
            marks = PlaneMarks(
                inside,
                outside,
                radius,
                self._singularity,
                self._rings,
                self._size,
                self._trail_points(),
            )
            self._plane = plane_drawing(self._shown, marks, self._window)
        self._present()

    def _present(self) -> None:
        picture, is_zoomed = self.picture, self._window is not None
        if isinstance(picture, Notice):
            self._card.explain(picture)
        if not self._plane or not isinstance(picture, Picture):
            return
        self._plot.show(self._marked(self._plane), keep_zoom=is_zoomed)
        provisional = picture.provisional or self._zooming
        parts = [self._pole_count()]
        if not provisional and np.isnan(picture.sample.log10_condition).any():
            parts.append("grey is out of reach")
        if not provisional and plane_smoothing.factor(picture.cells) > 1:
            parts.append(f"blended from {len(picture.cells.columns)} × {len(picture.cells.rows)}")
        if self._epsilon > picture.half_width and not is_zoomed:
            parts.append("ε is off the map")
        seeking = bool(self.poles and self.poles.provisional)
        self._card.present(
            self._plot, "; ".join(parts), provisional or seeking, offer=self._offer()
        )

    def _offer(self) -> Notice | None:
        """Return the offer of the last click, for as long as its ε and its poles are current."""
        return self._lead[1] if self._lead and self._lead[0] == self._epsilon else None

    def _marked(self, drawing: Drawing) -> Drawing:
        """Add the marks that move during a drag."""
        return with_epsilon(drawing, self._epsilon, self._window is not None)

    def _pole_count(self) -> str:
        count = len(self.known_poles()[0])
        if isinstance(self.poles, Poles):
            origin = ", and one at 0" if self.poles.origin_order else ""
            return f"{count or 'no'} poles inside{origin}"
        if self.poles and not self.poles.provisional:
            return f"at least {count} poles inside" if count else "poles inside not counted"
        return "seeking the poles"
