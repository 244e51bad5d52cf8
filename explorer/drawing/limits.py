"""Limits that several drawings share, such as the frames of an animation."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from explorer.drawing.axis import Axis
from explorer.drawing.description import Drawing
from explorer.drawing.marks import Layer
from rbfcore.errors import InputError

# A plain axis this much longer than most would flatten all the other frames.
_OUTLIER = 5


def held(drawings: Sequence[Drawing]) -> list[Drawing]:
    """Widen the frames' limits to be the same. They never narrow, so nothing is cut off.

    A frame far out of scale with the rest keeps its own, and says so.
    """
    shared: dict[tuple[str, str, bool], list[Axis]] = defaultdict(list)
    for drawing in drawings:
        for part, axis in _axes(drawing).items():
            shared[part, axis.label, axis.log].append(axis)
    return [
        _within(
            drawing,
            {part: _common(a, shared[part, a.label, a.log]) for part, a in _axes(drawing).items()},
        )
        for drawing in drawings
    ]


def with_range(drawing: Drawing, ends: tuple[float, float] | None) -> Drawing:
    """Set the ends of the colour scale, or of the vertical axis if there are no colours."""
    if ends is None:
        return drawing
    axes: dict[str, Axis | None] = dict(_axes(drawing))
    part, axis = ("colours", drawing.colours.axis) if drawing.colours else ("y", drawing.y)
    if axis.log and ends[0] <= 0:
        raise InputError(f"clim must be positive on a logarithmic scale, but starts at {ends[0]}.")
    start, end = np.log10(ends).tolist() if axis.log else ends
    axes[part] = replace(axis, start=start, end=end)
    if start > axis.start or end < axis.end:
        drawing = replace(drawing, caption=f"{drawing.caption} Values may lie beyond the scale.")
    return _within(drawing, axes)


def _axes(drawing: Drawing) -> dict[str, Axis]:
    # An image fills its frame, whose axes therefore follow it.
    axes = {} if drawing.has_image else {"x": drawing.x, "y": drawing.y}
    if drawing.colours:
        axes["colours"] = drawing.colours.axis
    if drawing.relief:
        axes["z"] = drawing.relief.z
    return axes


def _common(axis: Axis, peers: list[Axis]) -> Axis | None:
    """Find the axis that holds the peers. There is none for an axis that is far out of scale."""
    limits = np.array([each.limits for each in peers])
    lengths = np.ptp(limits, axis=1)
    longest = np.inf if axis.log else _OUTLIER * np.median(lengths)
    if abs(axis.end - axis.start) > longest:
        return None
    kept = limits[lengths <= longest]
    ends = sorted([float(kept.min()), float(kept.max())], reverse=axis.start > axis.end)
    return replace(axis, start=ends[0], end=ends[1])


def _within(drawing: Drawing, axes: dict[str, Axis | None]) -> Drawing:
    colours, relief, y = drawing.colours, drawing.relief, axes.get("y") or drawing.y
    caption = drawing.caption
    if None in axes.values():
        caption += " This frame has its own scale."
    return replace(
        drawing,
        layers=tuple(_following(layer, drawing.y, y) for layer in drawing.layers),
        x=axes.get("x") or drawing.x,
        y=y,
        colours=colours and replace(colours, axis=axes["colours"] or colours.axis),
        relief=relief and replace(relief, z=axes["z"] or relief.z),
        caption=caption,
    )


def _following(layer: Layer, old: Axis, new: Axis) -> Layer:
    if old == new or not layer.mark.follows_frame:
        return layer
    return replace(layer, y=new.at_share(old.share(layer.y)))
