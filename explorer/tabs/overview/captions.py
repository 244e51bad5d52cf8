"""What the Overview tab's pictures say on paper."""

from explorer.drawing.captions import Caption, Captions, error_title, fit_title, plane_caption
from explorer.model.kinds import kind_of
from explorer.state.scenario import Scenario
from explorer.tabs.overview.settings import Settings


def _map_title(scenario: Scenario, shown: str) -> str:
    return "Slope ‖∇s‖" if shown == "slope" else error_title(scenario)


def _surface(scenario: Scenario) -> Caption:
    title, colour = fit_title(scenario), Settings.of(scenario).colour
    if scenario.dim == 2 and colour != "height":
        shade = _map_title(scenario, colour)
        title += f", coloured by {shade[0].lower()}{shade[1:]}"
    return Caption(title, scenario)


def _cardinal(scenario: Scenario) -> Caption:
    basis = Settings.of(scenario).basis
    if basis == "translates":
        return Caption("Weighted translates", scenario)
    if basis == "lebesgue":
        return Caption("Lebesgue function", scenario, values="")
    return Caption(kind_of(scenario).cardinal_name.capitalize(), scenario, values="")


def _power(scenario: Scenario) -> Caption:
    if Settings.of(scenario).bound == "norm":
        return Caption("How the native norm splits", scenario)
    return Caption("Power function P", scenario, values="")


CAPTIONS: Captions = {
    "surface": _surface,
    "error": lambda s: Caption(_map_title(s, Settings.of(s).map), s),
    "cardinal": _cardinal,
    "power": _power,
    "plane": plane_caption,
}
