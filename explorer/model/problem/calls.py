"""A scenario as calls of rbfcore. The page makes them, and the exported script prints them.

They refer to the `domain`, the nodes `x`, the `kernel`, the function `f`, the scale function `c`,
a typed kernel's `phi` and points `p`. The call that makes the fit belongs to its kind, in
`explorer.model.kinds`.
"""

from collections.abc import Iterator
from typing import Any

import numpy

import rbfcore as library
from explorer.data.dataset import Dataset
from explorer.model.problem.expression import Assignment, Expression, Name
from explorer.state.checks import as_matrix
from explorer.state.choices import GREEDY
from explorer.state.faults import as_corners, lines_of
from explorer.state.scenario import Scenario
from rbfcore.toolkit.registries import FUNCTIONS, SCALES

GLOBALS = {"np": numpy, "rbfcore": library, "len": len}
SEEDED = ("random", "jittered")

np, rbfcore = Name("np"), Name("rbfcore")
_DOMAIN, _X, _KERNEL = Name("domain"), Name("x"), Name("kernel")


def function(scenario: Scenario) -> Expression:
    """Evaluate a named test function at `p`."""
    return getattr(rbfcore.functions, scenario.function)(stretched(scenario))


def stretched(scenario: Scenario) -> Expression:
    """Map `p` to the test function's own domain, so that its features fill the scenario's."""
    home, (low, high) = FUNCTIONS[scenario.function].home, scenario.region.bounds
    points: Expression = Name("p")
    if home and home != (low[0], high[0]):
        points = (points - low.tolist()) / (high - low).tolist() * (home[1] - home[0]) + home[0]
    return points


def scale(scenario: Scenario) -> Expression:
    """Make a named scale function."""
    if scenario.scale == "faults":
        lines = as_corners(lines_of(scenario), scenario.dim)
        found = {"width": scenario.fault_width} if scenario.fault_width else {}
        return rbfcore.scales.Faults(lines, scenario.fault_kind, scenario.scale_strength, **found)
    domain = {"domain": _DOMAIN} if scenario.scale == "hemisphere" else {}
    kind = getattr(rbfcore.scales, SCALES[scenario.scale].__name__)
    return kind(**domain, **dict(scenario.scale_options))


def kernel(scenario: Scenario) -> Iterator[Assignment]:
    epsilon, options = _epsilon(scenario, scenario.epsilon), dict(scenario.options)
    if scenario.kernel == "formula":
        options["label"] = scenario.kernel_kind.label
        yield "kernel", rbfcore.custom_kernel(Name("phi"), epsilon=epsilon, **options)
    else:
        yield "kernel", rbfcore.kernel(scenario.kernel, epsilon=epsilon, **options)
    if scenario.stencil != "none":
        stencil = {"stencil": scenario.stencil, "rho": scenario.rho, "twice": scenario.twice}
        yield "kernel", rbfcore.BSplineKernel(_KERNEL, **stencil)
    if data := scenario.data:
        yield from on_sphere(data)
        if scenario.anisotropy:
            matrix = as_matrix(scenario.anisotropy, data.dim).tolist()
            yield "kernel", rbfcore.Anisotropic(_KERNEL, matrix)
    if scenario.rescaled:
        yield "kernel", rbfcore.Rescaled(_KERNEL, _DOMAIN)
    if scenario.scale != "none":
        # A typed formula has no strength of its own.
        strength = dict(scenario.scale_options) if scenario.scale == "formula" else {}
        yield "kernel", rbfcore.VariablyScaled(_KERNEL, Name("c"), **strength)


def on_sphere(data: Dataset) -> Iterator[Assignment]:
    if data.geography.on_sphere:
        yield "kernel", rbfcore.Spherical(_KERNEL)
    if data.geography.is_swapped:
        yield "kernel", rbfcore.Anisotropic(_KERNEL, [[0, 1], [1, 0]])


def nodes(scenario: Scenario) -> Expression:
    if scenario.nodes == "edited":
        return np.array([list(point) for point in scenario.points])
    more: dict[str, Any] = {"seed": scenario.seed} if scenario.nodes in SEEDED else {}
    if scenario.nodes == "adaptive":
        more["f"] = Name("f")
    if scenario.nodes in GREEDY:
        more["kernel"] = _KERNEL.with_epsilon(_epsilon(scenario, scenario.greedy_epsilon))
    return getattr(rbfcore.points, scenario.nodes)(scenario.n, domain=_DOMAIN, **more)


def values(scenario: Scenario) -> Expression:
    exact = Name("f")(_X)
    if not scenario.noise:
        return exact
    # A stream of its own, or the noise would be tied to random nodes of the same seed.
    noise = np.random.default_rng([scenario.seed, 1]).standard_normal(Name("len")(_X))
    return exact + noise * scenario.noise


def centres(scenario: Scenario) -> Expression | None:
    return rbfcore.points.uniform(scenario.centers, domain=_DOMAIN) if scenario.centers else None


def _epsilon(scenario: Scenario, epsilon: float) -> float:
    return 1.0 if scenario.kernel_kind.scale_free else epsilon
