"""What surrounds a picture in matplotlib: frame, colour bar, legend and caption."""

import math
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.legend import Legend
from matplotlib.transforms import offset_copy

from explorer.drawing.axis import Colours
from explorer.drawing.colours import INK
from explorer.drawing.description import Drawing, Key
from explorer.drawing.marks import Image, Outline
from explorer.printing import styles
from explorer.printing.guides import set_ticks
from explorer.printing.paper import listed_keys
from explorer.printing.text import for_matplotlib, printable, wrapped

GRID, _CAPTION, _WARNING = "#e3e6ea", "#3d4653", "#b3261e"
# These lengths are in points.
_TYPE, _LEADING, _LETTER = 8.5, 12.0, 4.7


def frame_inches(drawing: Drawing) -> tuple[float, float]:
    if drawing.relief:
        return 5.0, 3.9
    if not drawing.aspect:
        return 5.0, 3.2
    width = min(3.9 * drawing.aspect, 5.4)
    return width, width / drawing.aspect


def shape_frame(axes: Any, drawing: Drawing) -> tuple[float, float]:
    """Give the frame its shape. Return its size in inches, which in a layout is not our choice."""
    width, height = frame_inches(drawing)
    axes.set_aspect("auto")
    axes.set_box_aspect(height / width)
    return tuple(axes.get_position().size * axes.figure.get_size_inches())


def furnish(axes: Any, drawing: Drawing, size: tuple[float, float]) -> list[Any]:
    """Add axes, colour bar, legend and caption. Return what was added outside the frame."""
    width, height = size
    framed = not drawing.relief and (drawing.x.visible or drawing.y.visible)
    if framed:
        _frame(axes, drawing, size)
    else:
        axes.set_axis_off()
    added, below = [], 38.0 if framed and drawing.x.visible else 10.0
    if drawing.colours and drawing.colours.axis.visible:
        share = 0.7 if drawing.relief else 1
        bar = axes.inset_axes([1 + 0.12 / width, (1 - share) / 2, 0.14 / width, share])
        _colour_bar(bar, drawing, drawing.colours, share * height)
        added.append(bar)
        width += 0.6
    if keys := listed_keys(drawing):
        legend, rows = _legend(axes, keys, 72 * width, below)
        added.append(legend)
        below += rows * 13.2 + 6
    return added + caption(axes, drawing, 72 * width, below)


def caption(axes: Any, drawing: Drawing, width: float, below: float) -> list[Any]:
    """Write the caption, `below` points under the frame and about `width` points wide."""
    added = []
    for text, colour in ((drawing.caption, _CAPTION), (drawing.warning, _WARNING)):
        if lines := wrapped(text, max(round(width / _LETTER), 50)):
            place = offset_copy(axes.transAxes, axes.figure, y=-below, units="points")
            style = {"size": _TYPE, "color": colour, "linespacing": 1.35, "parse_math": False}
            added.append(axes.text(0, 0, lines, transform=place, va="top", **style))
            below += _LEADING * (lines.count("\n") + 1) + 1
    return added


def _frame(axes: Any, drawing: Drawing, size: tuple[float, float]) -> None:
    axes.tick_params(length=3, width=0.6, color=INK)
    for spine in axes.spines.values():
        spine.set(linewidth=0.6, edgecolor=INK, zorder=100)
    # A map has an edge of its own, which a whole frame would double.
    if any(isinstance(layer.mark, Outline) for layer in drawing.layers):
        axes.spines[["top", "right"]].set_visible(False)
    for name, inches in zip("xy", size, strict=True):
        guide, axis = getattr(axes, f"{name}axis"), getattr(drawing, name)
        if axis.log:
            axes.set(**{f"{name}scale": "log"})
        set_ticks(guide, axis, inches, across=name == "x")
        guide.set(visible=axis.visible, zorder=-1)
    if not drawing.has_image:
        axes.grid(color=GRID, linewidth=0.5)


def _colour_bar(axes: Any, drawing: Drawing, colours: Colours, inches: float) -> None:
    axis = colours.axis
    scale = ScalarMappable(
        (LogNorm if axis.log else Normalize)(*axis.plain_limits), ListedColormap(colours.palette)
    )
    bar = axes.figure.colorbar(scale, cax=axes, extend=_overflow(drawing), extendfrac=0.03)
    set_ticks(axes.yaxis, axis, inches)
    bar.set_label(for_matplotlib(axis.label), size=10)
    bar.outline.set(linewidth=0.6, edgecolor=INK)
    axes.tick_params(length=3, width=0.6, labelsize=9, color=INK)


def _overflow(drawing: Drawing) -> str:
    """Name the ends of the colour bar that some values lie beyond."""
    assert drawing.colours
    images = [each.columns["image"] for each in drawing.layers if isinstance(each.mark, Image)]
    shares = drawing.colours.axis.share(np.concatenate([image.ravel() for image in images]))
    under, over = (shares < -0.01).any(), (shares > 1.01).any()
    if under and over:
        return "both"
    if under:
        return "min"
    return "max" if over else "neither"


def _legend(axes: Any, keys: list[Key], width: float, below: float) -> tuple[Any, int]:
    names = [for_matplotlib(printable(key.label, 60)) for key in keys]
    most = max(int(width // (_LETTER * max(map(len, names)) + 34)), 1)
    rows = math.ceil(len(names) / most)
    # HoloViews would restyle or hide one that `axes.legend` had made.
    legend = Legend(
        axes,
        [tuple(styles.sample(mark) for mark in key.samples) for key in keys],
        names,
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=offset_copy(axes.transAxes, axes.figure, y=-below, units="points"),
        ncols=math.ceil(len(names) / rows),
        fontsize=_TYPE,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        handletextpad=0.5,
        columnspacing=1.5,
    )
    axes.add_artist(legend).set_clip_on(False)
    return legend, rows
