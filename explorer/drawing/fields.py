"""A function on the domain: a map or a surface in 2D, and a curve in 1D."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from explorer.drawing.axis import Axis, Colours, extent
from explorer.drawing.colours import BLUE, CYAN, GREEN, GREY, INK, ORANGE, PURPLE, WHITE, palette
from explorer.drawing.description import Drawing, Relief, hover_image, hover_values
from explorer.drawing.marks import (
    DASHED,
    DOTTED,
    Area,
    Dots,
    Image,
    Layer,
    Line,
    Outline,
    Rug,
    Rule,
)
from explorer.model.grid import Grid, outline
from explorer.model.results import Field
from rbfcore.domains import Domain
from rbfcore.toolkit.arrays import Array

CROWDED = 600
"""Past this many nodes, their outlines would hide a map."""
# Past this many nodes, they would hide a curve, so they go behind it.
_CROWDED_CURVE = 80

IMAGE = Image("image")
_BEYOND = Area("beyond", WHITE, 0.35, hatch=INK, note="Hatched: outside the sites' hull.")
_OUTLINE = Outline("outline", GREY, 1.5)
_MAP_FAULT = Line("fault", CYAN, 2, DASHED, note="Dashed: the fault line.")
# An image shows a jump as stairs, which this broader line covers.
_FAULT_BACKING = Line("fault_backing", INK, 4.5)
_STRIP_NOTE = "Between the dotted lines, the side of the fault is unknown."
_MAP_STRIP = Line("strip", WHITE, 1.5, DOTTED, note=_STRIP_NOTE)
_MAP_PATH = Line("path", CYAN, 2.5)
_CENTRES = Dots("centres", CYAN, INK, 6, width=0.6, marker="square")
_MARKED = Dots("marked", ORANGE, INK, 11)

_CURVE, _TRUTH = Line("curve", BLUE, 2.5), Line("truth", GREY, 2, DASHED)
_CURVE_FAULT = Rule("fault", GREEN, 1.5, DASHED, note="Green line: the fault.")
_CURVE_STRIP = Rule("strip", GREEN, 1.5, DOTTED, note=_STRIP_NOTE)
_CURVE_PATH = Rule("path", ORANGE, 2, DOTTED)
_OTHERS = Line("others", PURPLE, 1.2, alpha=0.8)


def map_drawing(field: Field, label: str, colours: str, whole: Domain | None = None) -> Drawing:
    """Draw a field in 2D. `whole` is what to frame, if the field covers only a part of it."""
    grid, info, nodes = field.grid, field.axes_info, field.nodes
    whole = whole or grid.domain
    edge = _edge(whole)
    beyond = None
    if info.hull is not None:
        # Running round the hull the other way cuts it out.
        beyond = np.vstack([edge, info.hull[:1], info.hull[::-1]])
    # Even an empty layer slows every frame, so these are there only with a fault.
    under_fault = []
    if field.fault is not None:
        under_fault = [_MAP_STRIP.at_points(field.strip), _FAULT_BACKING.at_points(field.fault)]
    layers = (
        _image(grid, np.where(grid.shown, field.values, np.nan)),
        _BEYOND.at_points(beyond),
        _OUTLINE.at_points(edge),
        *under_fault,
        _MAP_FAULT.at_points(field.fault),
        _MAP_PATH.at_points(field.path),
        _CENTRES.at_points(field.centres),
        _node_dots(len(nodes)).at_points(nodes),
        _MARKED.at_points(None if field.marked is None else nodes[[field.marked]]),
    )
    x, y = _axes(whole, info.axes, info.dates, pad=0.02)
    has_long_ticks = max(abs(y.start), abs(y.end)) >= 1e3 or any(info.dates)
    return Drawing(
        layers,
        x,
        y,
        _colours(field, label, colours),
        hovers=(hover_image(label),),
        aspect=info.aspect,
        left_room=76 if has_long_ticks else 46,
    )


def surface_drawing(
    height: Field, data: Array, name: str, shade: Field, label: str, colours: str
) -> Drawing:
    """Draw `height`, called `name`, in the colours of `shade`. `data` are the nodes' heights."""
    grid = height.grid
    layers = (
        _image(grid, grid.resampled(shade.grid, shade.values)),
        replace(_node_dots(len(data)), alpha=1).at_points(height.nodes),
    )
    z = Axis(name, float(data.min(initial=height.low)), float(data.max(initial=height.high)))
    x, y = _axes(grid.domain, height.axes_info.axes, height.axes_info.dates)
    return Drawing(
        layers,
        x,
        y,
        _colours(shade, label, colours),
        aspect=height.axes_info.aspect,
        relief=Relief(z, _ground(grid), as_image(grid, height.values), data),
    )


def curve_drawing(
    field: Field, label: str, data: Array | None = None, truth: Array | None = None
) -> Drawing:
    """Draw a field in 1D. The nodes sit at `data`, or else along the bottom."""
    x, info = field.grid.points[:, 0], field.axes_info
    low, high = _range_of_curve(field, data, truth)
    y_axis = Axis(label, log=field.style == "log").between(low, high, pad=0.06)
    heights = np.full(len(field.nodes), low) if data is None else data
    nodes = np.column_stack([field.nodes, heights])
    kind = Rug if data is None else Dots
    is_crowded = len(nodes) > _CROWDED_CURVE
    # A curve drawn to scale is there to show how its nodes are spaced.
    room = 480 if field.to_scale else 160
    size = round(min(max(room / max(len(nodes), 1), 2), 7), 1)
    others = () if field.others is None else field.others
    layers = (
        _TRUTH.at() if truth is None else _TRUTH.at(x, truth),
        _CURVE_STRIP.across_each(y_axis, field.strip),
        _CURVE_FAULT.across_each(y_axis, field.fault),
        _CURVE_PATH.across(y_axis, None if field.path is None else field.path.item()),
        _OTHERS.along(np.column_stack([x, each]) for each in others),
        kind("crowd", GREY).at_points(nodes if is_crowded else None),
        _CURVE.at(x, field.values),
        kind("nodes", WHITE, INK, size, grows=size < 7).at_points(None if is_crowded else nodes),
        _MARKED.at_points(None if field.marked is None else nodes[[field.marked]]),
    )
    x_axis = Axis(info.axes[0], dates=info.dates[0]).between(x[0], x[-1], pad=0.02)
    aspect = (x_axis.end - x_axis.start) / (y_axis.end - y_axis.start)
    return Drawing(
        layers,
        x_axis,
        y_axis,
        hovers=(hover_values(label, _CURVE, anywhere_above=True),),
        aspect=aspect if field.to_scale and 0.5 < aspect < 4 else None,
        left_room=66,
    )


def field_drawing(
    field: Field, label: str, colours: str, data: Array | None = None, truth: Array | None = None
) -> Drawing:
    """Draw a map in 2D, and a curve in 1D."""
    if field.grid.dim == 2:
        return map_drawing(field, label, colours)
    return curve_drawing(field, label, data, truth)


def as_image(grid: Grid, values: Array) -> Array:
    """Arrange the values at a grid's points in rows along y, with NaN where it has no point."""
    full = np.full(len(grid.used), np.nan)
    full[grid.used] = values
    return full.reshape(grid.side, -1).T


def _image(grid: Grid, values: Array) -> Layer:
    return IMAGE.of(as_image(grid, values), *_corners(grid))


def _colours(field: Field, label: str, colours: str) -> Colours:
    axis = Axis(label, float(field.low), float(field.high), field.style == "log")
    return Colours(axis, palette(colours))


def _range_of_curve(field: Field, data: Array | None, truth: Array | None) -> tuple[float, float]:
    if field.style == "log":
        return field.low, field.high
    parts = [each.ravel() for each in (field.values, data, truth, field.others) if each is not None]
    if field.style == "plain":
        parts.append(np.array([field.low, field.high]))
    return extent(np.concatenate(parts))


@lru_cache(maxsize=8)
def _node_dots(count: int) -> Dots:
    size = round(float(np.clip(42 / np.sqrt(max(count, 1)), 1.5, 6)), 1)
    if count > CROWDED:
        return Dots("nodes", WHITE, None, size, alpha=0.6)
    return Dots("nodes", WHITE, INK, size, width=0.8)


# All that follows stays the same through a drag.
_edge = lru_cache(maxsize=8)(outline)


@lru_cache(maxsize=8)
def _ground(grid: Grid) -> Array:
    return np.stack([as_image(grid, column) for column in grid.points.T], axis=-1)


@lru_cache(maxsize=8)
def _corners(grid: Grid) -> tuple[Array, Array]:
    """Find the corners of the image whose cells have the grid's points in their middles."""
    low, high = grid.domain.bounds
    half_cell = (high - low) / (grid.side - 1) / 2
    return low - half_cell, high + half_cell


@lru_cache(maxsize=8)
def _axes(
    domain: Domain, names: tuple[str, ...], dates: tuple[str, ...], pad: float = 0.0
) -> tuple[Axis, ...]:
    sides = zip(names, dates, domain.bounds.T.tolist(), strict=True)
    return tuple(Axis(name, dates=kind).between(a, b, pad) for name, kind, (a, b) in sides)
