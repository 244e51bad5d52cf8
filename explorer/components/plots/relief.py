"""A function as a lit surface, or a curve in 1D, or a flat map where WebGL is missing."""

from collections.abc import Callable
from functools import cached_property

from explorer.components.cards.card import Card
from explorer.components.plots.fields import FieldPlots, Linked
from explorer.components.plots.surface3d import SurfacePlot
from explorer.drawing.fields import surface_drawing
from explorer.model.results import Field
from rbfcore.toolkit.arrays import Array


class Relief:
    def __init__(self, linked: Linked, card: Card) -> None:
        self._card, self._flat = card, FieldPlots(linked)
        self._again: Callable[[], None] = lambda: None

    @cached_property
    def _solid(self) -> SurfacePlot:
        solid = SurfacePlot()
        solid.pane.param.watch(lambda _: self._again(), "unavailable")
        return solid

    def show(
        self,
        height: Field,
        data: Array,
        name: str,
        shade: tuple[Field, str, str] | None = None,
        truth: Array | None = None,
    ) -> None:
        """`data` are the nodes' heights, and `shade` is a field with its label and colours."""
        self._again = lambda: self.show(height, data, name, shade, truth)
        shade = shade or (height, name, "height")
        if height.grid.dim == 1:
            label = name if truth is None else f"{name}, and f dashed"
            self._card.present_field(self._flat.draw(height, label, "", data, truth), height)
        elif self._solid.pane.unavailable:
            self._card.present_field(self._flat.draw(*shade), shade[0])
        else:
            self._solid.show(surface_drawing(height, data, name, *shade), height.draft)
            provisional = height.provisional or shade[0].provisional
            self._card.present(
                self._solid, height.caption, provisional, height.doubtful, offer=height.offer
            )
