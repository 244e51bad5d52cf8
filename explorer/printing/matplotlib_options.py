"""How a drawing's elements look in HoloViews' matplotlib backend."""

import math
from functools import partial, singledispatch
from typing import Any

import holoviews.plotting.mpl  # noqa: F401
import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import offset_copy
from scipy.ndimage import distance_transform_edt

from explorer.drawing.description import Drawing
from explorer.drawing.marks import Area, Dots, Image, Layer, Line, Mark, Outline, Text
from explorer.printing import furniture, styles, surface, table
from explorer.printing.paper import paint
from explorer.printing.text import as_title, for_matplotlib

_USUAL_INCHES = 2.8
"""A frame in HoloViews has this side."""
_BASELINES = {"top": "top", "middle": "center", "bottom": "bottom"}


def table_options(drawing: Drawing) -> dict[str, Any]:
    return {"hooks": [partial(_set_table, drawing)], "max_rows": 3, "show_title": False}


def frame_options(drawing: Drawing) -> dict[str, Any]:
    options = {
        "title": as_title(for_matplotlib(drawing.title)),
        # The hook sets the frame's shape and scales: HoloViews distorts a logarithmic one.
        "aspect": "auto",
        "fig_size": 100 * max(furniture.frame_inches(drawing)) / _USUAL_INCHES,
        "fontsize": {"title": 11, "labels": 10, "ticks": 9},
        "show_frame": True,
        "hooks": [partial(_furnish, drawing)],
    }
    for name, axis in (("x", drawing.x), ("y", drawing.y)):
        options |= {
            f"{name}label": for_matplotlib(axis.label),
            f"{name}lim": axis.plain_limits,
            f"invert_{name}axis": axis.start > axis.end,
        }
    return options


def layer_options(layer: Layer, drawing: Drawing) -> dict[str, Any]:
    options = _options(layer.mark, drawing)
    # A surface is drawn whole by `_furnish`, in place of its map.
    last = _hide if drawing.relief else partial(_name, layer.name)
    return options | {"hooks": [*options.get("hooks", ()), last]}


@singledispatch
def _options(mark: Mark, drawing: Drawing) -> dict[str, Any]:
    raise TypeError(f"matplotlib cannot draw {type(mark).__name__}.")


@_options.register
def _line(mark: Line, drawing: Drawing) -> dict[str, Any]:
    return styles.line(mark) | {"show_legend": False}


@_options.register
def _dots(mark: Dots, drawing: Drawing) -> dict[str, Any]:
    return styles.dots(mark) | {"show_legend": False}


@_options.register
def _area(mark: Area, drawing: Drawing) -> dict[str, Any]:
    # HoloViews' own `color` would win over a face's.
    return {"show_legend": False, "hooks": [partial(_restyle, styles.area(mark))]}


@_options.register
def _text(mark: Text, drawing: Drawing) -> dict[str, Any]:
    return {
        "color": mark.colour,
        "size": 7 if mark.backing else max(styles.POINTS * mark.size, 8),
        "horizontalalignment": mark.align,
        "verticalalignment": _BASELINES[mark.baseline],
        "rotation": math.degrees(mark.angle),
        "hooks": [partial(_set_words, mark)],
    }


@_options.register
def _image(mark: Image, drawing: Drawing) -> dict[str, Any]:
    colours = drawing.colours
    assert colours
    return {
        "cmap": list(colours.palette),
        "clim": colours.axis.plain_limits,
        "logz": colours.axis.log,
        "clipping_colors": {"NaN": colours.blank},
        "interpolation": "nearest" if mark.cells else "bilinear",
        "hooks": [_blend_colours, partial(_trim, drawing)],
    }


def is_drawing(element: Any) -> bool:
    """Tell whether this is the first element of a drawing."""
    hooks = element.opts.get("plot", backend="matplotlib").kwargs.get("hooks", ())
    return any(getattr(hook, "func", None) is _furnish for hook in hooks)


def _furnish(drawing: Drawing, plot: Any, element: Any) -> None:
    axes = plot.handles["axis"]
    size = furniture.shape_frame(axes, drawing)
    if drawing.relief:
        plot.handles["bbox_extra_artists"].append(surface.draw(axes, drawing, size))
    plot.handles["bbox_extra_artists"] += furniture.furnish(axes, drawing, size)


def _set_table(drawing: Drawing, plot: Any, element: Any) -> None:
    plot.handles["artist"].remove()
    plot.handles["bbox_extra_artists"] += table.draw(plot.handles["axis"], drawing)


def _blend_colours(plot: Any, element: Any) -> None:
    """Blend colours, since blending values would invent some across the jump of a phase."""
    plot.handles["artist"].set_interpolation_stage("rgba")


def _trim(drawing: Drawing, plot: Any, element: Any) -> None:
    """End a map on its outline, not in steps. Blanks within the outline stay."""
    outline = next((each for each in drawing.layers if isinstance(each.mark, Outline)), None)
    if outline is None:
        return
    image = plot.handles["artist"]
    corners, values = np.column_stack([outline.x, outline.y]), image.get_array()
    loops = np.split(corners, np.flatnonzero(np.isnan(outline.x)))
    paths = [Path(loop[np.isfinite(loop[:, 0])]) for loop in loops]
    edge = Path.make_compound_path(*paths)
    left, right, bottom, top = image.get_extent()
    rows, columns = (np.indices(values.shape) + 0.5) / np.reshape(values.shape, (2, 1, 1))
    centres = np.stack([left + columns * (right - left), top + rows * (bottom - top)], axis=-1)
    # A point in a hole lies within two loops.
    within = [path.contains_points(centres.reshape(-1, 2)) for path in paths]
    outside = np.reshape(np.count_nonzero(within, axis=0) != 1, values.shape)
    # Blank cells beyond the outline take their nearest value, which the outline then cuts off.
    wanting = outside & np.ma.getmaskarray(values)
    image.set_data(values[tuple(distance_transform_edt(wanting, return_indices=True)[1])])
    image.set_clip_path(edge, image.axes.transData)


def _set_words(mark: Text, plot: Any, element: Any) -> None:
    axes, (right, up) = plot.handles["axis"], styles.POINTS * np.array(mark.offset)
    place = offset_copy(axes.transData, axes.figure, right, up, units="points")
    for text in _artists(plot):
        text.set(parse_math=False, rotation_mode="anchor", transform=place)
        if backing := paint(mark.backing, mark.backing_alpha):
            text.set_bbox({"boxstyle": "round,pad=0.12", "fc": backing, "ec": "none"})


def _restyle(options: dict[str, Any], plot: Any, element: Any) -> None:
    artist = plot.handles["artist"]
    artist.set(**options)
    # From matplotlib 3.11 on, hatching has a colour of its own.
    if hasattr(artist, "set_hatchcolor"):
        artist.set_hatchcolor(options["edgecolor"])


def _hide(plot: Any, element: Any) -> None:
    plot.handles["artist"].set_visible(False)


def _name(name: str, plot: Any, element: Any) -> None:
    """Name a layer's artists, so that someone who edits the SVG file finds them."""
    # Each name in an SVG file must be its own.
    count = sum(bool(each.get_gid()) for each in plot.handles["axis"].get_children())
    for number, artist in enumerate(_artists(plot), count + 1):
        artist.set_gid(f"{name}-{number}")


def _artists(plot: Any) -> list[Any]:
    artist = plot.handles["artist"]
    return artist if isinstance(artist, list) else [artist]
