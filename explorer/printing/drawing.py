"""A picture as plain data, which pickles and belongs to no plotting library."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from rbfcore.arrays import Array

INK = "#1b2430"


@dataclass(frozen=True)
class Axis:
    """It is reversed if `start` is above `end`."""

    label: str = ""
    start: float = 0.0
    end: float = 1.0
    log: bool = False
    """Its ends, and all values along it, are base-10 logarithms."""
    visible: bool = True
    ticks: tuple[tuple[float, str], ...] = ()
    """Places and labels, if they are not to be round numbers."""

    @property
    def limits(self) -> tuple[float, float]:
        return min(self.start, self.end), max(self.start, self.end)

    @property
    def plain_limits(self) -> tuple[float, float]:
        low, high = self.limits
        return (10**low, 10**high) if self.log else (low, high)

    def share(self, values: Array) -> Array:
        """0 at the start, and 1 at the end."""
        return (values - self.start) / (self.end - self.start)


@dataclass(frozen=True)
class Colours:
    """A colour scale. It has a bar if its axis is visible."""

    axis: Axis
    palette: tuple[str, ...]
    blank: str = "#00000000"
    """The colour of NaN."""


@dataclass(frozen=True)
class Style:
    """Colours are #rrggbbaa, or None for no paint. Lengths are in the page's pixels."""

    line: str | None = None
    fill: str | None = None
    width: float = 1.0
    dash: tuple[float, ...] = ()
    marker: str = "circle"
    size: float = 6.0
    hatch: str | None = None
    align: str = "left"
    baseline: str = "bottom"
    angle: float = 0.0
    """Of text, in radians."""
    backing: str | None = None
    """The colour behind text."""


Kind = Literal["image", "line", "dots", "area", "text"]


@dataclass(frozen=True, eq=False)
class Layer:
    """NaN breaks a line. An image's `x` and `y` are its edges, and its rows run along y."""

    kind: Kind
    name: str
    x: Array
    y: Array
    style: Style = field(default_factory=Style)
    text: tuple[str, ...] = ()
    image: Array = field(default_factory=lambda: np.zeros((0, 0)))
    colours: Colours | None = None
    """An image's own, if they are not the drawing's."""


@dataclass(frozen=True, eq=False)
class LegendItem:
    label: str
    layers: tuple[Layer, ...]


@dataclass(frozen=True)
class Camera:
    """In radians. At azimuth 0 the eye looks along y."""

    azimuth: float = 0.95
    elevation: float = 0.5
    zoom: float = 1.0


@dataclass(frozen=True, eq=False)
class Relief:
    """Lifts a drawing's image, which is its first layer, and its dots into a surface."""

    z: Axis
    vertices: Array
    """x, y and z for each cell of the image; NaN where there is no surface."""
    nodes: Array
    camera: Camera = Camera()


@dataclass(frozen=True, eq=False)
class Drawing:
    layers: tuple[Layer, ...] = ()
    x: Axis = Axis(visible=False)
    y: Axis = Axis(visible=False)
    colours: Colours | None = None
    legend: tuple[LegendItem, ...] = ()
    aspect: float | None = None
    """The frame's width over its height, if that is fixed."""
    relief: Relief | None = None
    table: tuple[tuple[str, ...], ...] = ()
    """The header and the rows, in place of all the above."""
    title: str = ""
    caption: str = ""
    warning: str = ""
    """Why the picture is not to be trusted."""

    @property
    def quantity(self) -> str:
        return self.colours.axis.label if self.colours else self.y.label

    @property
    def has_image(self) -> bool:
        return any(layer.kind == "image" for layer in self.layers)


def message(text: str, aspect: float | None = None) -> Drawing:
    """Words in place of a picture."""
    style, middle = Style(fill=f"{INK}ff", size=14, align="center", baseline="middle"), [0.5]
    words = Layer("text", "message", np.array(middle), np.array(middle), style, (text,))
    return Drawing((words,), aspect=aspect)
