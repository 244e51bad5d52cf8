"""The numbers of a sweep on logarithmic axes. Those that are not verified look different."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.drawing.axis import Axis
from explorer.drawing.colours import GREY, ORANGE
from explorer.drawing.description import Drawing, Hover, Key, Legend
from explorer.drawing.marks import Layer, Line, Rule, plain_dots
from explorer.notation import number
from rbfcore.toolkit.analysis import Row
from rbfcore.toolkit.arrays import Array

# Any more along one curve would hide it.
_MAX_CROSSES = 17
_CROSS_SAMPLE = (plain_dots("", GREY, width=1.5, marker="x"),)


@dataclass(frozen=True, eq=False)
class Series:
    """The column `y` of a sweep's rows, against the column `x`."""

    name: str
    label: str
    colour: str
    rows: Sequence[Row]
    x: str
    y: str

    @property
    def logs(self) -> Array:
        """The logarithms of the points that can be drawn, shape (M, 2)."""
        return self._all_logs[np.isfinite(self._all_logs).all(axis=1)]

    def layers(self, dotted: bool, note: str) -> tuple[Layer, ...]:
        """Draw a thick line where it is verified, and a thin one with crosses elsewhere."""
        name, colour, logs = self.name, self.colour, self._all_logs
        drawn = np.isfinite(logs).all(axis=1)
        verified = drawn & np.array([row[f"{self.y}_digits"] > 0 for row in self.rows], bool)
        unverified = drawn & ~verified
        # The direct curve is wider, so that it shows where the stable one lies on it.
        thick = Line(name, colour, 5 if name == "direct" else 2.2)
        thin = Line(f"{name}_all", colour, alpha=0.6)
        # Even where they are not to be seen, the dots answer the pointer.
        dots = plain_dots(f"{name}_verified", colour, 5, alpha=1 if dotted else 0)
        crosses = plain_dots(f"{name}_unverified", colour, 6, width=1.3, marker="x", note=note)
        return (
            thick.at(logs[drawn, 0], np.where(verified, logs[:, 1], np.nan)[drawn]),
            thin.at_points(logs[drawn] if unverified.any() else None),
            dots.at_points(logs[verified]),
            crosses.at_points(logs[_thinned(unverified)]),
        )

    @cached_property
    def _all_logs(self) -> Array:
        pairs = np.array([[row[self.x], row[self.y]] for row in self.rows], float)
        with np.errstate(divide="ignore"):
            return np.log10(pairs.reshape(-1, 2))


def log_axis(label: str) -> Axis:
    return Axis(label, log=True, steps=5)


def all_logs(series: Sequence[Series]) -> Array:
    """Gather the logarithms of all the points that are drawn, shape (M, 2)."""
    return np.vstack([np.zeros((0, 2)), *(each.logs for each in series)])


def study_drawing(
    series: Sequence[Series],
    x: Axis,
    y: Axis,
    dotted: bool = False,
    compact: bool = False,
    crosses: str = "not verified",
) -> Drawing:
    """Draw the series. `dotted` suits curves of few points, and `crosses` is the crosses' key."""
    layers: list[Layer] = []
    keys, dot_names, cross_names = [], [], []
    for each in series:
        own = each.layers(dotted, "Crosses are not verified.")
        thick, thin, dots, cross = (layer.name for layer in own)
        layers += own
        # The thin line may be all that there is of a curve.
        keys.append(Key(each.label, (thick, thin, dots) if dotted else (thick, thin)))
        dot_names.append(dots)
        cross_names.append(cross)
    if series:
        keys.append(Key(crosses, tuple(cross_names), _CROSS_SAMPLE))
    return Drawing(
        tuple(layers),
        x,
        y,
        legend=Legend(tuple(keys), compact),
        hovers=(Hover(tuple(dot_names), (("value", "y"), ("at", "x"))),),
        left_room=64,
    )


def underlaid(drawing: Drawing, layers: Sequence[Layer], *keys: Key) -> Drawing:
    """Put further layers under a study's curves, and their keys after its own."""
    assert drawing.legend
    legend = replace(drawing.legend, keys=(*drawing.legend.keys, *keys))
    return replace(drawing, layers=(*layers, *drawing.layers), legend=legend)


def present_rule(symbol: str, value: float) -> Rule:
    """Make the mark for the scenario's own value of what a study varies."""
    return Rule("present", ORANGE, 2, note=f"Orange line: {symbol} = {number(value, 4)}.")


def with_present(drawing: Drawing, symbol: str, value: float) -> Drawing:
    """Mark the scenario's own value of what a study varies. A logarithmic axis has no zero."""
    rule = present_rule(symbol, value).across(drawing.y, math.log10(value) if value else None)
    return underlaid(drawing, [rule], Key(f"present {symbol}", (rule.name,)))


def _thinned(marked: Array) -> Array:
    """Keep the first of each run of marked points, and every few after it."""
    index = np.arange(len(marked))
    run_start = np.maximum.accumulate(np.where(marked, 0, index + 1))
    return marked & ((index - run_start) % (len(marked) // _MAX_CROSSES + 1) == 0)
