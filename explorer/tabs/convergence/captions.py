"""What the Convergence tab's pictures say on paper."""

from explorer.drawing.captions import N_VARIES, Caption, Captions
from explorer.notation import number
from explorer.state.scenario import Scenario
from explorer.tabs.convergence.settings import Settings


def _study(title: str, scenario: Scenario, values: str | None = None) -> Caption:
    settings, epsilon, details = Settings.of(scenario), "", []
    if settings.stationary:
        epsilon = f"ε ∝ 1/h from {number(scenario.epsilon, 4)} (stationary)"
    if settings.space:
        details.append(f"in the unit cube of {settings.space} dimensions")
    if settings.versus:
        details.append("unless a series is named otherwise")
    return Caption(title, scenario, epsilon, N_VARIES, details=tuple(details), values=values)


CAPTIONS: Captions = {
    "errors": lambda s: _study("RMS error", s),
    "conditions": lambda s: _study("Condition number", s, values=""),
    "table": lambda s: _study("Convergence", s),
    "rates": lambda s: _study("Rates of convergence", s),
}
