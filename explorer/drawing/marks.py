"""Marks say how things look, and a layer is a mark with its points.

Screen and paper each draw five basic marks: `Line`, `Dots`, `Area`, `Text` and `Image`. Any other
mark is a subclass that works out the points of one of those, as `Rule` does, so it needs no code
for the screen or for paper. Colours are #rrggbb, or None for no paint. Lengths are in pixels.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from explorer.drawing.axis import Axis
from explorer.drawing.colours import INK, TEXT
from rbfcore.toolkit.arrays import Array

DASHED, DOTTED = (6,), (2, 4)
_NOWHERE = np.zeros(0)


@dataclass(frozen=True)
class Mark:
    """The look of one layer. No two layers of a drawing have the same `name`."""

    name: str
    _: KW_ONLY
    note: str = ""
    """Paper has no tips, so its caption gets this sentence when the mark is in sight."""
    follows_frame: ClassVar[bool] = False
    """Its heights belong to the frame, so they move when an animation widens the y axis."""

    def at(self, x: ArrayLike = (), y: ArrayLike = (), **columns: Any) -> "Layer":
        """Put the mark at these points. Without any, it is a layer that draws nothing."""
        return Layer(self, np.asarray(x, float), np.asarray(y, float), columns)

    def at_points(self, points: Array | None, **columns: Any) -> "Layer":
        """Put the mark at points of shape (M, 2), or at complex numbers of shape (M,)."""
        if points is None:
            return Layer(self, _NOWHERE, _NOWHERE)
        if points.ndim == 1:
            return self.at(points.real, points.imag, **columns)
        return self.at(points[:, 0], points[:, 1], **columns)


@dataclass(frozen=True, eq=False)
class Layer:
    """A mark with its points."""

    mark: Mark
    x: Array
    y: Array
    columns: Mapping[str, Any] = field(default_factory=dict)
    """Further values for each point. The mark or a `Hover` reads them by name."""

    @property
    def name(self) -> str:
        return self.mark.name

    @cached_property
    def is_drawn(self) -> bool:
        return bool(self.y.size and np.isfinite(self.y).any())


@dataclass(frozen=True)
class Line(Mark):
    """A line through the points. NaN breaks it."""

    colour: str = INK
    width: float = 1.0
    dash: tuple[int, ...] = ()
    alpha: float = 1.0

    def along(self, paths: Iterable[ArrayLike]) -> Layer:
        """Draw several separate paths, each of shape (M, 2)."""
        gap = np.full((1, 2), np.nan)
        parts = [part for path in paths for part in (path, gap)]
        return self.at_points(np.vstack(parts) if parts else None)


@dataclass(frozen=True)
class Dots(Mark):
    """A marker at each point. Columns named `fill`, `edge` or `size` set those for each."""

    fill: str | None = None
    edge: str | None = None
    size: float = 4.0
    width: float = 1.0
    marker: str = "circle"
    """It is "circle", "square", "diamond", "triangle", or "x", which has only an edge."""
    alpha: float = 1.0
    edge_alpha: float = 1.0
    grows: bool = False
    """It is larger in a presentation, as lines and text always are."""


@dataclass(frozen=True)
class Area(Mark):
    """A filled polygon, which may be hatched in the colour `hatch`."""

    fill: str | None = None
    alpha: float = 1.0
    edge: str | None = None
    hatch: str | None = None
    hatch_alpha: float = 0.45


@dataclass(frozen=True)
class Text(Mark):
    """The words of the column `text`, each at its point."""

    colour: str = TEXT
    size: float = 12.0
    align: str = "left"
    baseline: str = "bottom"
    angle: float = 0.0
    """The text is turned anticlockwise by this many radians."""
    offset: tuple[float, float] = (0, 0)
    """The text is moved this far to the right and up."""
    backing: str | None = None
    """A label of this colour lies behind the text."""
    backing_alpha: float = 0.75

    def saying(self, points: Array, words: Sequence[str]) -> Layer:
        return self.at_points(points, text=list(words))


@dataclass(frozen=True)
class Image(Mark):
    """Values in the drawing's colours. The layer's `x` and `y` are the image's edges."""

    cells: bool = False
    """The values are a matrix's entries, so paper does not blend one into the next."""

    def of(self, values: Array, low: Iterable[float], high: Iterable[float]) -> Layer:
        """Put values, whose rows run along y, between two corners."""
        (left, bottom), (right, top) = low, high
        return self.at([left, right], [bottom, top], image=values)


@dataclass(frozen=True)
class Outline(Line):
    """The edge of a domain. On paper, a map ends on it."""


@dataclass(frozen=True)
class Rule(Line):
    """An upright line across the whole frame."""

    follows_frame = True

    def across(self, y: Axis, x: float | None) -> Layer:
        """Draw it at `x`, unless that is None. It is long enough for the visitor to zoom out."""
        if x is None:
            return self.at()
        return self.at([x, x], y.at_share(np.array([-10.0, 11.0])))

    def across_each(self, y: Axis, places: Array | None) -> Layer:
        """Draw it at each of several places."""
        if places is None:
            return self.at()
        rules = [self.across(y, x) for x in places.ravel()]
        whole = self.along(np.column_stack([rule.x, rule.y]) for rule in rules)
        return self.at(whole.x[:-1], whole.y[:-1])


@dataclass(frozen=True)
class Rug(Dots):
    """Dots along the bottom of the frame, of which only x matters."""

    follows_frame = True


def plain_dots(name: str, colour: str, size: float = 4.0, alpha: float = 1.0, **rest: Any) -> Dots:
    """Make dots whose edge has the colour of their fill."""
    return Dots(name, colour, colour, size, alpha=alpha, edge_alpha=alpha, **rest)
