"""The errors against ε, under the names of the criteria at the ε that each picks."""

import math
from typing import Any

import numpy as np
from bokeh.core.property.descriptors import UnsetValueError
from scipy.optimize import isotonic_regression

from explorer.components.plots.colours import BLUE, GREEN, GREY, ORANGE, RED
from explorer.components.plots.legend import TEXT
from explorer.components.plots.plotting import labels, line
from explorer.components.plots.study_plot import StudyPlot
from rbfcore.arrays import Array

PRESENT = {"present": line(color=ORANGE, line_width=2)}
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
_CURVES = {
    "direct": ("Max error, direct", RED),
    "stable": ("Max error, stable", BLUE),
    "loocv": ("Leave-one-out (LOO) RMS", GREEN),
}
# In pixels: the type, the step from name to name, a name's extent, and the bend that leads to it.
_TYPE, _STEP, _WIDTH, _HEIGHT, _BEND = 11, 24, 50, 39, 10
_SLANT = math.radians(32)


class ErrorsPlot(StudyPlot):
    """The names slant side by side in a band at the top, laid out anew for each size and zoom."""

    def __init__(self, further: dict[str, tuple[str, str]] | None = None) -> None:
        marks = {
            "rules": line(color=GREY, line_width=1, line_dash="dotted"),
            "leaders": line(color=GREY, line_width=1),
            "names": labels(
                text_color=TEXT, text_font_size=f"{_TYPE}px", text_baseline="middle", angle=_SLANT
            ),
            **PRESENT,
        }
        super().__init__(_CURVES | (further or {}), "ε", "error", marks, compact=True)
        self.legend.add("present ε", "present")
        self.legend.add("a criterion's ε", "rules")
        self._choices: list[tuple[float, str]] = []
        self._errors, self._present, self._type = (0.0, 1.0), math.nan, 1.0
        for side in ("inner_width", "inner_height"):
            self.figure.on_change(side, self._resized)
        for span in (self.figure.x_range, self.figure.y_range):
            for end in ("start", "end"):
                span.on_change(end, self._moved)

    def frame_errors(self, low: float, high: float) -> None:
        """Show these logarithms below the band."""
        self._errors = low, high
        share = min((_HEIGHT + _BEND) * self._type / self._pixels("inner_height", 250), 0.5)
        pad = 0.03 * (high - low)
        self.frame_axis("y", low - pad, high + pad + (high - low + 2 * pad) * share / (1 - share))
        self._arrange()

    def mark_choices(self, epsilons: dict[str, float]) -> None:
        self._choices = sorted((math.log10(e), SHORT_NAMES[name]) for name, e in epsilons.items())
        self._arrange()

    def mark_present(self, epsilon: float) -> None:
        self._present = math.log10(epsilon) if epsilon else math.nan
        self._arrange()

    def set_type_scale(self, scale: float) -> None:
        super().set_type_scale(scale)
        if scale != self._type:
            self._type = scale
            self.renderers["names"].glyph.text_font_size = f"{_TYPE * scale:g}px"
            self.frame_errors(*self._errors)

    def _resized(self, attr: str, old: Any, new: Any) -> None:
        self.frame_errors(*self._errors)

    def _moved(self, attr: str, old: Any, new: Any) -> None:
        self._arrange()

    def _pixels(self, side: str, default: int) -> int:
        """The browser reports the frame's size once it has drawn it."""
        try:
            return getattr(self.figure, side) or default
        except UnsetValueError:
            return default

    def _arrange(self) -> None:
        across, up = self.figure.x_range, self.figure.y_range
        dx = (across.end - across.start) * self._type / self._pixels("inner_width", 500)
        dy = (up.end - up.start) * self._type / self._pixels("inner_height", 250)
        shown = [pair for pair in self._choices if across.start <= pair[0] <= across.end]
        x = np.array([place for place, _ in shown])
        places = _spread(x, _STEP * dx, across.start + 4 * dx, across.end - _WIDTH * dx)
        foot = up.end - _HEIGHT * dy
        top, bottom, gaps = foot - _BEND * dy, 2 * up.start - up.end, np.full(len(x), np.nan)
        self.put("names", places, np.full(len(x), foot + 4 * dy), text=[name for _, name in shown])
        self.put("rules", np.repeat(x, 3), [bottom, top, np.nan] * len(x))
        bends = np.column_stack([x, places, gaps]).ravel()
        self.put("leaders", bends, [top, foot - dy, np.nan] * len(x))
        present = [self._present] * 2, [bottom, top]
        self.put("present", *(present if across.start <= self._present <= across.end else ()))
        self.legend.refresh()


def _spread(x: Array, step: float, low: float, high: float) -> Array:
    """The places nearest to rising `x` that are a step apart, and within limits if they fit."""
    if not len(x):
        return x
    offsets = step * np.arange(len(x))
    return (
        np.maximum(np.minimum(isotonic_regression(x - offsets).x, high - offsets[-1]), low)
        + offsets
    )
