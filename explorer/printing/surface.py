"""A lit surface in matplotlib, in the projection of the page's surface3d.js.

mplot3d paints each facet in one colour, and cannot hide the nodes that are behind a surface.
"""

from typing import Any

import numpy as np
from matplotlib.artist import Artist, allow_rasterization
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from scipy.ndimage import map_coordinates

from explorer.drawing.axis import Axis
from explorer.drawing.colours import INK
from explorer.drawing.description import Camera, Drawing
from explorer.drawing.marks import Dots
from explorer.printing import guides, styles
from rbfcore.toolkit.arrays import Array

_EYE = 4.5
"""The eye is this many widths of the box away."""


class _View:
    """A view of the unit cube, stretched to the box's shape."""

    def __init__(self, camera: Camera, aspect: float) -> None:
        sa, ca = np.sin(camera.azimuth), np.cos(camera.azimuth)
        se, ce = np.sin(camera.elevation), np.cos(camera.elevation)
        self.frame = np.array([[ca, sa, 0], [-sa * se, ca * se, ce], [sa * ce, -ca * ce, se]])
        """Its rows point to the right, up, and towards the eye."""
        self.stretch = np.array([min(aspect, 1), min(1 / aspect, 1), 0.55])
        self.eye = 0.5 + _EYE * self.frame[2] / self.stretch

    def __call__(self, points: Any) -> Array:
        seen = (np.asarray(points) - 0.5) * self.stretch @ self.frame.T
        return seen[..., :2] / (1 - seen[..., 2:] / _EYE)


class _Triangles(Artist):
    """Triangles that are shaded smoothly between their corners, and painted in order."""

    def __init__(self, corners: Array, colours: Array) -> None:
        super().__init__()
        self._corners, self._colours = corners, colours
        # As vectors they would take megabytes, and few viewers shade them well.
        self.set(rasterized=True, zorder=2)

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        context = renderer.new_gc()
        context.set_clip_rectangle(self.get_clip_box())
        transform = self.get_transform().frozen()
        renderer.draw_gouraud_triangles(context, self._corners, self._colours, transform)
        context.restore()


def draw(frame: Any, drawing: Drawing, size: tuple[float, float]) -> Any:
    """Draw the surface on new axes over those of `frame`, and return them."""
    relief, (image, dots) = drawing.relief, drawing.layers
    assert relief and isinstance(dots.mark, Dots)
    scales, view = (drawing.x, drawing.y, relief.z), _View(relief.camera, drawing.aspect or 1)
    x, y, z = scales
    across, up = np.moveaxis(relief.ground, -1, 0)
    vertices = np.stack([x.share(across), y.share(up), z.share(relief.heights)], axis=-1)
    nodes = np.column_stack([x.share(dots.x), y.share(dots.y), z.share(relief.dot_heights)])
    axes = frame.inset_axes([0, 0, 1, 1])
    axes.set_axis_off()
    inches = _aim(axes, view, relief.camera.zoom, size, _room(scales))
    _draw_box(axes, view, scales, inches)
    axes.add_artist(_triangles(view, vertices, _lit(view, vertices, drawing))).set_gid(image.name)
    seen = view(nodes[~_hidden(view, vertices[..., 2], nodes)])
    axes.scatter(*seen.T, zorder=3, gid=dots.name, **styles.dots(dots.mark))
    return axes


def _room(scales: tuple[Axis, ...]) -> Array:
    """Find the inches that labels need to the left of the box, and below it."""
    x, y, z = (
        max(map(len, guides.labels(axis, guides.places(axis, *axis.limits, 2, False))), default=0)
        for axis in scales
    )
    return np.array([0.65 + 0.08 * max(z - 4, 0), 0.35 + 0.06 * max(x - 4, y - 4, 0)])


def _aim(axes: Any, view: _View, zoom: float, size: tuple[float, float], before: Array) -> float:
    """Fit the box into the frame, with room for its labels. Return the inches to a unit."""
    corners = view(np.indices((2, 2, 2)).reshape(3, -1).T)
    after = np.array([0.2, 0.02])
    # Zooming out would only waste paper.
    inches = max(zoom, 1) * float(np.min((size - before - after) / np.ptp(corners, axis=0)))
    middle = (corners.min(axis=0) + corners.max(axis=0) + (after - before) / inches) / 2
    low, high = (middle + sign * np.array(size) / inches / 2 for sign in (-1, 1))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    return inches


def _draw_box(axes: Any, view: _View, scales: tuple[Axis, ...], inches: float) -> None:
    """Draw a grid on the far walls, x and y along the floor's near edges, and z on the left."""
    # Along each axis, this is the end of the box that is farther from the eye.
    far = np.where(view.frame[2] > 0, 0.0, 1.0)
    sides = [[far[0], 1 - far[1], 0], [1 - far[0], far[1], 0]]
    edges = [[0, 1 - far[1], 0], [1 - far[0], 0, 0], min(sides, key=lambda side: view(side)[0])]
    grid, rules = list[Any](), list[Any]()
    for k, (axis, edge) in enumerate(zip(scales, edges, strict=True)):
        ends = view([_moved(edge, k, 0), _moved(edge, k, 1)])
        length = inches * float(np.linalg.norm(ends[1] - ends[0]))
        # Along a steep edge, labels stand above each other.
        across = abs(ends[1, 0] - ends[0, 0]) > 1.5 * abs(ends[1, 1] - ends[0, 1])
        values = guides.places(axis, *axis.limits, min(length, 2.9), across)
        shares = axis.share(np.array(values))
        for share in (0, *shares, 1):
            start = _moved(far, k, share)
            grid += [view([start, _moved(start, j, 1 - far[j])]) for j in range(3) if j != k]
        # An axis that is seen end on has no room for labels.
        if length < 0.5:
            continue
        along = (ends[1] - ends[0]) * inches / length
        out = np.array([along[1], -along[0]])
        centre = [0.5, 0.5, 0.5 if k == 2 else 0]
        out *= np.sign(out @ (ends.mean(axis=0) - view(centre))) or 1
        places = view([_moved(edge, k, share) for share in shares] or np.zeros((0, 3)))
        rules += [ends, *([at, at + out * 3 / 72 / inches] for at in places)]
        labels = guides.labels(axis, values)
        half = np.array([2.7 * max(map(len, labels), default=0), 4.5])
        reach = 5 + np.abs(out) @ half
        for at, share, label in zip(places, shares, labels, strict=True):
            # The foot of the z axis is a corner of the floor, which has a label already.
            if k < 2 or share > 0.06:
                # x and y meet at the near corner, where each label leans towards its own edge.
                offset = out * reach
                if k < 2 and abs(share - (1 - far[k])) < 0.02:
                    offset += (along if far[k] else -along) * 2.7 * len(label)
                _write(axes, label, at, offset, size=9)
        turn = 90 if k == 2 else (np.degrees(np.arctan2(along[1], along[0])) + 90) % 180 - 90
        # A single letter reads best upright.
        if len(axis.label) <= 2:
            turn = 0
        _write(axes, axis.label, ends.mean(axis=0), out * (2 * reach + 5), size=10, rotation=turn)
    for lines, colour in ((grid, "#d5d9df"), (rules, INK)):
        axes.add_collection(LineCollection(lines, color=colour, lw=0.6, zorder=1), autolim=False)


def _moved(point: Any, axis: int, value: float) -> Array:
    return np.where(np.arange(3) == axis, value, point)


def _write(axes: Any, text: str, at: Array, offset: Array, **style: Any) -> None:
    centred = {"ha": "center", "va": "center", "rotation_mode": "anchor", "parse_math": False}
    axes.annotate(text, at, offset, textcoords="offset points", **centred, **style)


def _lit(view: _View, vertices: Array, drawing: Drawing) -> Array:
    """Find the colour of each vertex under the light."""
    assert drawing.colours
    palette = to_rgba_array(drawing.colours.palette)
    tones = np.nan_to_num(drawing.colours.axis.share(drawing.layers[0].columns["image"]), nan=1)
    colours = palette[np.rint(tones.clip(0, 1) * (len(palette) - 1)).astype(int)]
    down, across = np.nan_to_num(np.gradient(vertices[..., 2], 1 / (len(vertices) - 1)))
    normals = _unit(np.stack([-across, -down, np.ones_like(down)], axis=-1) / view.stretch)
    light = _unit(np.array([-0.5, 0.7, 0.6]) @ view.frame)
    gloss = 0.16 * np.abs(normals @ _unit(light + view.frame[2])) ** 40
    colours[..., :3] *= 0.55 + 0.5 * np.abs(normals @ light)[..., None]
    colours[..., :3] += gloss[..., None]
    return colours.clip(0, 1)


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _triangles(view: _View, vertices: Array, colours: Array) -> _Triangles:
    side, points = len(vertices), vertices.reshape(-1, 3)
    first = np.arange(side**2).reshape(side, side)[:-1, :-1].reshape(-1, 1)
    corners = np.vstack([first + np.array(k) for k in ([0, 1, side], [1, side, side + 1])])
    corners = corners[np.isfinite(points[corners]).all(axis=(1, 2))]
    # Over a plane, what is nearer along the ground can never be hidden by what is farther.
    ground = ((points[corners].mean(axis=1) - view.eye) * view.stretch)[:, :2]
    corners = corners[np.argsort(-np.linalg.norm(ground, axis=1))]
    return _Triangles(view(points)[corners], colours.reshape(-1, 4)[corners])


def _hidden(view: _View, heights: Array, nodes: Array) -> Array:
    """Tell whether the line from each node to the eye passes through the surface."""
    steps = np.linspace(0.02, 1.5, 200)[:, None, None] / _EYE
    x, y, z = np.moveaxis(nodes + steps * (view.eye - nodes), -1, 0)
    above = z - map_coordinates(
        heights, np.array([y, x]) * (len(heights) - 1), order=1, cval=np.nan
    )
    return (above > 0.004).any(axis=0) & (above < -0.004).any(axis=0)
