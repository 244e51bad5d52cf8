"""A lit surface in WebGL."""

from typing import ClassVar

import numpy as np
import param
from panel.custom import JSComponent

from explorer.drawing.description import Drawing
from explorer.drawing.marks import Dots
from explorer.runtime import static
from explorer.runtime.compat.panel_speed import no_debounce
from rbfcore.toolkit.arrays import Array


class Canvas(JSComponent):
    """Coordinates are scaled to [0, 1] here, while they are still in double precision."""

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
    """Shows one drawing with a relief after another."""

    border = ()

    def __init__(self) -> None:
        empty = np.zeros(0, np.float32)
        canvas = Canvas(ground=empty, mesh=empty, sizing_mode="stretch_both", margin=0)
        self.pane = self.frame = no_debounce(canvas)
        self._drawing = Drawing()

    def set_type_scale(self, scale: float) -> None:
        self.pane.type_scale = scale

    def drawing(self) -> Drawing:
        """Give what was last shown, as the visitor has turned it."""
        return self._drawing.turned(self.pane.camera)

    def show(self, drawing: Drawing, draft: bool = False) -> None:
        """Show this drawing. A `draft` will be replaced when the slider rests."""
        old, self._drawing = self._drawing, drawing
        relief, colours, (image, dots) = drawing.relief, drawing.colours, drawing.layers
        assert relief and colours and isinstance(dots.mark, Dots)
        x, y, z = axes = drawing.x, drawing.y, relief.z
        tones = colours.axis.share(image.columns["image"])
        tones[np.isnan(tones)] = 1
        nodes = np.column_stack([x.share(dots.x), y.share(dots.y), z.share(relief.dot_heights)])
        update = {
            "draft": draft,
            "mesh": _packed(z.share(relief.heights).T, tones.T, nodes),
            "axes": {
                "side": len(relief.heights),
                "ranges": [[axis.start, axis.end] for axis in axes],
                "names": [axis.label for axis in axes],
                "dates": [x.dates, y.dates],
                "aspect": drawing.aspect,
                "shade": [colours.axis.start, colours.axis.end],
                "log": colours.axis.log,
                "label": colours.axis.label,
                # The browser draws a dot's edge inside its size.
                "dot": dots.mark.size + 2 if dots.mark.edge else dots.mark.size,
            },
        }
        if not old.colours or old.colours.palette != colours.palette:
            update["palette"] = list(colours.palette)
        if not old.relief or old.relief.ground is not relief.ground:
            across, up = relief.ground.T
            update["ground"] = _packed(x.share(across), y.share(up))
        self.pane.param.update(**update)


def _packed(*parts: Array) -> Array:
    values = np.concatenate([part.ravel() for part in parts])
    return values.clip(-1e37, 1e37, out=values).astype(np.float32)
