"""A table in matplotlib, set as in a book: three rules, and no grid."""

from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, ScaledTranslation

from explorer.drawing.colours import INK
from explorer.drawing.description import Drawing
from explorer.printing import furniture

# These lengths are in points.
_TYPE, _ROW, _GAP, _LEAST_WIDTH = 9, 15, 16, 260


def draw(axes: Any, drawing: Drawing) -> list[Any]:
    """Set the table from the frame's top left corner on, and return all that was added."""
    axes.set_axis_off()
    rows, figure = drawing.table, axes.figure
    points = (
        Affine2D().scale(1 / 72) + figure.dpi_scale_trans + ScaledTranslation(0, 1, axes.transAxes)
    )
    fonts = [FontProperties(size=_TYPE, weight="normal" if k else "bold") for k in range(len(rows))]
    widths = _GAP + np.max(
        [[_width(cell, font) for cell in row] for row, font in zip(rows, fonts, strict=True)], 0
    )
    widths *= max(_LEAST_WIDTH / widths.sum(), 1)
    edges, plain = np.cumsum(widths), {"transform": points, "parse_math": False}
    added = [axes.text(0, 7, drawing.title, size=11, weight="bold", **plain)]
    for k, (row, font) in enumerate(zip(rows, fonts, strict=True)):
        y = -_ROW * k - 11.5
        # The rows start below the header's rule.
        if k > 0:
            y -= 3
        for column, cell in enumerate(row):
            x, align = (edges[column] - 3, "right") if column else (3, "left")
            added.append(axes.text(x, y, cell, font=font, ha=align, **plain))
    bottom = -_ROW * len(rows) - 6
    for y, width in ((0, 0.9), (-_ROW - 1.5, 0.5), (bottom, 0.9)):
        rule = Line2D([0, edges[-1]], [y, y], transform=points, color=INK, lw=width, clip_on=False)
        added.append(axes.add_artist(rule))
    # The caption hangs from the frame's bottom edge, so the frame ends where the table does.
    box = axes.get_position(original=True)
    height = -bottom / 72 / figure.get_figheight()
    axes.set_aspect("auto")
    axes.set_position([box.x0, box.y1 - height, edges[-1] / 72 / figure.get_figwidth(), height])
    return added + furniture.caption(axes, drawing, edges[-1], 8)


def _width(text: str, font: FontProperties) -> float:
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
