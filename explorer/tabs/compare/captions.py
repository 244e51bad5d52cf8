"""What the Compare tab's pictures say on paper."""

from collections.abc import Callable

from explorer.drawing.captions import Caption, Captions, error_title, fit_title
from explorer.state.scenario import Scenario
from explorer.tabs.compare.settings import Settings, left_sides


def _pinned(title: Callable[[Scenario], str], scenario: Scenario) -> Caption:
    if (classical := Settings.of(scenario).classical) != "none":
        name = left_sides(scenario)[classical]
        words = f"{name}: error |s − f|" if title is error_title else name
        return Caption(words, scenario, has_kernel=False)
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
