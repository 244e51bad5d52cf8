"""A picture as plain data, which pickles and belongs to no plotting library."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from explorer.drawing.axis import Axis, Colours
from explorer.drawing.colours import INK
from explorer.drawing.marks import Dots, Image, Layer, Line, Mark, Text
from rbfcore.toolkit.arrays import Array


@dataclass(frozen=True)
class Key:
    """An entry of the legend. It is listed while one of its layers is drawn, or if it has none."""

    label: str
    layers: tuple[str, ...] = ()
    samples: tuple[Mark, ...] = ()
    """The legend shows these on top of each other. By default they are the layers' own marks."""


def key(label: str, *marks: Mark, samples: tuple[Mark, ...] = ()) -> Key:
    """Make the key that explains these marks."""
    return Key(label, tuple(mark.name for mark in marks), samples)


@dataclass(frozen=True)
class Legend:
    """The keys, and how the screen sets them above the plot."""

    keys: tuple[Key, ...] = ()
    compact: bool = True
    rows: int = 0
    """A plot of fixed aspect keeps room for this many rows."""
    overhang: tuple[int, int] = (48, 8)
    """It may reach this many pixels into the left and the right border."""
    backing: str | None = None
    """This colour goes behind each sample, for marks that are made to be seen on an image."""

    @property
    def backdrop(self) -> tuple[Mark, ...]:
        """The marks that lie under every sample."""
        return (Line("", self.backing, 13),) if self.backing else ()


@dataclass(frozen=True)
class Hover:
    """What the screen says when the pointer is on one of these layers."""

    layers: tuple[str, ...]
    rows: tuple[tuple[str, str], ...]
    """Each is a label and a column: "x", "y", "image", "pointer", or one of the layers' own."""
    anywhere_above: bool = False
    """The pointer need only be above or below a line."""
    side: str = "horizontal"
    """The tip is "above" or "below" the pointer, or else beside it."""


def hover_values(label: str, *marks: Mark, anywhere_above: bool = False) -> Hover:
    """Show y under this label, and x."""
    return Hover(tuple(mark.name for mark in marks), ((label, "y"), ("at", "x")), anywhere_above)


def hover_image(label: str, side: str = "horizontal") -> Hover:
    """Show the value of the layer "image" under this label, and the pointer's place."""
    return Hover(("image",), ((label, "image"), ("at", "pointer")), side=side)


class Camera(NamedTuple):
    """Its angles are in radians. At azimuth 0 the eye looks along y."""

    azimuth: float = 0.95
    elevation: float = 0.5
    zoom: float = 1.0


_HOME, _NO_AXIS = Camera(), Axis(visible=False)


@dataclass(frozen=True, eq=False)
class Relief:
    """Lifts a drawing of one image and one layer of dots into a surface."""

    z: Axis
    ground: Array
    """It holds x and y for each cell of the image, or NaN where there is no surface."""
    heights: Array
    """It holds z for each cell of the image."""
    dot_heights: Array
    camera: Camera = _HOME


@dataclass(frozen=True, eq=False)
class Drawing:
    """All that a view shows. The layers are drawn in order, so the last lies on top."""

    layers: tuple[Layer, ...] = ()
    x: Axis = _NO_AXIS
    y: Axis = _NO_AXIS
    colours: Colours | None = None
    legend: Legend | None = None
    hovers: tuple[Hover, ...] = ()
    aspect: float | None = None
    """This is the frame's width over its height, if that is fixed."""
    left_room: int = 46
    """The screen keeps this many pixels for the y axis."""
    relief: Relief | None = None
    table: tuple[tuple[str, ...], ...] = ()
    """A header and rows take the place of all the above."""
    title: str = ""
    caption: str = ""
    warning: str = ""
    """It says why the picture is not to be trusted. On the screen, the card has these three."""

    def __post_init__(self) -> None:
        if len(self._by_name) < len(self.layers):
            raise ValueError("Each layer of a drawing needs a name of its own.")
        if self.relief and not _are(self.layers, Image, Dots):
            raise ValueError("A surface can show only one image, and then one layer of dots.")

    def __getitem__(self, name: str) -> Layer:
        return self._by_name[name]

    @cached_property
    def _by_name(self) -> dict[str, Layer]:
        return {layer.mark.name: layer for layer in self.layers}

    @property
    def has_image(self) -> bool:
        return any(isinstance(layer.mark, Image) for layer in self.layers)

    def lists(self, key: Key) -> bool:
        """Tell whether the legend lists this key."""
        return not key.layers or any(self._by_name[name].is_drawn for name in key.layers)

    def in_sight(self, layer: Layer) -> Array:
        """Tell which of a layer's points are inside the frame."""
        inside = np.abs(self.x.share(layer.x) - 0.5) < 0.501
        if layer.mark.follows_frame:
            return inside
        return inside & (np.abs(self.y.share(layer.y) - 0.5) < 0.501)

    def turned(self, given: Any) -> "Drawing":
        """Look at a surface with the browser's camera, held to the limits of its controls."""
        if not self.relief or not isinstance(given, dict):
            return self
        limits = {"azimuth": (-1e6, 1e6), "elevation": (0.02, 1.55), "zoom": (0.4, 6)}
        angles = {
            name: float(np.clip(given[name], *ends))
            for name, ends in limits.items()
            if isinstance(given.get(name), int | float) and np.isfinite(given[name])
        }
        return replace(self, relief=replace(self.relief, camera=Camera(**angles)))


def _are(layers: tuple[Layer, ...], *kinds: type[Mark]) -> bool:
    marks = [layer.mark for layer in layers]
    return len(marks) == len(kinds) and all(map(isinstance, marks, kinds))


def message(text: str, aspect: float | None = None) -> Drawing:
    """Show words in place of a picture."""
    words = Text("message", INK, 14, align="center", baseline="middle")
    return Drawing((words.at([0.5], [0.5], text=[text]),), aspect=aspect)
