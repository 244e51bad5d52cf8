"""A lit surface in WebGL."""

from typing import ClassVar

import numpy as np
import param
from panel.custom import JSComponent

from explorer.components.plots.colours import palette
from explorer.components.plots.fields import CROWDED, node_size
from explorer.model.grid import Grid
from explorer.model.results import Field
from explorer.runtime import static
from explorer.runtime.compat.panel_speed import no_debounce
from rbfcore.arrays import Array


class Canvas(JSComponent):
    """Coordinates are scaled to [0, 1] here, where they are still doubles."""

    ground = param.Array(doc="x, then y, of each point of the grid; NaN where there is none.")
    mesh = param.Array(doc="The heights, then the shades, of those points; then x, y, z of nodes.")
    axes = param.Dict(default={}, doc="Ranges and labels.")
    palette = param.List()
    camera = param.Dict(default=None, doc="Set by the browser, once it has been moved.")
    draft = param.Boolean(doc="It will be replaced when the slider rests.")
    type_scale = param.Number(default=1)
    unavailable = param.Boolean(doc="Set by the browser if it has no WebGL.")

    _esm = static.read(__file__, "notation.js", "surface3d_gl.js", "surface3d.js")
    _stylesheets: ClassVar = [static.read(__file__, "surface3d.css")]


class SurfacePlot:
    border = ()

    def __init__(self) -> None:
        empty = np.zeros(0, np.float32)
        canvas = Canvas(ground=empty, mesh=empty, sizing_mode="stretch_both", margin=0)
        self.pane = self.frame = no_debounce(canvas)
        self._grid: Grid | None = None

    def set_type_scale(self, scale: float) -> None:
        self.pane.type_scale = scale

    def draw(
        self, height: Field, data: Array, shade: Field, label: str, colours: str, name: str
    ) -> None:
        self.drawn = height, data, shade, label, colours, name
        grid = height.grid
        low, high = grid.domain.bounds
        bottom, top = data.min(initial=height.low), data.max(initial=height.high)
        nodes = np.column_stack(
            [(height.nodes - low) / (high - low), (data - bottom) / (top - bottom)]
        )
        tones = (grid.resampled(shade.grid, shade.values) - shade.low) / (shade.high - shade.low)
        parts = [
            grid.spread((height.values - bottom) / (top - bottom)),
            grid.spread(np.nan_to_num(tones, nan=1)),
            nodes,
        ]
        update = {
            "draft": height.draft,
            "mesh": np.concatenate([part.ravel() for part in parts]).astype(np.float32),
            "axes": {
                "side": grid.side,
                "ranges": [*grid.domain.bounds.T.tolist(), [float(bottom), float(top)]],
                "names": [*height.axes_info.axes, name],
                "dates": list(height.axes_info.dates),
                "aspect": height.axes_info.aspect,
                "shade": [shade.low, shade.high],
                "log": shade.style == "log",
                "label": label,
                "dot": node_size(len(data)) + 2 * (len(data) <= CROWDED),
            },
        }
        if self.pane.palette is not palette(colours):
            update["palette"] = palette(colours)
        if grid != self._grid:
            self._grid, unit = grid, (grid.points - low) / (high - low)
            update["ground"] = np.concatenate([grid.spread(column).ravel() for column in unit.T])
        self.pane.param.update(**update)
