"""What the Kernel tab's pictures say on paper."""

from explorer.drawing.captions import Caption, Captions, probe_words
from explorer.state.scenario import Scenario
from explorer.tabs.kernel.settings import Settings

_PROFILES = {"profile": "Profile φ(r) of the kernel", "fourier": "Fourier transform of the kernel"}
_TRANSLATES = {"several": "Translates Φ(x, xⱼ)", "spline": "B-spline on the nodes"}


def _of_kernel(title: str, scenario: Scenario, *details: str) -> Caption:
    """No picture of this tab depends on the test function."""
    return Caption(title, scenario, details=details, values="")


def _translate(scenario: Scenario) -> Caption:
    if title := _TRANSLATES.get(Settings.of(scenario).translate):
        return _of_kernel(title, scenario)
    return _of_kernel("Translate Φ(x, x₀)", scenario, probe_words(scenario))


CAPTIONS: Captions = {
    "profile": lambda s: _of_kernel(_PROFILES[Settings.of(s).profile], s),
    "translate": _translate,
    "lifted": lambda s: _of_kernel("Scale function c", s),
    "decay": lambda s: _of_kernel("Decay of the kernel", s),
    "matrix": lambda s: _of_kernel("Kernel matrix A", s),
    "eigenvalues": lambda s: _of_kernel("Eigenvalues of the kernel matrix", s),
}
