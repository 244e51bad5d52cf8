"""The complex ε-plane, as the Overview and the Complex ε tab both draw it."""

from collections.abc import Callable

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.plots.colours import CYAN, INK, ORANGE, RED
from explorer.components.plots.image_plot import ImagePlot
from explorer.components.plots.legend import Legend, rename
from explorer.components.plots.plotting import dots, image, line
from explorer.model import plane, problem
from explorer.model.plane import Layer, Picture, Poles, Zoomed
from explorer.model.plane_cells import Window
from explorer.model.results import Notice, Setting
from explorer.runtime.engine import Feed, progress_of
from explorer.state.groups import CONTOUR, STUDY, SYSTEM
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from rbfcore.arrays import Array

_LAYERS = {
    "condition": ("condition number", "condition"),
    "size": ("|s(x₀, ε)|", "height"),
    "phase": ("arg s(x₀, ε)", "phase"),
}
_UNKNOWN, _PINK, _BACKING = "#9aa1ad", "#ff8ad8", "#3b528b"
# Room for two rows of the legend, which is what the smallest card needs.
_TOP = 32
# The narrowest and the widest view, against the whole plane.
_ZOOM_LIMITS = 1e-8, 20


class PlanePlot(ImagePlot):
    def __init__(self, size: float) -> None:
        layers = {
            "image": image(blank=_UNKNOWN),
            "doubles": line(color=_PINK, line_width=1.4),
            "cut": line(color=CYAN, line_width=1.5, line_dash="dotted"),
            "halo": line(color=INK, line_width=3.5, alpha=0.5),
            "contour": line(color="white", line_width=1.8, line_dash="dashed"),
            "outside": dots(fill_color="white", line_color=INK, line_width=0.8, size=5 * size),
            "inside": dots(fill_color=RED, line_color="white", line_width=1, size=7 * size),
            "rings": dots(fill_color=None, line_color="white", line_width=1.5, size=12 * size),
            "branch": dots(marker="x", color=CYAN, line_width=2.5, size=9 * size),
            "epsilon": dots(marker="diamond", fill_color=ORANGE, line_color=INK, size=15),
        }
        super().__init__(layers, "Re ε", "Im ε")
        self.window: Window | None = None
        """What is in view, once the visitor has zoomed or panned."""
        self._legend = legend = Legend(self, (54, 64), compact=True, backing=_BACKING, rows=2)
        self._inside = legend.add("poles inside", "inside")
        self._outside = legend.add("poles outside", "outside")
        # The marks themselves are too heavy at a legend's size.
        legend.add("contour", "contour", samples=[line(color="white", line_width=2, line_dash=[4])])
        cross = [line(color=CYAN, line_dash=[1, 2]), dots(marker="x", color=CYAN, line_width=1.4)]
        self._branch = legend.add("branch points", "cut", "branch", samples=cross)
        legend.add("ε", "epsilon", samples=[dots(marker="diamond", color=ORANGE, line_width=2)])
        legend.add("doubles fail", "doubles")
        legend.add("Padé poles", "rings")
        self.set_type_scale(1)

    def set_type_scale(self, scale: float) -> None:
        super().set_type_scale(scale)
        self.figure.min_border_top = round(_TOP * scale)

    def name_singularity(self, name: str) -> None:
        rename(self._branch, f"{name}s")

    def refresh_legend(self) -> None:
        self._legend.refresh()
        rename(self._outside, "outside" if self._inside.visible else "poles outside")

    def draw_layer(self, layer: Layer) -> None:
        cells, half_width = layer.picture.cells, layer.picture.half_width
        self.put_image("image", layer.image, *cells.corners)
        self.put_complex("doubles", cells.outline(cells.unfold(layer.picture.sample.resolved)))
        self.colour(*_LAYERS[layer.name], layer.low, layer.high, log=layer.name != "phase")
        self.refresh_legend()
        self._bar.visible = bool(np.isfinite(layer.image).any())
        least, most = (2 * half_width * limit for limit in _ZOOM_LIMITS)
        for span in (self.figure.x_range, self.figure.y_range):
            span.update(reset_start=-half_width, reset_end=half_width)
            if not self.window:
                span.update(min_interval=least, max_interval=most)
                span.update(start=-half_width, end=half_width)

    def on_zoom(self, callback: Callable[[], None]) -> None:
        """Call this when `window` has changed."""

        def show(ends: tuple[float, ...] | None) -> None:
            if (window := Window(*ends) if ends else None) != self.window:
                self.window = window
                callback()

        self.on_view(show)

    def put_complex(self, layer: str, points: Array) -> None:
        self.put(layer, points.real, points.imag)


class PlaneView:
    """Picture, poles and the present ε arrive separately, so that moving ε recomputes nothing.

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
        self._layer, self._plot = layer, PlanePlot(size)
        self._plot.on_tap(self._tapped)
        self._plot.on_zoom(lambda: store.param.trigger("scenario"))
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
        """Those inside the contour, and those outside it."""
        seen = self.picture.poles if isinstance(self.picture, Picture) else np.zeros(0, complex)
        within = np.abs(seen) < (self.radius or 0)
        return self.poles.inside if isinstance(self.poles, Poles) else seen[within], seen[~within]

    def ring(self, points: Array) -> None:
        self._plot.put_complex("rings", points)
        self._plot.refresh_legend()

    def _tapped(self, x: float, y: float) -> None:
        """Set the real ε of the same size as the complex one; beside the origin, 0."""
        size, window = float(np.hypot(x, y)), self._plot.window
        whole = 2 * self.picture.half_width if isinstance(self.picture, Picture) else 0
        near_zero = size < (window.width if window else whole) / 120
        self._store.change(epsilon=0.0 if near_zero else float(f"{np.clip(size, 1e-9, 1e9):.3g}"))

    def _is_wanted(self, scenario: Scenario) -> bool:
        return self._store.may_show(scenario, self._tab, "plane", "poles")

    def _picture_key(self, scenario: Scenario) -> Scenario | Zoomed | None:
        if not self._is_wanted(scenario):
            return None
        subject, window = scenario.only(STUDY if self._layer else SYSTEM), self._plot.window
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
            self._plot.name_singularity(kernel.radial.singularity or "")
        self._refresh()
        self._on_poles()

    def _show_layer(self, layer: Layer | Notice) -> None:
        if isinstance(layer, Notice):
            self._card.explain(layer)
        else:
            self._plot.draw_layer(layer)

    def _show_poles(self, poles: Poles | Notice) -> None:
        self.poles = poles
        self._refresh()
        self._on_poles()

    def _show_epsilon(self, marker: Setting) -> None:
        self._epsilon = marker.value
        self._refresh()

    def _refresh(self) -> None:
        picture, plot = self.picture, self._plot
        if not isinstance(picture, Picture):
            if picture:
                self._card.explain(picture)
            return
        inside, outside = self.known_poles()
        has_origin = isinstance(self.poles, Poles) and self.poles.origin_order
        plot.put_complex("inside", np.append(inside, [0] if has_origin else []))
        plot.put_complex("outside", outside)
        for layer in ("halo", "contour"):
            plot.put_complex(layer, _circle(self.radius or 0, plot.window))
        start, end = picture.branch, max(np.abs(plot.window or [picture.half_width]))
        plot.put("branch", *([[0, 0], [start, -start]] if start else []))
        cut = start and start < end
        plot.put("cut", *([[0] * 5, [end, start, np.nan, -(start or 0), -end]] if cut else []))
        plot.put("epsilon", [self._epsilon if plot.window else min(self._epsilon, 0.97 * end)], [0])
        plot.refresh_legend()
        provisional = picture.provisional or self._zooming
        parts = [self._pole_count(len(inside))]
        if not provisional and np.isnan(picture.sample.log10_condition).any():
            parts.append("grey is out of reach")
        if self._epsilon > end and not plot.window:
            parts.append("ε is off the map")
        seeking = bool(self.poles and self.poles.provisional)
        self._card.present(plot, "; ".join(parts), provisional or seeking)

    def _pole_count(self, count: int) -> str:
        if isinstance(self.poles, Poles):
            origin = ", and one at 0" if self.poles.origin_order else ""
            return f"{count or 'no'} poles inside{origin}"
        if self.poles and not self.poles.provisional:
            return f"at least {count} poles inside" if count else "poles inside not counted"
        return "seeking the poles"


def _circle(radius: float, window: Window | None) -> Array:
    """In a small window, only the arc that may be in view, so that it is no polygon."""
    middle, half = 0.0, np.pi
    if window and window.width < radius / 2:
        middle, half = float(np.angle(window.centre)), 2 * window.width / radius
    return radius * np.exp(1j * (middle + half * np.linspace(-1, 1, 181)))
