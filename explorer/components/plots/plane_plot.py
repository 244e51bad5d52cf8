"""The complex ε-plane, as the Overview and the Complex ε tab both show it."""

from collections.abc import Callable

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.plots.plotting import Plot
from explorer.drawing.description import Drawing
from explorer.drawing.plane import PlaneMarks, plane_drawing, with_epsilon
from explorer.model import problem
from explorer.model.pictures import plane
from explorer.model.pictures.plane import Layer, Picture, Poles, Zoomed
from explorer.model.pictures.plane_cells import Window
from explorer.model.results import Notice, Setting
from explorer.runtime.engine import Feed, progress_of
from explorer.state.groups import CONTOUR, STUDY, SYSTEM
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from rbfcore.toolkit.arrays import Array

# A view's width lies between these multiples of the whole plane's.
_NARROWEST, _WIDEST = 1e-8, 20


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
        pictures = plane.pictures_with_values if layer else plane.pictures
        self._pictures = Feed(
            self._picture_key, self._show_picture, plane.check, pictures, "picture", True
        )
        self.feeds = [
            self._pictures,
            Feed(self._layer_key, self._show_layer, plane.layer),
            Feed(self._poles_key, self._show_poles, plane.check, plane.poles, "poles", True),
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
        seen = self.picture.poles if isinstance(self.picture, Picture) else np.zeros(0, complex)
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
        size, window = float(np.hypot(x, y)), self._window
        whole = 2 * self.picture.half_width if isinstance(self.picture, Picture) else 0
        near_zero = size < (window.width if window else whole) / 120
        self._store.change(epsilon=0.0 if near_zero else float(f"{np.clip(size, 1e-9, 1e9):.3g}"))

    def _is_wanted(self, scenario: Scenario) -> bool:
        return self._store.may_show(scenario, self._tab, "plane", "poles")

    def _picture_key(self, scenario: Scenario) -> Scenario | Zoomed | None:
        if not self._is_wanted(scenario):
            return None
        subject, window = scenario.only(STUDY if self._layer else SYSTEM), self._window
        return Zoomed(subject, window) if window else subject

    def _layer_key(self, scenario: Scenario) -> tuple[Picture, str, tuple[float, ...]] | None:
        picture = self._pictures.latest
        if not isinstance(picture, Picture):
            return None
        if not self._layer or self._layer(scenario) == "condition":
            return picture, "condition", ()
        return picture, self._layer(scenario), plane.probe(scenario)

    def _poles_key(self, scenario: Scenario) -> Scenario | None:
        return scenario.only(CONTOUR) if self._is_wanted(scenario) else None

    def _show_picture(self, picture: Picture | Notice) -> None:
        key = self._pictures.current
        subject = key.scenario if isinstance(key, Zoomed) else key
        # While only the window has changed, the last picture is still true where it reaches.
        waiting = isinstance(picture, Notice) and picture.provisional
        self._zooming = waiting and subject == self._subject and isinstance(self.picture, Picture)
        self.picture, self._subject = self.picture if self._zooming else picture, subject
        if isinstance(picture, Picture) and picture.branch:
            scenario = subject if isinstance(subject, Scenario) else self._store.scenario
            kernel = problem.kernel(problem.at_any_epsilon(scenario))
            self._singularity = kernel.radial.singularity or ""
        self._refresh()
        self._on_poles()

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
            marks = PlaneMarks(inside, outside, radius, self._singularity, self._rings, self._size)
            self._plane = plane_drawing(self._shown, marks, self._window)
        self._present()

    def _present(self) -> None:
        picture, is_zoomed = self.picture, self._window is not None
        if isinstance(picture, Notice):
            self._card.explain(picture)
        if not self._plane or not isinstance(picture, Picture):
            return
        self._plot.show(with_epsilon(self._plane, self._epsilon, is_zoomed), keep_zoom=is_zoomed)
        provisional = picture.provisional or self._zooming
        parts = [self._pole_count()]
        if not provisional and np.isnan(picture.sample.log10_condition).any():
            parts.append("grey is out of reach")
        if self._epsilon > picture.half_width and not is_zoomed:
            parts.append("ε is off the map")
        seeking = bool(self.poles and self.poles.provisional)
        self._card.present(self._plot, "; ".join(parts), provisional or seeking)

    def _pole_count(self) -> str:
        count = len(self.known_poles()[0])
        if isinstance(self.poles, Poles):
            origin = ", and one at 0" if self.poles.origin_order else ""
            return f"{count or 'no'} poles inside{origin}"
        if self.poles and not self.poles.provisional:
            return f"at least {count} poles inside" if count else "poles inside not counted"
        return "seeking the poles"
