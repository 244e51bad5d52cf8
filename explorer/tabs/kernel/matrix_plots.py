"""The matrix's entries, its sparsity pattern and its eigenvalues."""

from dataclasses import replace

import numpy as np

from explorer.drawing.axis import Axis, Colours
from explorer.drawing.colours import BLUE, GREY, RED, palette
from explorer.drawing.description import Drawing, Legend, hover_image, hover_values, key
from explorer.drawing.marks import DASHED, Dots, Image, Line, plain_dots
from explorer.tabs.kernel.compute import Matrix

_ZERO = "#e3e8ef"
_ENTRIES = Image("image", cells=True)
_NOISE, _LOST = Line("noise", GREY, dash=DASHED), plain_dots("lost", GREY, alpha=0.5)
_POSITIVE, _NEGATIVE = plain_dots("positive", BLUE), plain_dots("negative", RED)
_SPECTRUM_KEYS = (
    key("positive", _POSITIVE),
    key("negative", _NEGATIVE),
    key("rounding level", _NOISE),
    key("lost", _LOST),
)


def entries_drawing(matrix: Matrix) -> Drawing:
    colours = Colours(Axis("entry").around(matrix.image), palette("height"))
    drawing = _cells(matrix, "column", "row", colours)
    return replace(drawing, hovers=(hover_image("entry"),))


def pattern_drawing(matrix: Matrix) -> Drawing:
    # A cell of a large matrix stands for several entries.
    nonzero = "nonzero" if len(matrix.image) == matrix.n else "has a nonzero"
    keys = (
        key(nonzero, samples=(plain_dots("", BLUE, marker="square"),)),
        key("zero", samples=(Dots("", _ZERO, GREY, marker="square"),)),
    )
    colours = Colours(Axis(visible=False), (_ZERO, BLUE))
    drawing = _cells(matrix, "column, reordered", "row, reordered", colours)
    return replace(drawing, legend=Legend(keys, compact=False, rows=1))


def spectrum_drawing(matrix: Matrix) -> Drawing:
    values, noise = matrix.eigenvalues, matrix.noise
    logs = np.log10(np.maximum(np.abs(values), noise))
    points = np.column_stack([np.arange(1, len(values) + 1), logs])
    x, y = Axis("index", 0, len(values) + 1), Axis("|λ|", log=True).around(logs, pad=0.06)
    level = np.log10(noise)
    layers = (
        # Far below the eigenvalues the line is out of sight, and needs no key.
        _NOISE.at(x.limits, [level, level]) if level > y.start else _NOISE.at(),
        _POSITIVE.at_points(points[values > noise]),
        _NEGATIVE.at_points(points[values < -noise]),
        _LOST.at_points(points[np.abs(values) <= noise]),
    )
    hovers = (hover_values("magnitude", _POSITIVE, _NEGATIVE),)
    return Drawing(layers, x, y, legend=Legend(_SPECTRUM_KEYS), hovers=hovers)


def _cells(matrix: Matrix, across: str, down: str, colours: Colours) -> Drawing:
    first, last = -0.5, matrix.n - 0.5
    image = _ENTRIES.of(matrix.image, [first, first], [last, last])
    return Drawing((image,), Axis(across, first, last), Axis(down, last, first), colours, aspect=1)
