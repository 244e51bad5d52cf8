"""This module adds the sliders for the point x₀."""

import math
from typing import Any

from explorer.components.widgets.form import Form, Read, always
from explorer.components.widgets.slices import date_kind, slider_step
from explorer.model.pictures.plane import probe
from explorer.state.scenario import Scenario


def _step(scenario: Scenario, axis: int) -> float:
    low, high = scenario.region.bounds[:, axis]
    if kind := date_kind(scenario, axis):
        return slider_step(high - low, kind)
    return 10.0 ** (math.floor(math.log10(high - low)) - 2)


def probe_sliders(form: Form, label: str, tip: str, visible: Read = always) -> None:
    def add(axis: int) -> None:
        def write(scenario: Scenario, value: float) -> dict[str, Any]:
            at = probe(scenario)[: scenario.dim]
            return {"probe": (*at[:axis], value, *at[axis + 1 :])}

        form.slider(
            f"{label} {'xy'[axis]}₀",
            tip,
            read=lambda s: probe(s)[axis],
            write=write,
            limits=lambda s: (*s.region.bounds[:, axis], _step(s, axis)),
            visible=lambda s: axis < s.dim and visible(s),
            field="probe",
            date=lambda s: date_kind(s, axis),
        )

    add(0)
    add(1)
