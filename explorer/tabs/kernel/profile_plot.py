"""Profiles of a few kernels, their Fourier transforms, and their decay."""

import numpy as np

from explorer.drawing.axis import Axis
from explorer.drawing.colours import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SERIES
from explorer.drawing.description import Drawing, Key, Legend, hover_values, key
from explorer.drawing.marks import DASHED, Layer, Line
from explorer.tabs.kernel.compute import Decay
from rbfcore.toolkit.arrays import Array

_COLOURS = {"profile": BLUE, "second": ORANGE, "third": GREEN, "fourth": PURPLE, "fifth": SERIES[5]}
_LINES = [Line(name, colour, 2.5) for name, colour in _COLOURS.items()]
_NEGATIVE = Line("negative", RED, 3.5)
_DECAYS = [("|Φ|", BLUE), ("B-spline on the nodes", ORANGE)]


def profile_drawing(radii: Array, curves: dict[str, Array]) -> Drawing:
    """Draw each kernel's profile. A single one needs no key."""
    layers, keys = _curves(radii, curves)
    return Drawing(
        tuple(layers),
        Axis("r").between(0, radii[-1]),
        Axis("φ").around(np.array(list(curves.values())), pad=0.06),
        legend=Legend(tuple(keys) if len(keys) > 1 else ()),
        hovers=(hover_values("φ", _LINES[0]),),
    )


def transform_drawing(frequencies: Array, curves: dict[str, Array]) -> Drawing:
    """Draw the magnitude of each kernel's Fourier transform, in red where that is negative."""
    logs = {name: np.log10(np.abs(values)) for name, values in curves.items()}
    layers, keys = _curves(frequencies, logs)
    negative = (np.where(curves[name] < 0, logs[name], np.nan) for name in curves)
    return Drawing(
        (*layers, _NEGATIVE.along(np.column_stack([frequencies, each]) for each in negative)),
        Axis("ω/ε").between(0, frequencies[-1]),
        Axis("transform", log=True).around(np.array(list(logs.values())), pad=0.06),
        legend=Legend((*keys, key("negative", _NEGATIVE))),
        hovers=(hover_values("transform", _LINES[0]),),
    )


def decay_drawing(decay: Decay) -> Drawing:
    x = decay.log_radii
    logs = np.concatenate([curve.logs for curve in decay.curves])
    y = Axis("magnitude", log=True).around(logs[logs > logs.max() - 40])
    layers, keys, slopes = list[Layer](), list[Key](), list[Line]()
    for k, (curve, (label, colour)) in enumerate(zip(decay.curves, _DECAYS, strict=False)):
        line, slope = Line(f"curve{k}", colour, 2.5), Line(f"rate{k}", colour, 1.2, DASHED)
        layers.append(line.at(x, np.maximum(curve.logs, y.start - 100)))
        keys.append(key(label, line))
        if np.isfinite(curve.rate):
            # The curve may oscillate, so the slope lies a little above the tail's highest point.
            level = np.max((curve.logs - curve.rate * x)[-15:]) + (y.end - y.start) / 20
            tail = x[[len(x) // 2, -1]]
            layers.append(slope.at(tail, level + curve.rate * tail))
            slopes.append(slope)
    if slopes:
        keys.append(key("predicted slope", *slopes, samples=(Line("", GREY, 1.5, (4,)),)))
    return Drawing(
        tuple(layers),
        Axis("r", log=True).between(x[0], x[-1]),
        y.between(y.start, y.end, pad=0.08),
        legend=Legend(tuple(keys)),
    )


def _curves(x: Array, curves: dict[str, Array]) -> tuple[list[Layer], list[Key]]:
    lines = dict(zip(curves, _LINES[: len(curves)], strict=True))
    layers = [line.at(x, curves[label]) for label, line in lines.items()]
    return layers, [key(label, line) for label, line in lines.items()]
