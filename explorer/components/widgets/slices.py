"""A slider for each coordinate that a slice holds fixed."""

from typing import Any

import numpy as np

from explorer.components.widgets.form import Form
from explorer.data.rasters import round_step
from explorer.model.slices import position
from explorer.state.scenario import Scenario

# Any further ones stay near their medians, unless a link sets them.
_MAX_SLIDERS = 10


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
        step = round_step((high - low) / 200)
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
    )
