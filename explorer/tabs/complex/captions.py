"""What the Complex ε tab's pictures say on paper."""

from explorer.drawing.captions import EPSILON_VARIES, Caption, Captions, plane_caption, probe_words
from explorer.state.scenario import Scenario
from explorer.tabs.complex.settings import Settings

_AT_PROBE = {
    "size": "Size |s(x₀, ε)| over complex ε",
    "phase": "Phase arg s(x₀, ε) over complex ε",
}
_SERIES = {"laurent": "Terms of the Laurent series", "pade": "Error of Contour-Padé"}


def _point(scenario: Scenario) -> Caption:
    if Settings.of(scenario).pole:
        return Caption("Residue R at a pole", scenario, "complex ε")
    return Caption("Interpolant s at a complex ε", scenario, "complex ε")


def _plane(scenario: Scenario) -> Caption:
    if Settings.of(scenario).layer == "largest":
        return Caption("Largest |s| over complex ε", scenario, EPSILON_VARIES)
    if title := _AT_PROBE.get(Settings.of(scenario).layer):
        return Caption(title, scenario, EPSILON_VARIES, details=(probe_words(scenario),))
    return plane_caption(scenario)


CAPTIONS: Captions = {
    "plane": _plane,
    "point": _point,
    "poles": lambda s: Caption("Poles in the complex ε-plane", s, EPSILON_VARIES, values=""),
    "decay": lambda s: Caption(_SERIES[Settings.of(s).series], s, EPSILON_VARIES),
    "functions": lambda s: Caption("Laurent coefficients dₖ(x)", s, EPSILON_VARIES),
}
