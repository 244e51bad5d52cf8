"""A Python script that reproduces a scenario with rbfcore alone.

Visitors' names get in only as string literals, and their formulas only as rebuilt from the tree.
"""

from collections.abc import Iterator
from typing import Any

from explorer.data.formula import Formula
from explorer.model import problem
from explorer.model.surface import final_grid
from explorer.state.scenario import Scenario
from rbfcore.domains import Domain
from rbfcore.functions import FUNCTIONS
from rbfcore.scales import SCALES


def script(scenario: Scenario) -> str:
    head = ['"""Made by RBF Explorer."""', "", "import numpy as np", "", "import rbfcore", ""]
    parts = [*head, *_definitions(scenario), *_kernel(scenario), *_sites(scenario), *_fit(scenario)]
    return "\n".join(parts) + "\n"


def _definitions(scenario: Scenario) -> Iterator[str]:
    if scenario.scale == "formula":
        yield from _function("c", Formula(scenario.scale_formula, scenario.dim))
    if not scenario.data and scenario.function == "formula":
        yield from _function("f", Formula(scenario.formula, scenario.dim))
    elif not scenario.data:
        home, (low, high) = FUNCTIONS[scenario.function].home, scenario.region.bounds
        yield from ("", "def f(p):")
        if home and home != (low[0], high[0]):
            unit = f"(p - {low.tolist()}) / {(high - low).tolist()}"
            yield f"    p = {home[0]} + {unit} * {home[1] - home[0]}"
        yield from (f"    return rbfcore.functions.{scenario.function}(p)", "", "")
    yield f"domain = {_domain(scenario.region)}"


def _function(name: str, formula: Formula) -> Iterator[str]:
    yield from ("", f"def {name}(p):")
    yield f"    {', '.join('xy'[: formula.dim])}, r = *p.T, np.linalg.norm(p, axis=1)"
    yield from (f"    return {formula.python} + 0 * r", "", "")


def _domain(domain: Domain) -> str:
    return f"rbfcore.domains.{domain!r}"


def _kernel(scenario: Scenario) -> Iterator[str]:
    given = _keywords(epsilon=problem.kernel(scenario).epsilon, **dict(scenario.options))
    yield f"kernel = rbfcore.kernel({scenario.kernel!r}{given})"
    if scenario.stencil != "none":
        given = _keywords(stencil=scenario.stencil, rho=scenario.rho, twice=scenario.twice)
        yield f"kernel = rbfcore.BSplineKernel(kernel{given})"
    if scenario.rescaled:
        yield "kernel = rbfcore.Rescaled(kernel, domain)"
    if scenario.scale == "formula":
        yield "kernel = rbfcore.VariablyScaled(kernel, c)"
    elif scenario.scale != "none":
        given = ", domain=domain" * (scenario.scale == "hemisphere")
        given += _keywords(**dict(scenario.scale_options))
        scale = f"rbfcore.scales.{SCALES[scenario.scale].__name__}({given[2:]})"
        yield f"kernel = rbfcore.VariablyScaled(kernel, {scale})"


def _sites(scenario: Scenario) -> Iterator[str]:
    if scenario.data:
        sites, values, _ = problem.samples(scenario)
        names = [*scenario.data.coordinates, scenario.data.value]
        yield f"source, names = {scenario.data.name!a}, {names!a}"
        yield 'table = np.loadtxt("""'
        for site, value in zip(sites.tolist(), values.tolist(), strict=True):
            yield " ".join(map(repr, [*site, value]))
        yield from ('""".splitlines())', "x, y = table[:, :-1], table[:, -1]")
        return
    if scenario.nodes == "edited":
        yield f"x = np.array({[list(point) for point in scenario.points]})"
    else:
        given = _keywords(seed=scenario.seed) if scenario.nodes in problem.SEEDED else ""
        if scenario.nodes == "greedy":
            epsilon = problem.kernel(scenario.changed(epsilon=scenario.greedy_epsilon)).epsilon
            given = f", kernel=kernel.with_epsilon({epsilon!r})"
        yield f"x = rbfcore.points.{scenario.nodes}({scenario.n}, domain=domain{given})"
    noise = f"np.random.default_rng([{scenario.seed}, 1]).standard_normal(len(x))"
    yield "y = f(x)" + f" + {scenario.noise!r} * {noise}" * bool(scenario.noise)


def _fit(scenario: Scenario) -> Iterator[str]:
    smoothing = "auto" if scenario.smoothing is None else scenario.smoothing
    given = _keywords(degree=problem.degree(scenario), smoothing=smoothing, method=scenario.method)
    if scenario.centers:
        given += f", centers=rbfcore.points.uniform({scenario.centers}, domain=domain)"
    yield from ("", f"s = rbfcore.fit(x, y, kernel{given})")
    side = final_grid(scenario).side
    yield "bounds = rbfcore.domains.Box(*domain.bounds)"
    yield f"box = rbfcore.points.uniform({side**scenario.dim}, domain=bounds)"
    yield from ("grid = box[domain.contains(box)]", "values = s(grid)")
    yield "errors = s.loocv()" if scenario.data else "errors = values - f(grid)"
    yield 'print("Method:", s.report.method, "with", s.report.digits, "digits")'
    yield 'print("Condition number:", s.report.condition)'
    kind = "Leave-one-out RMS" if scenario.data else "RMS error"
    yield f'print("{kind}:", np.sqrt(np.mean(errors**2)))'


def _keywords(**values: Any) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items())
