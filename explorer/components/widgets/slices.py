"""This module adds a slider for each coordinate that a slice holds fixed."""

from typing import Any

import numpy as np

from explorer.components.widgets.form import Form
from explorer.data.rasters import round_step
from explorer.model.problem.slices import position
from explorer.state.scenario import Scenario

# Any further coordinates stay near their medians, unless a link sets them.
_MAX_SLIDERS = 10
_STEPS = 200
_SECOND = 1 / 86_400
# In seconds: whole seconds, minutes and hours.
_CLOCK_STEPS = (1, 5, 15, 60, 300, 900, 3600, 3 * 3600, 6 * 3600, 86_400)


def date_kind(scenario: Scenario, axis: int) -> str:
    """Return the kind of date that a coordinate holds, or "" for plain numbers."""
    kinds = scenario.data.dates if scenario.data else ()
    return kinds[axis] if axis < len(kinds) else ""


def slider_step(span: float, date: str) -> float:
    """Return a round step for a coordinate of this span. Dates step as a calendar or clock does."""
    step = round_step(span / _STEPS)
    if date == "date":
        return max(step, 1.0)
    if not date or step >= 1:
        return step
    if step < _SECOND:
        return round_step(step / _SECOND) * _SECOND
    return next(each * _SECOND for each in _CLOCK_STEPS if each * _SECOND >= step)


def slice_sliders(form: Form) -> None:
    for axis in range(2, 2 + _MAX_SLIDERS):
        _slider(form, axis)


def _slider(form: Form, axis: int) -> None:
    def write(scenario: Scenario, value: float) -> dict[str, Any]:
        held = list(position(scenario.data, scenario.slice))
        held[axis - 2 : axis - 1] = [value]
        return {"slice": tuple(held)}

    def limits(scenario: Scenario) -> tuple[float, float, float]:
        low, high = scenario.whole_region.bounds[:, axis]
        step = slider_step(high - low, date_kind(scenario, axis))
        return step * np.floor(low / step), step * np.ceil(high / step), step

    form.slider(
        lambda s: s.data.coordinates[axis],
        "The maps are slices of the fit, at this value.",
        lambda s: position(s.data, s.slice)[axis - 2],
        write,
        limits,
        lambda s: s.whole_region.dim > axis,
        field="slice",
        main=True,
        date=lambda s: date_kind(s, axis),
    )
