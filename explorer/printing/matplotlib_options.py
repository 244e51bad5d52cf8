"""How a drawing's elements look in HoloViews' matplotlib backend."""

import math
from functools import partial
from typing import Any

import holoviews.plotting.mpl  # noqa: F401
import numpy as np
from matplotlib.path import Path
from scipy.ndimage import distance_transform_edt

from explorer.printing import furniture, marks, surface, table
from explorer.printing.drawing import Drawing, Layer
from explorer.printing.text import as_title, for_matplotlib

_USUAL_INCHES = 2.8
"""The side of a frame in HoloViews."""
_BASELINES = {"top": "top", "hanging": "top", "middle": "center", "alphabetic": "baseline"}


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
    style = layer.style
    if layer.kind == "image":
        colours = layer.colours or drawing.colours
        assert colours
        # A matrix, whose rows run down, has cells. Anything else samples a function.
        cells = drawing.y.start > drawing.y.end or len(colours.palette) < 8
        return {
            "cmap": list(colours.palette),
            "clim": colours.axis.plain_limits,
            "logz": colours.axis.log,
            "clipping_colors": {"NaN": colours.blank},
            "interpolation": "nearest" if cells else "bilinear",
            "hooks": [_hide if drawing.relief else _blend_colours],
        }
    if layer.kind == "text":
        return {
            "color": style.fill,
            "size": max(marks.POINTS * style.size, 8),
            "horizontalalignment": style.align,
            "verticalalignment": _BASELINES.get(style.baseline, "bottom"),
            "rotation": math.degrees(style.angle),
            "hooks": [_keep_plain, *[partial(_back, style.backing)] * bool(style.backing)],
        }
    if layer.kind == "area":
        # HoloViews' own `color` would win over a face's.
        return {"show_legend": False, "hooks": [partial(_restyle, marks.area(style))]}
    options = (marks.line if layer.kind == "line" else marks.dots)(style)
    return options | {"show_legend": False, "hooks": [_hide] if drawing.relief else []}


def is_drawing(element: Any) -> bool:
    """Whether it is the first element of a drawing."""
    hooks = element.opts.get("plot", backend="matplotlib").kwargs.get("hooks", ())
    return any(getattr(hook, "func", None) is _furnish for hook in hooks)


def _furnish(drawing: Drawing, plot: Any, element: Any) -> None:
    axes = plot.handles["axis"]
    if drawing.layers[0].kind == "image":
        _trim(plot.handles["artist"], drawing)
    size = furniture.shape_frame(axes, drawing)
    if drawing.relief:
        plot.handles["bbox_extra_artists"].append(surface.draw(axes, drawing, size))
    plot.handles["bbox_extra_artists"] += furniture.furnish(axes, drawing, size)


def _set_table(drawing: Drawing, plot: Any, element: Any) -> None:
    plot.handles["artist"].remove()
    plot.handles["bbox_extra_artists"] += table.draw(plot.handles["axis"], drawing)


def _blend_colours(plot: Any, element: Any) -> None:
    """Blending values would invent some across a phase's jump, and lose those of a wide range."""
    plot.handles["artist"].set_interpolation_stage("rgba")


def _trim(image: Any, drawing: Drawing) -> None:
    """End a map on its outline, not in steps. Blanks within the outline stay."""
    outline = next((layer for layer in drawing.layers if layer.name == "outline"), None)
    if outline is None:
        return
    corners, values = np.column_stack([outline.x, outline.y]), image.get_array()
    loops = np.split(corners, np.flatnonzero(np.isnan(outline.x)))
    paths = [Path(loop[np.isfinite(loop[:, 0])]) for loop in loops]
    edge = Path.make_compound_path(*paths)
    left, right, bottom, top = image.get_extent()
    rows, columns = (np.indices(values.shape) + 0.5) / np.reshape(values.shape, (2, 1, 1))
    centres = np.stack([left + columns * (right - left), top + rows * (bottom - top)], axis=-1)
    within = sum(path.contains_points(centres.reshape(-1, 2)) for path in paths)
    outside = np.reshape(within != 1, values.shape)
    wanting = outside & np.ma.getmaskarray(values)
    image.set_data(values[tuple(distance_transform_edt(wanting, return_indices=True)[1])])
    image.set_clip_path(edge, image.axes.transData)


def _keep_plain(plot: Any, element: Any) -> None:
    for text in plot.handles["axis"].texts:
        text.set(parse_math=False, rotation_mode="anchor")


def _back(colour: str | None, plot: Any, element: Any) -> None:
    for text in plot.handles["axis"].texts:
        text.set(fontsize=7, bbox={"boxstyle": "round,pad=0.12", "fc": colour, "ec": "none"})


def _restyle(options: dict[str, Any], plot: Any, element: Any) -> None:
    artist = plot.handles["artist"]
    artist.set(**options)
    # From matplotlib 3.11 on, hatching has a colour of its own.
    if hasattr(artist, "set_hatchcolor"):
        artist.set_hatchcolor(options["edgecolor"])


def _hide(plot: Any, element: Any) -> None:
    plot.handles["artist"].set_visible(False)
