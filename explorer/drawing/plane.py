"""The complex ε-plane as a picture."""

from dataclasses import dataclass, field, replace

import numpy as np

from explorer.drawing.axis import Axis, Colours
from explorer.drawing.colours import CYAN, INK, ORANGE, RED, WHITE, palette
from explorer.drawing.description import Drawing, Legend, hover_image, key
from explorer.drawing.fields import IMAGE
from explorer.drawing.marks import DASHED, DOTTED, Dots, Line, plain_dots
from explorer.model.pictures import plane_smoothing
from explorer.model.pictures.plane import Layer
from explorer.model.pictures.plane_cells import Window
from explorer.notation import complex_number, number
from rbfcore.toolkit.arrays import Array

# These are the label and the palette of each quantity.
_QUANTITIES = {
    "condition": ("condition number", "condition"),
    "largest": ("max |s(x, ε)|", "height"),
    "size": ("|s(x₀, ε)|", "height"),
    "phase": ("arg s(x₀, ε)", "phase"),
}
_UNKNOWN, _PINK, _BACKING = "#9aa1ad", "#ff8ad8", "#3b528b"
_PRECISION_LIMIT = Line("precision", _PINK, 1.4)
_TRAILS = Line("trails", "#ffb3b3", 2, note="Pale red: the paths that the poles took.")
_CUT = Line("cut", CYAN, 1.5, DOTTED)
_HALO, _CONTOUR = Line("halo", INK, 3.5, alpha=0.5), Line("contour", WHITE, 1.8, DASHED)
_EPSILON = Dots("epsilon", ORANGE, INK, 15, marker="diamond")
_POINT_HALO = Dots("point_halo", None, INK, 17, width=5, edge_alpha=0.6)
POINT = Dots("point", None, ORANGE, 17, width=2.5)
"""This rings the complex ε at which the interpolant is drawn."""
# The marks themselves are too heavy at a legend's size.
_CONTOUR_SAMPLE = (Line("", WHITE, 2, (4,)),)
_BRANCH_SAMPLE = Line("", CYAN, 1, (1, 2)), plain_dots("", CYAN, width=1.4, marker="x")
_EPSILON_SAMPLE = (plain_dots("", ORANGE, width=2, marker="diamond"),)


@dataclass(frozen=True, eq=False)
class PlaneMarks:
    """What lies on the plane's image. All places are complex numbers."""

    inside: Array
    outside: Array
    """These are the poles inside the contour, and those outside it."""
    radius: float
    singularity: str = "branch point"
    rings: Array = field(default_factory=lambda: np.zeros(0, complex))
    """These are the zeros of the Padé denominator."""
    size: float = 1.0
    """The dots are scaled by this factor."""
    trails: Array | None = None
    """These are the poles' paths, with NaN between them."""


def plane_drawing(layer: Layer, marks: PlaneMarks, window: Window | None = None) -> Drawing:
    """Draw one quantity over complex ε. `window` is the part in view, if the visitor has zoomed."""
    picture, cells, size = layer.picture, layer.picture.cells, marks.size
    half_width, branch = picture.half_width, picture.branch
    reach = max(np.abs(window)) if window else half_width
    outside = Dots("outside", WHITE, INK, 5 * size, width=0.8)
    inside = Dots("inside", RED, WHITE, 7 * size)
    rings = Dots("rings", None, WHITE, 12 * size, width=1.5)
    crosses = plain_dots("branch", CYAN, 9 * size, width=2.5, marker="x")
    cuts = []
    if branch and branch < reach:
        cuts = [[[0, reach], [0, branch]], [[0, -branch], [0, -reach]]]
    circle = _circle(marks.radius, window)
    layers = (
        IMAGE.of(
            plane_smoothing.blended(layer.image, cells, layer.name == "phase"), *cells.corners
        ),
        _PRECISION_LIMIT.at_points(
            plane_smoothing.outline(cells.unfold(picture.sample.resolved), cells)
        ),
        _CUT.along(cuts),
        _HALO.at_points(circle),
        _CONTOUR.at_points(circle),
        _TRAILS.at_points(marks.trails),
        outside.at_points(marks.outside),
        inside.at_points(marks.inside),
        rings.at_points(marks.rings),
        crosses.at([0, 0], [branch, -branch]) if branch else crosses.at(),
        _POINT_HALO.at(),
        POINT.at(),
        _EPSILON.at(),
    )
    keys = (
        key("poles inside", inside),
        key("outside" if len(marks.inside) else "poles outside", outside),
        key("contour", _CONTOUR, samples=_CONTOUR_SAMPLE),
        key(f"{marks.singularity}s", _CUT, crosses, samples=_BRANCH_SAMPLE),
        key("ε", _EPSILON, samples=_EPSILON_SAMPLE),
        key("drawn ε", POINT, samples=(replace(POINT, width=1.5),)),
        key("precision limit", _PRECISION_LIMIT),
        key("Padé poles", rings),
        key("trails", _TRAILS),
    )
    label, colours = _QUANTITIES[layer.name]
    has_values = bool(np.isfinite(layer.image).any())
    scale = Axis(label, float(layer.low), float(layer.high), layer.name != "phase", has_values)
    return Drawing(
        layers,
        Axis("Re ε", -half_width, half_width),
        Axis("Im ε", -half_width, half_width),
        Colours(scale, palette(colours), _UNKNOWN),
        Legend(keys, rows=2, overhang=(54, 64), backing=_BACKING),
        (hover_image(label),),
        aspect=1.0,
    )


def with_epsilon(plane: Drawing, epsilon: float, is_zoomed: bool = False) -> Drawing:
    """Mark the fit's own ε on a plane. Without a zoom, an ε beyond it is marked at its edge."""
    place, note = epsilon, f"Orange: ε = {number(epsilon, 4)}."
    if not is_zoomed:
        place = min(epsilon, 0.97 * plane.x.end)
        if epsilon > plane.x.end:
            note = f"Beyond the orange mark: ε = {number(epsilon, 4)}."
    mark = replace(_EPSILON, note=note).at([place], [0])
    return replace(plane, layers=(*plane.layers[:-1], mark))


def with_point(plane: Drawing, epsilon: complex) -> Drawing:
    """Ring the complex ε at which the interpolant is drawn."""
    ring, place = replace(POINT, note=f"Ring: ε = {complex_number(epsilon)}."), np.array([epsilon])
    rings = {mark.name: mark.at_points(place) for mark in (_POINT_HALO, ring)}
    return replace(plane, layers=tuple(rings.get(each.name, each) for each in plane.layers))


def _circle(radius: float, window: Window | None) -> Array:
    """In a small window, draw only the arc that may be in view, so that it is no polygon."""
    middle, half = 0.0, np.pi
    if window and window.width < radius / 2:
        middle, half = float(np.angle(window.centre)), 2 * window.width / radius
    return radius * np.exp(1j * (middle + half * np.linspace(-1, 1, 181)))
