"""A Python script that reproduces a scenario with rbfcore alone.

Visitors' names get in only as string literals, and their formulas only as rebuilt from the tree.
"""

from collections.abc import Iterator

from explorer.data.formula import Formula, KernelFormula
from explorer.model import problem
from explorer.model.kinds import kind_of
from explorer.model.pictures.surface import final_grid
from explorer.model.problem import calls, slices
from explorer.model.problem.expression import source
from explorer.model.scheduling import fits
from explorer.state.scenario import Scenario


def script(scenario: Scenario) -> str:
    head = ['"""Made by RBF Explorer."""', "", "import numpy as np", "", "import rbfcore", ""]
    kernel = [f"{name} = {source(value)}" for name, value in calls.kernel(scenario)]
    parts = [*head, *_definitions(scenario), *kernel, *_sites(scenario), *_fit(scenario)]
    return "\n".join(parts) + "\n"


def _definitions(scenario: Scenario) -> Iterator[str]:
    if scenario.kernel == "formula":
        phi = KernelFormula(scenario.kernel_formula)
        yield from ("", "def phi(r):", f"    return {phi.python}", "", "")
    if scenario.scale == "formula":
        yield from _function("c", Formula(scenario.scale_formula, scenario.dim))
    if not scenario.data and scenario.function == "formula":
        yield from _function("f", Formula(scenario.formula, scenario.dim))
    elif not scenario.data:
        yield from ("", "def f(p):", f"    return {source(calls.function(scenario))}", "", "")
    yield f"domain = rbfcore.domains.{scenario.whole_region!r}"
    if scenario.scale not in ("none", "formula"):
        yield f"c = {source(calls.scale(scenario))}"


def _function(name: str, formula: Formula) -> Iterator[str]:
    yield from ("", f"def {name}(p):")
    yield f"    {', '.join('xy'[: formula.dim])}, r = *p.T, np.linalg.norm(p, axis=1)"
    yield from (f"    return {formula.python} + 0 * r", "", "")


def _sites(scenario: Scenario) -> Iterator[str]:
    if scenario.data:
        sites, values, _ = problem.measurements(scenario)
        names = [*scenario.data.coordinates, scenario.data.value]
        yield f"source, names = {scenario.data.name!a}, {names!a}"
        yield 'table = np.loadtxt("""'
        for site, value in zip(sites.tolist(), values.tolist(), strict=True):
            yield " ".join(map(repr, [*site, value]))
        yield from ('""".splitlines())', "x, y = table[:, :-1], table[:, -1]")
        return
    yield f"x = {source(calls.nodes(scenario))}"
    yield f"y = {source(calls.values(scenario))}"


def _fit(scenario: Scenario) -> Iterator[str]:
    kind = kind_of(scenario)
    yield from kind.script_inputs(scenario)
    yield from ("", f"s = {source(kind.call(scenario))}")
    side = final_grid(scenario).side
    held = slices.position(scenario.data, scenario.slice)
    corners = "domain.bounds[:, :2]" if held else "domain.bounds"
    yield f"bounds = rbfcore.domains.Box(*{corners})"
    yield f"box = rbfcore.points.uniform({side**scenario.dim}, domain=bounds)"
    if held:
        yield f"box = np.hstack([box, np.tile({list(held)}, (len(box), 1))])"
    yield from ("grid = box[domain.contains(box)]", "values = s(grid)")
    yield 'print("Method:", s.report.method, "with", s.report.digits, "digits")'
    yield 'print("Condition number:", s.report.condition)'
    if not scenario.data:
        yield "errors = values - f(grid)"
        name = "RMS error"
    elif fits.verified(scenario).supports("loocv"):
        yield "errors = s.loocv()"
        name = "Leave-one-out RMS"
    else:
        yield "errors = rbfcore.cross_validate(s).errors"
        name = "Held-out RMS"
    yield f'print("{name}:", np.sqrt(np.mean(errors**2)))'
