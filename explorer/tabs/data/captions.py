"""What the Data tab's pictures say on paper."""

from explorer.drawing.captions import Caption, Captions, fit_title
from explorer.state.scenario import Scenario
from explorer.tabs.data.settings import Settings

_LAYERS = {"std": "Standard error", "residuals": "Residuals"}


def _map(scenario: Scenario) -> Caption:
    layer = _LAYERS.get(Settings.of(scenario).show)
    if not layer:
        return Caption(fit_title(scenario), scenario)
    return Caption(f"{layer} of {scenario.data.value}" if scenario.data else layer, scenario)


CAPTIONS: Captions = {
    "fit": _map,
    "ranking": lambda s: Caption("Measured against predicted", s),
    "worst": lambda s: Caption("Worst sites", s),
}
