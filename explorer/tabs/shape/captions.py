"""What the Shape parameter tab's pictures say on paper."""

from explorer.drawing.captions import EPSILON_VARIES, Caption, Captions, probe_words
from explorer.state.scenario import Scenario
from explorer.tabs.shape.settings import Settings


def _errors(scenario: Scenario) -> Caption:
    is_at_point = Settings.of(scenario).measure == "point" and not scenario.data
    details = (probe_words(scenario),) if is_at_point else ()
    return Caption("Error against ε", scenario, EPSILON_VARIES, details=details)


def _trade_off(scenario: Scenario) -> Caption:
    title = "Power function and condition number against ε"
    return Caption(title, scenario, EPSILON_VARIES, values="")


def _luh(scenario: Scenario) -> Caption:
    title = "Luh's MN curves" if Settings.of(scenario).deltas == "several" else "Luh's MN curve"
    return Caption(title, scenario, EPSILON_VARIES, values="")


CAPTIONS: Captions = {
    "errors": _errors,
    "choices": lambda s: Caption("The ε that each criterion chooses", s, EPSILON_VARIES),
    "trade": _trade_off,
    "luh": _luh,
}
