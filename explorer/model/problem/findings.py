"""What was found about a typed kernel, in a few words for the sidebar."""

import math

from explorer.model.problem.kernels import radial
from explorer.notation import number, superscript
from explorer.state.scenario import Scenario
from rbfcore import RadialKernel


def summary(scenario: Scenario) -> tuple[str, str]:
    """Return the words and their tone. They describe φ, whatever the norm or the stencil."""
    kernel = radial(scenario.changed(options=())) if scenario.options else radial(scenario)
    dim = scenario.whole_region.dim
    if scenario.scale != "none" or (scenario.data and scenario.data.geography.on_sphere):
        dim += 1
    support = "global support"
    if kernel.support < math.inf:
        support = f"zero from εr = {number(kernel.support)}"
    if not kernel.is_definite(dim):
        definite, tone = f"not positive definite in {dim}D", "warning"
    elif kernel.order:
        definite, tone = f"definite of order {kernel.order} in {dim}D", "muted"
    else:
        definite, tone = f"positive definite in {dim}D", "muted"
    return f"Found numerically: {_smoothness(kernel)}, {support}, {definite}.", tone


def _smoothness(kernel: RadialKernel) -> str:
    if kernel.analytic:
        return "analytic in r²"
    if kernel.smoothness == math.inf:
        return "infinitely smooth"
    return f"smoothness C{superscript(int(kernel.smoothness))}"
