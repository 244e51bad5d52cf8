"""What the Compare tab's pictures say on paper."""

from collections.abc import Callable

from explorer.drawing.captions import Caption, Captions, error_title, fit_title
from explorer.state.scenario import Scenario


def _pinned(title: Callable[[Scenario], str], scenario: Scenario) -> Caption:
    pinned = scenario.pinned or scenario
    return Caption(f"{title(pinned)} (pinned)", pinned)


def _table(scenario: Scenario) -> Caption:
    return Caption("Pinned and present scenario", scenario, details=("in the present scenario",))


CAPTIONS: Captions = {
    "pinned": lambda s: _pinned(fit_title, s),
    "pinned_error": lambda s: _pinned(error_title, s),
    "present": lambda s: Caption(f"{fit_title(s)} (present)", s),
    "present_error": lambda s: Caption(f"{error_title(s)} (present)", s),
    "figures": _table,
}
