"""Lines, dots and areas in matplotlib's terms."""

from typing import Any

from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from explorer.drawing.colours import INK, WHITE
from explorer.drawing.marks import Area, Dots, Line, Mark
from explorer.printing.paper import paint

POINTS = 0.75
"""A pixel of the page is this many points."""

_MARKERS = {"circle": "o", "square": "s", "diamond": "d", "triangle": "^", "x": "x"}
# As a path, a cross takes the colour of the edge, as it does in Bokeh.
_CROSS = MarkerStyle("x").get_path()


def line(mark: Line) -> dict[str, Any]:
    # matplotlib measures dashes in line widths, and wants a gap for each.
    dashes = [each / mark.width for each in mark.dash]
    if len(dashes) % 2:
        dashes += dashes
    return {
        "color": paint(mark.colour, mark.alpha),
        "linewidth": POINTS * mark.width,
        "linestyle": (0, tuple(dashes)) if dashes else "-",
    }


def dots(mark: Dots) -> dict[str, Any]:
    return {
        "marker": _CROSS if mark.marker == "x" else _MARKERS[mark.marker],
        "s": _diameter(mark) ** 2,
        "linewidth": POINTS * mark.width,
        "facecolors": paint(mark.fill, mark.alpha) or "none",
        "edgecolors": paint(mark.edge, mark.edge_alpha) or "none",
    }


def area(mark: Area) -> dict[str, Any]:
    return {
        "facecolor": paint(mark.fill, mark.alpha) or "none",
        "edgecolor": paint(mark.hatch, mark.hatch_alpha) or mark.edge or "none",
        "linewidth": POINTS if mark.edge else 0,
        "hatch": "////" if mark.hatch else "",
    }


def sample(mark: Mark) -> Any:
    """Make the artist that stands for a mark in a legend."""
    if isinstance(mark, Area):
        return Patch(**area(mark))
    if isinstance(mark, Line):
        artist, colours = Line2D([], [], solid_capstyle="butt", **line(mark)), [mark.colour]
    elif isinstance(mark, Dots):
        style, colours = dots(mark), list(filter(None, [mark.fill, mark.edge]))
        artist = Line2D([], [], linestyle="", marker=_MARKERS[mark.marker])
        artist.set(
            markersize=min(max(_diameter(mark), 5), 7.5),
            markerfacecolor=style["facecolors"],
            markeredgecolor=style["edgecolors"],
            markeredgewidth=style["linewidth"],
        )
    else:
        raise TypeError(f"A legend cannot show {type(mark).__name__}. Give its key a sample.")
    if set(colours) == {WHITE}:
        artist.set_path_effects([withStroke(linewidth=POINTS * mark.width + 1.2, foreground=INK)])
    return artist


def _diameter(mark: Dots) -> float:
    # These two are larger in matplotlib than in Bokeh.
    return POINTS * mark.size * (0.72 if mark.marker in ("diamond", "x") else 1)
