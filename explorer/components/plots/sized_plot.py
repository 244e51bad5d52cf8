"""A plot whose drawing depends on the room that it has, such as one that keeps labels apart."""

from abc import ABC, abstractmethod
from typing import Any

from explorer.components.plots.plotting import Plot
from explorer.drawing.description import Drawing


class SizedPlot(Plot, ABC):
    """It is drawn again whenever it is resized or zoomed. Until then it has this size."""

    def __init__(self, width: int, height: int) -> None:
        super().__init__()
        self._pixels = {"inner_width": width, "inner_height": height}
        self._is_drawing = False
        for side in self._pixels:
            self.figure.on_change(side, self._resized)
        for span in (self.figure.x_range, self.figure.y_range):
            for end in ("start", "end"):
                span.on_change(end, self._moved)

    @abstractmethod
    def describe(self, width: float, height: float) -> Drawing | None:
        """Make the drawing for a frame of this size, or None while there is nothing to show.

        The size is in the units of marks, which a presentation makes larger than pixels.
        """

    def redraw(self) -> None:
        # A new drawing may move the axes, which would call this again.
        if self._is_drawing:
            return
        self._is_drawing = True
        try:
            width, height = (pixels / self.type_scale for pixels in self._pixels.values())
            if drawing := self.describe(width, height):
                self.show(drawing)
        finally:
            self._is_drawing = False

    def set_type_scale(self, scale: float) -> None:
        if scale != self.type_scale:
            super().set_type_scale(scale)
            self.redraw()

    def _resized(self, attr: str, old: Any, new: Any) -> None:
        if new:
            self._pixels[attr] = new
            self.redraw()

    def _moved(self, attr: str, old: Any, new: Any) -> None:
        self.redraw()
