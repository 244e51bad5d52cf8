"""Pictures of a Laurent series."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from explorer.components.plots.sized_plot import SizedPlot
from explorer.drawing.axis import Axis, Colours
from explorer.drawing.colours import BLUE, GREY, INK, ORANGE, SERIES, palette
from explorer.drawing.description import Drawing, Hover, Legend, hover_values, key
from explorer.drawing.fields import as_image
from explorer.drawing.marks import DASHED, Dots, Image, Line, Rule, Text, plain_dots
from explorer.notation import number, subscript
from explorer.tabs.complex.compute.laurent import Coefficient, Laurent
from rbfcore.toolkit.arrays import Array

Probe = tuple[float, ...]
_SHARE = "dₖ / max |dₖ|"
_NOISE, _PROBE_RULE = Line("noise", GREY, 1.5, DASHED), Rule("probe", GREY, dash=DASHED)

# Six maps of side 1 stand in two rows, with these spaces beside, above and around them.
_GAP, _HEADING, _MARGIN = 0.18, 0.2, 0.16
_CORNERS = np.array([[k % 3 * (1 + _GAP), (1 - k // 3) * (1 + _HEADING)] for k in range(6)])
_ACROSS = Axis("", -_MARGIN, 3 + 2.5 * _GAP, visible=False)
_UP = Axis("", -_MARGIN, 2 + 2 * _HEADING, visible=False)
_PROBE_DOT = Dots("probe", ORANGE, INK, 8)


def terms_drawing(series: Laurent) -> Drawing:
    """Draw the size of each term on the contour."""
    floor = np.log10(series.noise or 1e-17)
    sizes = np.log10(np.maximum(series.sizes, 10 ** (floor - 2)))
    above = np.append(series.powers[sizes > floor], 0)
    first, last = min(above.min() - 12, -20), max(above.max() + 12, 20)
    terms = plain_dots("terms", BLUE, 4 if last - first < 150 else 2)
    return Drawing(
        (_NOISE.at(series.powers[[0, -1]], [floor, floor]), terms.at(series.powers, sizes)),
        Axis("power k of ε").between(first, last),
        Axis("max |dₖεᵏ|", log=True).between(floor - 2, max(sizes.max(), floor + 1), pad=0.05),
        legend=Legend((key("terms", terms), key("noise level", _NOISE)), compact=False),
        hovers=(hover_values("size", terms),),
    )


class CoefficientPlot(SizedPlot):
    """The coefficient functions of one dimension. A click moves the probe."""

    def __init__(self, on_probe: Callable[[Probe], None]) -> None:
        super().__init__(350, 250)
        self._on_probe = on_probe
        self._series: Laurent | None = None
        self._probe: Probe | None = None
        self.on_tap(self._tapped)

    def draw(self, series: Laurent) -> None:
        self._series = series
        self.redraw()

    def mark(self, probe: Probe) -> None:
        if probe != self._probe:
            self._probe = probe
            self.redraw()

    def describe(self, width: float, height: float) -> Drawing | None:
        series, probe = self._series, self._probe
        if not series:
            return None
        if series.grid.dim == 1:
            return _curves_drawing(series, probe)
        # The longest heading is as wide as its map.
        pixels = round(min(max(width * self.type_scale / 27, 10), 16))
        return _maps_drawing(series, probe, pixels / self.type_scale)

    def _tapped(self, x: float, y: float) -> None:
        if not self._series:
            return
        domain = self._series.grid.domain
        if domain.dim == 1:
            self._on_probe((round(x, 3),))
            return
        low, high = domain.bounds
        for unit in [x, y] - _CORNERS:
            if ((unit >= 0) & (unit <= 1)).all():
                self._on_probe(tuple((low + unit * (high - low)).round(3).tolist()))


def _maps_drawing(series: Laurent, probe: Probe | None, type_size: float) -> Drawing:
    """Draw six maps side by side, each divided by its own scale."""
    grid, functions = series.grid, series.functions
    images = []
    for k, (function, corner) in enumerate(zip(functions, _CORNERS, strict=True)):
        values = as_image(grid, np.where(grid.shown, _shares(function), np.nan))
        images.append(Image(f"image{k}").of(values, corner, corner + 1))
    low, high = grid.domain.bounds
    probes = _CORNERS + (probe - low) / (high - low) if probe else np.zeros((0, 2))
    hidden = _CORNERS[[function.hidden for function in functions]] + [0.5, 0.68]
    why = "\n".join(_why_hidden(series).rsplit(" ", 1))
    axis_places = [[0.5, -_MARGIN / 2], [-_MARGIN / 2, 0.5]]
    heading = Text("labels", size=type_size)
    name = replace(heading, name="name", colour=INK, baseline="middle", offset=(7, 0))
    note = replace(heading, name="notes", align="center", baseline="middle")
    layers = (
        *images,
        _PROBE_DOT.at_points(probes),
        heading.saying(_CORNERS + np.array([0, 1.02]), [_label(each) for each in functions]),
        name.saying(probes[1:2], ["x₀"] if probe else []),
        note.saying(np.vstack([axis_places, hidden]), ["x", "y", *[why] * len(hidden)]),
    )
    return Drawing(
        layers,
        _ACROSS,
        _UP,
        Colours(Axis(_SHARE, -1, 1), _stretched_palette()),
        hovers=(Hover(tuple(image.name for image in images), ((_SHARE, "image"),)),),
        aspect=(_ACROSS.end - _ACROSS.start) / (_UP.end - _UP.start),
    )


def _curves_drawing(series: Laurent, probe: Probe | None) -> Drawing:
    x, y = series.grid.points[:, 0], Axis(_SHARE).between(-1, 1, pad=0.05)
    layers, keys = [], []
    for k, function in enumerate(series.functions):
        line, label = Line(f"d{k}", SERIES[k], 2), _label(function)
        layers.append(line.at(x, _shares(function)))
        keys.append(key(f"{label}: {_why_hidden(series)}" if function.hidden else label, line))
    return Drawing(
        (*layers, _PROBE_RULE.across(y, probe[0] if probe else None)),
        Axis("x (each max is taken between the nodes)").between(x[0], x[-1], pad=0.02),
        y,
        legend=Legend((*keys, key("probe x₀", _PROBE_RULE)), compact=False),
    )


def _shares(function: Coefficient) -> Array:
    """Divide a function by its size. One that is only noise is drawn as zero, but NaN stays."""
    if function.hidden:
        return np.where(np.isfinite(function.values), 0.0, np.nan)
    return function.values / function.size


def _label(function: Coefficient) -> str:
    name = f"d{subscript(function.power)}"
    if function.hidden:
        return f"|{name}| < {number(function.size, 1)}"
    return f"{name}, max {number(function.size, 2)}"


def _why_hidden(series: Laurent) -> str:
    return "zero within rounding" if series.resolved else "lost in the noise"


@cache
def _stretched_palette() -> tuple[str, ...]:
    """Stretch the colours near zero, so that a spike does not leave the rest of a map blank."""
    colours, share = palette("signed"), np.linspace(-1, 1, 2001)
    places = (1 + np.sign(share) * np.abs(share) ** 0.4) / 2
    return tuple(colours[round(place * (len(colours) - 1))] for place in places)
