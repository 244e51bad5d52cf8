"""The error and the condition number as nodes are added."""

import math

from explorer.drawing.colours import GREY, SERIES
from explorer.drawing.description import Drawing, key
from explorer.drawing.marks import DASHED, Line
from explorer.drawing.studies import Series, all_logs, log_axis, study_drawing, underlaid
from explorer.tabs.convergence.compute import Convergence

# For each choice of the field `axis`, these are the column of the rows and its label.
_AXES = {"n": ("n", "number of nodes N"), "fill": ("fill_distance", "fill distance h")}
_SLOPE_SAMPLE = (Line("", GREY, 1.5, (4,)),)


def errors_drawing(study: Convergence, axis: str) -> Drawing:
    """Draw the RMS errors, each with the slope that theory gives it above its last points."""
    series, slopes = _series(study, axis, "rms_error"), []
    for k, (drawn, found) in enumerate(zip(series, study.series, strict=True)):
        line, logs = Line(f"slope{k}", drawn.colour, dash=DASHED), drawn.logs
        if len(logs) < 2 or not math.isfinite(found.expected):
            slopes.append(line.at())
            continue
        slope = found.expected if axis == "fill" else -found.expected / study.dim
        x = logs[[max(len(logs) - 4, 0), -1], 0]
        slopes.append(line.at(x, logs[-1, 1] + 0.15 + slope * (x - x[-1])))
    theory = key("slope in theory", *(each.mark for each in slopes), samples=_SLOPE_SAMPLE)
    return underlaid(_drawing(series, axis, "RMS error", "not verified"), slopes, theory)


def conditions_drawing(study: Convergence, axis: str) -> Drawing:
    return _drawing(_series(study, axis, "condition"), axis, "condition number", "lower bound")


def _series(study: Convergence, axis: str, column: str) -> list[Series]:
    return [
        Series(f"series{k}", each.label, SERIES[k], each.rows, _AXES[axis][0], column)
        for k, each in enumerate(study.series)
    ]


def _drawing(series: list[Series], axis: str, label: str, crosses: str) -> Drawing:
    across, up = all_logs(series).T
    x, y = log_axis(_AXES[axis][1]).around(across, pad=0.06), log_axis(label).around(up, pad=0.06)
    return study_drawing(series, x, y, dotted=True, crosses=crosses)
