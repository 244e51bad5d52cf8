"""Styles in matplotlib's terms."""

from typing import Any

from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from explorer.printing.drawing import INK, Layer, Style
from explorer.printing.elements import is_white

POINTS = 0.75
"""To a pixel of the page."""

_MARKERS = {
    "square": "s",
    "diamond": "d",
    "triangle": "^",
    "inverted_triangle": "v",
    "x": "x",
    "cross": "+",
    "plus": "P",
    "star": "*",
    "hex": "H",
    "dash": "_",
}
_STROKES = {name: MarkerStyle(_MARKERS[name]).get_path() for name in ("x", "cross")}


def line(style: Style) -> dict[str, Any]:
    width = POINTS * style.width
    # matplotlib measures dashes in line widths, and wants a gap for each.
    dashes = tuple(each / style.width for each in style.dash) * (1 + len(style.dash) % 2)
    return {
        "color": style.line or "none",
        "linewidth": width,
        "linestyle": (0, dashes) if dashes else "-",
    }


def dots(style: Style) -> dict[str, Any]:
    return {
        # As a path, a cross takes the colour of the edge, as it does in Bokeh.
        "marker": _STROKES.get(style.marker) or _MARKERS.get(style.marker, "o"),
        "s": _diameter(style) ** 2,
        "linewidth": POINTS * style.width,
        "facecolors": style.fill or "none",
        "edgecolors": style.line or "none",
    }


def area(style: Style) -> dict[str, Any]:
    return {
        "facecolor": style.fill or "none",
        "edgecolor": style.hatch or style.line or "none",
        "linewidth": POINTS * style.width if style.line else 0,
        "hatch": "////" if style.hatch else "",
    }


def sample(layer: Layer) -> Any:
    """What stands for the layer in a legend."""
    style = layer.style
    if layer.kind not in ("line", "dots"):
        return Patch(**area(style))
    if layer.kind == "line":
        mark = Line2D([], [], solid_capstyle="butt", **line(style))
    else:
        mark = Line2D([], [], linestyle="", marker=_MARKERS.get(style.marker, "o"))
        mark.set(
            markersize=min(max(_diameter(style), 5), 7.5),
            markerfacecolor=style.fill or "none",
            markeredgecolor=style.line or "none",
            markeredgewidth=POINTS * style.width,
        )
    if is_white(style.line or style.fill) and (not style.fill or is_white(style.fill)):
        mark.set_path_effects([withStroke(linewidth=POINTS * style.width + 1.2, foreground=INK)])
    return mark


def _diameter(style: Style) -> float:
    # These two are larger in matplotlib than in Bokeh.
    return POINTS * style.size * (0.72 if style.marker in ("diamond", "x") else 1)
