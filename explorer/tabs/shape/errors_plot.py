"""The errors against ε, under the names of the criteria at the ε that each picks."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import isotonic_regression

from explorer.components.plots.sized_plot import SizedPlot
from explorer.drawing.axis import Axis
from explorer.drawing.colours import BLUE, GREEN, GREY, PURPLE, RED, SERIES
from explorer.drawing.description import Drawing, key
from explorer.drawing.marks import DOTTED, Layer, Line, Text
from explorer.drawing.studies import (
    Series,
    all_logs,
    log_axis,
    present_rule,
    study_drawing,
    underlaid,
)
from explorer.tabs.shape.compute.curves import Curves
from explorer.tabs.shape.compute.sweep import Sweep
from explorer.tabs.shape.settings import MEASURES
from rbfcore.toolkit.analysis import Row
from rbfcore.toolkit.arrays import Array

SHORT_NAMES = {
    "loocv": "LOO RMS",
    "loocv_1": "LOO mean",
    "loocv_max": "LOO max",
    "likelihood": "Likelihood",
    "error": "True error",
    "power": "Power",
    "safe": "Safe ε",
    "hardy": "Hardy",
    "franke": "Franke",
}
_COLUMNS = {"rms": "rms_error", "loocv": "loocv", "power": "power"}
_SIZE_COLOURS = [SERIES[k] for k in (2, 5, 6, 1, 4)]
# These pixels are the step from name to name, a name's extent, and the bend that leads to it.
_STEP, _WIDTH, _HEIGHT, _BEND = 24, 50, 39, 10
_NAMES = Text("names", size=11, baseline="middle", angle=math.radians(32))
_RULES, _LEADERS = Line("rules", GREY, dash=DOTTED), Line("leaders", GREY)


def trade_off_drawing(sweep: Sweep) -> Drawing:
    """Draw the power function's maximum and the condition number against ε."""
    series = [
        Series("power", "Power function", BLUE, sweep.stable, "epsilon", "power"),
        Series("condition", "Condition number", PURPLE, sweep.stable, "epsilon", "condition"),
    ]
    y = log_axis("max P, cond A").around(all_logs(series)[:, 1], pad=0.05)
    return study_drawing(series, _epsilon_axis(sweep), y)


class ErrorsPlot(SizedPlot):
    """The names slant side by side in a band at the top, laid out anew for each size and zoom."""

    def __init__(self) -> None:
        super().__init__(500, 250)
        self._curves: Drawing | None = None
        self._choices: dict[str, float] = {}
        self._present = 0.0

    def draw(self, sweep: Sweep, more: Curves | None, measure: str) -> None:
        series = _error_series(sweep, more, measure)
        errors = log_axis("error").around(all_logs(series)[:, 1], pad=0.03)
        self._curves = study_drawing(series, _epsilon_axis(sweep), errors, compact=True)
        self.redraw()

    def mark_choices(self, epsilons: dict[str, float]) -> None:
        self._choices = epsilons
        self.redraw()

    def mark_present(self, epsilon: float) -> None:
        self._present = epsilon
        self.redraw()

    def describe(self, width: float, height: float) -> Drawing | None:
        if not self._curves:
            return None
        x, errors = self._curves.x, self._curves.y
        band = min((_HEIGHT + _BEND) / height, 0.5)
        y = errors.between(errors.start, errors.start + (errors.end - errors.start) / (1 - band))
        layers = self._band(self.zoomed("x", x), self.zoomed("y", y), width, height)
        keys = key("present ε", layers[-1].mark), key("a criterion's ε", _RULES)
        return underlaid(replace(self._curves, y=y), layers, *keys)

    def _band(self, x: Axis, y: Axis, width: float, height: float) -> list[Layer]:
        """Lay out the names for the part that is in view, with the lines that lead to them."""
        dx, dy = (x.end - x.start) / width, (y.end - y.start) / height
        choices = sorted((math.log10(e), SHORT_NAMES[name]) for name, e in self._choices.items())
        shown = [(place, name) for place, name in choices if x.start <= place <= x.end]
        true = np.array([place for place, _ in shown])
        spread = _spread(true, _STEP * dx, x.start + 4 * dx, x.end - _WIDTH * dx)
        foot = y.end - _HEIGHT * dy
        top, bottom = foot - _BEND * dy, 2 * y.start - y.end
        present = present_rule("ε", self._present).at()
        if self._present and x.start <= math.log10(self._present) <= x.end:
            present = present.mark.at([math.log10(self._present)] * 2, [bottom, top])
        return [
            _RULES.along([[place, bottom], [place, top]] for place in true),
            _LEADERS.along([[a, top], [b, foot - dy]] for a, b in zip(true, spread, strict=True)),
            _NAMES.at(spread, np.full(len(shown), foot + 4 * dy), text=[name for _, name in shown]),
            present,
        ]


def _epsilon_axis(sweep: Sweep) -> Axis:
    low, high = np.log10(sweep.bounds)
    return log_axis("ε").between(low, high, pad=0.01)


def _error_series(sweep: Sweep, more: Curves | None, measure: str) -> list[Series]:
    column = _COLUMNS.get(measure, "max_error")

    def series(name: str, label: str, colour: str, rows: Sequence[Row], y: str = column) -> Series:
        return Series(name, label, colour, rows, "epsilon", y)

    found = [
        series("direct", f"{MEASURES[measure]}, direct", RED, sweep.direct),
        series("stable", f"{MEASURES[measure]}, stable", BLUE, sweep.stable),
    ]
    if more and more.pade:
        found.append(series("pade", "Contour-Padé", SERIES[7], more.pade))
        found.append(series("rational", "its rational part |r(ε)|", PURPLE, more.rational))
    for k, (n, rows) in enumerate(more.sizes.items() if more else ()):
        found.append(series(f"size{k}", f"N = {n}", _SIZE_COLOURS[k], rows))
    # Among further curves, this one would be too many.
    if len(found) == 2 and measure in ("max", "rms"):
        found.append(series("loocv", "Leave-one-out (LOO) RMS", GREEN, sweep.stable, "loocv"))
    return found


def _spread(x: Array, step: float, low: float, high: float) -> Array:
    """Find the places nearest to rising `x` that are a step apart, within limits if they fit."""
    if not len(x):
        return x
    offsets = step * np.arange(len(x))
    firsts = isotonic_regression(x - offsets).x
    return np.maximum(np.minimum(firsts, high - offsets[-1]), low) + offsets
