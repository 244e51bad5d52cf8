"""HoloViews objects as files and as pixels, through matplotlib."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import holoviews as hv
import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from explorer.drawing.colours import INK
from explorer.drawing.description import Drawing
from explorer.printing.elements import to_holoviews
from explorer.printing.furniture import frame_inches

DPI = 300
# These fonts are for scripts that matplotlib's own font lacks.
_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
    "Microsoft YaHei",
    "Malgun Gothic",
)
_STYLE = {
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlepad": 8,
    "hatch.linewidth": 0.5,
    # Text stays text, to search and to edit.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.color", "ytick.color"], INK),
}
# A layout needs room for colour bars and captions.
_LAYOUT = {"fig_size": 140, "hspace": 0.5, "vspace": 0.5, "sublabel_format": ""}
# These inches at the left, bottom, right and top hold any labels and caption.
_MARGINS = 1.4, 2.4, 2.0, 0.6


def to_bytes(drawing: Drawing, suffix: str) -> bytes:
    """Make a PNG, SVG or PDF file, with the drawing's title and caption."""
    with _paper():
        return _saved(to_figure(drawing), suffix, DPI)


def plot_to_bytes(plot: Any, suffix: str, dpi: int = DPI) -> bytes:
    """Make such a file of any HoloViews object."""
    with _paper():
        if isinstance(plot, hv.Layout):
            own = plot.opts.get("plot", backend="matplotlib", defaults=False).kwargs
            plot = plot.opts(backend="matplotlib", clone=True, **(_LAYOUT | own))
        figure = hv.Store.renderers["matplotlib"].get_plot(plot).state
        FigureCanvasAgg(figure)
        return _saved(figure, suffix, dpi)


def to_image(drawing: Drawing, dpi: int) -> Image.Image:
    """Make an uncropped image, so that the frame is in the same place whatever its labels."""
    with _paper():
        figure = to_figure(drawing)
        if drawing.table:
            return Image.open(io.BytesIO(_saved(figure, "png", dpi))).convert("RGB")
        figure.set_dpi(dpi)
        figure.canvas.draw()
        return Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")


def to_figure(drawing: Drawing) -> Any:
    """Lay a drawing out as a matplotlib figure. Each layer's artists have its name as `gid`."""
    (width, height), (left, bottom, right, top) = frame_inches(drawing), _MARGINS
    size = np.array([left + width + right, bottom + height + top])
    figure = Figure(tuple(size))
    FigureCanvasAgg(figure)
    axes = figure.add_axes(tuple([left, bottom, width, height] / np.tile(size, 2)))
    plot = to_holoviews(drawing, ["matplotlib"])
    renderer = hv.Store.renderers["matplotlib"]
    renderer.get_plot(plot, fig=figure, axis=axes)
    renderer.last_plot = None
    return figure


def _saved(figure: Any, suffix: str, dpi: int) -> bytes:
    # "tight" would resample each image twice.
    file, box = io.BytesIO(), figure.get_tightbbox().padded(0.12)
    figure.savefig(file, format=suffix, dpi=dpi, bbox_inches=box, facecolor="white")
    return file.getvalue()


@contextmanager
def _paper() -> Iterator[None]:
    """Use our style in place of the user's, which is then put back with pyplot's state."""
    import holoviews.plotting.mpl  # noqa: F401
    from matplotlib import pyplot, style

    own: Any = {**_STYLE, "font.family": _fonts()}
    # HoloViews turns the interactive mode off, and this context restores it.
    with pyplot.ioff(), style.context("default"), mpl.rc_context(own), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|All-NaN slice")
        yield


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FONTS if name in installed), "sans-serif"]
