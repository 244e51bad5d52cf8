"""The Fit menu, and the controls that each kind of fit lists as its own."""

from typing import Any

from explorer.components.widgets.form import Form
from explorer.model.kinds import KINDS, changes_to, kind_of, multilevel, ridge
from explorer.state.scenario import Scenario
from explorer.state.views import KIND_FIELDS


def _smoothing_range(scenario: Scenario) -> tuple[float, float, float]:
    unit = ridge.smoothing_unit(scenario)
    return 1e-10 * unit, 100 * unit, 0.05


_SLIDERS: dict[str, dict[str, Any]] = {
    "smoothing": {"limits": _smoothing_range, "log": True, "zero": True},
    "level": {"read": multilevel.level, "limits": lambda s: (1, multilevel.level_count(s), 1)},
}
"""The sliders whose range follows the scenario. Any other control is as its field declares it."""


def kind_differs(scenario: Scenario) -> bool:
    """Tell whether the Fit menu must be unfolded. Gradients have a switch of their own in sight."""
    fields = set(KIND_FIELDS) - {"gradients"}
    return any(getattr(scenario, name) != getattr(Scenario, name) for name in fields)


def kind_controls(form: Form) -> None:
    form.select(
        "Fit",
        "Pass through the data, or smooth them.",
        "smoothing",  # Lessons know the menu by this name.
        lambda s: {kind: kind.label for kind in KINDS.values() if kind.is_offered(s)},
        access=(kind_of, lambda s, kind: changes_to(kind, s)),
    )
    form.governed_by("scheme")
    # Reversed, the controls of least squares come in their own order.
    for field in dict.fromkeys(name for kind in reversed(KINDS.values()) for name in kind.controls):
        _control(form, field)


def _control(form: Form, field: str) -> None:
    how = _SLIDERS.get(field, {})

    def visible(scenario: Scenario) -> bool:
        if field not in kind_of(scenario).controls or getattr(scenario, field) is None:
            return False
        if "limits" in how:
            low, high, _ = how["limits"](scenario)
            return bool(low < high)
        return True

    form.control(field, visible, **how)
