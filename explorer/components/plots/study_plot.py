"""Figures of a sweep on logarithmic axes, where those that cannot be vouched for look different."""

from collections.abc import Sequence

import numpy as np

from explorer.components.plots.colours import GREY
from explorer.components.plots.guides import hover_format, set_scale
from explorer.components.plots.legend import Legend
from explorer.components.plots.plotting import Layer, Plot, dots, line
from rbfcore.arrays import Array
from rbfcore.studies import Row

# Any more along one curve would hide it.
_MAX_CROSSES = 17


class StudyPlot(Plot):
    """`curves` gives each one's label and colour. `marks` are further layers, drawn first.

    `dots_shown` is for curves of few points. `unsure` is the legend's name for the crosses.
    """

    def __init__(
        self,
        curves: dict[str, tuple[str, str]],
        xlabel: str,
        ylabel: str,
        marks: dict[str, Layer],
        dots_shown: bool = False,
        compact: bool = False,
        unsure: str = "not vouched for",
    ) -> None:
        layers = dict(marks)
        for name, (_, colour) in curves.items():
            # The direct curve is wider, so that it shows where the stable one lies on it.
            layers[name] = line(color=colour, line_width=5 if name == "direct" else 2.2)
            layers[f"{name}_all"] = line(color=colour, line_width=1, alpha=0.6)
            layers[f"{name}_sure"] = dots(color=colour, size=5, alpha=float(dots_shown))
            layers[f"{name}_unsure"] = dots(marker="x", color=colour, size=6, line_width=1.3)
        super().__init__(layers, xlabel, ylabel)
        self.legend = Legend(self, compact=compact)
        self.items = {}
        for name, (label, _) in curves.items():
            # The thin line may be all that there is of a curve.
            layers_of = name, f"{name}_all", *[f"{name}_sure"] * dots_shown
            self.items[name] = self.legend.add(label, *layers_of)
        crosses = (f"{name}_unsure" for name in curves)
        self.legend.add(unsure, *crosses, samples=[dots(marker="x", color=GREY, line_width=1.5)])
        self.figure.min_border_left = 64
        for axis in self.figure.axis:
            set_scale(axis, log=True, count=5)
        self.add_hover(
            *(f"{name}_sure" for name in curves),
            tooltips=[("value", "@y{custom}"), ("at", "@x{custom}")],
            formatters={axis: hover_format(True) for axis in ("@x", "@y")},
        )

    def put_figure(self, name: str, rows: Sequence[Row], x: str, y: str) -> Array:
        """Draw one column against another, and return the logarithms of the points drawn."""
        with np.errstate(divide="ignore"):
            logs = np.log10(np.array([[row[x], row[y]] for row in rows], float).reshape(-1, 2))
        drawn = np.isfinite(logs).all(axis=1)
        sure = drawn & np.array([row[f"{y}_digits"] > 0 for row in rows], bool)
        self.put(name, logs[drawn, 0], np.where(sure, logs[:, 1], np.nan)[drawn])
        self.put(f"{name}_all", *logs[drawn & (drawn != sure).any()].T)
        self.put(f"{name}_sure", *logs[sure].T)
        self.put(f"{name}_unsure", *logs[_thinned(drawn & ~sure)].T)
        self.legend.refresh()
        return logs[drawn]


def _thinned(marked: Array) -> Array:
    """The first of each run of marked points, and every few after it."""
    index = np.arange(len(marked))
    run_start = np.maximum.accumulate(np.where(marked, 0, index + 1))
    return marked & ((index - run_start) % (len(marked) // _MAX_CROSSES + 1) == 0)
