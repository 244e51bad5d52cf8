"""The complex ε-plane, as the Overview and the Complex ε tab both draw it."""

from collections.abc import Callable

import numpy as np

from explorer.components.cards.card import Card
from explorer.components.plots.plotting import CYAN, INK, ORANGE, RED, ImagePlot, dots, image, line
from explorer.model import plane
from explorer.model.plane import Layer, Picture, Poles
from explorer.model.results import Notice, Setting
from explorer.runtime.engine import Feed
from explorer.state.groups import CONTOUR, STUDY, SYSTEM
from explorer.state.scenario import Scenario
from explorer.state.store import Store
from rbfcore.arrays import Array

_LAYERS = {
    "condition": ("condition number", "condition"),
    "size": ("|s(x₀, ε)|", "height"),
    "phase": ("arg s(x₀, ε)", "phase"),
}
_UNRESOLVED = "#9aa1ad"


class PlanePlot(ImagePlot):
    def __init__(self, size: float) -> None:
        layers = {
            "image": image(blank=_UNRESOLVED),
            "cut": line(color=CYAN, line_width=1.5, line_dash="dotted"),
            "halo": line(color=INK, line_width=3.5, alpha=0.5),
            "contour": line(color="white", line_width=1.8, line_dash="dashed"),
            "outside": dots(fill_color="white", line_color=INK, line_width=0.8, size=5 * size),
            "inside": dots(fill_color=RED, line_color="white", line_width=1, size=7 * size),
            "branch": dots(marker="x", color=CYAN, line_width=2.5, size=9 * size),
            "epsilon": dots(marker="diamond", fill_color=ORANGE, line_color=INK, size=15),
        }
        super().__init__(layers, "Re ε", "Im ε")

    def draw_layer(self, layer: Layer) -> None:
        corner = np.full(2, layer.half_width)
        self.put_image("image", layer.image, -corner, corner)
        self.colour(*_LAYERS[layer.name], layer.low, layer.high, log=layer.name != "phase")
        self._bar.visible = bool(np.isfinite(layer.image).any())
        for axis in "xy":
            self.frame_axis(axis, -layer.half_width, layer.half_width)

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
        self._plot.on_tap(lambda x, y: store.change(epsilon=_clicked(x, y, self.picture)))
        self.picture: Picture | Notice | None = None
        self.poles: Poles | Notice | None = None
        self._epsilon = store.scenario.epsilon
        pictures = plane.pictures_with_values if layer else plane.pictures
        self._pictures = Feed(
            self._picture_key, self._show_picture, plane.check, pictures, "picture", True
        )
        self.feeds = [
            self._pictures,
            Feed(self._layer_key, self._show_layer, plane.layer),
            Feed(self._poles_key, self._show_poles, plane.check, plane.poles, "poles", True),
            Feed(lambda s: s.epsilon if s.tab == tab else None, self._show_epsilon, Setting),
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

    def _picture_key(self, scenario: Scenario) -> Scenario | None:
        if scenario.tab != self._tab:
            return None
        return scenario.only(STUDY if self._layer else SYSTEM)

    def _layer_key(self, scenario: Scenario) -> tuple[Picture, str, tuple[float, ...]] | None:
        picture = self._pictures.latest
        if not isinstance(picture, Picture):
            return None
        if not self._layer or self._layer(scenario) == "condition":
            return picture, "condition", ()
        return picture, self._layer(scenario), plane.probe(scenario)

    def _poles_key(self, scenario: Scenario) -> Scenario | None:
        return scenario.only(CONTOUR) if scenario.tab == self._tab else None

    def _show_picture(self, picture: Picture | Notice) -> None:
        self.picture = picture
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
            plot.put_complex(
                layer, (self.radius or 0) * np.exp(2j * np.pi * np.linspace(0, 1, 121))
            )
        start, end = picture.branch, picture.half_width
        plot.put("branch", *([[0, 0], [start, -start]] if start else []))
        plot.put("cut", *([[0] * 5, [end, start, np.nan, -start, -end]] if start else []))
        plot.put("epsilon", [min(self._epsilon, 0.97 * end)], [0])
        parts = [self._pole_count(len(inside))]
        if not picture.sample.resolved.any():
            parts.insert(0, "all beyond doubles")
        if self._epsilon > end:
            parts.append("ε is off the map")
        seeking = bool(self.poles and self.poles.provisional)
        self._card.present(plot, "; ".join(parts), picture.provisional or seeking)

    def _pole_count(self, count: int) -> str:
        if isinstance(self.poles, Poles):
            origin = ", and one at 0" if self.poles.origin_order else ""
            return f"{count or 'no'} poles inside{origin}"
        if self.poles and not self.poles.provisional:
            return "poles not sought"
        return "seeking the poles"


def _clicked(x: float, y: float, picture: Picture | Notice | None) -> float:
    """The real ε of the same size as the complex one clicked; beside the origin, 0."""
    size = float(np.hypot(x, y))
    near_zero = isinstance(picture, Picture) and size < picture.half_width / 60
    return 0.0 if near_zero else float(f"{np.clip(size, 1e-9, 1e9):.3g}")
