"""The values that a scenario fits."""

from functools import partial

from explorer.data.formula import Formula
from explorer.model.grid import full_grid
from explorer.model.problem import calls
from explorer.model.problem.drawing import drawn
from explorer.model.problem.expression import evaluate
from explorer.model.problem.functions import names, truth
from explorer.model.problem.sites import nodes, samples
from explorer.model.problem.transform import check_sign
from explorer.state.choices import GREEDY
from explorer.state.scenario import Scenario
from rbfcore.toolkit.arrays import Array
from rbfcore.toolkit.registries import TRANSFORMS


def data(scenario: Scenario) -> Array:
    """Return the values that are fitted at the nodes, after any transform."""
    if scenario.data:
        check_sign(scenario.data, scenario.transform)
        transform, values = TRANSFORMS.get(scenario.transform), samples(scenario).values
        return transform.apply(values) if transform else values
    known = names(scenario, x=nodes(scenario), f=partial(truth, scenario))
    return evaluate(calls.values(scenario), known)


def check_formula(scenario: Scenario, text: str) -> None:
    """Refuse a formula that fails anywhere the page would use it."""
    formula = Formula(text, scenario.dim)
    formula(full_grid(scenario.region, scenario.n).points)
    if scenario.nodes not in GREEDY:
        formula(nodes(scenario)[drawn(scenario), :2])
